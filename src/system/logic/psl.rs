//! The operators of PSL that LTL lacks, by their definitions in the standard.

use super::sequences::{Demand, Regular, Sequence, Sequences, Untranslatable};
use super::{Formula, Formulas, Proposition};
use crate::syntax::psl::operator::PslOperator::*;
use crate::typed::{Derived, Repeats};

/// What a part of a property stands for.
#[derive(Clone, Copy)]
pub enum Meaning {
    Formula(Formula),
    Sequence(Sequence),
}

pub struct Definitions<'a, P> {
    pub formulas: &'a mut Formulas<P>,
    pub sequences: &'a mut Sequences,
}

type Defined = Result<Formula, Untranslatable>;

impl<P: Proposition> Definitions<'_, P> {
    /// The sequence that a regular operator makes of its operands.
    pub fn sequence(&mut self, derived: Derived, operands: &[Meaning]) -> Sequence {
        let Derived { operator, repeats, .. } = derived;
        let sides = Vec::from_iter(operands.iter().map(|&operand| self.as_sequence(operand)));
        let node = match (operator, operands, &sides[..]) {
            (Goto, &[Meaning::Formula(event)], _) => return self.goto(event, repeats),
            (Occurrences, &[Meaning::Formula(event)], _) => {
                let after = if repeats.most.is_some() { !event } else { Formula::TRUE };
                let most = repeats.most.or(Some(repeats.least));
                Regular::Then(self.goto(event, Repeats { most, ..repeats }), self.any_number(after))
            }
            (Repetition, ..) => {
                let body = sides.first().copied().unwrap_or_else(|| self.step(Formula::TRUE));
                Regular::Repeated(body, repeats.least, repeats.most)
            }
            (Fusion, _, &[one, other]) => Regular::Fused(one, other),
            (Either, _, &[one, other]) => Regular::Either(one, other),
            (SameLength, _, &[one, other]) => Regular::SameLength(one, other),
            (Both, _, &[one, other]) => {
                Regular::Either(self.outlasting(one, other), self.outlasting(other, one))
            }
            _ => return self.concatenation(&sides),
        };
        self.sequences.add(node)
    }

    /// The formula that an operator makes of its operands.
    pub fn formula(&mut self, derived: Derived, operands: &[Meaning]) -> Defined {
        let Derived { operator, is_strong, is_inclusive, .. } = derived;
        let (false, &[first, Meaning::Formula(second)]) = (operator.is_regular(), operands) else {
            let sequence = self.sequence(derived, operands);
            return self.some_match(sequence, Formula::TRUE, !is_strong);
        };
        let Meaning::Formula(first) = first else {
            let mut premise = self.as_sequence(first);
            if operator == Following {
                let pause = self.step(Formula::TRUE);
                premise = self.concatenation(&[premise, pause]);
            }
            return self.every_match(premise, second);
        };
        let (hold, goal) = match operator {
            Until => (first, self.formulas.and(first, second)),
            Before if is_inclusive => (!second, first),
            Before => (!second, self.formulas.and(first, !second)),
            NextEventAll | NextEventAny => return self.next_event(derived, first, second),
            _ => unreachable!("any other operator has a sequence on its left"),
        };
        Ok(self.formulas.until(hold, goal, is_strong))
    }

    fn next_event(&mut self, derived: Derived, event: Formula, then: Formula) -> Defined {
        let repeats = derived.repeats;
        let counted = self.goto(event, repeats);
        let last = self.goto(event, Repeats { least: repeats.most.unwrap_or(0), ..repeats });
        let all_occur = self.some_match(last, Formula::TRUE, false)?;
        Ok(if derived.operator == NextEventAll {
            let each = self.every_match(counted, then)?;
            if derived.is_strong { self.formulas.and(each, all_occur) } else { each }
        } else {
            let some = self.some_match(counted, then, false)?;
            if derived.is_strong { some } else { self.formulas.or(some, !all_occur) }
        })
    }

    fn some_match(&mut self, sequence: Sequence, at_end: Formula, is_weak: bool) -> Defined {
        self.sequences.formula(sequence, Demand { at_end, is_weak }, self.formulas)
    }

    fn every_match(&mut self, sequence: Sequence, at_end: Formula) -> Defined {
        Ok(!self.some_match(sequence, !at_end, false)?)
    }

    /// A stretch that ends with the counted occurrence of `event`.
    fn goto(&mut self, event: Formula, Repeats { least, most }: Repeats) -> Sequence {
        let (wait, arrive) = (self.any_number(!event), self.step(event));
        let once = self.concatenation(&[wait, arrive]);
        if most.is_some() {
            return self.sequences.add(Regular::Repeated(once, least, most));
        }
        // Repeating `once` without a limit would be a cycle of two states.
        let earlier = least.saturating_sub(1);
        let earlier = self.sequences.add(Regular::Repeated(once, earlier, Some(earlier)));
        let anything = self.any_number(Formula::TRUE);
        self.concatenation(&[earlier, anything, arrive])
    }

    /// `longer`, during which `shorter` is matched from the start.
    fn outlasting(&mut self, longer: Sequence, shorter: Sequence) -> Sequence {
        let anything = self.any_number(Formula::TRUE);
        let padded = self.concatenation(&[shorter, anything]);
        self.sequences.add(Regular::SameLength(longer, padded))
    }

    fn concatenation(&mut self, parts: &[Sequence]) -> Sequence {
        let before = |rest, &part| self.sequences.add(Regular::Then(part, rest));
        parts.iter().rfold(Sequence::EMPTY, before)
    }

    fn any_number(&mut self, condition: Formula) -> Sequence {
        let step = self.step(condition);
        self.sequences.add(Regular::Repeated(step, 0, None))
    }

    fn step(&mut self, condition: Formula) -> Sequence {
        self.sequences.add(Regular::Step(condition))
    }

    fn as_sequence(&mut self, operand: Meaning) -> Sequence {
        match operand {
            Meaning::Formula(condition) => self.step(condition),
            Meaning::Sequence(sequence) => sequence,
        }
    }
}
