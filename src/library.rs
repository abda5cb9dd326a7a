//! The library's entry points. Each runs its work on a deep stack, and gives errors their source.

use std::path::Path;

use crate::budget::{Budget, on_deep_stack};
use crate::{CheckOptions, Error, ErrorKind, Model, Report, Source, check, elaborate};

impl Source {
    /// Reads and decodes a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Source, Error> {
        let name = path.as_ref().display().to_string();
        match std::fs::read(path) {
            Ok(bytes) => Ok(Source::from_bytes(name, &bytes)),
            Err(cause) => Err(Error::new(
                ErrorKind::Input.at(None, format!("cannot read {name}: {cause}")),
                &Source::new(name, ""),
            )),
        }
    }
}

impl Model {
    /// Reads and type-checks a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Model, Error> {
        Model::parse(&Source::read(path)?)
    }

    /// Reads and type-checks SMV text.
    pub fn from_smv(text: &str) -> Result<Model, Error> {
        Model::parse(&Source::new("model.smv", text))
    }

    /// Reads and type-checks a source.
    pub fn parse(source: &Source) -> Result<Model, Error> {
        on_deep_stack(|| elaborate::smv(source))
            .map_err(|diagnostic| Error::new(diagnostic, source))
    }

    /// Decides its properties. A fault that some run reaches is an error, whatever the verdicts.
    pub fn check(&self, options: &CheckOptions) -> Result<Report, Error> {
        let budget = Budget::new(&options.limits);
        Ok(on_deep_stack(|| check::check(self, options, &budget))?)
    }
}
