//! Reads the inputs and writes the results: whole or not at all, and never over an input.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anstream::adapter::strip_bytes;
use anstream::{AutoStream, ColorChoice};
use anyhow::{Context, Result, ensure};
use same_file::Handle;

use crate::report::json::Document;
use crate::session::replace::{draft_for, replace_file};
use crate::{Error, Source};

/// Every file that was read.
static INPUTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Held while a file is replaced. Whoever ends the process waits for it.
pub static REPLACING: Mutex<()> = Mutex::new(());

/// Held while standard output is written. It tells whether the latest work has its result there.
pub static PRINTING: Mutex<bool> = Mutex::new(false);

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps any output from replacing that file.
pub fn note_input(path: &Path) {
    lock(&INPUTS).push(path.to_path_buf());
}

/// A file, or for `-` standard input.
pub fn read(path: &Path) -> Result<Source> {
    note_input(path);
    if path != "-" {
        return Ok(Source::read(path)?);
    }
    let source = Source::from_reader("<stdin>", io::stdin());
    Ok(source.map_err(|error| Error::new(error, &Source::new("<stdin>", "")))?)
}

/// Writes a result to standard output. A reader that has gone away is no error.
pub fn print(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> Result<()> {
    print_part(write, true)
}

/// Like [`print`]. Unless the part `is_last`, the work goes on and the watchdog may still end it.
pub fn print_part(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>, is_last: bool) -> Result<()> {
    let mut text = Vec::new();
    write(&mut text)?;
    let mut has_result = lock(&PRINTING);
    *has_result = is_last;
    put(&text)
}

/// Writes to standard output, for one who holds [`PRINTING`].
pub fn put(text: &[u8]) -> Result<()> {
    let mut out = io::stdout().lock();
    let has_controls = text.iter().any(|&byte| byte.is_ascii_control() && byte != b'\n');
    let written = match AutoStream::choice(&out) {
        _ if !has_controls => out.write_all(text),
        // Stripped on its way out, the text would take a system call for each piece between colours.
        ColorChoice::Never => out.write_all(&strip_bytes(text).into_vec()),
        _ => AutoStream::auto(&mut out).write_all(text),
    };
    unless_unread(written.and_then(|()| out.flush()))
}

/// Prints a result that is no text, so that nothing in it may be taken for a colour.
pub fn print_unaltered(bytes: &[u8]) -> Result<()> {
    let (mut has_result, mut out) = (lock(&PRINTING), io::stdout().lock());
    *has_result = true;
    unless_unread(out.write_all(bytes).and_then(|()| out.flush()))
}

/// A reader that has gone is no error.
fn unless_unread(written: io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write the result"),
    }
}

pub fn print_json(document: &Document) -> Result<()> {
    print(|out| write_json(out, document))
}

/// Writes the one object of `--json`, on a line of its own.
pub fn write_json(out: &mut Vec<u8>, document: &Document) -> io::Result<()> {
    serde_json::to_writer(&mut *out, document)?;
    writeln!(out)
}

/// What a regular file is, by whichever link it is reached. Opening anything else might block.
fn identity(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// Refuses an output path that is the input.
pub fn keep_apart(input: &Path, output: &Path) -> Result<()> {
    let input = if input == "-" { Handle::stdin().ok() } else { identity(input) };
    let is_apart = input.is_none() || input != identity(output);
    ensure!(is_apart, "writing {} would destroy the input", output.display());
    Ok(())
}

pub fn is_standard_output(path: &Path) -> bool {
    identity(path).is_some_and(|file| Handle::stdout().is_ok_and(|out| out == file))
}

/// Whether it is written in place, as a pipe or a terminal is.
pub fn is_device(path: &Path) -> bool {
    path.metadata().is_ok_and(|existing| !existing.is_file() && !existing.is_dir())
}

/// Fails where [`write_file`] would, as far as that can be told without touching the file.
pub fn try_writing(path: &Path) -> Result<()> {
    let _replacing = lock(&REPLACING);
    let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    let tried = match path.metadata() {
        _ if is_device(path) || is_standard_output(path) => Ok(()),
        _ if path.is_dir() || names_folder => Err(io::ErrorKind::IsADirectory.into()),
        Err(error) if error.kind() != io::ErrorKind::NotFound || path == "" => Err(error),
        _ => draft_for(path).map(drop),
    };
    tried.with_context(|| format!("cannot write {}", path.display()))
}

/// Replaces a file whole, or not at all.
pub fn write_file(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    let content = content.as_ref();
    lock(&INPUTS).iter().try_for_each(|input| keep_apart(input, path))?;
    if is_standard_output(path) {
        return print_part(|out| out.write_all(content), false);
    }
    match if is_device(path) { std::fs::write(path, content) } else { replace(path, content) } {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.with_context(|| format!("cannot write {}", path.display())),
    }
}

/// Replaces an input whole, or not at all.
pub fn rewrite(path: &Path, content: &str) -> Result<()> {
    replace(path, content.as_bytes()).with_context(|| format!("cannot write {}", path.display()))
}

fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let _replacing = lock(&REPLACING);
    replace_file(path, content)
}
