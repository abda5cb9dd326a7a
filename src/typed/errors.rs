//! Reports the errors of independent parts of a text together.

use crate::diagnostic::{Diagnostic, Result};

/// Fails with all of `errors`. One that several parts lead to is given once.
pub fn require_none(errors: impl IntoIterator<Item = Diagnostic>) -> Result<()> {
    let mut distinct: Vec<Diagnostic> = Vec::new();
    for error in Vec::from_iter(errors).iter().flat_map(Diagnostic::all) {
        let (span, text) = (error.message.span, &error.message.text);
        if !distinct.iter().any(|one| one.message.span == span && one.message.text == *text) {
            distinct.push(error);
        }
    }
    Diagnostic::gathered(distinct).map_or(Ok(()), Err)
}

/// All the values, or else all the errors.
pub fn gather<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut values = Vec::new();
    let errors = results.into_iter().filter_map(|one| one.map(|value| values.push(value)).err());
    require_none(errors).map(|()| values)
}
