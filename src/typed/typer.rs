//! The state of type checking, and how it goes on after an error without repeating it.

use std::collections::HashMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::constant::Constant;
use super::model::TypedModel;
use super::names::{Entity, Names, NodeId};
use super::referent::Resolution;
use super::shape::{Indices, Shape};
use super::term::{DefinitionId, Kind, Term, TermId, VariableId};
use super::types::{Sort, Symbol};
use super::value::{Place, Value};
use crate::budget::checkpoint;
use crate::diagnostic::{
    self, Diagnostic, ErrorKind, MOST_ERRORS, Message, Source, Span, WarningCode,
};
use crate::syntax::Recovered;
use crate::syntax::tree::{Expression, NamedType};

/// Why a piece of text has no typed form.
pub enum Failure {
    New(Diagnostic),
    /// The error is on record, and what depends on that piece has none of its own.
    Reported,
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Failure {
        Failure::New(error)
    }
}

pub type Result<T, E = Failure> = std::result::Result<T, E>;

pub fn refuse<T>(error: Diagnostic) -> Result<T> {
    Err(error.into())
}

/// Like collecting into a `Result`, but it tries every item, so that each reports its own errors.
pub fn all_of<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut failure = None;
    let kept = results
        .into_iter()
        .filter_map(|one| one.map_err(|new| _ = failure.get_or_insert(new)).ok());
    let values = kept.collect();
    failure.map_or(Ok(values), Err)
}

/// The right side of an assignment.
#[derive(Clone, Copy)]
pub struct Equation<'a> {
    /// The variable, or the array, that is assigned.
    pub target: NodeId,
    pub value: &'a Expression,
    pub scope: NodeId,
    /// Of the left side.
    pub span: Span,
}

/// An entry of a `TYPE` section, which is evaluated when it is first used.
pub struct TypeName<'a> {
    pub written: &'a NamedType,
    pub evaluation: Evaluation,
}

pub enum Evaluation {
    Pending,
    /// It is being evaluated, so meeting it again is a cycle.
    Open,
    Done(Shape),
    Broken,
}

pub struct Typer<'a> {
    pub source: &'a Source,
    pub model: TypedModel,
    pub names: Names<'a>,
    /// The node of each variable.
    pub nodes: Vec<NodeId>,
    /// The assignments `x := ...`, which hold in every state.
    pub equations: FxHashMap<VariableId, Equation<'a>>,
    /// What is assigned to all of an array, for each variable in it. They ask for it in turn.
    pub arrays: FxHashMap<(*const Expression, NodeId), FxHashMap<VariableId, TermId>>,
    pub types: FxHashMap<&'a str, TypeName<'a>>,
    /// Of each variable that has parts.
    pub shapes: FxHashMap<NodeId, Shape>,
    /// The indices of each array and family over an enumeration.
    pub labels: FxHashMap<NodeId, Indices>,
    pub arguments: Vec<Place>,
    /// The value of each definition for the constants that it has been applied to.
    pub applied: FxHashMap<(NodeId, Vec<Constant>), Value>,
    symbol_numbers: HashMap<String, Symbol>,
    /// The symbols that may be written as constants.
    pub constants: FxHashSet<Symbol>,
    /// The value of each definition and parameter that has been read.
    pub known: FxHashMap<NodeId, Value>,
    /// The names being typed, outermost first.
    pub open: Vec<NodeId>,
    pub property_names: FxHashMap<(NodeId, String), Span>,
    /// While a property is read: what its own text names.
    pub mentioned: Option<Vec<NodeId>>,
    /// For each process, the input and the code of it that say that the process moves.
    pub movers: FxHashMap<NodeId, (VariableId, usize)>,
    /// The codes of each state of a process, with its copies, by the process's variable.
    pub regions: FxHashMap<(VariableId, &'a str), Vec<usize>>,
    pub is_program: bool,
    /// The variables that may exceed their types, as the count of any number of processes does.
    pub unbounded: Vec<String>,
    pub depth: usize,
    pub first_legacy_boolean: Option<Span>,
    pub errors: Vec<Diagnostic>,
    /// The names that have had their error, or whose declarations a syntax error may have cost.
    pub doubtful: FxHashSet<String>,
    /// While a text is indexed for an editor: what each name has been taken for.
    pub resolutions: Option<Vec<Resolution<'a>>>,
    /// A limit has been passed, so that going on might never end.
    is_halted: bool,
}

impl<'a> Typer<'a> {
    pub fn new(source: &'a Source) -> Self {
        Typer {
            source,
            model: TypedModel::default(),
            names: Names::new(),
            nodes: Vec::new(),
            equations: FxHashMap::default(),
            arrays: FxHashMap::default(),
            types: FxHashMap::default(),
            shapes: FxHashMap::default(),
            labels: FxHashMap::default(),
            arguments: Vec::new(),
            applied: FxHashMap::default(),
            symbol_numbers: HashMap::new(),
            constants: FxHashSet::default(),
            known: FxHashMap::default(),
            open: Vec::new(),
            property_names: FxHashMap::default(),
            mentioned: None,
            movers: FxHashMap::default(),
            regions: FxHashMap::default(),
            is_program: false,
            unbounded: Vec::new(),
            depth: 0,
            first_legacy_boolean: None,
            errors: Vec::new(),
            doubtful: FxHashSet::default(),
            resolutions: None,
            is_halted: false,
        }
    }

    /// For the tree of a text that may have syntax errors, which count among its own. A construct of
    /// another tool makes all the rest suspect.
    pub fn after_parsing<T>(source: &'a Source, parsed: &Recovered<T>) -> Self {
        let is_halted = parsed
            .errors
            .iter()
            .any(|error| matches!(error.kind, ErrorKind::Unsupported | ErrorKind::Limit));
        Typer {
            errors: parsed.errors.clone(),
            doubtful: parsed.unread.clone(),
            is_halted,
            ..Typer::new(source)
        }
    }

    /// The model, or else every error.
    pub fn finish(mut self) -> diagnostic::Result<TypedModel> {
        self.require_no_errors()?;
        self.model.declared_definitions = self.declared_definitions();
        if let Some(span) = self.first_legacy_boolean {
            let message = Message::new(span, "truth values and the integers 0 and 1 are mixed")
                .help("write `TRUE` and `FALSE`, or convert with `bool(...)` and `toint(...)`");
            self.model.warnings.push((WarningCode::LegacyBoolean, message));
        }
        Ok(self.model)
    }

    pub fn require_no_errors(&mut self) -> diagnostic::Result<()> {
        Diagnostic::gathered(std::mem::take(&mut self.errors)).map_or(Ok(()), Err)
    }

    fn declared_definitions(&self) -> Vec<DefinitionId> {
        let declared = |(&node, value): (&NodeId, &Value)| match (self.names[node].entity, value) {
            (Entity::Definition { .. }, &Value::Term(term))
                if let Kind::Definition(id, _) = self.term_at(term).kind =>
            {
                Some((node, id))
            }
            _ => None,
        };
        let mut found = Vec::from_iter(self.known.iter().filter_map(declared));
        found.sort_unstable();
        found.into_iter().map(|(_, id)| id).collect()
    }

    /// Runs `work`, and puts its error on record, with the instances that led to `scope`.
    pub fn recording<T>(
        &mut self,
        scope: NodeId,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        checkpoint();
        if self.is_halted {
            return Err(Failure::Reported);
        }
        work(self).map_err(|failure| {
            if let Failure::New(error) = failure {
                self.report(error, scope);
            }
            Failure::Reported
        })
    }

    /// Like [`Typer::recording`], for a piece of text that nothing else depends on.
    pub fn attempt(&mut self, scope: NodeId, work: impl FnOnce(&mut Self) -> Result<()>) {
        let is_typed = self.recording(scope, work).is_ok();
        assert!(is_typed || !self.errors.is_empty(), "no text is left out without an error");
    }

    /// Runs `work` on something that is no part of the text, and so reports nothing. `None` if it
    /// would be an error, or would draw a warning.
    pub fn tentatively<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        let (errors, was_halted) = (self.errors.len(), self.is_halted);
        let legacy = self.first_legacy_boolean.take();
        let result = work(self);
        self.errors.truncate(errors);
        self.is_halted = was_halted;
        let is_legacy = std::mem::replace(&mut self.first_legacy_boolean, legacy).is_some();
        result.ok().filter(|_| !is_legacy)
    }

    /// Runs `work` whatever errors there were before, and forgets those and its own.
    pub fn regardless<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        // One error stays, as the cause of the declarations that are broken.
        self.errors.truncate(1);
        self.is_halted = false;
        work(self).ok()
    }

    /// A text is wrong once, however many instances it has, and so is a name that is not declared.
    pub fn report(&mut self, error: Diagnostic, scope: NodeId) {
        self.is_halted |= error.kind == ErrorKind::Limit;
        let written = error.message.span.and_then(|span| self.source.text().get(span.range()));
        let name = written.filter(|_| error.kind == ErrorKind::Name);
        let is_repeated =
            self.errors.iter().any(|earlier| earlier.message.span == error.message.span);
        if is_repeated || name.is_some_and(|name| !self.doubtful.insert(name.to_string())) {
            return;
        }
        let made = if self.is_program { "declared" } else { "made" };
        let located = self.names.lineage(scope).take(4).fold(error, |error, node| {
            error.note(node.span, format!("in `{}`, which is {made} here", node.path))
        });
        self.errors.push(located);
        self.is_halted |= self.errors.len() >= MOST_ERRORS;
    }

    pub fn term_at(&self, term: TermId) -> &Term {
        &self.model.terms[term]
    }

    pub fn add(&mut self, kind: Kind, sort: Sort, span: Span) -> TermId {
        self.model.terms.add(kind, sort, span)
    }

    pub fn boolean(&mut self, truth: bool, span: Span) -> TermId {
        self.model.terms.literal(Constant::Boolean(truth), Sort::Boolean, span)
    }

    pub fn integer(&mut self, number: i128, span: Span) -> TermId {
        self.model.terms.literal(Constant::Integer(number), Sort::Integer, span)
    }

    pub fn literal(&mut self, value: Constant, span: Span) -> TermId {
        let sort = match value {
            Constant::Boolean(_) => Sort::Boolean,
            Constant::Symbol(_) => Sort::Symbolic,
            _ => Sort::Integer,
        };
        self.model.terms.literal(value, sort, span)
    }

    /// A mention of a new definition. Without a name, it only lets several terms share `value`.
    pub fn define(&mut self, name: String, value: TermId) -> TermId {
        self.model.define(name, value)
    }

    /// A term that may be the operand of several others, and is still evaluated once.
    pub fn shared(&mut self, term: TermId) -> TermId {
        match self.term_at(term).kind {
            Kind::Literal | Kind::Variable(_) | Kind::Definition(..) => term,
            _ => self.define(String::new(), term),
        }
    }

    pub fn shared_value(&mut self, value: &Value) -> Value {
        value.map(&mut |term| self.shared(term))
    }

    pub fn note_legacy_boolean(&mut self, span: Span) {
        self.first_legacy_boolean =
            Some(self.first_legacy_boolean.map_or(span, |first| first.min(span)));
    }

    pub fn symbol(&mut self, name: &str) -> Symbol {
        self.symbol_numbers.get(name).copied().unwrap_or_else(|| {
            let symbols = &mut self.model.symbols;
            self.symbol_numbers.insert(name.to_string(), symbols.len());
            symbols.push(name.to_string());
            symbols.len() - 1
        })
    }

    pub fn constant_named(&self, name: &str) -> Option<Symbol> {
        self.symbol_numbers.get(name).copied().filter(|symbol| self.constants.contains(symbol))
    }
}
