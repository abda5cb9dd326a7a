//! CTL formulas in normal form as text, for the labels of a tableau's nodes.

use crate::system::logic::{Formula, Node};
use crate::system::lower::Theory;
use crate::system::{Bit, Gate, Vocabulary, Wire};

/// Deeper operands are left out, since shared ones would make the text grow exponentially.
const MOST_NESTING: usize = 6;

#[derive(Clone, Copy)]
pub struct Speller<'a> {
    theory: &'a Theory,
    vocabulary: &'a Vocabulary,
    depth: usize,
}

impl<'a> Speller<'a> {
    pub fn new(theory: &'a Theory, vocabulary: &'a Vocabulary) -> Self {
        Speller { theory, vocabulary, depth: 0 }
    }

    pub fn proposition(self, bit: Bit) -> String {
        self.vocabulary.variables[self.vocabulary.owner(bit)].name.clone()
    }

    pub fn process(self, label: Wire) -> Option<&'a str> {
        let process = self.theory.processes.iter().find(|&&(_, own)| own == label);
        process.map(|(name, _)| name.as_str())
    }

    /// `operator` is `EX` or `AX`.
    pub fn next(self, operator: &str, label: Wire, then: Formula) -> String {
        let process = self.process(label).map(|name| format!("{{{name}}}")).unwrap_or_default();
        format!("{operator}{process} {}", self.formula(then))
    }

    pub fn formula(self, formula: Formula) -> String {
        let Some(inner) = self.deeper() else { return "...".into() };
        let text = |operand| inner.formula(operand);
        let node = self.vocabulary.formulas[formula];
        let paths = if node.is_universal() { "A" } else { "E" };
        match node {
            Node::Atom(wire) => self.wire(wire),
            Node::And(f, g) => format!("({} & {})", text(f), text(g)),
            Node::Or(f, g) => format!("({} | {})", text(f), text(g)),
            Node::ExistsNext(label, f) => inner.next("EX", label, f),
            Node::AllNext(label, f) => inner.next("AX", label, f),
            Node::ExistsUntil(f, g) | Node::AllUntil(f, g) => match f {
                Formula::TRUE => format!("{paths}F {}", text(g)),
                _ => format!("{paths} [{} U {}]", text(f), text(g)),
            },
            Node::ExistsRelease(f, g) | Node::AllRelease(f, g) => match f {
                Formula::FALSE => format!("{paths}G {}", text(g)),
                _ => format!("{paths} [{} V {}]", text(f), text(g)),
            },
            _ => unreachable!("each operator of a CTL formula has a path quantifier"),
        }
    }

    fn wire(self, wire: Wire) -> String {
        let Some(inner) = self.deeper() else { return "...".into() };
        let text = |input| inner.wire(input);
        let sign = if wire.is_negated() { "!" } else { "" };
        match self.vocabulary.circuit[wire] {
            Gate::True => if wire == Wire::TRUE { "TRUE" } else { "FALSE" }.into(),
            Gate::Leaf(bit, _) => format!("{sign}{}", self.proposition(bit)),
            Gate::And(a, b) if wire.is_negated() => format!("({} | {})", text(!a), text(!b)),
            Gate::And(a, b) => format!("({} & {})", text(a), text(b)),
            Gate::Xor(a, b) => format!("{sign}({} xor {})", text(a), text(b)),
            Gate::IfThenElse(test, then, otherwise) => {
                format!("{sign}({} ? {} : {})", text(test), text(then), text(otherwise))
            }
        }
    }

    fn deeper(self) -> Option<Self> {
        (self.depth < MOST_NESTING).then_some(Speller { depth: self.depth + 1, ..self })
    }
}
