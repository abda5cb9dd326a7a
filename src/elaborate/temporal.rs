//! Temporal formulas. Their largest parts without a temporal operator become wires.

use super::{Context, Elaborator, Truth};
use crate::diagnostic::{Diagnostic, ErrorKind, Result};
use crate::logic::{Formula, Formulas, Node};
use crate::model::{Fault, Wire};
use crate::syntax::tree::{
    Expression, Form, Junction, Modality, Operator, PathQuantifier, Quantifier, Temporal, Window,
};

/// A bounded operator is written out step by step.
const MOST_STEPS: u32 = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Logic {
    Ctl,
    Ltl,
}

/// A formula, and the fault of evaluating it up to its first temporal operators.
#[derive(Clone, Copy)]
pub struct Claim {
    pub formula: Formula,
    pub fault: Fault,
}

impl std::ops::Not for Claim {
    type Output = Claim;

    fn not(self) -> Claim {
        Claim { formula: !self.formula, ..self }
    }
}

/// The logic that a formula must keep to, and the faults that it risks in later states.
pub struct Reading {
    pub logic: Logic,
    pub later_faults: Vec<Fault>,
}

impl<'a> Elaborator<'a> {
    fn formulas(&mut self) -> &mut Formulas<Wire> {
        &mut self.model.vocabulary.formulas
    }

    fn atom(&mut self, Truth { holds, fault }: Truth) -> Claim {
        Claim { formula: self.formulas().add(Node::Atom(holds)), fault }
    }

    pub fn claim(
        &mut self,
        expression: &'a Expression,
        context: Context,
        reading: &mut Reading,
    ) -> Result<Claim> {
        match &expression.form {
            Form::Not(inner) => Ok(!self.claim(inner, context, reading)?),
            Form::Chain(junction, operands) => {
                let is_or = *junction == Junction::Or;
                let conjuncts = operands.iter().map(|inner| (inner, context, is_or));
                let all = self.conjoined(conjuncts, reading)?;
                Ok(if is_or { !all } else { all })
            }
            Form::Binary(Operator::Implies, pair) => Ok(!self
                .conjoined([(&pair[0], context, false), (&pair[1], context, true)], reading)?),
            Form::Binary(operator @ (Operator::Iff | Operator::Xnor | Operator::Xor), pair) => {
                let left = self.claim(&pair[0], context, reading)?;
                let right = self.claim(&pair[1], context, reading)?;
                let same = self.equivalence(left, right);
                Ok(if *operator == Operator::Xor { !same } else { same })
            }
            Form::Quantified(quantified) if quantified.quantifier != Quantifier::Count => {
                let is_or = quantified.quantifier == Quantifier::Exists;
                let conjuncts =
                    self.for_each_index(&quantified.binder, context, |_, context| {
                        Ok((&quantified.body, context, is_or))
                    })?;
                let all = self.conjoined(conjuncts, reading)?;
                Ok(if is_or { !all } else { all })
            }
            Form::Temporal(temporal) => self.temporal(temporal, context, reading),
            _ => self.truth(expression, context).map(|truth| self.atom(truth)),
        }
    }

    /// All of the operands, each negated if its flag says so. One that is always false without a
    /// fault hides even the faults that the others risk in later states.
    fn conjoined(
        &mut self,
        operands: impl IntoIterator<Item = (&'a Expression, Context, bool)>,
        reading: &mut Reading,
    ) -> Result<Claim> {
        let (earlier, mut claims, mut is_settled) = (reading.later_faults.len(), Vec::new(), false);
        for (operand, context, is_negated) in operands {
            let before = reading.later_faults.len();
            let claim = self.claim(operand, context, reading)?;
            let claim = if is_negated { !claim } else { claim };
            let mut risks = reading.later_faults[before..].iter().chain([&claim.fault]);
            is_settled |=
                claim.formula == Formula::FALSE && risks.all(|&risk| risk == Fault::NEVER);
            claims.push(claim);
        }
        if is_settled {
            reading.later_faults.truncate(earlier);
        }
        Ok(self.all_claims(&claims))
    }

    fn all_claims(&mut self, claims: &[Claim]) -> Claim {
        let as_truth = |claim: &Claim| {
            let holds = self.model.vocabulary.formulas.as_atom(claim.formula).unwrap_or(Wire::TRUE);
            Truth { holds, fault: claim.fault }
        };
        let now = self.conjunction(&claims.iter().map(as_truth).collect::<Vec<_>>());
        let (now, formulas) = (self.atom(now), self.formulas());
        let later: Vec<_> = claims
            .iter()
            .map(|claim| claim.formula)
            .filter(|&f| formulas.as_atom(f).is_none())
            .collect();
        Claim { formula: formulas.all([now.formula].into_iter().chain(later)), ..now }
    }

    fn equivalence(&mut self, left: Claim, right: Claim) -> Claim {
        let fault = self.any_fault([left.fault, right.fault]);
        match [left, right].map(|claim| self.formulas().as_atom(claim.formula)) {
            [Some(a), Some(b)] => {
                let holds = self.circuit().iff(a, b);
                self.atom(Truth { holds, fault })
            }
            _ => Claim { formula: self.formulas().iff(left.formula, right.formula), fault },
        }
    }

    fn temporal(
        &mut self,
        temporal: &'a Temporal,
        context: Context,
        reading: &mut Reading,
    ) -> Result<Claim> {
        if temporal.quantifier.is_some() != (reading.logic == Logic::Ctl) {
            return Err(wrong_logic(temporal));
        } else if temporal.window.is_some_and(|window| window.high > MOST_STEPS) {
            return Err(ErrorKind::Limit
                .at(temporal.operator_span, format!("a bound is at most {MOST_STEPS} steps")));
        }
        let mut operand = |operand| {
            let claim = self.claim(operand, context, reading)?;
            reading.later_faults.push(claim.fault);
            Ok(claim.formula)
        };
        let left = temporal.left.as_ref().map_or(Ok(Formula::TRUE), &mut operand)?;
        let right = operand(&temporal.right)?;
        if let Some(process) = &temporal.process {
            let place = self.place(process, context)?;
            let Truth { holds: moves, fault } = self.mover(place, process.span)?;
            let is_universal = temporal.quantifier == Some(PathQuantifier::All);
            let node = if is_universal {
                Node::AllNext(moves, right)
            } else {
                Node::ExistsNext(moves, right)
            };
            return Ok(Claim { formula: self.formulas().add(node), fault });
        }
        let formula = apply(
            self.formulas(),
            temporal.quantifier,
            temporal.modality,
            temporal.window,
            left,
            right,
        );
        Ok(Claim { formula, fault: Fault::NEVER })
    }
}

/// The operator on its operands; a unary one has `TRUE` on its left.
fn apply(
    formulas: &mut Formulas<Wire>,
    quantifier: Option<PathQuantifier>,
    modality: Modality,
    window: Option<Window>,
    left: Formula,
    right: Formula,
) -> Formula {
    use {Modality::*, PathQuantifier::*};
    let opposite = quantifier.map(|quantifier| if quantifier == All { Exists } else { All });
    let mut dual =
        |modality, left, right| !apply(formulas, opposite, modality, window, left, right);
    let step = |formula| match (quantifier, modality) {
        (Some(Exists), _) => Node::ExistsNext(Wire::TRUE, formula),
        (Some(All), _) => Node::AllNext(Wire::TRUE, formula),
        (None, Yesterday | Once) => Node::Yesterday(formula),
        (None, _) => Node::Next(formula),
    };
    match (modality, window) {
        (Globally, _) => dual(Finally, left, !right),
        (Historically, _) => dual(Once, left, !right),
        (WeakYesterday, _) => dual(Yesterday, left, !right),
        (Releases, _) => dual(Until, !left, !right),
        (Triggered, _) => dual(Since, !left, !right),
        (WeakUntil, _) => {
            let neither = formulas.and(!left, !right);
            !apply(formulas, opposite, Until, window, !right, neither)
        }
        (Next | Yesterday, _) => formulas.add(step(right)),
        (_, Some(Window { low, high })) => formulas.bounded_until(left, right, (low, high), step),
        (Once | Since, None) => formulas.add(Node::Since(left, right)),
        (Finally | Until, None) => formulas.add(match quantifier {
            Some(Exists) => Node::ExistsUntil(left, right),
            Some(All) => Node::AllUntil(left, right),
            None => Node::Until(left, right),
        }),
    }
}

fn wrong_logic(temporal: &Temporal) -> Diagnostic {
    let (span, operator) = (temporal.operator_span, temporal.modality.spelling());
    match temporal.quantifier {
        Some(_) => ErrorKind::Type
            .at(span, "an LTL formula has no path quantifier")
            .help("leave out the `A` or `E`, or state the property as a `CTLSPEC`"),
        None => ErrorKind::Type
            .at(span, format!("`{operator}` is an operator of LTL, but this formula is CTL"))
            .help("state the property as an `LTLSPEC`, or give each operator an `A` or an `E`"),
    }
}
