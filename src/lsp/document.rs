//! One version of an open document, with all that has been found out about it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use lsp_types::{
    DocumentChanges, Location, OneOf, OptionalVersionedTextDocumentIdentifier, Position,
    TextDocumentEdit, TextEdit, Uri, WorkspaceEdit,
};

use super::client::{Client, Refusal, Result};
use super::text::Text;
use crate::budget::{Budget, Limits, OverBudget, Watch};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::Dialect;
use crate::typed::index::{Index, index};
use crate::{Answer, Error, Session, Warning};

/// Work that nobody asked for stops here, so that a huge model does not take over the machine.
const READING_TIME: Duration = Duration::from_secs(30);
const READING_BYTES: usize = 2_000_000_000;

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub dialect: Dialect,
    pub text: Text,
    /// Interrupted once there is a later version, or the document is closed.
    watch: Arc<Watch>,
    index: OnceLock<std::result::Result<Index, OverBudget>>,
    findings: Mutex<Findings>,
    /// Made for the first check, so that later ones explore nothing twice.
    pub session: Mutex<Option<Session>>,
}

#[derive(Default)]
pub struct Findings {
    /// Those of reading the text.
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Warning>,
    /// What stopped the latest check or synthesis.
    pub fault: Option<Error>,
    /// By the numbers of their properties.
    pub answers: BTreeMap<usize, Answer>,
    pub has_all_answers: bool,
}

impl Findings {
    /// Tells whether any is new.
    pub fn add_warnings(&mut self, warnings: Vec<Warning>) -> bool {
        let before = self.warnings.len();
        for warning in warnings {
            if !self.warnings.iter().any(|known| known.message == warning.message) {
                self.warnings.push(warning);
            }
        }
        self.warnings.len() > before
    }
}

/// What a thread was changing when it met a bug is still the best there is.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Document {
    pub fn new(uri: Uri, version: i32, dialect: Dialect, written: &str) -> Document {
        // The extension tells the notation, whatever the editor calls the file.
        let name = if dialect == Dialect::Smv { "model.smv" } else { "program.skel" };
        let (watch, index, findings, session) = Default::default();
        let text = Text::new(name, written);
        Document { uri, version, dialect, text, watch, index, findings, session }
    }

    /// Stops all work on it. Nothing about it is published after this returns.
    pub fn retire(&self) {
        let _publishing = self.findings();
        self.watch.interrupt();
    }

    pub fn is_outdated(&self) -> bool {
        self.watch.interrupted_at().is_some()
    }

    pub fn findings(&self) -> MutexGuard<'_, Findings> {
        lock(&self.findings)
    }

    pub fn reading_limits(&self) -> Limits {
        let (timeout, memory) = (Some(READING_TIME), Some(READING_BYTES));
        Limits { timeout, memory, watch: Some(self.watch.clone()), ..Limits::default() }
    }

    /// Runs `work` under those limits. The caller must be on a deep stack.
    pub fn reading<T>(&self, work: impl FnOnce() -> T) -> std::result::Result<T, OverBudget> {
        Budget::new(&self.reading_limits()).enforce(work)
    }

    pub fn index(&self) -> Result<&Index> {
        let made =
            self.index.get_or_init(|| self.reading(|| index(&self.text.source, self.dialect)));
        made.as_ref().map_err(|&reason| reason.into())
    }

    pub fn word_at(&self, position: Position) -> Result<Option<usize>> {
        Ok(self.index()?.word_at(self.text.offset(position)))
    }

    pub fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.text.range(span))
    }

    /// Edits that apply to this version only, where the editor can tell.
    pub fn edit(&self, edits: Vec<TextEdit>, client: &Client) -> WorkspaceEdit {
        if !client.checks_versions {
            return WorkspaceEdit::new([(self.uri.clone(), edits)].into());
        }
        let text_document =
            OptionalVersionedTextDocumentIdentifier::new(self.uri.clone(), self.version);
        let edits = edits.into_iter().map(OneOf::Left).collect();
        let changes = DocumentChanges::Edits(vec![TextDocumentEdit { text_document, edits }]);
        WorkspaceEdit { document_changes: Some(changes), ..WorkspaceEdit::default() }
    }
}

impl From<OverBudget> for Refusal {
    fn from(reason: OverBudget) -> Refusal {
        match reason {
            OverBudget::Interrupted => Refusal::Outdated,
            _ => Refusal::Failed(format!("{reason} while the text was read")),
        }
    }
}
