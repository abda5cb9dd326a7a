//! The state of rolling a program, which typing has accepted.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::model::Program;
use super::term::{Binder, BinderId, ColumnId, Domain, FunctionId, Term};
use super::value::{Shape, Value};
use crate::diagnostic::{Diagnostic, ErrorKind, Span};
use crate::syntax::skel;
use crate::syntax::tree::{Definition, Type};
use crate::typed::{Interval, Sort};

pub struct Roller<'a> {
    pub program: Program,
    pub tree: &'a skel::Program,
    /// By the place of the process that declares them, if one does, and by their names.
    pub entities: FxHashMap<(Option<usize>, &'a str), Entity<'a>>,
    pub types: FxHashMap<&'a str, &'a Type>,
    pub symbols: FxHashMap<String, usize>,
    /// What each definition has become so far.
    pub instances: FxHashMap<*const Definition, Vec<Instance>>,
    pub binders: BinderId,
}

#[derive(Clone)]
pub enum Entity<'a> {
    Variable(Rc<Shape>, ColumnId),
    Constant(&'a Definition),
    Definition(&'a Definition),
    Process(usize),
}

/// A definition for all arguments of these sorts and within these bounds.
pub struct Instance {
    pub arguments: Vec<(Sort, Interval)>,
    pub form: Form,
}

#[derive(Clone)]
pub enum Form {
    Function(FunctionId),
    /// It is this, whatever the arguments.
    Fixed(Term),
    /// It is no single value, so it is written out where it is used.
    Inline,
}

/// Where an expression stands.
#[derive(Clone, Default)]
pub struct Scope<'a> {
    /// The process, and the codes of its member's indices.
    pub member: Option<(usize, Vec<Term>)>,
    /// The indices and parameters, innermost last.
    pub bound: Vec<(&'a str, Value)>,
}

impl<'a> Scope<'a> {
    pub fn with(&self, name: &'a str, binder: &Binder) -> Scope<'a> {
        let mut inner = self.clone();
        inner.bound.push((name, binder.code().of_sort(binder.domain.sort).into()));
        inner
    }
}

impl Roller<'_> {
    pub fn fresh_id(&mut self) -> BinderId {
        self.binders += 1;
        self.binders
    }

    pub fn fresh(&mut self, name: &str, domain: Domain) -> Binder {
        Binder { id: self.fresh_id(), name: name.into(), domain }
    }
}

pub fn too_much(what: impl std::fmt::Display, span: Span) -> Diagnostic {
    ErrorKind::Unsupported
        .at(span, format!("this export cannot hold `{what}`"))
        .help("it has truth values, symbols and integers of 64 bits")
}

pub fn fits_64_bits(interval: Interval) -> bool {
    interval.magnitude() <= i64::MAX.into()
}
