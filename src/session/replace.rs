//! Replaces a file whole, or not at all.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A new file beside the one that `path` leads to, and the path of that one.
pub fn draft_for(path: &Path) -> io::Result<(NamedTempFile, PathBuf)> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_path_buf());
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    Ok((tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?, path))
}

pub fn replace_file(path: &Path, content: &[u8]) -> io::Result<()> {
    let (mut draft, path) = draft_for(path)?;
    let file = draft.as_file_mut();
    if let Ok(existing) = path.metadata() {
        file.set_permissions(existing.permissions())?;
    }
    file.write_all(content)?;
    // Some file systems tell only now that they are full.
    file.sync_data()?;
    draft.persist(path).map(drop).map_err(|error| error.error)
}
