//! The prefix and infix operators, and the built-in functions, as gates.

use super::integer::Integer;
use super::lowerer::Lowerer;
use super::numbers::Numbers;
use super::value::{Bits, Scalar, Truth, Value};
use super::vector::{self, Vector};
use crate::diagnostic::{Result, ceilings};
use crate::syntax::tree::{Function, Junction, Operator};
use crate::system::{Circuit, Time, Wire, bits_for};
use crate::typed::{Sort, TermId};

type Gate = fn(&mut Circuit, Wire, Wire) -> Wire;

impl Lowerer<'_> {
    pub fn not(&mut self, operand: TermId, time: Time) -> Result<Bits> {
        let operand = self.bits(operand, time)?;
        Ok(match &operand.value {
            Value::Scalar(Scalar::Word { signed, bits }) => {
                Bits { value: Value::word(*signed, vector::inverted(bits)), ..operand }
            }
            other => Truth { holds: !other.truth(), fault: operand.fault }.into(),
        })
    }

    pub fn negate(&mut self, operand: TermId, time: Time) -> Result<Bits> {
        let operand = self.bits(operand, time)?;
        let value = match &operand.value {
            Value::Scalar(Scalar::Word { signed, bits }) => {
                Value::word(*signed, vector::negate_if(self.circuit(), Wire::TRUE, bits))
            }
            other => Value::Scalar(Scalar::Integer(other.integer().negate(self.circuit()))),
        };
        Ok(Bits { value, ..operand })
    }

    pub fn chain(
        &mut self,
        junction: Junction,
        operands: &[TermId],
        sort: Sort,
        time: Time,
    ) -> Result<Bits> {
        let is_or = junction == Junction::Or;
        if !sort.is_word() {
            let truths = self.truths(operands, time)?;
            return Ok(
                if is_or { self.disjunction(&truths) } else { self.conjunction(&truths) }.into()
            );
        }
        let (words, gate): (_, Gate) =
            (self.each(operands, time)?, if is_or { Circuit::or } else { Circuit::and });
        Ok(words[1..]
            .iter()
            .fold(words[0].clone(), |so_far, word| self.bitwise(gate, [&so_far, word], sort)))
    }

    /// An operand that is false without a fault hides the faults of the others.
    pub fn conjunction(&mut self, operands: &[Truth]) -> Truth {
        let holds = self.circuit().all(operands.iter().map(|operand| operand.holds));
        let fault = self.any_fault(operands.iter().map(|operand| operand.fault));
        if fault.when == Wire::FALSE {
            return Truth { holds, fault };
        }
        let unsettled =
            operands.iter().map(|operand| self.circuit().or(operand.holds, operand.fault.when));
        let unsettled = Vec::from_iter(unsettled);
        let unsettled = self.circuit().all(unsettled);
        Truth { holds, fault: self.guarded(unsettled, fault) }
    }

    fn disjunction(&mut self, operands: &[Truth]) -> Truth {
        !self.conjunction(&Vec::from_iter(operands.iter().map(|&operand| !operand)))
    }

    /// A value that is computed from both `operands`, place by place unless it is a truth value.
    fn derived(&mut self, value: Scalar, operands: [&Bits; 2]) -> Bits {
        let carrier = self.relate(operands.map(|operand| operand.carrier));
        let carrier = carrier.filter(|_| !matches!(value, Scalar::Boolean(_)));
        Bits {
            value: Value::Scalar(value),
            fault: self.any_fault(operands.map(|operand| operand.fault)),
            carrier,
        }
    }

    fn bitwise(&mut self, gate: Gate, words @ [left, right]: [&Bits; 2], sort: Sort) -> Bits {
        let pairs = left.value.word_bits().iter().zip(right.value.word_bits());
        let bits = pairs.map(|(&a, &b)| gate(self.circuit(), a, b)).collect();
        self.derived(Scalar::Word { signed: sort.is_signed(), bits }, words)
    }

    pub fn binary(
        &mut self,
        operator: Operator,
        operands: &[Bits; 2],
        term: TermId,
    ) -> Result<Bits> {
        use Operator::*;
        let (operands @ [left, right], sort) = (operands.each_ref(), self.typed.terms[term].sort);
        let numbers = || Numbers::of(&left.value, &right.value);
        let holds = match operator {
            Implies | Iff | Xor | Xnor => return Ok(self.connective(operator, operands, sort)),
            ShiftLeft | ShiftRight => return Ok(self.shift(operator == ShiftLeft, operands, term)),
            Add | Subtract | Multiply | Divide | Remainder => {
                return self.arithmetic(operator, operands, term);
            }
            Concatenate => {
                let value =
                    Value::word(false, [right.value.word_bits(), left.value.word_bits()].concat());
                let fault = self.any_fault([left.fault, right.fault]);
                return Ok(Bits { value, fault, carrier: right.carrier.or(left.carrier) });
            }
            Equal | NotEqual => left
                .value
                .scalar()
                .equals(self.circuit(), right.value.scalar())
                .negate_if(operator == NotEqual),
            Less | AtLeast => numbers().less(self.circuit()).negate_if(operator == AtLeast),
            Greater | AtMost => {
                numbers().swapped().less(self.circuit()).negate_if(operator == AtMost)
            }
            In | Union | Range => self.subset(&left.value, &right.value),
        };
        Ok(self.derived(Scalar::Boolean(holds), operands))
    }

    fn connective(&mut self, operator: Operator, operands: [&Bits; 2], sort: Sort) -> Bits {
        let gate: Gate = match operator {
            Operator::Implies => Circuit::implies,
            Operator::Xor => Circuit::xor,
            _ => Circuit::iff,
        };
        if sort.is_word() {
            return self.bitwise(gate, operands, sort);
        }
        let [left, right] =
            operands.map(|operand| Truth { holds: operand.value.truth(), fault: operand.fault });
        if operator == Operator::Implies {
            return self.disjunction(&[!left, right]).into();
        }
        let holds = gate(self.circuit(), left.holds, right.holds);
        Truth { holds, fault: self.any_fault([left.fault, right.fault]) }.into()
    }

    fn arithmetic(
        &mut self,
        operator: Operator,
        operands: [&Bits; 2],
        term: TermId,
    ) -> Result<Bits> {
        let (numbers, span) =
            (Numbers::of(&operands[0].value, &operands[1].value), self.typed.terms[term].span);
        ceilings::GATES.admit(self.circuit().len() + numbers.least_gates(operator), span)?;
        let value = numbers.calculate(self.circuit(), operator);
        let mut result = self
            .derived(value.ok_or_else(|| ceilings::INTEGER_BITS.refusal(Some(span)))?, operands);
        if matches!(operator, Operator::Divide | Operator::Remainder) {
            let by_zero = numbers.right_is_zero(self.circuit());
            result.fault = self.own_fault(result.fault, by_zero, term);
        }
        Ok(result)
    }

    fn shift(&mut self, is_leftward: bool, [word, amount]: [&Bits; 2], term: TermId) -> Bits {
        let (signed, mut bits) =
            (self.typed.terms[term].sort.is_signed(), word.value.word_bits().to_vec());
        let (places, in_range) = self.shift_amount(&amount.value, bits.len());
        let filler = if signed && !is_leftward { bits[bits.len() - 1] } else { Wire::FALSE };
        let mirror = |bits: &mut Vector| is_leftward.then(|| bits.reverse());
        mirror(&mut bits);
        bits = vector::shift_down(self.circuit(), &bits, &places, filler);
        mirror(&mut bits);
        let fault = self.any_fault([word.fault, amount.fault]);
        Bits {
            value: Value::word(signed, bits),
            fault: self.own_fault(fault, !in_range, term),
            carrier: word.carrier,
        }
    }

    /// Its unsigned bits, and whether it is between 0 and `width`.
    fn shift_amount(&mut self, amount: &Value, width: usize) -> (Vector, Wire) {
        let circuit = self.circuit();
        if let Scalar::Word { bits, .. } = amount.scalar() {
            let wide = vector::resized(bits, bits.len().max(32), Wire::FALSE);
            return (
                bits.clone(),
                !vector::less(circuit, &vector::constant(width as i128, wide.len()), &wide),
            );
        }
        let amount = amount.integer();
        (
            amount.above(circuit, 0, bits_for(width as u128)),
            amount.is_between(circuit, 0, width as i128),
        )
    }

    /// `sort` is that of the result.
    pub fn call(
        &mut self,
        function: Function,
        arguments: &[TermId],
        sort: Sort,
        time: Time,
    ) -> Result<Bits> {
        let arguments = self.each(arguments, time)?;
        Ok(match (function, &arguments[..]) {
            (Function::Count, truths) => {
                let ones = Vec::from_iter(
                    truths.iter().map(|truth| Integer::unsigned(&[truth.value.truth()])),
                );
                let value = Value::Scalar(Scalar::Integer(Integer::sum(self.circuit(), &ones)));
                Bits {
                    value,
                    fault: self.any_fault(truths.iter().map(|truth| truth.fault)),
                    carrier: None,
                }
            }
            (_, [left, right]) => {
                let less = Numbers::of(&left.value, &right.value).less(self.circuit());
                let arms = vec![
                    (less.negate_if(function == Function::Max), left.clone()),
                    (Wire::TRUE, right.clone()),
                ];
                let chosen = self.choose(arms).value.scalar().clone();
                self.derived(chosen, [left, right])
            }
            _ => {
                let only = &arguments[0];
                let value =
                    Value::Scalar(converted(self.circuit(), function, only.value.scalar(), sort));
                Bits { value, ..*only }
            }
        })
    }
}

/// A function of one argument, whose result has the sort `sort`.
fn converted(circuit: &mut Circuit, function: Function, operand: &Scalar, sort: Sort) -> Scalar {
    use Function::*;
    let word = |bits| Scalar::Word { signed: sort.is_signed(), bits };
    let sign = |bits: &[Wire]| if sort.is_signed() { bits[bits.len() - 1] } else { Wire::FALSE };
    match (function, operand) {
        (Word1, &Scalar::Boolean(truth)) => word(vec![truth]),
        (ToInt, &Scalar::Boolean(truth)) => Scalar::Integer(Integer::unsigned(&[truth])),
        (ToInt, Scalar::Word { signed: true, bits }) => Scalar::Integer(Integer::signed(bits)),
        (ToInt, Scalar::Word { signed: false, bits }) => Scalar::Integer(Integer::unsigned(bits)),
        (Bool, Scalar::Word { bits, .. }) => Scalar::Boolean(bits[0]),
        (Bool, Scalar::Integer(integer)) => {
            Scalar::Boolean(!integer.equals(circuit, &Integer::constant(0)))
        }
        (Abs, Scalar::Word { bits, .. }) => word(vector::negate_if(circuit, sign(bits), bits)),
        (Abs, Scalar::Integer(integer)) => {
            let is_negative = integer.less(circuit, &Integer::constant(0));
            let arms = [(is_negative, integer.negate(circuit)), (Wire::TRUE, integer.clone())];
            Scalar::Integer(Integer::first_of(circuit, &arms))
        }
        (Extend | Resize, Scalar::Word { bits, .. }) => {
            // A signed word keeps its sign even when it is cut.
            let width = sort.width() as usize;
            let kept = bits.len().min(width - usize::from(sort.is_signed()));
            word(vector::resized(&bits[..kept], width, sign(bits)))
        }
        (Signed | Unsigned, Scalar::Word { bits, .. }) => word(bits.clone()),
        _ => unreachable!("the argument has been typed"),
    }
}
