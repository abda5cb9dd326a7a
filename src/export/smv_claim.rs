//! A program's temporal formulas in the operators that SMV has.

use std::collections::BTreeSet;

use crate::syntax::build::{self, all, any, binary, node, not};
use crate::syntax::tree::{
    Claim, Expression, Form, Junction, Modality, Operator, PathQuantifier, Temporal,
};

/// Whether some operator in the formula meets `test`.
pub fn has_operator(formula: &Expression, test: fn(&Temporal) -> bool) -> bool {
    formula.contains(&|part| matches!(&part.form, Form::Temporal(temporal) if test(temporal)))
}

/// Whether added steps could change its verdict.
pub fn counts_steps(claim: &Claim) -> bool {
    use Modality::{Next, WeakYesterday, Yesterday};
    let counts = |operator: &Temporal| {
        operator.window.is_some() || matches!(operator.modality, Next | Yesterday | WeakYesterday)
    };
    matches!(claim, Claim::Ctl(formula) | Claim::Ltl(formula) if has_operator(formula, counts))
}

fn is_of_one_state(formula: &Expression) -> bool {
    !has_operator(formula, |_| true)
}

/// Whether no finite part of a path can settle the CTL operator.
pub fn needs_whole_path(temporal: &Temporal) -> bool {
    use {Modality::*, PathQuantifier::*};
    temporal.window.is_none()
        && matches!(
            (temporal.quantifier, temporal.modality),
            (Some(All), Finally | Until) | (Some(Exists), Globally | Releases | WeakUntil)
        )
}

fn opposite(quantifier: PathQuantifier) -> PathQuantifier {
    if quantifier == PathQuantifier::All { PathQuantifier::Exists } else { PathQuantifier::All }
}

/// The formula with `atom` applied to its largest parts that are about one state, and `operator`
/// to each temporal operator, from the inside out.
pub fn rewritten(
    formula: &Expression,
    atom: &mut impl FnMut(&Expression) -> Expression,
    operator: &impl Fn(Temporal) -> Expression,
) -> Expression {
    if is_of_one_state(formula) {
        return atom(formula);
    }
    let mut inner = |operand| rewritten(operand, atom, operator);
    match &formula.form {
        Form::Not(operand) => not(inner(operand)),
        Form::Chain(junction, operands) => build::chain(*junction, operands.iter().map(inner)),
        Form::Binary(connective, pair) => binary(*connective, inner(&pair[0]), inner(&pair[1])),
        Form::Temporal(temporal) => {
            let (left, right) = (temporal.left.as_ref().map(&mut inner), inner(&temporal.right));
            operator(Temporal { left, right, process: temporal.process.clone(), ..**temporal })
        }
        _ => formula.clone(),
    }
}

pub fn unchanged(temporal: Temporal) -> Expression {
    node(Form::Temporal(Box::new(temporal)))
}

/// The formula without `EX{P}`, `W` and CTL's release. `last_mover` names who took the last step.
pub fn plain(formula: &Expression, last_mover: &str) -> Expression {
    rewritten(formula, &mut Clone::clone, &|temporal| plain_operator(temporal, last_mover))
}

fn plain_operator(temporal: Temporal, last_mover: &str) -> Expression {
    use Modality::*;
    let Temporal { left, mut right, .. } = temporal.clone();
    if let Some(process) = &temporal.process {
        let moved = binary(Operator::Equal, build::name(last_mover), process.clone());
        right = match temporal.quantifier {
            Some(PathQuantifier::Exists) => all([moved, right]),
            _ => build::implies(moved, right),
        };
    }
    let release = |left, right| match temporal.quantifier {
        None => build::temporal(None, Releases, Some(left), right),
        Some(path) => {
            not(build::temporal(Some(opposite(path)), Until, Some(not(left)), not(right)))
        }
    };
    match (temporal.modality, left) {
        (WeakUntil, Some(left)) => release(right.clone(), any([left, right])),
        (Releases, Some(left)) => release(left, right),
        (_, left) => unchanged(Temporal { process: None, left, right, ..temporal }),
    }
}

/// An LTL formula that says the same as a plain CTL formula, where one is known: every path
/// quantifier is universal, and the present state decides each choice.
pub fn ltl_equivalent(formula: &Expression) -> Option<Expression> {
    equivalent(formula, true)
}

/// The equivalent of the formula, or of its negation.
fn equivalent(formula: &Expression, is_positive: bool) -> Option<Expression> {
    let equivalents = |junction: Junction, operands: &[(&Expression, bool)]| {
        let is_choice = (junction == Junction::Or) == is_positive;
        let temporal = operands.iter().filter(|(operand, _)| !is_of_one_state(operand)).count();
        let equivalents =
            operands.iter().map(|&(operand, sign)| equivalent(operand, sign == is_positive));
        let equivalents = equivalents.collect::<Option<Vec<_>>>()?;
        if is_choice { (temporal <= 1).then(|| any(equivalents)) } else { Some(all(equivalents)) }
    };
    match &formula.form {
        _ if is_of_one_state(formula) => {
            Some(if is_positive { formula.clone() } else { not(formula.clone()) })
        }
        Form::Not(operand) => equivalent(operand, !is_positive),
        Form::Chain(junction, operands) => equivalents(
            *junction,
            &operands.iter().map(|operand| (operand, true)).collect::<Vec<_>>(),
        ),
        Form::Binary(Operator::Implies, pair) => {
            equivalents(Junction::Or, &[(&pair[0], false), (&pair[1], true)])
        }
        Form::Temporal(temporal) => operator_equivalent(temporal, is_positive),
        _ => None,
    }
}

fn operator_equivalent(temporal: &Temporal, is_positive: bool) -> Option<Expression> {
    use Modality::*;
    let modality = match (temporal.quantifier?, is_positive, temporal.modality) {
        (PathQuantifier::All, true, modality) => modality,
        (PathQuantifier::Exists, false, Next) => Next,
        (PathQuantifier::Exists, false, Finally) => Globally,
        (PathQuantifier::Exists, false, Globally) => Finally,
        (PathQuantifier::Exists, false, Until) => Releases,
        _ => return None,
    };
    let waits = matches!(modality, Finally | Until);
    let left = match &temporal.left {
        Some(left) if !is_of_one_state(left) || temporal.window.is_some() => return None,
        Some(left) => equivalent(left, is_positive),
        None => None,
    };
    let right =
        equivalent(&temporal.right, is_positive).filter(|goal| !waits || is_of_one_state(goal))?;
    let linear = Temporal { quantifier: None, modality, process: None, left, right, ..*temporal };
    Some(unchanged(linear))
}

/// Whether it divides or shifts by a variable amount, or reads one of `risky`, which do.
pub fn is_risky(expression: &Expression, risky: &BTreeSet<&str>) -> bool {
    use Operator::*;
    expression.contains(&|part| match &part.form {
        Form::Name(name) => risky.contains(name.as_str()),
        Form::Binary(Divide | Remainder | ShiftLeft | ShiftRight, pair) => {
            build::as_integer(&pair[1]).is_none()
        }
        _ => false,
    })
}
