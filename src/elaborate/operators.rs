//! The prefix and infix operators on truth values, integers and words.

use super::expression::{expected, mismatch};
use super::numbers::Numbers;
use super::value::{Scalar, Sort, Term, Value};
use super::vector::{self, Vector};
use super::{Context, Elaborator, Truth};
use crate::diagnostic::{Diagnostic, ErrorKind, Message, Result, Span, ceilings};
use crate::model::{Circuit, Wire};
use crate::syntax::check_word_width;
use crate::syntax::tree::{Expression, Junction, Operator};

/// A value, and the place that it came from.
pub type Operand<'t> = (&'t Value, Span);

impl<'a> Elaborator<'a> {
    pub fn not(&mut self, operand: &'a Expression, context: Context) -> Result<Term> {
        let term = self.term(operand, context)?;
        if let Value::Scalar(Scalar::Word { signed, bits }) = &term.value {
            return Ok(Term { value: word(*signed, vector::inverted(bits)), ..term });
        }
        let truth = self.as_truth(&term, operand.span)?;
        Ok(Truth { holds: !truth.holds, ..truth }.into())
    }

    pub fn negate(&mut self, operand: &'a Expression, context: Context) -> Result<Term> {
        let term = self.term(operand, context)?;
        let value = match &term.value {
            Value::Scalar(Scalar::Word { signed, bits }) => {
                word(*signed, vector::negate_if(self.circuit(), Wire::TRUE, bits))
            }
            other => Value::Scalar(Scalar::Integer(
                self.as_integer(other, operand.span)?.negate(self.circuit()),
            )),
        };
        Ok(Term { value, ..term })
    }

    pub fn chain(
        &mut self,
        junction: Junction,
        operands: &'a [Expression],
        context: Context,
    ) -> Result<Term> {
        let terms = operands
            .iter()
            .map(|operand| self.term(operand, context))
            .collect::<Result<Vec<_>>>()?;
        let is_or = junction == Junction::Or;
        if is_word(&terms[0].value) {
            let gate = if is_or { Circuit::or } else { Circuit::and };
            return terms.iter().zip(operands).skip(1).try_fold(
                terms[0].clone(),
                |so_far, (term, operand)| {
                    let value = self.bitwise(
                        gate,
                        (&so_far.value, operands[0].span),
                        (&term.value, operand.span),
                    )?;
                    Ok(self.derived(value, [&so_far, term]))
                },
            );
        }
        let truths =
            terms.iter().zip(operands).map(|(term, operand)| self.as_truth(term, operand.span));
        let truths = truths.collect::<Result<Vec<_>>>()?;
        Ok(if is_or { self.disjunction(&truths) } else { self.conjunction(&truths) }.into())
    }

    /// An operand that is false without a fault hides the faults of the others.
    pub fn conjunction(&mut self, operands: &[Truth]) -> Truth {
        let holds = self.circuit().all(operands.iter().map(|operand| operand.holds));
        let fault = self.any_fault(operands.iter().map(|operand| operand.fault));
        if fault.when == Wire::FALSE {
            return Truth { holds, fault };
        }
        let unsettled: Vec<Wire> = operands
            .iter()
            .map(|operand| self.circuit().or(operand.holds, operand.fault.when))
            .collect();
        let unsettled = self.circuit().all(unsettled);
        Truth { holds, fault: self.guarded(unsettled, fault) }
    }

    pub fn disjunction(&mut self, operands: &[Truth]) -> Truth {
        !self.conjunction(&operands.iter().map(|&operand| !operand).collect::<Vec<_>>())
    }

    /// A value that is computed from all of `operands`, place by place unless it is a truth value.
    pub fn derived<const N: usize>(&mut self, value: Value, operands: [&Term; N]) -> Term {
        let carrier = self.relate(operands.map(|operand| operand.carrier));
        let carrier = carrier.filter(|_| !matches!(value, Value::Scalar(Scalar::Boolean(_))));
        Term { value, fault: self.any_fault(operands.map(|operand| operand.fault)), carrier }
    }

    pub fn binary(
        &mut self,
        operator: Operator,
        pair: &'a [Expression; 2],
        span: Span,
        context: Context,
    ) -> Result<Term> {
        use Operator::*;
        match operator {
            Union => return self.union(pair, context),
            Range => return self.range_set(pair, context),
            _ => {}
        }
        let (first, second) = (self.term(&pair[0], context)?, self.term(&pair[1], context)?);
        let (left, right) = ((&first.value, pair[0].span), (&second.value, pair[1].span));
        let truth = |holds| Value::Scalar(Scalar::Boolean(holds));
        let value = match operator {
            Implies | Iff | Xor | Xnor => {
                return self.connective(operator, [&first, &second], pair);
            }
            ShiftLeft | ShiftRight => return self.shift(operator, [&first, &second], pair),
            Add | Subtract | Multiply | Divide | Remainder => {
                return self.arithmetic(operator, [&first, &second], pair, span);
            }
            Concatenate => return self.concatenate([&first, &second], pair),
            Equal | NotEqual => truth(self.equal(left, right)?.negate_if(operator == NotEqual)),
            Less | AtLeast => truth(
                self.numbers("compare", left, right)?
                    .less(self.circuit())
                    .negate_if(operator == AtLeast),
            ),
            Greater | AtMost => truth(
                self.numbers("compare", left, right)?
                    .swapped()
                    .less(self.circuit())
                    .negate_if(operator == AtMost),
            ),
            In | Union | Range => truth(self.subset(left, right)?),
        };
        Ok(self.derived(value, [&first, &second]))
    }

    fn connective(
        &mut self,
        operator: Operator,
        [first, second]: [&Term; 2],
        pair: &[Expression; 2],
    ) -> Result<Term> {
        let gate = match operator {
            Operator::Implies => Circuit::implies,
            Operator::Xor => Circuit::xor,
            _ => Circuit::iff,
        };
        if is_word(&first.value) {
            let value =
                self.bitwise(gate, (&first.value, pair[0].span), (&second.value, pair[1].span))?;
            return Ok(self.derived(value, [first, second]));
        }
        let (left, right) =
            (self.as_truth(first, pair[0].span)?, self.as_truth(second, pair[1].span)?);
        if operator == Operator::Implies {
            return Ok(self.disjunction(&[!left, right]).into());
        }
        Ok(Truth {
            holds: gate(self.circuit(), left.holds, right.holds),
            fault: self.any_fault([left.fault, right.fault]),
        }
        .into())
    }

    fn bitwise(
        &mut self,
        gate: fn(&mut Circuit, Wire, Wire) -> Wire,
        left: Operand,
        right: Operand,
    ) -> Result<Value> {
        let Numbers::Words { signed, left: a, right: b } = self.numbers("combine", left, right)?
        else {
            return Err(mismatch("combine", left, right));
        };
        Ok(word(signed, a.into_iter().zip(b).map(|(a, b)| gate(self.circuit(), a, b)).collect()))
    }

    fn equal(&mut self, left: Operand, right: Operand) -> Result<Wire> {
        match (left.0, right.0) {
            (Value::Scalar(a), Value::Scalar(b)) => {
                self.comparable([a.sort(), b.sort()], left, right)?;
                Ok(a.equals(self.circuit(), b))
            }
            (Value::Set(_), _) | (_, Value::Set(_)) => {
                Err(mismatch("compare", left, right).help("test a set with `in`"))
            }
            _ => Err(mismatch("compare", left, right)),
        }
    }

    pub fn comparable(&mut self, [a, b]: [Sort; 2], left: Operand, right: Operand) -> Result<()> {
        if a != b && (a == Sort::Boolean || b == Sort::Boolean) {
            self.note_legacy_boolean(left.1.to(right.1));
        }
        a.common(b).map(drop).ok_or_else(|| mismatch("compare", left, right))
    }

    pub fn numbers(&mut self, action: &str, left: Operand, right: Operand) -> Result<Numbers> {
        match (left.0, right.0) {
            (
                Value::Scalar(a @ Scalar::Word { signed, bits: left }),
                Value::Scalar(b @ Scalar::Word { bits: right, .. }),
            ) if a.sort() == b.sort() => {
                Ok(Numbers::Words { signed: *signed, left: left.clone(), right: right.clone() })
            }
            (a, b) if is_word(a) || is_word(b) => Err(mismatch(action, left, right)),
            (a, b) => {
                Ok(Numbers::Integers(self.as_integer(a, left.1)?, self.as_integer(b, right.1)?))
            }
        }
    }

    fn arithmetic(
        &mut self,
        operator: Operator,
        terms: [&Term; 2],
        pair: &[Expression; 2],
        span: Span,
    ) -> Result<Term> {
        let numbers = self.numbers(
            "calculate with",
            (&terms[0].value, pair[0].span),
            (&terms[1].value, pair[1].span),
        )?;
        ceilings::GATES.admit(self.circuit().len() + numbers.least_gates(operator), span)?;
        let value = numbers.calculate(self.circuit(), operator).ok_or_else(|| too_large(span))?;
        let mut term = self.derived(Value::Scalar(value), terms);
        if matches!(operator, Operator::Divide | Operator::Remainder) {
            let by_zero = numbers.right_is_zero(self.circuit());
            let message = || {
                Message::new(span, "division by zero").help("guard it with a `case`, `&` or `->`")
            };
            term.fault = self.risk(term.fault, by_zero, message);
        }
        Ok(term)
    }

    fn shift(
        &mut self,
        operator: Operator,
        [shifted, by]: [&Term; 2],
        pair: &[Expression; 2],
    ) -> Result<Term> {
        let (signed, mut bits) = as_word(&shifted.value, pair[0].span)?;
        let width = bits.len();
        let (amount, in_range) = match &by.value {
            Value::Scalar(Scalar::Word { signed: false, bits }) => {
                let wide = vector::resized(bits, bits.len().max(32), Wire::FALSE);
                (
                    bits.clone(),
                    !vector::less(
                        self.circuit(),
                        &vector::constant(width as i128, wide.len()),
                        &wide,
                    ),
                )
            }
            other => {
                let amount = self.as_integer(other, pair[1].span)?;
                let bits = amount.above(self.circuit(), 0, crate::model::bits_for(width as u128));
                (bits, amount.is_between(self.circuit(), 0, width as i128))
            }
        };
        let leftward = operator == Operator::ShiftLeft;
        let filler = if signed && !leftward { bits[width - 1] } else { Wire::FALSE };
        let mirror = |bits: &mut Vector| {
            if leftward {
                bits.reverse()
            }
        };
        mirror(&mut bits);
        bits = vector::shift_down(self.circuit(), &bits, &amount, filler);
        mirror(&mut bits);
        let fault = self.any_fault([shifted.fault, by.fault]);
        let fault = self.risk(fault, !in_range, || {
            Message::new(pair[1].span, format!("this shift is outside 0..{width}"))
        });
        Ok(Term { value: word(signed, bits), fault, carrier: shifted.carrier })
    }

    fn concatenate(&mut self, [high, low]: [&Term; 2], pair: &[Expression; 2]) -> Result<Term> {
        let bits =
            [as_word(&low.value, pair[1].span)?.1, as_word(&high.value, pair[0].span)?.1].concat();
        check_word_width(bits.len() as i128, pair[0].span.to(pair[1].span))?;
        Ok(Term {
            value: word(false, bits),
            fault: self.any_fault([high.fault, low.fault]),
            carrier: low.carrier.or(high.carrier),
        })
    }

    pub fn slice(
        &mut self,
        [base, high, low]: &'a [Expression; 3],
        context: Context,
    ) -> Result<Term> {
        let term = self.term(base, context)?;
        let (_, bits) = as_word(&term.value, base.span)?;
        let (top, bottom) = (self.constant(high, context)?, self.constant(low, context)?);
        if bottom < 0 || top < bottom || top >= bits.len() as i128 {
            let message =
                format!("a word of {} bits has no bits {top} down to {bottom}", bits.len());
            return Err(ErrorKind::Type.at(high.span.to(low.span), message));
        }
        Ok(Term { value: word(false, bits[bottom as usize..=top as usize].to_vec()), ..term })
    }
}

impl std::ops::Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        Truth { holds: !self.holds, ..self }
    }
}

pub fn word(signed: bool, bits: Vector) -> Value {
    Value::Scalar(Scalar::Word { signed, bits })
}

fn is_word(value: &Value) -> bool {
    matches!(value, Value::Scalar(Scalar::Word { .. }))
}

pub fn as_word(value: &Value, span: Span) -> Result<(bool, Vector)> {
    match value {
        Value::Scalar(Scalar::Word { signed, bits }) => Ok((*signed, bits.clone())),
        other => Err(expected("a word", other, span)),
    }
}

pub fn too_large(span: Span) -> Diagnostic {
    ceilings::INTEGER_BITS.refusal(Some(span))
}
