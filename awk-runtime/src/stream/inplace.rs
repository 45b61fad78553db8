//! In-place editing. Standard output goes to a temporary file beside the original, which it then replaces in one
//! step, so the name always holds the old text or the new, whole.

use std::ffi::OsStr;
use std::fs;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::{Path, PathBuf};

use super::draft::Draft;
use super::output::{Output, Pace, STANDARD};
use super::sink::Sink;
use super::write::drain;
use crate::error::{describe, quoted};
use crate::settings::OutputFormat;
use crate::{Fatal, Result, Runtime, Value};

pub(super) struct Edit {
    original: PathBuf,
    draft: Draft,
    standard_output: Output,
}

impl Edit {
    pub fn shown_name(&self) -> String {
        quoted(self.original.as_os_str().as_bytes())
    }
}

pub fn inplace_begin(runtime: &mut Runtime, name: &Value, _suffix: &Value) -> Result<f64> {
    let shown = quoted(name.bytes());
    if runtime.settings.sandbox {
        return Err(Fatal::new(format!("cannot edit {shown}: --sandbox allows no output file")));
    }
    if let Some(edit) = &runtime.streams.edit {
        return Err(Fatal::new(format!("cannot edit {shown}: {} is still being edited", edit.shown_name())));
    }
    let original = Path::new(OsStr::from_bytes(name.bytes()));
    let metadata = match fs::metadata(original) {
        Ok(metadata) if metadata.is_file() && name.bytes() != b"-" => metadata,
        other => {
            let error = other.err().filter(|_| name.bytes() != b"-");
            let reason = error.map_or("it is not a regular file".to_owned(), |error| describe(&error));
            runtime.warn(format!("{shown} is not edited in place: {reason}"));
            return Ok(-1.0);
        }
    };
    drain(runtime, STANDARD)?;
    let outputs = &mut runtime.streams.outputs;
    let (file, draft) = outputs
        .with_descriptors(|| create_beside(original, &metadata))
        .map_err(|error| Fatal::new(format!("cannot create a file beside {shown}: {}", describe(&error))))?;
    let mut output = Output::new(name.clone(), Sink::Open(file), Pace::Block);
    output.owes_mark = runtime.settings.data.output == OutputFormat::Excel;
    let standard_output = std::mem::replace(&mut outputs[STANDARD], output);
    runtime.streams.edit = Some(Edit { original: original.to_owned(), draft, standard_output });
    Ok(0.0)
}

fn create_beside(original: &Path, metadata: &fs::Metadata) -> io::Result<(fs::File, Draft)> {
    let (file, draft) = Draft::beside(original)?;
    // Only the superuser can give a file away, but its group may still be kept.
    _ = fchown(&file, Some(metadata.uid()), Some(metadata.gid()))
        .or_else(|_| fchown(&file, None, Some(metadata.gid())));
    file.set_permissions(metadata.permissions())?;
    Ok((file, draft))
}

pub fn inplace_end(runtime: &mut Runtime, _name: &Value, suffix: &Value) -> Result<f64> {
    drain(runtime, STANDARD)?;
    let Some(edit) = runtime.streams.edit.take() else { return Ok(0.0) };
    let shown = edit.shown_name();
    let failure = |action: &str, error| Fatal::new(format!("cannot {action} {shown}: {}", describe(&error)));
    let written = std::mem::replace(&mut runtime.streams.outputs[STANDARD], edit.standard_output).sink;
    let Sink::Open(file) = &written else {
        return Err(Fatal::new(format!("{shown} is left as it was, since a write failed")));
    };
    let temporary = edit.draft.into_name(file).map_err(|error| failure("write the new", error))?;
    written.close().map_err(|error| failure("write the new", error))?;
    if !suffix.bytes().is_empty() {
        back_up(&edit.original, suffix.bytes()).map_err(|error| failure("back up", error))?;
    }
    temporary.persist(&edit.original).map_err(|refusal| failure("replace", refusal.error))?;
    Ok(0.0)
}

fn back_up(original: &Path, suffix: &[u8]) -> io::Result<()> {
    let mut backup = original.as_os_str().to_owned();
    backup.push(OsStr::from_bytes(suffix));
    match fs::remove_file(&backup) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        // Not every file system has hard links.
        _ => fs::hard_link(original, &backup).or_else(|_| fs::copy(original, &backup).map(drop)),
    }
}

/// Drops an edit that the run did not get to the end of, and leaves the original alone.
pub(super) fn abandon(runtime: &mut Runtime) {
    if let Some(edit) = runtime.streams.edit.take() {
        runtime.streams.outputs[STANDARD] = edit.standard_output;
    }
}
