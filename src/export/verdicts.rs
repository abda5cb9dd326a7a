//! What an export says of its properties: no more than `check` has found.

use super::options::{Export, Format};
use super::text::printable;
use crate::check::{Answer, Verdict};
use crate::diagnostic::Message;
use crate::diagnostic::WarningCode;
use crate::system::Warning;

impl Export {
    /// Warns of each property that is not proved. A Rust module also lists those that are.
    pub(crate) fn record(&mut self, format: Format, answers: &[Answer]) {
        let warnings: Vec<_> = answers.iter().filter_map(|one| not_proved(format, one)).collect();
        if format == Format::Rust {
            let end_of_documentation = self.text.find("\n\n").unwrap_or(0);
            self.text.insert_str(end_of_documentation, &printable(&documentation(answers)));
        }
        if format.is_implementation() {
            let comment =
                |one: &Warning| format!("{} WARNING: {}.\n", format.comment(), one.message());
            self.text.insert_str(0, &printable(&warnings.iter().map(comment).collect::<String>()));
        }
        self.warnings.extend(warnings);
    }
}

/// An undecided property is no fault of an export whose purpose is to have it decided elsewhere.
fn not_proved(format: Format, answer: &Answer) -> Option<Warning> {
    let title = answer.property.title();
    let message = match &answer.verdict {
        Verdict::Fails => Message::new(None, format!("`check` refutes {title}"))
            .help("`synskel check` shows how it fails"),
        Verdict::Unknown(reason) if format.is_implementation() => {
            Message::new(None, format!("`check` has not proved {title}: {reason}"))
        }
        _ => return None,
    };
    Some(Warning::new(WarningCode::PropertyNotProved, message))
}

fn documentation(answers: &[Answer]) -> String {
    let item = |answer: &Answer| {
        let finding = match answer.verdict {
            Verdict::Holds => "holds",
            Verdict::Fails => "FAILS",
            _ => "is NOT PROVED",
        };
        let (title, formula) = (answer.property.title(), code_span(&answer.property.text));
        format!("\n//! - {title} {finding}.\n//!   {formula}")
    };
    let items: String = answers.iter().map(item).collect();
    format!("\n//!\n//! # What was checked\n//!{items}")
}

/// `text` as Markdown code on one line. A quoted name may have backticks of its own.
fn code_span(text: &str) -> String {
    let longest = text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let (fence, padding) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{padding}{}{padding}{fence}", text.replace('\n', " "))
}
