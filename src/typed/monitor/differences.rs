//! Finds the comparisons that set counters against each other, as `3 * adults >= children` does.
//!
//! No cutoff settles one, since both sides may be many. So the difference is counted by itself.

use rustc_hash::FxHashMap;

use super::abstraction::{Difference, Weights};
use crate::diagnostic::Span;
use crate::syntax::skel::{Part, Program};
use crate::syntax::tree::{Claim, Expression, Form, Name, Precedence, Specification};
use crate::typed::linear::LinearForm;
use crate::typed::model::TypedModel;
use crate::typed::term::{Kind, TermId};

/// Past this, a difference is not counted.
const LARGEST_LIMIT: i128 = 1 << 20;

/// Those of `program`, whose typed form is `model`, among `counters`. A comparison that is typed
/// several times, as under a quantifier, must weigh the counters alike each time.
pub fn differences(
    program: &mut Program,
    model: &TypedModel,
    counters: &[&Name],
) -> Vec<Difference> {
    let mut instances = FxHashMap::<Span, Vec<(Weights, i128)>>::default();
    for (term, place) in model.terms.iter().zip(0..) {
        if let Some((_, form)) = LinearForm::difference(&model.terms, TermId(place)) {
            instances.entry(term.span).or_default().push(split(&form, model, counters));
        }
    }
    let mut found = Vec::new();
    for_each_comparison(program, &mut |comparison, [_, right]| {
        let Some(all) = instances.remove(&comparison).filter(|_| right.span != Span::default())
        else {
            return;
        };
        let (weights, rest) = (&all[0].0, all.iter().map(|(_, rest)| *rest).max().unwrap_or(0));
        let has_sign = |sign| weights.iter().any(|(_, weight)| weight.signum() == sign);
        let step =
            weights.iter().map(|(_, weight)| weight.saturating_abs()).fold(0, i128::saturating_add);
        let limit = rest.saturating_add(step);
        if has_sign(1)
            && has_sign(-1)
            && limit <= LARGEST_LIMIT
            && all.iter().all(|(own, _)| own == weights)
        {
            found.push(Difference {
                comparison,
                right: right.span,
                weights: weights.clone(),
                limit,
            });
        }
    });
    found
}

/// The weights of the counters, and the largest magnitude of all the rest.
fn split(form: &LinearForm, model: &TypedModel, counters: &[&Name]) -> (Weights, i128) {
    let (mut weights, mut rest) = (Weights::new(), form.offset(&model.terms).saturating_abs());
    for (unknown, weight) in form.coefficients(&model.terms).into_iter().filter(|it| it.1 != 0) {
        match model.terms[unknown].kind {
            Kind::Variable(id) if counters.iter().any(|it| it.text == model.variables[id].name) => {
                weights.push((model.variables[id].name.clone(), weight));
            }
            _ => {
                let values = model.terms.interval(unknown);
                let magnitude = values.low.saturating_abs().max(values.high.saturating_abs());
                rest = rest.saturating_add(magnitude.saturating_mul(weight.saturating_abs()));
            }
        }
    }
    weights.sort();
    (weights, rest)
}

/// Visits the place and the sides of each comparison on which a run or an invariant may depend.
pub fn for_each_comparison(
    program: &mut Program,
    visit: &mut impl FnMut(Span, &mut [Expression; 2]),
) {
    let mut unvisited = Vec::from_iter(program.parts.iter_mut().flat_map(expressions));
    while let Some(expression) = unvisited.pop() {
        if let Form::Binary(operator, sides) = &mut expression.form
            && operator.precedence() == Precedence::Compare
        {
            visit(expression.span, sides);
        }
        unvisited.extend(expression.operands_mut());
    }
}

fn expressions(part: &mut Part) -> Vec<&mut Expression> {
    match part {
        Part::Definitions(all) => all.iter_mut().map(|one| &mut one.value).collect(),
        Part::Variables(all) => all.iter_mut().flat_map(|one| &mut one.initial).collect(),
        Part::Initial(holds)
        | Part::Specification(Specification { claim: Claim::Invariant(holds), .. }) => vec![holds],
        Part::Process(process) => Vec::from_iter(process.arcs.iter_mut().flat_map(|arc| {
            let assigned = arc.assignments.iter_mut().flat_map(|it| [&mut it.name, &mut it.value]);
            arc.guard.iter_mut().chain(assigned)
        })),
        _ => Vec::new(),
    }
}
