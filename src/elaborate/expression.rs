//! Evaluates an expression by its form, and converts the result to the type that is wanted.

use super::integer::Integer;
use super::resolve::not_constant;
use super::value::{Scalar, Term, Value};
use super::{Context, Elaborator, Truth, Uses};
use crate::budget::checkpoint;
use crate::diagnostic::{Diagnostic, ErrorKind, Message, Result, Span, ceilings};
use crate::model::{Fault, Occasion, Time, Wire};
use crate::syntax::check_nesting;
use crate::syntax::tree::{Expression, Form};

impl<'a> Elaborator<'a> {
    pub fn term(&mut self, expression: &'a Expression, context: Context) -> Result<Term> {
        self.depth += 1;
        checkpoint();
        check_nesting(self.depth, expression.span)?;
        ceilings::GATES.admit(self.circuit().len(), expression.span)?;
        let term = self.by_form(expression, context);
        self.depth -= 1;
        term
    }

    fn by_form(&mut self, expression: &'a Expression, context: Context) -> Result<Term> {
        let span = expression.span;
        match &expression.form {
            Form::Boolean(value) => Ok(Scalar::Boolean(Wire::constant(*value)).into()),
            Form::Integer(value) => Ok(Scalar::Integer(Integer::constant(i128::from(*value))).into()),
            Form::Word(word) => {
                let bits = (0..word.width).map(|place| Wire::constant(word.bits.bit(place.into())));
                Ok(Scalar::Word { signed: word.signed, bits: bits.collect() }.into())
            }
            Form::Name(_) | Form::Itself | Form::Field(..) | Form::Index(_) => {
                let place = self.place(expression, context)?;
                self.read(place, span, context.time)
            }
            Form::Slice(parts) => self.slice(parts, context),
            Form::Not(operand) => self.not(operand, context),
            Form::Negate(operand) => self.negate(operand, context),
            Form::Chain(junction, operands) => self.chain(*junction, operands, context),
            Form::Binary(operator, pair) => self.binary(*operator, pair, span, context),
            Form::Conditional(_) | Form::Case(_) => self.case(expression, context),
            Form::Set(members) => self.union(members, context),
            Form::Array(elements) => self.array(elements, context),
            Form::Next(_) if context.time == Time::Next => Err(ErrorKind::Type.at(span, "`next` cannot be nested")),
            Form::Next(operand) => {
                self.uses.next.get_or_insert(span);
                self.term(operand, Context { time: Time::Next, ..context })
            }
            Form::Call(function, arguments) => self.call(*function, arguments, span, context),
            Form::Quantified(quantified) => self.quantified(quantified, context),
            Form::Temporal(temporal) => Err(ErrorKind::Type
                .at(temporal.operator_span, "a temporal operator cannot stand here")
                .help("it belongs in a `CTLSPEC` or `LTLSPEC`, under connectives and other temporal operators only")),
        }
    }

    pub fn truth(&mut self, expression: &'a Expression, context: Context) -> Result<Truth> {
        let term = self.term(expression, context)?;
        self.as_truth(&term, expression.span)
    }

    pub fn as_truth(&mut self, term: &Term, span: Span) -> Result<Truth> {
        match &term.value {
            Value::Scalar(Scalar::Boolean(holds)) => Ok(Truth { holds: *holds, fault: term.fault }),
            Value::Scalar(Scalar::Integer(integer)) => {
                self.note_legacy_boolean(span);
                let holds = integer.equals(self.circuit(), &Integer::constant(1));
                let outside = !integer.is_between(self.circuit(), 0, 1);
                let message = || {
                    Message::new(span, "an integer other than 0 and 1 stands for a truth value")
                        .help("compare it with something, or convert it with `bool(...)`")
                };
                Ok(Truth { holds, fault: self.risk(term.fault, outside, message) })
            }
            other => Err(expected("a truth value", other, span)),
        }
    }

    pub fn as_integer(&mut self, value: &Value, span: Span) -> Result<Integer> {
        match value {
            Value::Scalar(Scalar::Integer(integer)) => Ok(integer.clone()),
            Value::Scalar(Scalar::Boolean(truth)) => {
                self.note_legacy_boolean(span);
                Ok(Integer::unsigned(&[*truth]))
            }
            other => Err(expected("an integer", other, span)),
        }
    }

    /// An integer that is known without running the model.
    pub fn constant(&mut self, expression: &'a Expression, context: Context) -> Result<i128> {
        let term = self.term(expression, context)?;
        if let Some(message) = self.model.faults.blame(term.fault, |wire| wire == Wire::TRUE) {
            return Err(Diagnostic::new(ErrorKind::Fault, message.clone()));
        }
        let constant = self.as_integer(&term.value, expression.span)?.as_constant();
        constant.filter(|_| term.fault == Fault::NEVER).ok_or_else(|| not_constant(expression.span))
    }

    /// A condition on a state, or with `Occasion::Step` on a step. `home` names where it stands.
    pub fn condition(
        &mut self,
        expression: &'a Expression,
        context: Context,
        occasion: Occasion,
        home: &str,
    ) -> Result<Truth> {
        let (truth, uses) = self.tracking(|this| this.truth(expression, context))?;
        if occasion != Occasion::Step {
            self.require_state(uses, home)?;
        }
        Ok(truth)
    }

    /// Refuses inputs and `next`, which make sense only for a step.
    pub fn require_state(&self, uses: Uses, home: &str) -> Result<()> {
        if let Some(span) = uses.next {
            let error = ErrorKind::Type.at(span, format!("`next` cannot stand in {home}"));
            return Err(
                error.help("it may stand in `TRANS`, `next(...) :=`, `INVARSPEC` and `LTLSPEC`")
            );
        }
        let Some((span, input)) = uses.input else { return Ok(()) };
        let name = &self.model.vocabulary.variables[input].name;
        Err(ErrorKind::Type
            .at(span, format!("{home} cannot depend on the input `{name}`"))
            .help("an input belongs to a step, not a state: use `LTLSPEC` or `TRANS`, or declare it under `VAR`"))
    }
}

impl From<Truth> for Term {
    fn from(Truth { holds, fault }: Truth) -> Term {
        Term { value: Value::Scalar(Scalar::Boolean(holds)), fault, carrier: None }
    }
}

pub fn expected(wanted: &str, found: &Value, span: Span) -> Diagnostic {
    let error = ErrorKind::Type.at(span, format!("expected {wanted}, found {found}"));
    match found {
        Value::Set(_) => error.help("a set can be assigned from, or tested with `in`"),
        Value::Scalar(Scalar::Word { .. }) if wanted == "an integer" => {
            error.help("convert it with `toint(...)`")
        }
        _ => error,
    }
}

/// The error for two operands that do not go together.
pub fn mismatch(
    action: &str,
    (left, left_span): (&Value, Span),
    (right, right_span): (&Value, Span),
) -> Diagnostic {
    let error = ErrorKind::Type.at(right_span, format!("cannot {action} {left} and {right}"));
    let error = error.note(left_span, format!("this is {left}"));
    match (left, right) {
        (
            Value::Scalar(Scalar::Word { bits: a, .. }),
            Value::Scalar(Scalar::Word { bits: b, .. }),
        ) => error.help(if a.len() == b.len() {
            "convert one with `signed(...)` or `unsigned(...)`"
        } else {
            "give both one width with `resize(...)`"
        }),
        (Value::Scalar(Scalar::Word { bits, .. }), Value::Scalar(Scalar::Integer(_)))
        | (Value::Scalar(Scalar::Integer(_)), Value::Scalar(Scalar::Word { bits, .. })) => error
            .help(format!(
                "write a word constant such as `0ud{}_1`, or use `toint(...)`",
                bits.len()
            )),
        _ => error,
    }
}
