//! The built-in functions.

use super::expression::expected;
use super::integer::{Integer, MOST_BITS};
use super::operators::{as_word, too_large, word};
use super::value::{Scalar, Term, Value};
use super::{Context, Elaborator, Truth, vector};
use crate::diagnostic::{ErrorKind, Result, Span};
use crate::model::Wire;
use crate::syntax::check_word_width;
use crate::syntax::tree::{Expression, Function};

impl<'a> Elaborator<'a> {
    pub fn call(
        &mut self,
        function: Function,
        arguments: &'a [Expression],
        span: Span,
        context: Context,
    ) -> Result<Term> {
        use Function::*;
        match (function, arguments) {
            (Count, _) => {
                let truths = arguments.iter().map(|argument| self.truth(argument, context));
                let truths = truths.collect::<Result<Vec<_>>>()?;
                Ok(self.count(&truths))
            }
            (Max | Min, [left, right]) => self.extreme(function, left, right, context),
            (SignedConstant | UnsignedConstant, [value, width]) => {
                self.word_constant(function, value, width, context)
            }
            (Extend | Resize, [operand, amount]) => self.resize(function, operand, amount, context),
            (Word1, [operand]) => {
                let Truth { holds, fault } = self.truth(operand, context)?;
                Ok(Term { value: word(false, vec![holds]), fault, carrier: None })
            }
            (Abs | Bool | ToInt | Signed | Unsigned | SizeOf, [operand]) => {
                let term = self.term(operand, context)?;
                Ok(Term {
                    value: Value::Scalar(self.convert(function, &term.value, operand.span)?),
                    ..term
                })
            }
            _ => {
                let binary = matches!(
                    function,
                    Max | Min | SignedConstant | UnsignedConstant | Extend | Resize
                );
                let wanted = if binary { "two arguments" } else { "one argument" };
                Err(ErrorKind::Type.at(span, format!("`{}` takes {wanted}", function.spelling())))
            }
        }
    }

    pub fn count(&mut self, truths: &[Truth]) -> Term {
        let ones: Vec<Integer> =
            truths.iter().map(|truth| Integer::unsigned(&[truth.holds])).collect();
        let value = Value::Scalar(Scalar::Integer(Integer::sum(self.circuit(), &ones)));
        Term { value, fault: self.any_fault(truths.iter().map(|truth| truth.fault)), carrier: None }
    }

    fn convert(&mut self, function: Function, value: &Value, span: Span) -> Result<Scalar> {
        use Function::*;
        let Value::Scalar(scalar) = value else {
            return Err(expected("a single value", value, span));
        };
        Ok(match (function, scalar) {
            (Bool, Scalar::Boolean(_)) => scalar.clone(),
            (Bool, Scalar::Word { bits, .. }) if bits.len() == 1 => Scalar::Boolean(bits[0]),
            (Bool, Scalar::Integer(integer)) => {
                Scalar::Boolean(!integer.equals(self.circuit(), &Integer::constant(0)))
            }
            (Bool, _) => return Err(expected("an integer or a word of one bit", value, span)),
            (ToInt, Scalar::Boolean(truth)) => Scalar::Integer(Integer::unsigned(&[*truth])),
            (ToInt, _) => Scalar::Integer(self.number(value, span)?),
            (Abs, Scalar::Word { signed, bits }) => {
                let negative = if *signed { bits[bits.len() - 1] } else { Wire::FALSE };
                Scalar::Word {
                    signed: *signed,
                    bits: vector::negate_if(self.circuit(), negative, bits),
                }
            }
            (Abs, _) => {
                let (integer, circuit) = (self.as_integer(value, span)?, self.circuit());
                let arms = [
                    (integer.less(circuit, &Integer::constant(0)), integer.negate(circuit)),
                    (Wire::TRUE, integer),
                ];
                Scalar::Integer(Integer::first_of(circuit, &arms))
            }
            (SizeOf, _) => {
                Scalar::Integer(Integer::constant(as_word(value, span)?.1.len() as i128))
            }
            _ => Scalar::Word { signed: function == Signed, bits: as_word(value, span)?.1 },
        })
    }

    /// The integer that an integer or a word stands for.
    pub fn number(&mut self, value: &Value, span: Span) -> Result<Integer> {
        match value {
            Value::Scalar(Scalar::Word { bits, .. }) if bits.len() > MOST_BITS as usize => {
                Err(too_large(span))
            }
            Value::Scalar(Scalar::Word { signed: true, bits }) => Ok(Integer::signed(bits)),
            Value::Scalar(Scalar::Word { signed: false, bits }) => Ok(Integer::unsigned(bits)),
            other => self.as_integer(other, span),
        }
    }

    fn extreme(
        &mut self,
        function: Function,
        left: &'a Expression,
        right: &'a Expression,
        context: Context,
    ) -> Result<Term> {
        let (first, second) = (self.term(left, context)?, self.term(right, context)?);
        let less = self
            .numbers("compare", (&first.value, left.span), (&second.value, right.span))?
            .less(self.circuit());
        let chosen = self.choose(vec![
            (less.negate_if(function == Function::Max), first.clone(), left.span),
            (Wire::TRUE, second.clone(), right.span),
        ])?;
        Ok(self.derived(chosen.value, [&first, &second]))
    }

    fn word_constant(
        &mut self,
        function: Function,
        value: &'a Expression,
        width: &'a Expression,
        context: Context,
    ) -> Result<Term> {
        let (number, signed) =
            (self.constant(value, context)?, function == Function::SignedConstant);
        let width = check_word_width(self.constant(width, context)?, width.span)?;
        let spare = |bits: usize| number >> bits.min(127);
        if !(matches!(spare(width - 1), 0 | -1) || !signed && spare(width) == 0) {
            return Err(
                ErrorKind::Type.at(value.span, format!("{number} does not fit in {width} bits"))
            );
        }
        Ok(word(signed, vector::constant(number, width)).into())
    }

    fn resize(
        &mut self,
        function: Function,
        operand: &'a Expression,
        amount: &'a Expression,
        context: Context,
    ) -> Result<Term> {
        let term = self.term(operand, context)?;
        let (signed, bits) = as_word(&term.value, operand.span)?;
        let width = match (function, self.constant(amount, context)?) {
            (Function::Extend, ..0) => {
                return Err(ErrorKind::Type.at(amount.span, "`extend` cannot take bits away"));
            }
            (Function::Extend, more) => bits.len() as i128 + more,
            (_, width) => width,
        };
        let width = check_word_width(width, amount.span)?;
        let filler = if signed { bits[bits.len() - 1] } else { Wire::FALSE };
        // A signed word keeps its sign even when it is cut.
        let kept = bits.len().min(width - usize::from(signed));
        Ok(Term { value: word(signed, vector::resized(&bits[..kept], width, filler)), ..term })
    }
}
