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
    use std::io::{Read, Write};
    use std::net::{TcpListener, TcpStream};
    use std::thread;

    use super::*;
    use crate::settings::Settings;
    use crate::stream::{close, getline, open_output, print};
    use crate::{Value, input};

    const TWO_WAY: u32 = b'&' as u32;

    /// A program that has one socket open.
    struct Program(Runtime, Value);

    impl Program {
        fn new(name: String) -> Self {
            Self(Runtime::for_test(Settings::default()), Value::string(name.as_bytes()))
        }

        fn say(&mut self, line: &str) {
            let stream = open_output(&mut self.0, TWO_WAY, &self.1).unwrap();
            print(&mut self.0, stream, &[Value::string(line.as_bytes())]).unwrap();
        }

        fn hear(&mut self) -> Vec<u8> {
            assert_eq!(getline(&mut self.0, TWO_WAY, &self.1), Ok(1));
            input::line(&mut self.0).bytes().to_vec()
        }
    }

    #[test]
    fn a_tcp_client_can_close_its_sending_side_and_read_on() {
        for (version, host) in [("", "127.0.0.1"), ("4", "127.0.0.1"), ("6", "::1")] {
            let listener = match TcpListener::bind((host, 0)) {
                // A machine may lack IPv6.
                Err(_) if version == "6" => continue,
                listener => listener.unwrap(),
            };
            let port = listener.local_addr().unwrap().port();
            let mut program = Program::new(format!("/inet{version}/tcp/0/{host}/{port}"));
            program.say("ping");
            assert_eq!(close(&mut program.0, &program.1, &[Value::string(b"to")]), Ok(0.0));
            let (mut peer, mut heard) = (listener.accept().unwrap().0, String::new());
            peer.read_to_string(&mut heard).unwrap();
            peer.write_all(b"pong\n").unwrap();
            assert_eq!((&*heard, &*program.hear()), ("ping\n", &b"pong"[..]));
        }
    }

    #[test]
    fn a_udp_client_sends_a_datagram_for_each_print() {
        let peer = UdpSocket::bind("127.0.0.1:0").unwrap();
        let mut program =
            Program::new(format!("/inet/udp/0/127.0.0.1/{}", peer.local_addr().unwrap().port()));
        program.say("one");
        program.say("two");
        let mut datagram = [0; 16];
        let (size, sender) = peer.recv_from(&mut datagram).unwrap();
        peer.send_to(&datagram[..size], sender).unwrap();
        assert_eq!((size, &*program.hear()), (4, &b"one"[..]));
    }

    /// Answers one line with itself, twice over.
    fn serve(protocol: &'static str, port: u16) -> thread::JoinHandle<()> {
        thread::spawn(move || {
            let mut program = Program::new(format!("/inet/{protocol}/{port}/0/0"));
            let line = String::from_utf8(program.hear()).unwrap();
            program.say(&line.repeat(2));
        })
    }

    /// Tries until the server is listening.
    fn persist<T>(server: &thread::JoinHandle<()>, mut attempt: impl FnMut() -> io::Result<T>) -> T {
        loop {
            let had_ended = server.is_finished();
            match attempt() {
                Err(_) if !had_ended => thread::sleep(Duration::from_millis(1)),
                result => return result.unwrap(),
            }
        }
    }

    #[test]
    fn a_tcp_server_answers_its_client() {
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let mut client = persist(&serve("tcp", address.port()), || TcpStream::connect(address));
        client.write_all(b"ab\n").unwrap();
        assert_eq!(io::read_to_string(client).unwrap(), "abab\n");
    }

    #[test]
    fn a_udp_server_answers_the_first_sender() {
        let client = UdpSocket::bind("127.0.0.1:0").unwrap();
        let address = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        client.connect(address).unwrap();
        let mut answer = [0; 16];
        let server = serve("udp", address.port());
        let size = persist(&server, || client.send(b"ab\n").and_then(|_| client.recv(&mut answer)));
        assert_eq!(&answer[..size], b"abab\n");
    }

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
