//! Integer terms as linear forms. Named constants are kept, so that a form can be shown with them.

use rustc_hash::FxHashMap;

use super::term::{Kind, Reads, TermId, Terms};
use super::types::Sort;
use crate::budget::checkpoint;
use crate::syntax::tree::Operator;

/// A sum in which no two summands differ in their multiples alone. One that cancels stays, with the
/// multiple 0, since it is still evaluated.
#[derive(Clone, Default)]
pub struct LinearForm {
    pub summands: Vec<Summand>,
}

/// The product of its three parts.
#[derive(Clone)]
pub struct Summand {
    pub multiple: i128,
    /// Constant factors that have names in them.
    pub constants: Vec<TermId>,
    /// A variable, or a term that is not linear.
    pub unknown: Option<TermId>,
}

impl Summand {
    /// The value of all but the unknown.
    pub fn coefficient(&self, terms: &Terms) -> i128 {
        let values = self.constants.iter().map(|&constant| terms.interval(constant).low);
        values.fold(self.multiple, i128::saturating_mul)
    }

    fn is_like(&self, other: &Summand, terms: &Terms) -> bool {
        let is_same_constant = |(&one, &other)| terms.are_written_alike(one, other);
        self.constants.len() == other.constants.len()
            && self.constants.iter().zip(&other.constants).all(is_same_constant)
            && match (self.unknown, other.unknown) {
                (Some(one), Some(other)) => terms.are_congruent(one, other),
                (one, other) => one == other,
            }
    }
}

impl LinearForm {
    pub fn of(terms: &Terms, term: TermId) -> LinearForm {
        Linearizer { terms, of_definitions: FxHashMap::default() }.form(term)
    }

    /// The operator of a comparison of integers, and its left side less its right one.
    pub fn difference(terms: &Terms, comparison: TermId) -> Option<(Operator, LinearForm)> {
        use Operator::*;
        let Kind::Binary(operator @ (Less | AtMost | Greater | AtLeast | Equal | NotEqual), sides) =
            terms[comparison].kind
        else {
            return None;
        };
        sides.iter().all(|&side| terms[side].sort == Sort::Integer).then(|| {
            let [left, right] = sides.map(|side| LinearForm::of(terms, side));
            (operator, left.minus(right, terms))
        })
    }

    /// For an inequality of integers, a form that is at most zero just where it holds.
    pub fn excess(terms: &Terms, inequality: TermId) -> Option<LinearForm> {
        let inequality = terms.unfolded(inequality);
        if let Kind::Not(denied) = terms[inequality].kind {
            return Some(LinearForm::number(1).minus(LinearForm::excess(terms, denied)?, terms));
        }
        let (operator, difference) = LinearForm::difference(terms, inequality)?;
        let (sign, strictness) = match operator {
            Operator::AtMost => (1, 0),
            Operator::Less => (1, 1),
            Operator::AtLeast => (-1, 0),
            Operator::Greater => (-1, 1),
            _ => return None,
        };
        Some(difference.scaled(sign).plus(LinearForm::number(strictness), terms))
    }

    pub fn number(multiple: i128) -> LinearForm {
        LinearForm { summands: vec![Summand { multiple, constants: Vec::new(), unknown: None }] }
    }

    pub fn plus(mut self, other: LinearForm, terms: &Terms) -> LinearForm {
        for summand in other.summands {
            checkpoint();
            match self.summands.iter_mut().find(|own| own.is_like(&summand, terms)) {
                Some(own) => own.multiple = own.multiple.saturating_add(summand.multiple),
                None => self.summands.push(summand),
            }
        }
        self
    }

    pub fn minus(self, other: LinearForm, terms: &Terms) -> LinearForm {
        self.plus(other.scaled(-1), terms)
    }

    fn scaled(mut self, factor: i128) -> LinearForm {
        self.summands.iter_mut().for_each(|one| one.multiple = one.multiple.saturating_mul(factor));
        self
    }

    /// The product with a term that is constant.
    fn times_constant(mut self, constant: TermId, terms: &Terms) -> LinearForm {
        if !terms.has_names(constant) {
            return self.scaled(terms.interval(constant).low);
        }
        self.summands.iter_mut().for_each(|one| one.constants.insert(0, constant));
        self
    }

    /// The product of its constant part with an unknown.
    pub fn times_unknown(self, unknown: TermId) -> LinearForm {
        let mut product = self.constant_part();
        product.summands.iter_mut().for_each(|one| one.unknown = Some(unknown));
        product
    }

    /// The summands without an unknown.
    pub fn constant_part(mut self) -> LinearForm {
        self.summands.retain(|one| one.unknown.is_none());
        self
    }

    /// The value of its constant part.
    pub fn offset(&self, terms: &Terms) -> i128 {
        let constant = self.summands.iter().filter(|one| one.unknown.is_none());
        constant.map(|one| one.coefficient(terms)).fold(0, i128::saturating_add)
    }

    /// Each unknown once, with its coefficient.
    pub fn coefficients(&self, terms: &Terms) -> Vec<(TermId, i128)> {
        let mut coefficients: Vec<(TermId, i128)> = Vec::new();
        for summand in &self.summands {
            let Some(unknown) = summand.unknown else { continue };
            let coefficient = summand.coefficient(terms);
            match coefficients.iter_mut().find(|(other, _)| terms.are_congruent(*other, unknown)) {
                Some((_, total)) => *total = total.saturating_add(coefficient),
                None => coefficients.push((unknown, coefficient)),
            }
        }
        coefficients
    }

    /// Its value, if every unknown cancels.
    pub fn value(&self, terms: &Terms) -> Option<i128> {
        let is_constant = self.coefficients(terms).iter().all(|&(_, coefficient)| coefficient == 0);
        is_constant.then(|| self.offset(terms))
    }
}

struct Linearizer<'a> {
    terms: &'a Terms,
    /// By their values. A chain of definitions may mention the first exponentially often.
    of_definitions: FxHashMap<TermId, LinearForm>,
}

impl Linearizer<'_> {
    fn form(&mut self, term: TermId) -> LinearForm {
        let terms = self.terms;
        match terms[term].kind {
            Kind::Negate(operand) => self.form(operand).scaled(-1),
            Kind::Binary(Operator::Add, [left, right]) => {
                self.form(left).plus(self.form(right), terms)
            }
            Kind::Binary(Operator::Subtract, [left, right]) => {
                self.form(left).minus(self.form(right), terms)
            }
            Kind::Binary(Operator::Multiply, [factor, other] | [other, factor])
                if self.is_constant(factor) =>
            {
                self.form(other).times_constant(factor, terms)
            }
            _ if self.is_constant(term) => LinearForm::number(1).times_constant(term, terms),
            Kind::Definition(_, value) => self.definition(value),
            _ => LinearForm::number(1).times_unknown(term),
        }
    }

    fn definition(&mut self, value: TermId) -> LinearForm {
        if !self.of_definitions.contains_key(&value) {
            let form = self.form(value);
            self.of_definitions.insert(value, form);
        }
        self.of_definitions[&value].clone()
    }

    fn is_constant(&self, term: TermId) -> bool {
        self.terms.constant(term).is_some() && !self.terms[term].reads.has(Reads::VARIABLE)
    }
}
