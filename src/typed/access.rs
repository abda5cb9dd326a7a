//! Checks the `READS` and `WRITES` of each process, and adds the invariant that they stand for.

use rustc_hash::FxHashMap;

use super::model::Statement;
use super::names::ROOT;
use super::typer::Typer;
use crate::diagnostic::{Diagnostic, ErrorKind};
use crate::syntax::build::name;
use crate::syntax::skel::{AccessClause, Process, Program, region};
use crate::syntax::tree::{Claim, Name, Specification};

/// The name of the property that a text has if it says who may read and write the protected data.
pub const EXCLUSIVE_ACCESS: &str = "exclusive_access";

/// That property, if the program has it.
pub fn exclusive_access(program: &Program) -> Option<Specification> {
    let claim = Claim::Invariant(program.exclusive_access()?);
    Some(Specification { name: Some(name(EXCLUSIVE_ACCESS)), claim, context: None })
}

impl<'a> Typer<'a> {
    /// Adds `invariant`, which is the [`exclusive_access`] of `program`.
    pub fn add_exclusive_access(&mut self, program: &Program, invariant: &'a Specification) {
        program.processes().for_each(|process| self.check_access(process));
        if let Some(&span) = self.property_names.get(&(ROOT, EXCLUSIVE_ACCESS.to_string())) {
            let text = format!("this program has the property `{EXCLUSIVE_ACCESS}` already");
            let error = ErrorKind::Name.at(span, text).help("choose another name");
            self.report(error.note(invariant.claim.span(), "this clause adds it"), ROOT);
        }
        // It is made of the user's names, and would only repeat an error in them.
        if self.errors.is_empty() {
            self.attempt(ROOT, |this| {
                this.add_property(invariant, ROOT)?;
                if let Some(Statement::Property(added)) = this.model.statements.last_mut() {
                    added.is_exclusive_access = true;
                }
                Ok(())
            });
        }
    }

    fn check_access(&mut self, process: &Process) {
        let regions = Vec::from_iter(process.states.iter().map(|state| region(&state.text)));
        let mut listed = FxHashMap::default();
        for clause in process.access_clauses() {
            for state in &clause.states {
                let error = match listed.get(&state.text) {
                    Some(&first) => Some(repeated(first, (clause, state))),
                    None => unknown(state, process, &regions),
                };
                listed.entry(&state.text).or_insert((clause, state));
                error.into_iter().for_each(|error| self.report(error, ROOT));
            }
        }
    }
}

/// The error for a name that is none of the `regions` of its process.
fn unknown(Name { text, span }: &Name, process: &Process, regions: &[&str]) -> Option<Diagnostic> {
    let named = region(text);
    if !regions.contains(&named) {
        let problem = format!("`{}` has no state `{named}`", process.name.text);
        return Some(ErrorKind::Name.at(*span, problem).suggest(named, regions.iter().copied()));
    }
    (named != text).then(|| {
        let error = ErrorKind::Name.at(*span, format!("`{text}` is a numbered copy of a state"));
        error.help(format!("write `{named}`, which stands for all its copies"))
    })
}

type Listing<'a> = (&'a AccessClause, &'a Name);

fn repeated((earlier, first): Listing, (clause, Name { text, span }): Listing) -> Diagnostic {
    let error = match earlier.access == clause.access {
        true => ErrorKind::Name.at(*span, format!("`{text}` is listed twice")),
        false => ErrorKind::Name
            .at(*span, format!("`{text}` is listed under both `READS` and `WRITES`"))
            .help("keep it under `WRITES`, which allows reading too"),
    };
    error.note(first.span, "first here")
}
