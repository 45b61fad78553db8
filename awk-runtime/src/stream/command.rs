//! Running commands: `system`, and the processes behind pipes.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread::{self, JoinHandle};

use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, InputModes, LocalModes, OptionalActions, OutputModes};

use super::output::STANDARD;
use super::sink::{HostOutput, Sink};
use super::write::drain_all;
use crate::error::quoted;
use crate::settings::Dialect;
use crate::system::{InterruptsSetAside, give_terminal};
use crate::{Fatal, Result, Runtime, Value};

/// Which of a command's streams the program holds the other end of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wiring {
    Neither,
    To,
    From,
    Both,
    /// Both, through a pseudo-terminal.
    Terminal,
}

pub(super) struct Process {
    child: Child,
    /// Copies the command's output to `Host::output`.
    relay: Option<JoinHandle<()>>,
}

pub(super) struct Started {
    pub process: Process,
    pub to: Option<File>,
    pub from: Option<File>,
}

impl Process {
    pub fn wait(&mut self) -> io::Result<ExitStatus> {
        let status = self.child.wait();
        if let Some(relay) = self.relay.take() {
            _ = relay.join();
        }
        status
    }
}

/// The exit status, or 256 and the signal that ended the command, or 512 and one that dumped its core.
pub(super) fn status_number(status: ExitStatus) -> f64 {
    let death = || status.signal().unwrap_or(0) + if status.core_dumped() { 512 } else { 256 };
    status.code().unwrap_or_else(death).into()
}

pub fn system(runtime: &mut Runtime, command: &Value) -> Result<f64> {
    if runtime.settings.sandbox {
        return Err(Fatal::new(format!(
            "cannot run {}: --sandbox allows no command",
            quoted(command.bytes())
        )));
    }
    drain_all(runtime)?;
    if command.bytes().is_empty() {
        return Ok(0.0);
    }
    let _interrupts = runtime.settings.owns_signals.then(InterruptsSetAside::new);
    let status =
        start(runtime, command.bytes(), Wiring::Neither).and_then(|mut started| started.process.wait());
    Ok(match (status, runtime.settings.dialect) {
        (Ok(status), Dialect::Gnu) => status_number(status),
        (Ok(status), Dialect::Traditional) => f64::from(status.into_raw()) / 256.0,
        (Ok(status), Dialect::Posix) => status.into_raw().into(),
        (Err(error), _) => {
            runtime.variables.set_errno(&error);
            -1.0
        }
    })
}

pub(super) fn start(runtime: &mut Runtime, text: &[u8], wiring: Wiring) -> io::Result<Started> {
    let environment = runtime.variables.child_environment();
    let streams = &mut runtime.streams;
    streams.share_standard_error();
    let is_hosted = streams.stand_in.is_some();
    let shared_output = SharedOutput::of(&streams.outputs[STANDARD].sink)?;
    streams.outputs.with_descriptors(|| {
        let mut command = Command::new("/bin/sh");
        command.arg0("sh").arg("-c").arg(OsStr::from_bytes(text));
        if let Some(environment) = &environment {
            command.env_clear().envs(environment.iter().cloned());
        }
        if wiring == Wiring::Terminal {
            return start_on_terminal(command);
        }
        command.stdin(match wiring {
            Wiring::To | Wiring::Both => Stdio::piped(),
            _ if is_hosted => Stdio::null(),
            _ => Stdio::inherit(),
        });
        let relay = match wiring {
            Wiring::From | Wiring::Both => {
                command.stdout(Stdio::piped());
                None
            }
            _ => shared_output.attach(&mut command)?,
        };
        let mut child = command.spawn()?;
        let to = child.stdin.take().map(|pipe| OwnedFd::from(pipe).into());
        let from = child.stdout.take().map(|pipe| OwnedFd::from(pipe).into());
        Ok(Started { process: Process { child, relay }, to, from })
    })
}

/// The program's standard output, as a command shares it.
enum SharedOutput {
    Inherited,
    /// The file that an in-place edit is writing.
    File(File),
    Host(HostOutput),
}

impl SharedOutput {
    fn of(sink: &Sink) -> io::Result<Self> {
        Ok(match sink {
            Sink::Open(file) => Self::File(file.try_clone()?),
            Sink::Host(host) => Self::Host(host.clone()),
            _ => Self::Inherited,
        })
    }

    /// Gives the thread that relays the output, if one has to.
    fn attach(&self, command: &mut Command) -> io::Result<Option<JoinHandle<()>>> {
        match self {
            Self::Inherited => Ok(None),
            Self::File(file) => {
                command.stdout(file.try_clone()?);
                Ok(None)
            }
            Self::Host(host) => {
                let ((mut reader, writer), mut host) = (io::pipe()?, host.clone());
                command.stdout(writer);
                // If the host takes no more, the command meets a closed pipe, as it would without a relay.
                thread::Builder::new().spawn(move || _ = io::copy(&mut reader, &mut host)).map(Some)
            }
        }
    }
}

fn start_on_terminal(mut command: Command) -> io::Result<Started> {
    let ours = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
    rustix::io::fcntl_setfd(&ours, rustix::io::FdFlags::CLOEXEC)?;
    pty::grantpt(&ours)?;
    pty::unlockpt(&ours)?;
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    let theirs = rustix::fs::open(pty::ptsname(&ours, Vec::new())?, flags, Mode::empty())?;

    // Lines are to pass unchanged, and not to come back as an echo.
    let mut modes = termios::tcgetattr(&theirs)?;
    modes.input_modes -= InputModes::ISTRIP | InputModes::IGNCR | InputModes::INLCR | InputModes::IXOFF;
    modes.output_modes -= OutputModes::OPOST;
    modes.local_modes -= LocalModes::ECHO | LocalModes::ECHOE | LocalModes::ECHOK;
    termios::tcsetattr(&theirs, OptionalActions::Now, &modes)?;

    let (to, from) = (Some(ours.try_clone()?.into()), Some(ours.into()));
    give_terminal(command.stdin(theirs.try_clone()?).stdout(theirs));
    Ok(Started { process: Process { child: command.spawn()?, relay: None }, to, from })
}
