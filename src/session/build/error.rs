//! The error of a build script, which shows its excerpts when `main` returns it.

use std::fmt;

use crate::session::Error;

/// Why [`Build::run`](crate::Build::run) wrote no module.
///
/// Its `Debug` form is what a build script prints when `main` returns it: each message with the
/// lines of the `.skel` file that it points at.
///
/// ```
/// use synskel::{Build, ErrorKind};
///
/// # let folder = tempfile::tempdir().unwrap();
/// let refusal = Build::new("specs/impossible.skel").out_dir(&folder).run().unwrap_err();
/// assert_eq!(refusal.error().kind(), ErrorKind::NotProved);
/// assert!(format!("{refusal:?}").contains("--> specs/impossible.skel:"));
/// ```
#[derive(Clone)]
pub struct BuildError(pub(super) Error);

impl BuildError {
    /// Its kind, its message and its place, which is in the file that [`Build::new`](crate::Build::new)
    /// was given.
    pub fn error(&self) -> &Error {
        &self.0
    }
}

impl fmt::Debug for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "no module was written for {}\n", self.0.source.name())?;
        self.0.all().try_for_each(|error| f.write_str(&error.excerpt()))?;
        self.0.trace().map_or(Ok(()), |trace| write!(f, "this run reaches it:\n{trace}"))
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for BuildError {}
