//! The files that a build writes, and the name of its module.

use std::path::{Path, PathBuf};

use crate::diagnostic::{ErrorKind, Result};
use crate::session::replace::replace_file;

pub struct Output<'a> {
    input: &'a Path,
    folder: PathBuf,
    /// What the names of the files start with.
    stem: String,
    module: String,
}

impl<'a> Output<'a> {
    /// Without a `folder` it is Cargo's, and without a `module` it is named after the input.
    pub fn new(input: &'a Path, folder: Option<&Path>, module: Option<&str>) -> Result<Self> {
        let of_cargo = || std::env::var_os("OUT_DIR").map(PathBuf::from);
        let folder = folder.map(Path::to_path_buf).or_else(of_cargo).ok_or_else(|| {
            let error = ErrorKind::Option.at(None, "`OUT_DIR` is not set");
            error.help("outside a build script, name a folder with `out_dir`")
        })?;
        let (stem, module) = match module {
            Some(name) if is_identifier(name) => (name.to_string(), name.to_string()),
            Some(name) => {
                return Err(ErrorKind::Option.at(None, format!("`{name}` cannot name a module")));
            }
            None => {
                let stem = input.file_stem().unwrap_or_default().to_string_lossy();
                (stem.to_string(), module_name(&stem))
            }
        };
        Ok(Output { input, folder, stem, module })
    }

    pub fn write_module(&self, text: &str) -> Result<()> {
        let wrapped = format!("pub mod {} {{\n{}\n}}\n", self.module, text.trim_end());
        self.write("rs", &wrapped).map(drop)
    }

    /// Gives the path of the file.
    pub fn write_program(&self, text: &str) -> Result<PathBuf> {
        self.write("synthesized.skel", text)
    }

    fn write(&self, extension: &str, text: &str) -> Result<PathBuf> {
        let path = self.folder.join(format!("{}.{extension}", self.stem));
        let refusal = |cause: &dyn std::fmt::Display| {
            ErrorKind::Input.at(None, format!("cannot write {}: {cause}", path.display()))
        };
        if same_file::is_same_file(self.input, &path).is_ok_and(|is_same| is_same) {
            return Err(refusal(&"that would destroy the input"));
        }
        let written = std::fs::create_dir_all(&self.folder)
            .and_then(|()| replace_file(&path, text.as_bytes()));
        written.map_err(|cause| refusal(&cause))?;
        Ok(path)
    }
}

/// Whether it is one in every edition. `syn` takes `gen` for one.
fn is_identifier(name: &str) -> bool {
    name != "gen" && syn::parse_str::<syn::Ident>(name).is_ok_and(|parsed| parsed == name)
}

/// The words of `stem` in snake case.
fn module_name(stem: &str) -> String {
    let words = stem.split(|letter: char| !letter.is_ascii_alphanumeric());
    let words = Vec::from_iter(words.filter(|word| !word.is_empty()));
    let name = words.join("_").to_ascii_lowercase();
    let names = [format!("{name}_"), format!("skel_{name}")];
    [name].into_iter().chain(names).find(|name| is_identifier(name)).unwrap_or_default()
}
