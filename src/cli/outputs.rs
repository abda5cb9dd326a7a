//! Tests the output paths before the work: each can be written, and none costs the user a file.

use std::path::{Path, PathBuf, absolute};

use anyhow::{Result, bail, ensure};

use super::files::{is_device, keep_apart, try_writing};
use crate::Source;
use crate::syntax::{formula::parse_formulas, order::parse_order};

/// What a file holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    SmvModel,
    Program,
    Formulas,
    /// A report, or anything else that synskel does not verify.
    Other,
}

/// A path, and what is to be written there.
pub type Output<'a> = (&'a Path, Content);

/// The output of an option that writes a report, if it was given.
pub fn report(path: &Option<PathBuf>) -> Option<Output<'_>> {
    path.as_deref().map(|path| (path, Content::Other))
}

/// Refuses the outputs unless all of them can be written without loss.
pub fn admit<'a>(
    inputs: &[impl AsRef<Path>],
    outputs: impl IntoIterator<Item = Option<Output<'a>>>,
) -> Result<()> {
    let mut taken = Vec::new();
    for (path, content) in outputs.into_iter().flatten() {
        ensure!(path != "-", "a report needs a file: `-` would mix it with the printed results");
        inputs.iter().try_for_each(|input| keep_apart(input.as_ref(), path))?;
        keep_other_content(path, content)?;
        try_writing(path)?;
        let target = resolved(path);
        let is_free = is_device(path) || !taken.contains(&target);
        ensure!(is_free, "{} is named for two outputs", path.display());
        taken.push(target);
    }
    Ok(())
}

/// The path without links, also for a file that does not exist yet.
fn resolved(path: &Path) -> PathBuf {
    let in_folder = || {
        let path = absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.into())
}

/// In `--html *.skel`, the shell makes the first model the output and no longer an input.
fn keep_other_content(path: &Path, written: Content) -> Result<()> {
    let held = Content::of_file(path);
    let noun = match held {
        _ if held == written => return Ok(()),
        Content::Other => return Ok(()),
        Content::SmvModel => "an SMV model",
        Content::Program => "a program",
        Content::Formulas => "a file of formulas",
    };
    bail!("writing {} would destroy {noun}; name another file for the output", path.display())
}

impl Content {
    fn of_file(path: &Path) -> Content {
        if !path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
            return Content::Other;
        }
        let by_text = Source::read(path).ok().and_then(|source| Content::of_text(source.text()));
        let by_name = || Content::of_name(path).or_else(|| Content::of_name(&resolved(path)));
        by_text.or_else(by_name).unwrap_or(Content::Other)
    }

    fn of_name(path: &Path) -> Option<Content> {
        match path.extension()?.to_str()?.to_lowercase().as_str() {
            "smv" => Some(Content::SmvModel),
            "skel" => Some(Content::Program),
            "ctl" | "ltl" => Some(Content::Formulas),
            _ => None,
        }
    }

    /// A model is known by its keywords, since one with a mistake is as much worth keeping.
    fn of_text(text: &str) -> Option<Content> {
        let has_line = |openings: &[&str]| {
            let mut first_words = text.lines().filter_map(|line| line.split_whitespace().next());
            first_words.any(|word| openings.contains(&word))
        };
        // A page quotes its model, and an order of one variable reads as a formula.
        if text.starts_with("<!DOCTYPE") || text.starts_with("<?xml") {
            Some(Content::Other)
        } else if is_order(text) {
            None
        } else if has_line(&["MODULE"]) {
            Some(Content::SmvModel)
        } else if has_line(&["PROCESS", "CONST", "VAR", "SYNCHRONIZER", "SENTINEL", "MONITOR"]) {
            Some(Content::Program)
        } else {
            parse_formulas(text).is_ok().then_some(Content::Formulas)
        }
    }
}

fn is_order(text: &str) -> bool {
    parse_order(text).is_ok_and(|entries| entries.len() <= text.lines().count())
}
