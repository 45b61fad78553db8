//! Runs every `console` block of `README.md`, `CONTRIBUTING.md` and `docs/*.md`.
//!
//! A block is the transcript of one `bash` session. A line that starts with `$ ` is a command, the lines straight
//! after it that start with `> ` go on with it, and the rest is exactly what it writes to standard output and
//! standard error. The session starts in a folder that holds only a copy of `examples/`, with `LC_ALL=C.UTF-8`
//! and `TZ=UTC`, and with the `kawk` under test first in `PATH`.
//!
//! ```sh
//! cargo test --test docs cookbook
//! ```

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs, io};

use libtest_mimic::{Arguments, Failed, Trial};
use tempfile::TempDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Joins the two outputs, and defines what echoes a command without disturbing `$?`.
const PRELUDE: &str = "exec 2>&1\ntyped() { local status=$?; printf '%s' \"$1\"; return $status; }\n";

fn main() -> io::Result<ExitCode> {
    let mut trials = Vec::new();
    for page in pages()? {
        let name = page.strip_prefix(ROOT).unwrap_or(&page).display();
        for (line, transcript) in transcripts(&fs::read_to_string(&page)?) {
            trials.push(Trial::test(format!("{name}:{line}"), move || check(&transcript)));
        }
    }
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}

fn pages() -> io::Result<Vec<PathBuf>> {
    let root = Path::new(ROOT);
    let mut pages = vec![root.join("README.md"), root.join("CONTRIBUTING.md")];
    for entry in fs::read_dir(root.join("docs"))? {
        pages.push(entry?.path());
    }
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.sort();
    Ok(pages)
}

/// Each block, after the number of the line that opens it. A block in a list is indented as its fence is.
fn transcripts(page: &str) -> Vec<(usize, String)> {
    let (mut lines, mut found) = ((1..).zip(page.lines()), Vec::new());
    while let Some((number, fence)) = lines.find(|(_, line)| line.trim() == "```console") {
        let indent = &fence[..fence.len() - fence.trim_start().len()];
        let body = lines.by_ref().map(|(_, line)| line.strip_prefix(indent).unwrap_or(line));
        found.push((number, body.take_while(|&line| line != "```").flat_map(|line| [line, "\n"]).collect()));
    }
    found
}

/// A script that writes the whole transcript again, commands included.
fn script(transcript: &str) -> String {
    let (mut lines, mut script) = (transcript.lines().peekable(), PRELUDE.to_owned());
    while let Some(first) = lines.find(|line| line.starts_with("$ ")) {
        let mut command = vec![first];
        while let Some(line) = lines.next_if(|line| line.starts_with("> ") || *line == ">") {
            command.push(line);
        }
        script += &format!("typed '{}\n'\n", command.join("\n").replace('\'', r"'\''"));
        script.extend(command.iter().flat_map(|line| [line.get(2..).unwrap_or_default(), "\n"]));
    }
    script
}

fn check(transcript: &str) -> Result<(), Failed> {
    let folder = TempDir::new()?;
    copy_folder(&Path::new(ROOT).join("examples"), &folder.path().join("examples"))?;
    let binaries = Path::new(env!("CARGO_BIN_EXE_kawk")).parent().ok_or("kawk is in no folder")?;
    let path = format!("{}:{}", binaries.display(), env::var("PATH")?);
    let session = Command::new("bash")
        .args(["-c", &script(transcript)])
        .current_dir(&folder)
        .env_clear()
        .envs([("PATH", &*path), ("LC_ALL", "C.UTF-8"), ("TZ", "UTC")])
        .stdin(Stdio::null())
        .output()?;
    let actual = String::from_utf8_lossy(&session.stdout);
    if actual == transcript {
        return Ok(());
    }
    Err(format!("the page has:\n{transcript}\nbut the session was:\n{actual}").into())
}

fn copy_folder(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let copy = to.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            copy_folder(&entry.path(), &copy)?;
        } else {
            fs::copy(entry.path(), copy)?;
        }
    }
    Ok(())
}
