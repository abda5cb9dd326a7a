//! The sorts that the prefix and infix operators take and give.

use super::names::NodeId;
use super::term::{Kind, TermId};
use super::typer::{Result, Typer, all_of, refuse};
use super::types::Sort;
use super::value::{Operand, Value};
use super::word_array::is_word_array;
use crate::diagnostic::{ErrorKind, Span, ceilings};
use crate::syntax::check_word_width;
use crate::syntax::tree::{Expression, Form, Junction, Operator, Precedence};

impl<'a> Typer<'a> {
    pub fn not(&mut self, operand: &'a Expression, span: Span, scope: NodeId) -> Result<TermId> {
        let operand = self.operand(operand, scope)?;
        self.inverted(&operand, span)
    }

    fn inverted(&mut self, operand: &Operand, span: Span) -> Result<TermId> {
        let term =
            if self.is_word(operand) { self.as_word(operand)?.0 } else { self.as_truth(operand)? };
        Ok(self.add(Kind::Not(term), self.term_at(term).sort, span))
    }

    pub fn negate(&mut self, operand: &'a Expression, span: Span, scope: NodeId) -> Result<TermId> {
        let operand = self.operand(operand, scope)?;
        let term = self.as_word_or_integer(&operand)?;
        Ok(self.add(Kind::Negate(term), self.term_at(term).sort, span))
    }

    pub fn as_word_or_integer(&mut self, operand: &Operand) -> Result<TermId> {
        if self.is_word(operand) { Ok(self.as_word(operand)?.0) } else { self.as_integer(operand) }
    }

    pub fn chain(
        &mut self,
        junction: Junction,
        operands: &'a [Expression],
        span: Span,
        scope: NodeId,
    ) -> Result<TermId> {
        let operands = self.operands(operands, scope)?;
        let (terms, sort) = self.as_bitwise(&operands, scope)?;
        Ok(self.add(Kind::Chain(junction, terms.into()), sort, span))
    }

    /// The operands of a connective: words of one sort, or else truth values.
    fn as_bitwise(&mut self, operands: &[Operand], scope: NodeId) -> Result<(Vec<TermId>, Sort)> {
        let Some(sort) = self.single_sort(&operands[0].0).filter(|sort| sort.is_word()) else {
            let truths =
                operands.iter().map(|operand| self.recording(scope, |this| this.as_truth(operand)));
            return Ok((all_of(truths)?, Sort::Boolean));
        };
        let word = |operand: &Operand| match self.single(&operand.0) {
            Some((term, own)) if own == sort => Ok(term),
            _ => refuse(self.mismatch("combine", &operands[0], operand)),
        };
        Ok((operands.iter().map(word).collect::<Result<_>>()?, sort))
    }

    pub fn binary(
        &mut self,
        operator: Operator,
        pair: &'a [Expression; 2],
        span: Span,
        scope: NodeId,
    ) -> Result<TermId> {
        use Operator::*;
        if operator == Range {
            return self.range_set(pair, span, scope);
        }
        let operands = match &pair[0].form {
            Form::Not(negated)
                if operator == In || operator.precedence() == Precedence::Compare =>
            {
                let left = self.negation_before(operator, negated, pair, scope);
                let right = self.operand(&pair[1], scope);
                [left?, right?]
            }
            _ => self.pair(pair.each_ref(), scope)?,
        };
        let has_parts = operands.iter().any(|(value, _)| !matches!(value, Value::Term(_)));
        match operator {
            Implies | Iff | Xor | Xnor => {
                let (terms, sort) = self.as_bitwise(&operands, scope)?;
                Ok(self.add(Kind::Binary(operator, [terms[0], terms[1]]), sort, span))
            }
            Equal | NotEqual | In if has_parts && self.is_program => {
                self.compare_wholes(operator, &operands, span)
            }
            Equal | NotEqual if operands.iter().all(is_word_array) => {
                self.compare_wholes(operator, &operands, span)
            }
            _ => self.of_scalars(operator, &operands, span),
        }
    }

    /// The left side of `!s = a`, which CMU SMV reads as `!(s = a)`. Where only that reading makes
    /// sense, the error says so.
    fn negation_before(
        &mut self,
        operator: Operator,
        negated: &'a Expression,
        [left, right]: &'a [Expression; 2],
        scope: NodeId,
    ) -> Result<Operand> {
        let operand = self.operand(negated, scope)?;
        let sort = self.single(&operand.0).map(|(_, sort)| sort);
        let is_old = matches!(sort, Some(Sort::Symbolic | Sort::Mixed));
        self.recording(scope, |this| {
            if this.is_program || !is_old {
                return Ok((Value::Term(this.inverted(&operand, left.span)?), left.span));
            }
            let meant = format!("!({negated} {} {right})", operator.spelling());
            let help =
                format!("`!` binds more tightly than in CMU SMV: add parentheses, as in `{meant}`");
            refuse(this.expected("a truth value", &operand).help(help))
        })
    }

    /// An operator that is no connective, on single values or sets.
    pub fn of_scalars(
        &mut self,
        operator: Operator,
        operands: &[Operand; 2],
        span: Span,
    ) -> Result<TermId> {
        use Operator::*;
        let (terms, sort) = match operator {
            Add | Subtract | Multiply | Divide | Remainder => {
                self.as_numbers("calculate with", operands)?
            }
            Less | AtMost | Greater | AtLeast => {
                (self.as_numbers("compare", operands)?.0, Sort::Boolean)
            }
            Equal | NotEqual => (self.as_equatable(operands)?, Sort::Boolean),
            ShiftLeft | ShiftRight => self.as_shift(operands)?,
            Concatenate => self.as_concatenation(operands)?,
            _ => (self.as_comparable(operands)?, Sort::Boolean),
        };
        let [left, right] = terms.map(|term| self.model.terms.interval(term));
        let result = self.add(Kind::Binary(operator, terms), sort, span);
        if sort == Sort::Integer && left.apply(operator, right).is_too_large() {
            return refuse(ceilings::INTEGER_BITS.refusal(Some(span)));
        }
        Ok(result)
    }

    fn as_equatable(&mut self, operands @ [left, right]: &[Operand; 2]) -> Result<[TermId; 2]> {
        if operands.iter().all(|(value, _)| self.single(value).is_some()) {
            return self.as_comparable(operands);
        }
        let error = self.mismatch("compare", left, right);
        let is_set =
            |(value, _): &Operand| matches!(value, Value::Term(term) if self.term_at(*term).is_set);
        refuse(if operands.iter().any(is_set) { error.help("test a set with `in`") } else { error })
    }

    /// Two values or sets, of which the sort of one holds that of the other.
    fn as_comparable(&mut self, [left, right]: &[Operand; 2]) -> Result<[TermId; 2]> {
        let terms = [self.as_value_or_set(left)?, self.as_value_or_set(right)?];
        let [one, other] = terms.map(|term| self.term_at(term).sort);
        one.common(other).ok_or_else(|| self.mismatch("compare", left, right))?;
        if (one == Sort::Boolean) == (other == Sort::Boolean) {
            return Ok(terms);
        }
        self.note_legacy_boolean(left.1.to(right.1));
        Ok(terms.map(|term| self.without_truth(term)))
    }

    fn as_shift(&mut self, [word, amount]: &[Operand; 2]) -> Result<([TermId; 2], Sort)> {
        let (word, sort) = self.as_word(word)?;
        let amount = match self.single(&amount.0) {
            Some((amount, Sort::Word { signed: false, .. })) => amount,
            _ => self.as_integer(amount)?,
        };
        Ok(([word, amount], sort))
    }

    fn as_concatenation(&mut self, [high, low]: &[Operand; 2]) -> Result<([TermId; 2], Sort)> {
        let [(upper, one), (lower, other)] = [self.as_word(high)?, self.as_word(low)?];
        let width = check_word_width((one.width() + other.width()).into(), high.1.to(low.1))?;
        Ok(([upper, lower], Sort::Word { signed: false, width }))
    }

    pub fn slice(
        &mut self,
        [base, high, low]: &'a [Expression; 3],
        span: Span,
        scope: NodeId,
    ) -> Result<TermId> {
        let (word, top, bottom) =
            (self.operand(base, scope), self.constant(high, scope), self.constant(low, scope));
        let ((word, sort), top, bottom) = (self.as_word(&word?)?, top?, bottom?);
        if bottom < 0 || top < bottom || top >= sort.width().into() {
            let text =
                format!("a word of {} bits has no bits {top} down to {bottom}", sort.width());
            return refuse(ErrorKind::Type.at(high.span.to(low.span), text));
        }
        let sort = Sort::Word { signed: false, width: (top - bottom + 1) as u32 };
        Ok(self.add(Kind::Slice(word, bottom as u32), sort, span))
    }
}
