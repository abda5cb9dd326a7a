//! Assignments: the code that a variable takes, and the fault of a value outside its type.

use super::encoding;
use super::integer::Integer;
use super::lowerer::Lowerer;
use super::value::{Bits, Item, Member, Scalar};
use super::vector::{self, Vector};
use crate::diagnostic::{Message, Result, Span};
use crate::syntax::check_nesting;
use crate::syntax::tree::Operator;
use crate::system::{Domain, Fault, Rule, Time, VariableId, Wire};
use crate::typed::{Kind, TermId, Terms};

/// What an assignment lets its variable be.
pub struct Outcome {
    /// A code that it may take.
    pub code: Vector,
    /// Where it has a choice, the condition on its bits.
    pub choice: Option<Wire>,
    pub fault: Fault,
}

impl Outcome {
    pub fn exactly(code: Vector) -> Outcome {
        Outcome { code, choice: None, fault: Fault::NEVER }
    }
}

impl Lowerer<'_> {
    /// What `value`, read at `read`, lets the variable be at `written`. Each arm of a choice is
    /// encoded by itself, so that an arm that copies stays a plain copy.
    pub fn outcome(
        &mut self,
        id: VariableId,
        value: TermId,
        read: Time,
        written: Time,
    ) -> Result<Outcome> {
        let term = &self.typed.terms[value];
        if let Kind::After(operands) = &term.kind
            && let [checks @ .., last] = &operands[..]
        {
            let (checks, outcome) =
                (self.each(checks, read)?, self.outcome(id, *last, read, written)?);
            let fault = self.any_fault(checks.iter().map(|one| one.fault).chain([outcome.fault]));
            return Ok(Outcome { fault, ..outcome });
        }
        let Kind::Case(arms) = &term.kind else {
            let bits = self.bits(value, read)?;
            return Ok(self.stored(id, written, &bits, value));
        };
        check_nesting(self.depth, term.span)?;
        let tests = self.tests(arms, read)?;
        let outcomes = arms.iter().map(|&[_, arm]| self.outcome(id, arm, read, written));
        let outcomes = outcomes.collect::<Result<Vec<_>>>()?;
        let faults =
            Vec::from_iter(tests.iter().copied().zip(outcomes.iter().map(|arm| arm.fault)));
        let gap = self.gap(&tests, value);
        let fault = self.choice_fault(&faults, gap);
        let arms = tests.iter().map(|test| test.holds).zip(outcomes).collect();
        Ok(Outcome { fault, ..self.first_outcome(id, written, arms) })
    }

    /// The outcome of the first arm whose condition holds, or else of the last, without its fault.
    pub fn first_outcome(
        &mut self,
        id: VariableId,
        time: Time,
        arms: Vec<(Wire, Outcome)>,
    ) -> Outcome {
        let choice = arms.iter().any(|(_, arm)| arm.choice.is_some()).then(|| {
            let bits = self.target(id, time);
            let conditions =
                arms.iter().map(|(test, arm)| (*test, vec![self.meets(&bits, arm)])).collect();
            vector::first_of(self.circuit(), conditions)[0]
        });
        let codes = arms.into_iter().map(|(test, arm)| (test, arm.code)).collect();
        Outcome { code: vector::first_of(self.circuit(), codes), choice, fault: Fault::NEVER }
    }

    /// The bits that are assigned.
    fn target(&mut self, id: VariableId, time: Time) -> Vector {
        let bits = self.system.vocabulary.variables[id].bits.clone();
        self.circuit().leaves(bits, time)
    }

    fn meets(&mut self, bits: &[Wire], outcome: &Outcome) -> Wire {
        outcome.choice.unwrap_or_else(|| vector::equal(self.circuit(), bits, &outcome.code))
    }

    fn stored(&mut self, id: VariableId, time: Time, value: &Bits, term: TermId) -> Outcome {
        let span = self.typed.terms[term].span;
        let (of, members) = (&self.typed.variables[id].of, value.value.members());
        self.relate([self.carrier(id), value.carrier]);
        let (mut codes, mut outside) = (Vec::new(), Wire::FALSE);
        for Member { guard, item } in members.iter() {
            let (code, inside) = match *item {
                Item::One(ref scalar) => encoding::encode(of, self.circuit(), scalar),
                Item::Range(low, high) => {
                    let (code, _) = encoding::encode(
                        of,
                        self.circuit(),
                        &Scalar::Integer(Integer::constant(low)),
                    );
                    (code, Wire::constant(of.covers(low, high)))
                }
            };
            let escapes = self.circuit().and(*guard, !inside);
            outside = self.circuit().or(outside, escapes);
            codes.push((*guard, code));
        }
        let has_choice = members.len() > 1 || matches!(members[0].item, Item::Range(..));
        let choice = has_choice.then(|| self.chosen_from(id, time, &members));
        let variable = &self.system.vocabulary.variables[id];
        let own = self.system.faults.at(outside, || {
            if let Some(integers) = &self.typed.integers
                && integers.variables.binary_search(&id).is_ok()
            {
                return integers.departure(&variable.name, span);
            }
            let text = format!(
                "`{}` is given a value outside its type {}",
                variable.name,
                describe(&variable.domain)
            );
            Message::new(span, text).help(match ends_in_remainder(&self.typed.terms, term) {
                true => "`mod` binds more tightly than in CMU SMV: put the sum in parentheses",
                false => "widen the type, or guard the assignment",
            })
        });
        Outcome {
            code: vector::first_of(self.circuit(), codes),
            choice,
            fault: self.any_fault([value.fault, own]),
        }
    }

    /// The variable's bits are a valid code, of a member.
    fn chosen_from(&mut self, id: VariableId, time: Time, members: &[Member]) -> Wire {
        let (bits, circuit) = (self.target(id, time), &mut self.system.vocabulary.circuit);
        let decode = || encoding::decode(&self.typed.variables[id].of, circuit, bits.clone());
        let value = self.decoded.entry((id, time)).or_insert_with(decode).clone();
        let last_code = self.system.vocabulary.variables[id].domain.last_code();
        let valid = last_code.map_or(Wire::TRUE, |last| {
            !vector::less(self.circuit(), &vector::constant(last as i128, bits.len()), &bits)
        });
        let member = self.contains(members, &value);
        self.circuit().and(valid, member)
    }

    /// The rule that binds the variable's bits at `time` to `outcome`.
    pub fn rule(&mut self, id: VariableId, outcome: Outcome, time: Time, span: Span) -> Rule {
        let bits = self.target(id, time);
        Rule {
            holds: self.meets(&bits, &outcome),
            fault: outcome.fault,
            span,
            assigns: Some((id, outcome.code)),
        }
    }
}

/// As `x + 1 mod 4` does, which was meant as `(x + 1) mod 4`.
fn ends_in_remainder(terms: &Terms, sum: TermId) -> bool {
    let Kind::Binary(Operator::Add | Operator::Subtract, [_, last]) = terms[sum].kind else {
        return false;
    };
    // Parentheses are no part of the span of what they hold.
    matches!(terms[last].kind, Kind::Binary(Operator::Remainder, _))
        && terms[last].span.end == terms[sum].span.end
}

fn describe(domain: &Domain) -> String {
    match domain {
        Domain::Range { low, high } => format!("{low}..{high}"),
        Domain::Enumeration(values) => {
            let shown: Vec<String> = values.iter().take(8).map(ToString::to_string).collect();
            format!("{{{}{}}}", shown.join(", "), if values.len() > 8 { ", ..." } else { "" })
        }
        Domain::Boolean => "boolean".to_string(),
        Domain::Word { width, .. } => format!("word[{width}]"),
    }
}
