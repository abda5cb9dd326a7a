//! The invariant that a program's `READS` and `WRITES` stand for, as a user would write it out.

use super::build::{all, any, binary, boolean, integer, node};
use super::skel::{Access, Part, Process, Program};
use super::tree::{
    Binder, Claim, Expression, Form, Function, Name, Operator, Quantified, Quantifier,
};

impl Program {
    /// The claims of the stated properties, and then that of its `READS` and `WRITES`.
    pub fn claims(&self) -> Vec<Claim> {
        let stated = self.parts.iter().filter_map(|part| match part {
            Part::Specification(stated) => Some(stated.claim.clone()),
            _ => None,
        });
        stated.chain(self.exclusive_access().map(Claim::Invariant)).collect()
    }

    /// That a member that writes is alone. It has the place of the first `WRITES`, or else of the
    /// first `READS`. `None` if there is neither.
    pub fn exclusive_access(&self) -> Option<Expression> {
        let clauses = self.processes().flat_map(Process::access_clauses);
        let span = clauses.min_by_key(|clause| clause.access != Access::Write)?.span;
        let is_zero = |number| binary(Operator::Equal, number, integer(0));
        let holds = self.members_that(Access::Write).map_or(boolean(true), |writers| {
            let readers = self.members_that(Access::Read);
            let are_apart = readers.map(|readers| any([writers.clone(), readers].map(is_zero)));
            all([binary(Operator::AtMost, writers, integer(1))].into_iter().chain(are_apart))
        });
        Some(Expression { span, ..holds })
    }

    /// How many members have that access, unless no state gives it.
    fn members_that(&self, access: Access) -> Option<Expression> {
        let (mut counts, mut singles) = (Vec::new(), Vec::new());
        for process in self.processes() {
            let indices = indices(process);
            let Some(test) = has_access(process, &indices, access) else { continue };
            match indices.is_empty() {
                true => singles.push(test),
                false => counts.push(count(indices, test)),
            }
        }
        counts.extend((!singles.is_empty()).then(|| node(Form::Call(Function::Count, singles))));
        counts.into_iter().reduce(|sum, more| binary(Operator::Add, sum, more))
    }
}

/// The indices of a family. One that would hide the family's name gets another.
fn indices(process: &Process) -> Vec<Binder> {
    let hidden = &process.name.text;
    let is_free = |name: &String| !process.title().contains(name);
    let mut longer = (1..).map(|length| hidden.clone() + &"_".repeat(length));
    let (mut renamed, mut binders) = (None, process.family.clone());
    for Binder { index, domain } in &mut binders {
        if let Some(fresh) = &renamed {
            domain.expressions_mut().into_iter().for_each(|part| rename(part, hidden, fresh));
        }
        if index.text == *hidden {
            index.text = longer.find(is_free).expect("a text has a longest name");
            renamed = Some(index.text.clone());
        }
    }
    binders
}

fn rename(expression: &mut Expression, old: &str, new: &String) {
    match &mut expression.form {
        Form::Name(name) if name == old => name.clone_from(new),
        Form::Quantified(inner) if inner.binder.index.text == old => {
            inner.binder.domain.expressions_mut().into_iter().for_each(|it| rename(it, old, new))
        }
        _ => expression.operands_mut().into_iter().for_each(|part| rename(part, old, new)),
    }
}

/// That the member with these indices is in a state that gives that access, if there is one.
fn has_access(process: &Process, indices: &[Binder], access: Access) -> Option<Expression> {
    let member = indices.iter().fold(process.name.clone().into(), |family, binder| {
        node(Form::Index(Box::new([family, binder.index.clone().into()])))
    });
    let is_in = |state: &Name| node(Form::Field(Box::new(member.clone()), state.clone()));
    let clauses = process.access_clauses().filter(|clause| clause.access == access);
    let tests = Vec::from_iter(clauses.flat_map(|clause| &clause.states).map(is_in));
    (!tests.is_empty()).then(|| any(tests))
}

/// For how many values of the indices `test` holds.
fn count(indices: Vec<Binder>, test: Expression) -> Expression {
    let quantifiers = [Quantifier::Count].into_iter().chain(std::iter::repeat(Quantifier::Sum));
    indices.into_iter().rev().zip(quantifiers).fold(test, |body, (binder, quantifier)| {
        node(Form::Quantified(Box::new(Quantified { quantifier, binder, body })))
    })
}
