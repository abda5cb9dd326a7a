//! Temporal formulas. Their largest parts without a temporal operator become wires.

use super::{Context, Elaborator, Truth};
use crate::diagnostic::{Diagnostic, ErrorKind, Result, ceilings};
use crate::logic::{Formula, Formulas, Node, TemporalOperator};
use crate::model::{Connective, Fault, Outline, Part, PartId, Wire};
use crate::syntax::tree::{Expression, Form, Junction, Operator, Quantified, Quantifier, Temporal};
use crate::syntax::{abridged, check_nesting};

/// Even to start on a part's text may take all its depth, so long parts below this get none.
const DEEP: usize = 50;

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

/// What is known of a formula while it is read.
pub struct Reading {
    /// The logic that it must keep to.
    logic: Logic,
    /// The faults that it risks in later states.
    pub later_faults: Vec<Fault>,
    pub outline: Outline,
    /// The parts that are not yet an operand of another.
    loose: Vec<PartId>,
    /// How many parts lie around the present one.
    depth: usize,
    /// Its temporal operators, a bounded one counted once for each step.
    steps: usize,
}

impl Reading {
    pub fn new(logic: Logic) -> Reading {
        let (later_faults, outline, loose, depth, steps) = Default::default();
        Reading { logic, later_faults, outline, loose, depth, steps }
    }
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
        self.depth += 1;
        check_nesting(self.depth, expression.span)?;
        let earlier = reading.loose.len();
        reading.depth += 1;
        let connected = self.connected(expression, context, reading);
        (self.depth, reading.depth) = (self.depth - 1, reading.depth - 1);
        let (connective, claim) = connected?;
        let operands = reading.loose.split_off(earlier);
        let (span, formula) = (expression.span, claim.formula);
        let is_buried = reading.depth > DEEP && span.range().len() > DEEP * DEEP;
        let text = if is_buried { "...".into() } else { abridged(expression) };
        reading.outline.parts.push(Part {
            text,
            binding: None,
            span,
            formula,
            connective,
            operands,
        });
        reading.loose.push(reading.outline.whole());
        Ok(claim)
    }

    fn connected(
        &mut self,
        expression: &'a Expression,
        context: Context,
        reading: &mut Reading,
    ) -> Result<(Connective, Claim)> {
        Ok(match &expression.form {
            Form::Not(inner) => (Connective::Not, !self.claim(inner, context, reading)?),
            Form::Chain(junction, operands) => {
                let operands = operands.iter().map(|operand| (operand, context));
                self.junction(*junction == Junction::Or, operands, reading)?
            }
            Form::Binary(Operator::Implies, pair) => {
                let broken = [(&pair[0], context, false), (&pair[1], context, true)];
                (Connective::Implies, !self.conjoined(broken, reading)?)
            }
            Form::Binary(operator @ (Operator::Iff | Operator::Xnor | Operator::Xor), pair) => {
                let left = self.claim(&pair[0], context, reading)?;
                let right = self.claim(&pair[1], context, reading)?;
                let fault = self.any_fault([left.fault, right.fault]);
                let same = Claim {
                    formula: self.model.vocabulary.equivalence(left.formula, right.formula),
                    fault,
                };
                if *operator == Operator::Xor {
                    (Connective::Xor, !same)
                } else {
                    (Connective::Iff, same)
                }
            }
            Form::Quantified(quantified) if quantified.quantifier != Quantifier::Count => {
                self.over_indices(quantified, context, reading)?
            }
            Form::Temporal(temporal) => self.temporal(temporal, context, reading)?,
            _ => (Connective::Atom, self.truth(expression, context).map(|truth| self.atom(truth))?),
        })
    }

    fn junction(
        &mut self,
        is_or: bool,
        operands: impl IntoIterator<Item = (&'a Expression, Context)>,
        reading: &mut Reading,
    ) -> Result<(Connective, Claim)> {
        let conjuncts = operands.into_iter().map(|(operand, context)| (operand, context, is_or));
        let all = self.conjoined(conjuncts, reading)?;
        Ok(if is_or { (Connective::Or, !all) } else { (Connective::And, all) })
    }

    fn over_indices(
        &mut self,
        Quantified { quantifier, binder, body }: &'a Quantified,
        context: Context,
        reading: &mut Reading,
    ) -> Result<(Connective, Claim)> {
        let bodies = self.for_each_index(binder, context, |_, context| Ok((body, context)))?;
        let joined = self.junction(*quantifier == Quantifier::Exists, bodies, reading)?;
        for (index, &part) in self.indices(binder, context)?.rev().zip(reading.loose.iter().rev()) {
            reading.outline.parts[part].binding = Some(format!("{} = {index}", binder.index.text));
        }
        Ok(joined)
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

    fn temporal(
        &mut self,
        temporal: &'a Temporal,
        context: Context,
        reading: &mut Reading,
    ) -> Result<(Connective, Claim)> {
        if temporal.quantifier.is_some() != (reading.logic == Logic::Ctl) {
            return Err(wrong_logic(temporal));
        }
        let bound = temporal.window.map_or(0, |window| window.high as usize);
        ceilings::BOUND.admit(bound, temporal.operator_span)?;
        reading.steps += bound.max(1);
        ceilings::TEMPORAL_STEPS.admit(reading.steps, temporal.operator_span)?;
        let mut operand = |operand| {
            let claim = self.claim(operand, context, reading)?;
            reading.later_faults.push(claim.fault);
            Ok(claim.formula)
        };
        let left = temporal.left.as_ref().map_or(Ok(Formula::TRUE), &mut operand)?;
        let right = operand(&temporal.right)?;
        let Truth { holds: steps, fault } = match &temporal.process {
            Some(process) => {
                self.place(process, context).and_then(|place| self.mover(place, process.span))?
            }
            None => Truth { holds: Wire::TRUE, fault: Fault::NEVER },
        };
        let &Temporal { quantifier, modality, window, .. } = temporal;
        let operator = TemporalOperator { quantifier, modality, window, steps };
        let formula = operator.apply(self.formulas(), left, right);
        Ok((Connective::Temporal(operator), Claim { formula, fault }))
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
