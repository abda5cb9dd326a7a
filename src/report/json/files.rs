//! The entry of one file, where several are checked.

use std::path::Path;

use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use super::message::WarningObject;

#[derive(Clone, Serialize)]
pub struct FileResult {
    file: String,
    exit: u8,
    /// Rendered at once, so that a run that is stopped later can print it without delay.
    result: Box<RawValue>,
    /// Those of `result`, each with the file.
    #[serde(skip)]
    pub(super) warnings: Vec<WarningObject>,
}

impl FileResult {
    pub(super) fn new(
        file: &Path,
        exit: u8,
        result: &impl Serialize,
        warnings: &[WarningObject],
    ) -> Self {
        let (file, mut warnings) = (file.display().to_string(), warnings.to_vec());
        warnings.iter_mut().for_each(|warning| warning.file = Some(file.clone()));
        let result = to_raw_value(result).expect("every key of a document is a string");
        FileResult { file, exit, result, warnings }
    }
}
