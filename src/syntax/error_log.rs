//! The errors of one parse, the tokens that they cost, and when to give up.

use std::ops::Range;

use crate::diagnostic::MOST_ERRORS;
use crate::diagnostic::{Diagnostic, ErrorKind};

/// With this many errors, and more errors than items, a text is taken to be in another language.
const FOREIGN_ERRORS: usize = 20;

/// Each recovery may look far ahead, so a bound on their number keeps the parse linear.
const MOST_RECOVERIES: usize = 4 * MOST_ERRORS;

#[derive(Default)]
pub struct ErrorLog {
    pub errors: Vec<Diagnostic>,
    /// The offsets of the tokens that were skipped or dropped.
    pub unread: Vec<Range<usize>>,
    /// The keywords that the text has used as names. Each is reported once.
    pub misused_keywords: Vec<String>,
    /// Whether nothing has been parsed since the last error.
    pub is_recovering: bool,
    pub has_given_up: bool,
    /// The number of errors, with those that were not reported.
    pub recoveries: usize,
    items: usize,
}

impl ErrorLog {
    /// Notes that an item was parsed without an error.
    pub fn count_item(&mut self) {
        self.items += 1;
        self.is_recovering = false;
    }

    /// Reports `error`, unless it is a cascade: a mere consequence of an earlier one.
    pub fn record(&mut self, error: Diagnostic, is_cascade: bool) {
        let start = |error: &Diagnostic| error.message.span.map(|span| span.start);
        let is_new = self.errors.last().is_none_or(|last| start(last) < start(&error));
        let is_reported = is_new && !is_cascade && !self.has_given_up;
        // The rest is likely to be in the same foreign dialect, or past the same limit.
        let is_fatal = matches!(error.kind, ErrorKind::Unsupported | ErrorKind::Limit);
        self.errors.extend(is_reported.then_some(error));
        self.recoveries += 1;
        self.is_recovering = true;
        self.has_given_up |= is_reported && is_fatal
            || self.errors.len() >= (self.items + 1).clamp(FOREIGN_ERRORS, MOST_ERRORS)
            || self.recoveries >= MOST_RECOVERIES;
    }

    /// Keeps the ranges from nesting, as those of dropped blocks would.
    pub fn mark_unread(&mut self, range: Range<usize>) {
        while self
            .unread
            .pop_if(|last| range.start <= last.start && last.end <= range.end)
            .is_some()
        {}
        self.unread.push(range);
    }
}
