//! The temporal formulas of a design, and their reading as statements about whole classes.

use crate::syntax::build::{boolean, chain, integer, linear, name};
use crate::syntax::primitive::Primitive;
use crate::syntax::skel::{Part, Program};
use crate::syntax::synchronizer::Demand;
use crate::syntax::tree::{Claim, Expression, Form, Junction, Modality, Quantifier, Type};
use crate::typed::probed;
use crate::typed::sentinel::Layout;

/// The most values of a range that are listed.
const MOST_VALUES: i128 = 64;

/// Those of `SCHEDULING`, `LTLSPEC` and `INVARSPEC`, with their names.
pub fn linear_formulas(layout: &Layout) -> Vec<(String, Expression)> {
    let design = layout.design;
    let stated = design.synchronizer.statements.iter().filter_map(|one| match &one.demand {
        Demand::Scheduling(formula) => Some((one.name.text.clone(), formula.clone())),
        _ => None,
    });
    let around = design.surroundings.parts.iter().filter_map(|part| {
        let Part::Specification(specification) = part else { return None };
        let title = specification.name.as_ref().and_then(Expression::as_name).unwrap_or("order");
        match &specification.claim {
            Claim::Ltl(formula) => Some((title.to_string(), formula.clone())),
            Claim::Invariant(holds) => {
                Some((title.to_string(), linear(Modality::Globally, holds.clone())))
            }
            _ => None,
        }
    });
    stated.chain(around).collect()
}

/// `formula` with each `forall` and `exists` written out that has events or temporal operators in it.
pub fn unrolled(layout: &Layout, formula: &Expression) -> Expression {
    formula.clone().replaced(&mut |part| {
        let Form::Quantified(quantified) = &part.form else { return None };
        let junction = match quantified.quantifier {
            Quantifier::ForAll if looks_at_runs(part) => Junction::And,
            Quantifier::Exists if looks_at_runs(part) => Junction::Or,
            _ => return None,
        };
        let instance = |value: Expression| {
            let index = Some(&quantified.binder.index.text[..]);
            let body = unrolled(layout, &quantified.body);
            body.replaced(&mut |part| (part.as_name() == index).then(|| value.clone()))
        };
        Some(chain(junction, values(layout, &quantified.binder.domain)?.into_iter().map(instance)))
    })
}

/// Those of a type with few.
pub fn values(layout: &Layout, of: &Type) -> Option<Vec<Expression>> {
    let surroundings = &layout.design.surroundings;
    match surroundings.resolved(of) {
        Type::Boolean => Some(vec![boolean(false), boolean(true)]),
        Type::Enumeration(members) => Some(members.clone()),
        Type::Range(low, high) => {
            let mut parts = surroundings.parts.clone();
            parts.retain(|part| matches!(part, Part::Constants(_)));
            let probes = [(None, low), (None, high)];
            let (model, ends) = probed(layout.source, &Program { parts }, &probes).ok()?;
            let end = |at: usize| model.terms.constant_integer(ends[at].as_ref()?[0]);
            let (low, high) = (end(0)?, end(1)?);
            (high.saturating_sub(low) < MOST_VALUES).then(|| (low..=high).map(integer).collect())
        }
        _ => None,
    }
}

/// `formula` with the status of a class for that of any of its operations.
pub fn among_classes(layout: &Layout, formula: &Expression) -> Expression {
    formula.clone().replaced(&mut |part| {
        let (word, subject) = part.as_primitive().filter(|(word, _)| *word != Primitive::Place)?;
        let subject = if let Form::Index(pair) = &subject.form { &pair[0] } else { subject };
        Some(word.of(name(layout.class_of(subject.as_name()?)?.name)))
    })
}

/// The number of the class that `part` applies a primitive to, with that primitive.
pub fn applied_to_class(layout: &Layout, part: &Expression) -> Option<(Primitive, usize)> {
    let (word, subject) = part.as_primitive()?;
    Some((word, layout.classes.iter().position(|class| subject.as_name() == Some(class.name))?))
}

pub fn is_event(part: &Expression) -> bool {
    matches!(part.as_primitive(), Some((Primitive::Start | Primitive::Term, _)))
}

pub fn is_about_requests(part: &Expression) -> bool {
    matches!(part.as_primitive(), Some((Primitive::Req | Primitive::Idle | Primitive::Place, _)))
}

/// Whether one state does not tell its value.
pub fn looks_at_runs(whole: &Expression) -> bool {
    whole.contains(&|part| is_event(part) || matches!(part.form, Form::Temporal(_) | Form::Next(_)))
}

/// Whether the design names a client by its number, or has `Idle` of a class, which one more
/// client could make true.
pub fn needs_all_clients(layout: &Layout) -> bool {
    let stated = layout.design.synchronizer.statements.iter().filter_map(|one| match &one.demand {
        Demand::Constraint { condition, .. } | Demand::Scheduling(condition) => Some(condition),
        Demand::Priority { condition, .. } => condition.as_ref(),
        _ => None,
    });
    let around = layout.design.surroundings.parts.iter().filter_map(|part| match part {
        Part::Initial(condition) | Part::Justice(condition) => Some(condition),
        _ => None,
    });
    let formulas = linear_formulas(layout);
    let needs_all = |part: &Expression| match &part.form {
        Form::Index(pair) => pair[0].as_name().is_some_and(|one| layout.class_named(one).is_some()),
        _ => matches!(applied_to_class(layout, part), Some((Primitive::Idle, _))),
    };
    let mut written = stated.chain(around).chain(formulas.iter().map(|(_, formula)| formula));
    written.any(|whole| whole.contains(&needs_all))
}

/// Each `p` of a conjunct `G p` that is about one state.
pub fn invariants(formula: &Expression) -> impl Iterator<Item = &Expression> {
    let always = formula.conjuncts().into_iter().flat_map(|part| match &part.form {
        Form::Temporal(one) if one.modality == Modality::Globally && one.window.is_none() => {
            one.right.conjuncts()
        }
        _ => Vec::new(),
    });
    always.filter(|holds| !looks_at_runs(holds))
}

pub fn reads_parameter(layout: &Layout, whole: &Expression) -> bool {
    whole.contains(&|part| {
        let Form::Field(subject, _) = &part.form else { return false };
        part.as_primitive().is_none()
            && subject.as_name().is_some_and(|one| layout.operation(one).is_some())
    })
}
