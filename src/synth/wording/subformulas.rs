//! The parts of a program's own text that a guard might say again.

use crate::syntax::build::{name, size};
use crate::syntax::skel::Program;
use crate::syntax::tree::{Claim, Expression, Form, Precedence};

/// A guard that repeats a larger part is no easier to read for it.
const LARGEST: usize = 24;

/// The comparisons, quantifiers and sums in the properties, each once. Some have indices that mean
/// nothing elsewhere, which typing finds out.
pub fn subformulas(program: &Program) -> Vec<Expression> {
    let claims = program.claims();
    let mut pending = Vec::from_iter(claims.iter().rev().filter_map(|claim| match claim {
        Claim::Ctl(formula) | Claim::Ltl(formula) | Claim::Invariant(formula) => Some(formula),
        Claim::Compute(..) | Claim::Psl { .. } => None,
    }));
    let mut found = Vec::new();
    while let Some(part) = pending.pop() {
        let is_telling = matches!(part.form, Form::Quantified(_))
            || matches!(part.precedence(), Precedence::Compare | Precedence::Add);
        let is_of_state = || !part.contains(&|inner| matches!(inner.form, Form::Temporal(_)));
        if is_telling && size(part) <= LARGEST && is_of_state() && !found.contains(part) {
            found.push(part.clone());
        }
        pending.extend(part.operands().into_iter().rev());
    }
    found
}

/// `part` with `fresh` for each index named `hidden` that it binds, so that a guard does not hide
/// the index of its own process.
pub fn unshadowed(part: &Expression, hidden: &str, fresh: &str) -> Expression {
    part.clone().replaced(&mut |inner| {
        let Form::Quantified(quantified) = &inner.form else { return None };
        (quantified.binder.index.text == hidden).then(|| {
            let mut renamed = quantified.clone();
            renamed.binder.index.text = fresh.into();
            renamed.body = unshadowed(&quantified.body, hidden, fresh)
                .replaced(&mut |leaf| (leaf.as_name() == Some(hidden)).then(|| name(fresh)));
            Expression { form: Form::Quantified(renamed), span: inner.span }
        })
    })
}
