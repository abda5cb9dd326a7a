//! Unfolds one expression: looks its names up, and writes its quantifiers and indices out.

use std::ops::RangeInclusive;

use num_bigint::BigInt;

use super::term::{self, Sort, Term, call};
use super::value::Value;
use super::{Meaning, Unfolder};
use crate::diagnostic::{ErrorKind, Result};
use crate::syntax::build::{self, all, any, as_integer, boolean, integer, node, not};
use crate::syntax::skel::region;
use crate::syntax::tree::{
    Binder, Expression, Form, Function, Junction, Operator, Quantified, Quantifier, Temporal, Word,
};

/// An index that is larger gets a name, since each cell's test repeats it.
const LARGEST_REPEATED: usize = 12;

/// The members of a range on the left of `in` are tested one by one.
const WIDEST_SUBSET: i128 = 1 << 20;

/// Where an expression stands: in which member, and under which quantifiers.
#[derive(Clone, Default)]
pub struct Scope<'a> {
    pub member: Option<usize>,
    pub indices: Vec<(&'a str, i128)>,
}

impl Scope<'_> {
    pub fn of(member: Option<usize>) -> Self {
        Scope { member, indices: Vec::new() }
    }
}

fn truth_value(holds: Expression) -> Value {
    Sort::Boolean.of(holds).into()
}

impl<'a> Unfolder<'a> {
    pub fn value(&mut self, expression: &'a Expression, scope: &Scope<'a>) -> Result<Value> {
        Ok(match &expression.form {
            Form::Boolean(value) => truth_value(boolean(*value)),
            Form::Integer(value) => Term::integer(i128::from(*value)).into(),
            Form::Word(word) => {
                Sort::Word { signed: word.signed, width: word.width }.of(expression.clone()).into()
            }
            Form::Name(name) => self.named(name, scope)?,
            Form::Field(base, field) => self.field(expression, base, &field.text, scope)?,
            Form::Index(pair) => self.element(&pair[0], &pair[1], scope)?,
            Form::Slice(parts) => self.slice(parts, scope)?,
            Form::Not(operand) => self.term(operand, scope)?.map(inverted).into(),
            Form::Negate(operand) => self.term(operand, scope)?.map(Term::negated).into(),
            Form::Chain(junction, operands) => chain(*junction, &self.values(operands, scope)?),
            Form::Binary(operator, pair) => self.binary(*operator, pair, scope)?,
            Form::Conditional(parts) => Value::choice([
                (self.truth(&parts[0], scope)?, self.value(&parts[1], scope)?),
                (boolean(true), self.value(&parts[2], scope)?),
            ]),
            Form::Case(arms) => {
                let arm = |[test, value]: &'a [Expression; 2]| {
                    Ok((self.truth(test, scope)?, self.value(value, scope)?))
                };
                Value::choice(arms.iter().map(arm).collect::<Result<Vec<_>>>()?)
            }
            Form::Set(members) => Value::Union(self.values(members, scope)?),
            Form::Array(cells) => Value::Array(0, self.values(cells, scope)?.into()),
            Form::Call(function, arguments) => self.call(*function, arguments, scope)?,
            Form::Quantified(quantified) => self.quantified(quantified, scope)?,
            Form::Temporal(temporal) => truth_value(self.temporal(temporal, scope)?),
            Form::Itself | Form::Next(_) => {
                let message = format!("`{expression}` cannot be exported");
                return Err(ErrorKind::Unsupported.at(expression.span, message));
            }
        })
    }

    fn values(&mut self, expressions: &'a [Expression], scope: &Scope<'a>) -> Result<Vec<Value>> {
        expressions.iter().map(|expression| self.value(expression, scope)).collect()
    }

    fn term(&mut self, expression: &'a Expression, scope: &Scope<'a>) -> Result<Option<Term>> {
        Ok(self.value(expression, scope)?.single())
    }

    pub fn truth(&mut self, expression: &'a Expression, scope: &Scope<'a>) -> Result<Expression> {
        Ok(self.value(expression, scope)?.truth())
    }

    pub fn constant(&mut self, expression: &'a Expression, scope: &Scope<'a>) -> Result<i128> {
        let number = self.term(expression, scope)?.map(Term::number);
        number.as_ref().and_then(as_integer).ok_or_else(|| {
            ErrorKind::Unsupported
                .at(expression.span, "this constant cannot be worked out for export")
                .help("write it with integers and `CONST`s")
        })
    }

    pub fn indices(
        &mut self,
        binder: &'a Binder,
        scope: &Scope<'a>,
    ) -> Result<RangeInclusive<i128>> {
        Ok(self.constant(&binder.low, scope)?..=self.constant(&binder.high, scope)?)
    }

    fn named(&mut self, name: &'a str, scope: &Scope<'a>) -> Result<Value> {
        if let Some(&(_, index)) = scope.indices.iter().rfind(|(bound, _)| *bound == name) {
            return Ok(Term::integer(index).into());
        }
        for owner in [scope.member, None] {
            if let Some(value) = self.declared(owner, name)? {
                return Ok(value);
            }
        }
        Ok(match (self.symbols.get(name), scope.member) {
            (Some(symbol), _) => Term::symbol(symbol).into(),
            (None, Some(member)) => self.is_in(member, name),
            (None, None) => Value::Undefined,
        })
    }

    /// A definition is unfolded when it is first read, and keeps its name unless it is constant.
    pub fn declared(&mut self, owner: Option<usize>, name: &'a str) -> Result<Option<Value>> {
        let body = match self.meanings.get(&(owner, name)) {
            None => return Ok(None),
            Some(Meaning::Known(value)) => return Ok(Some(value.clone())),
            Some(&Meaning::Defined(body)) => body,
        };
        let value = self.value(body, &Scope::of(owner))?;
        let value = self.define(&self.path(owner, name), &value);
        self.meanings.insert((owner, name), Meaning::Known(value.clone()));
        Ok(Some(value))
    }

    fn define(&mut self, path: &str, value: &Value) -> Value {
        match (value, value.single()) {
            (_, Some(term)) if term.is_constant() => term.into(),
            (_, Some(Term { expression, sort, .. })) => {
                let name = self.names.identifier(path);
                self.unfolded.definitions.push((name.clone(), expression));
                self.unfolded.definition_sorts.push(sort);
                sort.of(build::name(&name)).into()
            }
            (Value::Array(low, cells), _) => {
                let cell = |(index, cell)| self.define(&format!("{path}[{index}]"), cell);
                Value::Array(*low, (*low..).zip(cells.iter()).map(cell).collect())
            }
            _ => value.clone(),
        }
    }

    /// The member is in the state `name`, or in a copy of it.
    fn is_in(&self, member: usize, name: &str) -> Value {
        let unfolded = &self.unfolded.members[member];
        let states = self.processes[member].states.iter().enumerate();
        let copies = states.filter(|(_, state)| region(&state.text) == name);
        truth_value(any(copies.map(|(place, _)| self.unfolded.is_at(unfolded, place))))
    }

    fn field(
        &mut self,
        whole: &Expression,
        base: &'a Expression,
        field: &'a str,
        scope: &Scope<'a>,
    ) -> Result<Value> {
        let owners = self.value(base, scope)?;
        let is_process = |(_, owner): &(_, &Value)| matches!(owner, Value::Process(_));
        if let Some(symbol) = self.symbols.get(&whole.to_string())
            && !owners.alternatives().iter().any(is_process)
        {
            return Ok(Term::symbol(symbol).into());
        }
        let mut outcome = Ok(());
        let value = owners.map(&mut |owner| match *owner {
            Value::Process(member) => match self.declared(Some(member), field) {
                Ok(value) => value.unwrap_or_else(|| self.is_in(member, field)),
                Err(error) => {
                    outcome = Err(error);
                    Value::Undefined
                }
            },
            _ => Value::Undefined,
        });
        outcome.map(|()| value)
    }

    fn element(
        &mut self,
        base: &'a Expression,
        index: &'a Expression,
        scope: &Scope<'a>,
    ) -> Result<Value> {
        let arrays = self.value(base, scope)?;
        let Some(index) = self.term(index, scope)? else { return Ok(Value::Undefined) };
        let mut index = Sort::Integer.of(index.number());
        if build::size(&index.expression) > LARGEST_REPEATED {
            let path = format!("index_{}", self.unfolded.definitions.len());
            index = self.define(&path, &index.clone().into()).single().unwrap_or(index);
        }
        Ok(arrays.map(&mut |array| match (array, as_integer(&index.expression)) {
            (Value::Array(low, cells), Some(at)) => {
                let cell = usize::try_from(at - low).ok().and_then(|place| cells.get(place));
                cell.cloned().unwrap_or(Value::Undefined)
            }
            (Value::Array(low, cells), None) => {
                let tests = (*low..).map(|at| index.clone().equals(Term::integer(at)));
                Value::choice(tests.zip(cells.iter().cloned()))
            }
            _ => Value::Undefined,
        }))
    }

    fn slice(
        &mut self,
        [word, high, low]: &'a [Expression; 3],
        scope: &Scope<'a>,
    ) -> Result<Value> {
        let (high, low) = (self.constant(high, scope)?, self.constant(low, scope)?);
        let sort = Sort::Word { signed: false, width: (high - low + 1) as u32 };
        let slice =
            |word: Term| Form::Slice(Box::new([word.expression, integer(high), integer(low)]));
        Ok(self.term(word, scope)?.map(|word| sort.of(node(slice(word)))).into())
    }

    fn binary(
        &mut self,
        operator: Operator,
        [left, right]: &'a [Expression; 2],
        scope: &Scope<'a>,
    ) -> Result<Value> {
        if operator == Operator::Range {
            return Ok(Value::Range(self.constant(left, scope)?, self.constant(right, scope)?));
        }
        let (first, second) = (self.value(left, scope)?, self.value(right, scope)?);
        Ok(match (operator, first.single().zip(second.single())) {
            (Operator::Union, _) => Value::Union(vec![first, second]),
            (Operator::In, _) if first.widest_range() > WIDEST_SUBSET => {
                return Err(ErrorKind::Limit.at(left.span, "this set is too large to export"));
            }
            (Operator::In, _) => truth_value(first.is_within(&second)),
            (_, Some((first, second))) => term::apply(operator, first, second).into(),
            (Operator::Implies, None) if !is_word(&first) && !is_word(&second) => {
                truth_value(build::implies(first.truth(), second.truth()))
            }
            (_, None) => Value::Undefined,
        })
    }

    fn call(
        &mut self,
        function: Function,
        arguments: &'a [Expression],
        scope: &Scope<'a>,
    ) -> Result<Value> {
        use Function::*;
        let term = match (function, arguments) {
            (Count, _) => {
                Some(term::count(self.values(arguments, scope)?.iter().map(Value::truth).collect()))
            }
            (Max | Min, [left, right]) => {
                let operands = self.term(left, scope)?.zip(self.term(right, scope)?);
                operands.map(|(left, right)| term::extreme(function, left, right))
            }
            (SignedConstant | UnsignedConstant, [value, width]) => {
                let (value, width) = (self.constant(value, scope)?, self.constant(width, scope)?);
                Some(word_constant(function == SignedConstant, value, width as u32))
            }
            (Extend | Resize, [word, amount]) => {
                let amount = self.constant(amount, scope)?;
                self.term(word, scope)?.map(|word| resized(function, word, amount))
            }
            (_, [operand]) => self.term(operand, scope)?.map(|term| term::convert(function, term)),
            _ => None,
        };
        Ok(term.into())
    }

    fn quantified(&mut self, quantified: &'a Quantified, scope: &Scope<'a>) -> Result<Value> {
        let Quantified { quantifier, binder, body } = quantified;
        let instances = self.indices(binder, scope)?.map(|index| {
            let mut inner = scope.clone();
            inner.indices.push((&binder.index.text, index));
            self.truth(body, &inner)
        });
        let instances = instances.collect::<Result<Vec<_>>>()?;
        Ok(match quantifier {
            Quantifier::ForAll => truth_value(all(instances)),
            Quantifier::Exists => truth_value(any(instances)),
            Quantifier::Count => term::count(instances).into(),
        })
    }

    fn temporal(&mut self, temporal: &'a Temporal, scope: &Scope<'a>) -> Result<Expression> {
        let left = temporal.left.as_ref().map(|left| self.truth(left, scope)).transpose()?;
        let right = self.truth(&temporal.right, scope)?;
        let by = |process| {
            let (left, right) = (left.clone(), right.clone());
            node(Form::Temporal(Box::new(Temporal { process, left, right, ..*temporal })))
        };
        let Some(process) = &temporal.process else { return Ok(by(None)) };
        let movers = self.value(process, scope)?;
        Ok(all(movers.alternatives().into_iter().map(|(chosen, mover)| match *mover {
            Value::Process(member) => {
                build::implies(chosen, by(Some(build::name(&self.unfolded.members[member].name))))
            }
            _ => boolean(true),
        })))
    }
}

fn is_word(value: &Value) -> bool {
    value.single().is_some_and(|term| term.sort.is_word())
}

fn inverted(term: Term) -> Term {
    match term.sort {
        Sort::Word { .. } => term.sort.of(node(Form::Not(Box::new(term.expression)))),
        _ => Sort::Boolean.of(not(term.truth())),
    }
}

fn chain(junction: Junction, operands: &[Value]) -> Value {
    let terms: Vec<_> = operands.iter().map(Value::single).collect();
    match terms.iter().flatten().next().map(|term| term.sort) {
        None => Value::Undefined,
        Some(sort) if sort.is_word() => {
            let words = terms.into_iter().map(|term| Some(term?.expression));
            let words: Option<_> = words.collect();
            words.map(|words| sort.of(node(Form::Chain(junction, words)))).into()
        }
        Some(_) => {
            let truths = terms.into_iter().map(|term| term.map_or(boolean(false), Term::truth));
            truth_value(build::chain(junction, truths))
        }
    }
}

fn word_constant(signed: bool, value: i128, width: u32) -> Term {
    let mask = (BigInt::from(1) << width) - 1;
    let bits = (BigInt::from(value) & &mask).into_parts().1;
    Sort::Word { signed, width }.of(node(Form::Word(Box::new(Word { signed, width, bits }))))
}

fn resized(function: Function, word: Term, amount: i128) -> Term {
    let signed = matches!(word.sort, Sort::Word { signed: true, .. });
    let width = amount as u32 + if function == Function::Extend { word.sort.width() } else { 0 };
    Sort::Word { signed, width }.of(call(function, [word.expression, integer(amount)]))
}
