//! A property as the user wrote it: a tree of parts, each with its text and its formula.

use super::{Vocabulary, Wire};
use crate::diagnostic::Span;
use crate::syntax::tree::{Modality, PathQuantifier};
use crate::system::logic::{Formula, Node, TemporalOperator};

pub type PartId = usize;

/// Each part comes after its operands, so the last is the whole.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub parts: Vec<Part>,
}

/// The body of a quantifier is one part for each index; they share their span.
#[derive(Clone, Debug)]
pub struct Part {
    /// Cut short, if it is long.
    pub text: String,
    /// As in `i = 2`, for the body of a quantifier.
    pub binding: Option<String>,
    pub span: Span,
    pub formula: Formula,
    pub connective: Connective,
    pub operands: Vec<PartId>,
}

#[derive(Clone, Copy, Debug)]
pub enum Connective {
    Atom,
    Not,
    And,
    Or,
    Implies,
    Iff,
    Xor,
    Temporal(TemporalOperator<Wire>),
}

impl Outline {
    pub fn whole(&self) -> PartId {
        self.parts.len() - 1
    }

    pub fn formulas(&self) -> impl Iterator<Item = Formula> {
        self.parts.iter().map(|part| part.formula)
    }

    /// Beside each part: whether the whole can only gain if it holds, or only lose; `None` under
    /// an equivalence.
    pub fn polarities(&self) -> Vec<Option<bool>> {
        let mut polarities = vec![Some(true); self.parts.len()];
        for (id, part) in self.parts.iter().enumerate().rev() {
            for (place, &operand) in part.operands.iter().enumerate() {
                polarities[operand] = match (part.connective, place) {
                    (Connective::Iff | Connective::Xor, _) => None,
                    (Connective::Not, _) | (Connective::Implies, 0) => {
                        polarities[id].map(|own| !own)
                    }
                    _ => polarities[id],
                };
            }
        }
        polarities
    }

    /// The whole, with `replacement` for what stands at `span`.
    pub fn with(&self, span: Span, replacement: Formula, vocabulary: &mut Vocabulary) -> Formula {
        let mut formulas: Vec<Formula> = self.formulas().collect();
        for (id, part) in self.parts.iter().enumerate() {
            if part.span == span {
                formulas[id] = replacement;
            } else if part.operands.iter().any(|&own| formulas[own] != self.parts[own].formula) {
                let operands = Vec::from_iter(part.operands.iter().map(|&own| formulas[own]));
                formulas[id] = vocabulary.combine(part.connective, &operands);
            }
        }
        formulas[self.whole()]
    }

    /// Beside each part: a formula for one path on which it comes into play. That meets its
    /// premises, and gets to what it says of every state.
    pub fn examples(&self, vocabulary: &mut Vocabulary) -> Vec<Formula> {
        let mut examples = Vec::with_capacity(self.parts.len());
        for part in &self.parts {
            let plain = Vec::from_iter(part.operands.iter().map(|&own| self.parts[own].formula));
            let shown = Vec::from_iter(part.operands.iter().map(|&own| examples[own]));
            examples.push(match part.connective {
                Connective::Implies => vocabulary.conjunction([plain[0], shown[1]]),
                Connective::Or => vocabulary.combine(Connective::Or, &shown),
                Connective::And if shown != plain => {
                    let telling = shown.iter().zip(&plain).filter(|(shown, plain)| shown != plain);
                    !vocabulary.conjunction(telling.map(|(&shown, _)| !shown))
                }
                Connective::Temporal(operator)
                    if operator.quantifier != Some(PathQuantifier::Exists) =>
                {
                    let last = shown.len() - 1;
                    let operands = [&plain[..last], &shown[last..]].concat();
                    vocabulary.combine(Connective::Temporal(on_one_path(operator)), &operands)
                }
                _ => part.formula,
            });
        }
        examples
    }
}

fn on_one_path(operator: TemporalOperator<Wire>) -> TemporalOperator<Wire> {
    let modality =
        if operator.modality == Modality::Globally { Modality::Finally } else { operator.modality };
    let quantifier = operator.quantifier.and(Some(PathQuantifier::Exists));
    TemporalOperator { quantifier, modality, ..operator }
}

impl Vocabulary {
    fn combine(&mut self, connective: Connective, operands: &[Formula]) -> Formula {
        match (connective, operands) {
            (Connective::Not, &[only]) => !only,
            (Connective::Or, _) => !self.conjunction(operands.iter().map(|&operand| !operand)),
            (Connective::Implies, &[premise, conclusion]) => {
                !self.conjunction([premise, !conclusion])
            }
            (Connective::Iff, &[left, right]) => self.equivalence(left, right),
            (Connective::Xor, &[left, right]) => !self.equivalence(left, right),
            (Connective::Temporal(operator), &[only]) => {
                operator.apply(&mut self.formulas, Formula::TRUE, only)
            }
            (Connective::Temporal(operator), &[left, right]) => {
                operator.apply(&mut self.formulas, left, right)
            }
            _ => self.conjunction(operands.iter().copied()),
        }
    }

    /// Those of `operands` that are atoms become one.
    pub fn conjunction(&mut self, operands: impl IntoIterator<Item = Formula>) -> Formula {
        let (mut now, mut later) = (Wire::TRUE, Vec::new());
        for operand in operands {
            match self.formulas.as_atom(operand) {
                Some(holds) => now = self.circuit.and(now, holds),
                None => later.push(operand),
            }
        }
        let now = self.formulas.add(Node::Atom(now));
        self.formulas.all([now].into_iter().chain(later))
    }

    /// An atom, if both sides are.
    pub fn equivalence(&mut self, left: Formula, right: Formula) -> Formula {
        match [left, right].map(|side| self.formulas.as_atom(side)) {
            [Some(left), Some(right)] => {
                self.formulas.add(Node::Atom(self.circuit.iff(left, right)))
            }
            _ => self.formulas.iff(left, right),
        }
    }
}
