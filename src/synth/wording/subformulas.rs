//! The parts of a program's own text that a guard might say again.

use crate::syntax::build::size;
use crate::syntax::skel::{Part, Program};
use crate::syntax::tree::{Claim, Expression, Form, Precedence};

/// A guard that repeats a larger part is no easier to read for it.
const LARGEST: usize = 24;

/// The comparisons, quantifiers and sums in the properties, each once. Some have indices that mean
/// nothing elsewhere, which typing finds out.
pub fn subformulas(program: &Program) -> Vec<&Expression> {
    let mut pending = Vec::from_iter(program.parts.iter().rev().filter_map(|part| match part {
        Part::Specification(stated) => match &stated.claim {
            Claim::Ctl(formula) | Claim::Ltl(formula) | Claim::Invariant(formula) => Some(formula),
            Claim::Compute(..) | Claim::Psl(_) => None,
        },
        _ => None,
    }));
    let mut found = Vec::new();
    while let Some(part) = pending.pop() {
        let is_telling = matches!(part.form, Form::Quantified(_))
            || matches!(part.precedence(), Precedence::Compare | Precedence::Add);
        let is_of_state = || !part.contains(&|inner| matches!(inner.form, Form::Temporal(_)));
        if is_telling && size(part) <= LARGEST && is_of_state() && !found.contains(&part) {
            found.push(part);
        }
        pending.extend(part.operands().into_iter().rev());
    }
    found
}
