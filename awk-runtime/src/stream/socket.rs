//! The names that stand for network connections: `/inet/protocol/local port/remote host/remote port`.

use std::fs::File;
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs, UdpSocket};
use std::os::fd::OwnedFd;
use std::time::Duration;

use rustix::io::Errno;
use socket2::{Domain, Socket, Type};

use crate::{Runtime, number};

/// The defaults of `GAWK_SOCK_RETRIES` and `GAWK_MSEC_SLEEP`.
const ATTEMPTS: u64 = 20;
const PAUSE_MILLISECONDS: u64 = 1;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Address<'a> {
    /// Whether it must be IPv6, or must not.
    ipv6: Option<bool>,
    protocol: &'a str,
    local_port: &'a str,
    /// `0` makes this end the server.
    host: &'a str,
    port: &'a str,
}

impl<'a> Address<'a> {
    /// A name that does not have the whole form is an ordinary one.
    pub fn parse(name: &'a [u8]) -> Option<Self> {
        let parts: Vec<_> = str::from_utf8(name.strip_prefix(b"/inet")?).ok()?.split('/').collect();
        let [version, protocol @ ("tcp" | "udp"), local_port, host, port] = parts[..] else { return None };
        let ipv6 = match version {
            "" => None,
            "4" => Some(false),
            "6" => Some(true),
            _ => return None,
        };
        (![local_port, host, port].contains(&"")).then_some(Self { ipv6, protocol, local_port, host, port })
    }

    /// Connects, or waits for a client. A program that handles failures itself is not made to wait for retries.
    pub fn open(&self, runtime: &mut Runtime, is_nonfatal: bool) -> io::Result<File> {
        let setting = |name: &[u8]| {
            let number = number::parse_prefix(&runtime.variables.environment(name)?);
            (number >= 1.0).then_some(number as u64)
        };
        let mut attempts = if is_nonfatal { 1 } else { setting(b"GAWK_SOCK_RETRIES").unwrap_or(ATTEMPTS) };
        let pause = Duration::from_millis(setting(b"GAWK_MSEC_SLEEP").unwrap_or(PAUSE_MILLISECONDS));
        let (local_port, peers) = (self.port_number(self.local_port)?, self.peers()?);
        loop {
            attempts -= 1;
            match runtime.streams.outputs.with_descriptors(|| self.attempt(local_port, &peers)) {
                Err(_) if attempts > 0 => std::thread::sleep(pause),
                result => return result.map(File::from),
            }
        }
    }

    fn attempt(&self, local_port: u16, peers: &[SocketAddr]) -> io::Result<OwnedFd> {
        if self.host == "0" {
            return self.serve(local_port);
        }
        let no_address = Err(Errno::ADDRNOTAVAIL.into());
        peers.iter().fold(no_address, |earlier, &peer| earlier.or_else(|_| self.connect(local_port, peer)))
    }

    fn peers(&self) -> io::Result<Vec<SocketAddr>> {
        if self.host == "0" {
            return Ok(Vec::new());
        }
        let peers = (self.host, self.port_number(self.port)?).to_socket_addrs()?;
        Ok(peers.filter(|peer| self.ipv6.is_none_or(|ipv6| ipv6 == peer.is_ipv6())).collect())
    }

    /// A port, given as a number or as the name of a service.
    fn port_number(&self, port: &str) -> io::Result<u16> {
        let listed = || service_port(&std::fs::read_to_string("/etc/services").ok()?, port, self.protocol);
        let unknown = || io::Error::other(format!("`{port}` is not a port or a known service"));
        port.parse().ok().or_else(listed).ok_or_else(unknown)
    }

    fn bound(&self, ipv6: bool, port: u16) -> io::Result<Socket> {
        let anywhere: IpAddr = if ipv6 { Ipv6Addr::UNSPECIFIED.into() } else { Ipv4Addr::UNSPECIFIED.into() };
        let local = SocketAddr::new(anywhere, port);
        let kind = if self.protocol == "tcp" { Type::STREAM } else { Type::DGRAM };
        let socket = Socket::new(Domain::for_address(local), kind, None)?;
        socket.set_reuse_address(true)?;
        if port != 0 {
            socket.bind(&local.into())?;
        }
        Ok(socket)
    }

    fn connect(&self, local_port: u16, peer: SocketAddr) -> io::Result<OwnedFd> {
        let socket = self.bound(peer.is_ipv6(), local_port)?;
        socket.connect(&peer.into())?;
        Ok(socket.into())
    }

    fn serve(&self, port: u16) -> io::Result<OwnedFd> {
        let socket = self.bound(self.ipv6 == Some(true), port)?;
        if self.protocol == "tcp" {
            socket.listen(1)?;
            return Ok(std::net::TcpListener::from(socket).accept()?.0.into());
        }
        // The sender of the first datagram is the client.
        let socket = UdpSocket::from(socket);
        socket.connect(socket.peek_from(&mut [0])?.1)?;
        Ok(socket.into())
    }
}

/// Looks a name or an alias up in the text of `/etc/services`.
fn service_port(services: &str, name: &str, protocol: &str) -> Option<u16> {
    services.lines().find_map(|line| {
        let mut words = line.split('#').next()?.split_whitespace();
        let (official, (port, listed_protocol)) = (words.next()?, words.next()?.split_once('/')?);
        let is_named = official == name || words.any(|alias| alias == name);
        port.parse().ok().filter(|_| is_named && listed_protocol == protocol)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_whole_form_is_an_address() {
        let address =
            Address { ipv6: Some(true), protocol: "udp", local_port: "0", host: "::1", port: "echo" };
        assert_eq!(Address::parse(b"/inet6/udp/0/::1/echo"), Some(address));
        for name in
            ["/inet/tcp/0/h", "/inet/raw/0/h/1", "/inet5/tcp/0/h/1", "/inet/tcp//h/1", "/inet/tcp/0/h/1/"]
        {
            assert_eq!(Address::parse(name.as_bytes()), None, "{name}");
        }
    }

    #[test]
    fn services_are_found_by_name_alias_and_protocol() {
        let services = "# a comment\n\nweb 80/tcp www # not this\nweb 81/udp\n";
        let port = |name, protocol| service_port(services, name, protocol);
        assert_eq!([port("www", "tcp"), port("web", "udp"), port("this", "tcp")], [Some(80), Some(81), None]);
    }
}
