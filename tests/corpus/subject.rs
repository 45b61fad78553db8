//! An awk under test, and how a case is run with it.

use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, io, thread};

use rustix::process::{Pid, Signal, kill_process_group};
use tempfile::TempDir;

use crate::case::{self, Case, Outcome};

/// A case that takes this long has hung.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Subject {
    pub name: String,
    binary: PathBuf,
    /// Holds the script `awk`, and leads each case's `PATH`.
    folder: TempDir,
    /// `None` for kawk.
    gawk_version: Option<Vec<u32>>,
}

impl Subject {
    pub fn kawk(name: &str, flags: &str) -> io::Result<Self> {
        let binary = env::var_os("CORPUS_KAWK").unwrap_or_else(|| env!("CARGO_BIN_EXE_kawk").into());
        Self::new(name, std::path::absolute(binary)?, flags, None)
    }

    pub fn reference(command: &str) -> io::Result<Self> {
        let binary =
            installed(command).ok_or_else(|| io::Error::other(format!("{command} is not installed")))?;
        let version = Command::new(&binary).arg(r#"BEGIN { printf PROCINFO["version"] }"#).output()?.stdout;
        Self::new("reference", binary, "", Some(case::version(&String::from_utf8_lossy(&version))))
    }

    fn new(name: &str, binary: PathBuf, flags: &str, gawk_version: Option<Vec<u32>>) -> io::Result<Self> {
        let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR"))?;
        let script = folder.path().join("awk");
        fs::write(&script, format!("#!/bin/sh\nexec '{}' {flags} \"$@\"\n", binary.display()))?;
        fs::set_permissions(&script, fs::Permissions::from_mode(0o755))?;
        Ok(Self { name: name.into(), binary, folder, gawk_version })
    }

    pub fn is_kawk(&self) -> bool {
        self.gawk_version.is_none()
    }

    pub fn reason_to_skip(&self, case: &Case) -> Option<String> {
        let needs = &case.needs;
        match &self.gawk_version {
            Some(_) if needs.kawk => return Some("kawk's own".into()),
            Some(version) if *version < needs.gawk_version => return Some("needs a newer gawk".into()),
            _ => {}
        }
        let program = needs.programs.iter().find(|program| installed(program).is_none());
        let missing = program.or(needs.locale.as_ref().filter(|locale| !has_locale(locale)))?;
        Some(format!("{missing} is not installed"))
    }

    pub fn run(&self, case: &Case) -> io::Result<Outcome> {
        let scratch = TempDir::new()?;
        let (input, folder) = (scratch.path().join("input"), scratch.path().join("work"));
        fs::write(&input, &case.input)?;
        fs::create_dir(&folder)?;
        for (name, contents) in &case.files {
            let path = folder.join(name);
            fs::create_dir_all(path.parent().unwrap_or(&folder))?;
            fs::write(path, contents)?;
        }
        let path = format!("{}:{}", self.folder.path().display(), env::var("PATH").unwrap_or_default());
        let shell = Command::new("sh")
            .args(["-c", &case.command])
            .current_dir(folder)
            .env_clear()
            .envs([
                ("PATH", &*path),
                ("TZ", "UTC"),
                ("LC_ALL", case.needs.locale.as_deref().unwrap_or("C.UTF-8")),
            ])
            .env("KAWK", &self.binary)
            .stdin(File::open(input)?)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .process_group(0)
            .spawn()?;

        let group = Pid::from_child(&shell);
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || sender.send(shell.wait_with_output()));
        let Ok(done) = receiver.recv_timeout(PATIENCE) else {
            kill_process_group(group, Signal::KILL)?;
            return Err(io::Error::other(format!("no answer in {PATIENCE:?}")));
        };
        let done = done?;
        let status = done.status.code().unwrap_or_else(|| 128 + done.status.signal().unwrap_or(0));
        Ok(Outcome { output: done.stdout, errors: done.stderr, status })
    }
}

fn installed(program: &str) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(program)).find(|path| path.is_file())
}

/// `locale` complains when it is asked about one that is not there.
fn has_locale(name: &str) -> bool {
    Command::new("locale").env("LC_ALL", name).output().is_ok_and(|answer| answer.stderr.is_empty())
}
