//! Properties as formulas. Their largest parts without a temporal operator become wires.

use super::lowerer::Lowerer;
use super::value::Truth;
use crate::diagnostic::Result;
use crate::syntax::check_nesting;
use crate::syntax::psl::operator::PslOperator;
use crate::syntax::tree::{Extreme, PathQuantifier};
use crate::system::logic::{
    Definitions, Formula, Meaning, Node, Sequences, TemporalOperator, Untranslatable,
};
use crate::system::{
    Connective, EvaluationPoint, Fault, Origin, Outline, Part, Property, Question, RuntimeCheck,
    Time, Wire,
};
use crate::typed::{self, Claim, Derived, Reads};

/// A formula, and the fault of evaluating it up to its first temporal operators.
#[derive(Clone, Copy)]
struct Risky {
    formula: Formula,
    fault: Fault,
}

impl std::ops::Not for Risky {
    type Output = Risky;

    fn not(self) -> Risky {
        Risky { formula: !self.formula, ..self }
    }
}

/// A claim while it is lowered. Each part keeps its place.
struct Draft<'a> {
    claim: &'a Claim,
    /// The faults that it risks in later states.
    later_faults: Vec<Fault>,
    /// None once it has an operator that only its translation explains.
    outline: Option<Outline>,
    sequences: Sequences,
    obstacle: Option<Untranslatable>,
}

fn reason_for(obstacle: Untranslatable) -> &'static str {
    match obstacle {
        Untranslatable::Cycle => {
            "a sequence of several steps that repeats without a bound is not supported"
        }
        Untranslatable::TooLarge => "a sequence has too many states: count its steps in a variable",
    }
}

/// A step, for what reads inputs or next values, and else a state.
pub fn point(reads: Reads) -> EvaluationPoint {
    if reads.is_of_step() { EvaluationPoint::Step } else { EvaluationPoint::State }
}

impl Lowerer<'_> {
    pub fn add_property(&mut self, stated: &typed::Property) -> Result<()> {
        let typed::Property { name, instance, text, span, mentions, .. } = stated;
        let mut property = Property {
            name: name.clone(),
            instance: instance.clone(),
            text: text.clone(),
            origin: match stated.is_exclusive_access {
                true => Origin::ExclusiveAccess(*span),
                false => Origin::Stated(*span),
            },
            mentions: mentions.clone(),
            is_psl: stated.is_psl,
            ..Property::implicit(self.system.properties.len() + 1, Question::Ltl(Formula::TRUE))
        };
        property.question = self.question(&stated.question, &mut property)?;
        property.runtime_checks.retain(|runtime_check| runtime_check.fault != Fault::NEVER);
        self.system.properties.push(property);
        Ok(())
    }

    /// Gives `property` its runtime checks and its outline.
    fn question(&mut self, stated: &typed::Question, property: &mut Property) -> Result<Question> {
        let mut formula = |claim, first| self.formula(claim, first, property);
        Ok(match stated {
            typed::Question::Ctl(claim) => Question::Ctl(formula(claim, EvaluationPoint::Start)?),
            typed::Question::Ltl(claim) => {
                match self.translated(claim, EvaluationPoint::Start, property)? {
                    (formula, None) => Question::Ltl(formula),
                    (_, Some(obstacle)) => Question::Unsupported(reason_for(obstacle)),
                }
            }
            typed::Question::Invariant(claim) => {
                let holds = formula(claim, EvaluationPoint::State)?;
                let holds = self.system.vocabulary.formulas.as_atom(holds);
                Question::Invariant(holds.expect("it has no temporal operator"), point(claim.reads))
            }
            typed::Question::Compute(extreme, [from, to]) => {
                let (from, to) =
                    (formula(from, EvaluationPoint::State)?, formula(to, EvaluationPoint::State)?);
                property.outline = None;
                match extreme {
                    Extreme::Least => Question::LeastDelay(from, to),
                    Extreme::Most => Question::MostDelay(from, to),
                }
            }
            &typed::Question::Unsupported(reason) => Question::Unsupported(reason),
        })
    }

    /// A formula of `property`, whose outermost part is evaluated at the point `first`.
    pub fn formula(
        &mut self,
        claim: &Claim,
        first: EvaluationPoint,
        property: &mut Property,
    ) -> Result<Formula> {
        Ok(self.translated(claim, first, property)?.0)
    }

    /// Like [`Lowerer::formula`], with the obstacle if the formula is not what the claim says.
    fn translated(
        &mut self,
        claim: &Claim,
        first: EvaluationPoint,
        property: &mut Property,
    ) -> Result<(Formula, Option<Untranslatable>)> {
        let (later_faults, sequences, obstacle) = Default::default();
        let outline = Some(Outline::default());
        let mut draft = Draft { claim, later_faults, outline, sequences, obstacle };
        let Risky { formula, fault } = self.part(claim.whole(), &mut draft)?;
        let later = point(claim.reads);
        property.runtime_checks.push(RuntimeCheck {
            point: if later == EvaluationPoint::Step { later } else { first },
            fault,
        });
        property.runtime_checks.extend(
            draft.later_faults.into_iter().map(|fault| RuntimeCheck { point: later, fault }),
        );
        property.outline = draft.outline.map(Into::into);
        Ok((formula, draft.obstacle))
    }

    fn part(&mut self, place: usize, draft: &mut Draft) -> Result<Risky> {
        let typed::Part { text, binding, span, connective, operands } = &draft.claim.parts[place];
        check_nesting(self.depth, *span)?;
        let (connective, lowered) = self.connected(*connective, operands, draft)?;
        let (text, binding, operands) = (text.clone(), binding.clone(), operands.clone());
        let part =
            Part { text, binding, span: *span, formula: lowered.formula, connective, operands };
        if let Some(outline) = &mut draft.outline {
            outline.parts.push(part);
        }
        Ok(lowered)
    }

    fn connected(
        &mut self,
        connective: typed::Connective,
        operands: &[usize],
        draft: &mut Draft,
    ) -> Result<(Connective, Risky)> {
        use typed::Connective::*;
        let signed = |is_negated| operands.iter().map(move |&operand| (operand, is_negated));
        Ok(match connective {
            Atom(term) => {
                (Connective::Atom, self.truth(term, Time::Present).map(|truth| self.atom(truth))?)
            }
            Not => (Connective::Not, !self.part(operands[0], draft)?),
            And => (Connective::And, self.conjoined(signed(false), draft)?),
            Or => (Connective::Or, !self.conjoined(signed(true), draft)?),
            Implies => (
                Connective::Implies,
                !self.conjoined([(operands[0], false), (operands[1], true)], draft)?,
            ),
            Iff => (Connective::Iff, self.equivalence(operands, draft)?),
            Xor => (Connective::Xor, !self.equivalence(operands, draft)?),
            Temporal { quantifier, modality, window, steps } => {
                let mut sides = vec![Formula::TRUE];
                for &operand in operands {
                    let Risky { formula, fault } = self.part(operand, draft)?;
                    draft.later_faults.push(fault);
                    sides.push(formula);
                }
                let always = Truth { holds: Wire::TRUE, fault: Fault::NEVER };
                let Truth { holds: steps, fault } =
                    steps.map_or(Ok(always), |moves| self.truth(moves, Time::Present))?;
                let operator = TemporalOperator { quantifier, modality, window, steps };
                let [left, right] = [sides[sides.len() - 2], sides[sides.len() - 1]];
                let formula = operator.apply(&mut self.system.vocabulary.formulas, left, right);
                (Connective::Temporal(operator), Risky { formula, fault })
            }
            Path(quantifier) => {
                draft.outline = None;
                let Risky { formula, fault } = self.part(operands[0], draft)?;
                let node = match quantifier {
                    PathQuantifier::Exists => Node::ExistsPath(formula),
                    PathQuantifier::All => Node::AllPaths(formula),
                };
                (
                    Connective::Atom,
                    Risky { formula: self.system.vocabulary.formulas.add(node), fault },
                )
            }
            Derived(derived) => {
                draft.outline = None;
                let operands = self.meanings(derived, operands, draft)?;
                let formula = self.standard(draft).formula(derived, &operands);
                draft.obstacle = draft.obstacle.or(formula.err());
                let formula = formula.unwrap_or(Formula::TRUE);
                (Connective::Atom, Risky { formula, fault: Fault::NEVER })
            }
        })
    }

    /// What the operands of a PSL operator stand for.
    fn meanings(
        &mut self,
        derived: Derived,
        operands: &[usize],
        draft: &mut Draft,
    ) -> Result<Vec<Meaning>> {
        let has_premise =
            matches!(derived.operator, PslOperator::Overlapping | PslOperator::Following);
        let meaning = |(side, &place): (usize, &usize)| {
            let typed::Part { connective, operands, span, .. } = &draft.claim.parts[place];
            check_nesting(self.depth, *span)?;
            if let typed::Connective::Derived(inner) = *connective
                && (derived.operator.is_regular() || has_premise && side == 0)
            {
                let operands = self.meanings(inner, operands, draft)?;
                return Ok(Meaning::Sequence(self.standard(draft).sequence(inner, &operands)));
            }
            let Risky { formula, fault } = self.part(place, draft)?;
            draft.later_faults.push(fault);
            Ok(Meaning::Formula(formula))
        };
        operands.iter().enumerate().map(meaning).collect()
    }

    fn standard<'a>(&'a mut self, draft: &'a mut Draft) -> Definitions<'a, Wire> {
        Definitions {
            formulas: &mut self.system.vocabulary.formulas,
            sequences: &mut draft.sequences,
        }
    }

    fn atom(&mut self, Truth { holds, fault }: Truth) -> Risky {
        Risky { formula: self.system.vocabulary.formulas.add(Node::Atom(holds)), fault }
    }

    fn equivalence(&mut self, sides: &[usize], draft: &mut Draft) -> Result<Risky> {
        let (left, right) = (self.part(sides[0], draft)?, self.part(sides[1], draft)?);
        let fault = self.any_fault([left.fault, right.fault]);
        Ok(Risky {
            formula: self.system.vocabulary.equivalence(left.formula, right.formula),
            fault,
        })
    }

    /// All of the operands, each negated if its flag says so. One that is always false without a
    /// fault hides even the faults that the others risk in later states.
    fn conjoined(
        &mut self,
        operands: impl IntoIterator<Item = (usize, bool)>,
        draft: &mut Draft,
    ) -> Result<Risky> {
        let (earlier, mut conjuncts, mut is_settled) =
            (draft.later_faults.len(), Vec::new(), false);
        for (operand, is_negated) in operands {
            let before = draft.later_faults.len();
            let conjunct = self.part(operand, draft)?;
            let conjunct = if is_negated { !conjunct } else { conjunct };
            let mut risks = draft.later_faults[before..].iter().chain([&conjunct.fault]);
            is_settled |=
                conjunct.formula == Formula::FALSE && risks.all(|&risk| risk == Fault::NEVER);
            conjuncts.push(conjunct);
        }
        if is_settled {
            draft.later_faults.truncate(earlier);
        }
        Ok(self.all_of(&conjuncts))
    }

    fn all_of(&mut self, conjuncts: &[Risky]) -> Risky {
        let as_truth = |&Risky { formula, fault }: &Risky| Truth {
            holds: self.system.vocabulary.formulas.as_atom(formula).unwrap_or(Wire::TRUE),
            fault,
        };
        let now = self.conjunction(&Vec::from_iter(conjuncts.iter().map(as_truth)));
        let (now, formulas) = (self.atom(now), &mut self.system.vocabulary.formulas);
        let later = conjuncts.iter().map(|conjunct| conjunct.formula);
        let later = Vec::from_iter(later.filter(|&formula| !formulas.is_atom(formula)));
        Risky { formula: formulas.all([now.formula].into_iter().chain(later)), ..now }
    }
}
