//! `synskel fmt`

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::common::Common;
use super::errors::{error_document, exit_for, show_error};
use super::exit::Exit;
use super::files::{print, print_json, print_unaltered, read, rewrite};
use crate::report::json::Document;
use crate::{Model, ReadOptions, Source};

#[derive(clap::Args)]
pub struct Fmt {
    /// .skel files, folders to search for them, or - to format standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Change nothing, list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

impl Fmt {
    pub fn run(self, common: &Common) -> Result<Exit> {
        let is_filter = !self.check && self.files.iter().any(|file| file == "-");
        if is_filter && (common.json || self.files.len() > 1) {
            bail!(
                "`-` writes the text to standard output, so it goes with no other file, nor `--json`"
            );
        }
        let (mut changed, mut first_error) = (Vec::new(), None);
        for file in self.files.iter().flat_map(|path| files_in(path)) {
            match file.and_then(|file| Ok(self.format(&file, common)?.then_some(file))) {
                Ok(file) => changed.extend(file.map(|file| file.display().to_string())),
                Err(error) => {
                    show_error(&error, common.json);
                    first_error.get_or_insert(error);
                }
            }
        }
        let exit = if self.check && !changed.is_empty() { Exit::No } else { Exit::Yes };
        if common.json {
            print_json(
                &first_error.as_ref().map_or(Document::formatting(changed), error_document),
            )?;
        } else if self.check {
            print(|out| changed.iter().try_for_each(|file| writeln!(out, "{file}")))?;
        }
        Ok(first_error.as_ref().map_or(exit, exit_for))
    }

    /// Whether its layout differs from the standard one.
    fn format(&self, file: &Path, common: &Common) -> Result<bool> {
        let source = read(file)?;
        let text = source.formatted()?;
        let (constants, limits) = (common.constants.clone(), common.limits());
        Model::parse_as(&source, &ReadOptions { constants, limits, ..ReadOptions::default() })?;
        let differs = text != source.text();
        if file == "-" && !self.check {
            print_unaltered(text.as_bytes())?;
        } else if differs && !self.check {
            rewrite(file, &in_the_manner_of(file, &source, text)?)?;
        }
        Ok(differs)
    }
}

/// With the line ends and the byte-order mark that the file has, which must not have changed.
fn in_the_manner_of(file: &Path, source: &Source, text: String) -> Result<String> {
    let bytes = std::fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
    if Source::from_bytes("", &bytes).text() != source.text() {
        bail!("{} has changed since it was read, and is left as it is", file.display());
    }
    let mark = if bytes.starts_with("\u{feff}".as_bytes()) { "\u{feff}" } else { "" };
    let line_end = if bytes.contains(&b'\r') { "\r\n" } else { "\n" };
    Ok(format!("{mark}{}", text.replace('\n', line_end)))
}

/// `path`, or the `.skel` files below it. Hidden ones, and links to folders, are passed over.
fn files_in(path: &Path) -> Vec<Result<PathBuf>> {
    if !path.is_dir() {
        return vec![Ok(path.to_path_buf())];
    }
    let is_shown = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let is_program =
        |file: &PathBuf| file.extension().is_some_and(|it| it == "skel") && file.is_file();
    let entries =
        walkdir::WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_shown);
    let paths = entries.map(|entry| Ok(entry?.into_path()));
    paths.filter(|path| path.as_ref().map_or(true, is_program)).collect()
}
