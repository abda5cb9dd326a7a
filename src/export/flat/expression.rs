//! Spells a typed term as an expression over identifiers, with no operator left that could fault.

use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use super::program::FlatProgram;
use super::term::{self, Term, call};
use super::value::Value;
use crate::budget::checkpoint;
use crate::diagnostic::{ErrorKind, Result, Source};
use crate::export::names::Names;
use crate::syntax::build::{self, all, any, boolean, integer, node, not};
use crate::syntax::tree::{Expression, Form, Function, Junction, Operator, Temporal, Word};
use crate::typed::{
    self, Claim, Composition, Connective, Constant, DefinitionId, Element, Interval, Kind, Sort,
    TermId, TypedModel, VariableId,
};

/// A shared term that is larger gets a name. An index, for one, is repeated in each cell's test.
const LARGEST_REPEATED: usize = 12;

/// The members of a range on the left of `in` are tested one by one.
const WIDEST_SUBSET: i128 = 1 << 20;

pub struct Speller<'a> {
    pub typed: &'a TypedModel,
    pub source: &'a Source,
    pub names: &'a mut Names,
    pub flat: FlatProgram,
    /// Beside each definition, what stands for it once it has been read.
    pub definitions: Vec<Option<Value>>,
    /// Beside each variable, its place in the flat program. That lacks the scheduler, and the state
    /// of a process that lists none.
    pub places: Vec<Option<usize>>,
    /// The definitions that select a cell of an array.
    pub indices: FxHashSet<DefinitionId>,
}

fn truth_value(holds: Expression) -> Value {
    Term::new(holds, Sort::Boolean).into()
}

impl<'a> Speller<'a> {
    pub fn place_of(&self, variable: VariableId) -> usize {
        self.places[variable].expect("a term names only variables that have a name")
    }

    pub fn members(&self) -> &'a [typed::Member] {
        match &self.typed.composition {
            Composition::Interleaved { members, .. } => members,
            _ => &[],
        }
    }

    pub fn value(&mut self, id: TermId) -> Result<Value> {
        checkpoint();
        let (terms, sort) = (&self.typed.terms, self.typed.terms[id].sort);
        let of_sort = |expression| Value::from(Term::new(expression, sort));
        Ok(match terms[id].kind {
            _ if let Some(constant) = terms.constant(id) => self.literal(constant, sort).into(),
            Kind::Literal => unreachable!("a literal is a constant"),
            Kind::Variable(variable) => self.flat.variables[self.place_of(variable)].term().into(),
            Kind::Definition(definition, value) => self.definition(definition, value)?,
            Kind::HasCode(state, ref codes) => {
                let member = self.members().partition_point(|member| member.state < state);
                truth_value(any(codes
                    .iter()
                    .map(|&code| self.flat.is_at(&self.flat.members[member], code))))
            }
            Kind::Next(_) => {
                let span = terms[id].span;
                let text = format!("`{}` cannot be exported", &self.source.text()[span.range()]);
                return Err(ErrorKind::Unsupported.at(span, text));
            }
            Kind::Not(operand) if sort.is_word() => {
                of_sort(node(Form::Not(Box::new(self.expression(operand)?))))
            }
            Kind::Not(operand) => truth_value(not(self.expression(operand)?)),
            Kind::Negate(operand) => self.term(operand)?.negated().into(),
            Kind::Chain(junction, ref words) if sort.is_word() => {
                of_sort(node(Form::Chain(junction, self.expressions(words)?)))
            }
            Kind::Chain(junction, ref truths) => {
                truth_value(build::chain(junction, self.expressions(truths)?))
            }
            Kind::Binary(Operator::In, [left, right]) => truth_value(self.membership(left, right)?),
            Kind::Binary(operator, [left, right]) => {
                of_sort(term::apply(operator, self.term(left)?, self.term(right)?))
            }
            Kind::Call(function, ref arguments) => of_sort(self.call(function, arguments, sort)?),
            Kind::Slice(word, low) => {
                let [high, low] = [low + sort.width() - 1, low].map(|place| integer(place.into()));
                of_sort(node(Form::Slice(Box::new([self.expression(word)?, high, low]))))
            }
            Kind::AsTruth(number) => truth_value(self.term(number)?.equals(Term::integer(1))),
            Kind::Case(ref arms) => self.case(arms)?,
            Kind::Element(ref element) => self.element(element)?,
            Kind::Union(ref parts) => {
                Value::Union(parts.iter().map(|&part| self.value(part)).collect::<Result<_>>()?)
            }
            Kind::Assert(..) => truth_value(boolean(true)),
            Kind::After(ref operands) => self.value(operands[operands.len() - 1])?,
            Kind::Range => {
                let Interval { low, high } = terms.interval(id);
                Value::Range(low, high)
            }
        })
    }

    fn term(&mut self, id: TermId) -> Result<Term> {
        Ok(self.value(id)?.single().expect("it is typed as a single value"))
    }

    pub fn expression(&mut self, id: TermId) -> Result<Expression> {
        Ok(self.term(id)?.expression)
    }

    fn expressions(&mut self, ids: &[TermId]) -> Result<Vec<Expression>> {
        ids.iter().map(|&id| self.expression(id)).collect()
    }

    fn literal(&self, constant: &Constant, sort: Sort) -> Term {
        match *constant {
            Constant::Boolean(truth) => Term::new(boolean(truth), Sort::Boolean),
            Constant::Integer(number) => Term::integer(number),
            Constant::Symbol(symbol) => Term::symbol(&self.flat.symbols[symbol]),
            Constant::Word(ref number) => {
                let (signed, width) = (sort.is_signed(), sort.width());
                let bits: BigInt = number & ((BigInt::from(1) << width) - 1);
                Term::new(
                    node(Form::Word(Box::new(Word { signed, width, bits: bits.into_parts().1 }))),
                    sort,
                )
            }
        }
    }

    /// A definition is spelt when it is first read. One of a single value keeps its name.
    fn definition(&mut self, id: DefinitionId, value: TermId) -> Result<Value> {
        if let Some(known) = &self.definitions[id] {
            return Ok(known.clone());
        }
        let (path, value) = (&self.typed.definitions[id].name, self.value(value)?);
        let value = match value.single() {
            Some(term) if !path.is_empty() && !term.is_constant() => self.define(path, term),
            Some(term) if build::size(&term.expression) > LARGEST_REPEATED => {
                let stem = if self.indices.contains(&id) { "index" } else { "term" };
                self.define(&format!("{stem}_{}", self.flat.definitions.len()), term)
            }
            _ => value,
        };
        Ok(self.definitions[id].insert(value).clone())
    }

    fn define(&mut self, path: &str, Term { expression, sort, .. }: Term) -> Value {
        let name = self.names.identifier(path);
        self.flat.definitions.push((name.clone(), expression));
        self.flat.definition_sorts.push(sort);
        Term::new(build::name(&name), sort).into()
    }

    fn membership(&mut self, left: TermId, right: TermId) -> Result<Expression> {
        let (members, set) = (self.value(left)?, self.value(right)?);
        if members.widest_range() > WIDEST_SUBSET {
            return Err(
                ErrorKind::Limit.at(self.typed.terms[left].span, "this set is too large to export")
            );
        }
        Ok(members.is_within(&set))
    }

    /// `sort` is that of the result.
    fn call(&mut self, function: Function, arguments: &[TermId], sort: Sort) -> Result<Expression> {
        use Function::*;
        if function == Count {
            return Ok(term::count(self.expressions(arguments)?));
        }
        let first = self.term(arguments[0])?;
        Ok(match function {
            Max | Min => term::extreme(function, first, self.term(arguments[1])?),
            Extend => call(
                function,
                [first.expression, integer((sort.width() - first.sort.width()).into())],
            ),
            Resize => call(function, [first.expression, integer(sort.width().into())]),
            _ => term::convert(function, first, sort),
        })
    }

    /// One in which no arm can be chosen always faults, so any of its values may stand for it.
    fn case(&mut self, arms: &[[TermId; 2]]) -> Result<Value> {
        let possible = Vec::from_iter(self.typed.terms.possible_arms(arms));
        let arms = if possible.is_empty() { &arms[..1] } else { &possible };
        let arms =
            arms.iter().map(|&[test, value]| Ok((self.expression(test)?, self.value(value)?)));
        Ok(Value::choice(arms.collect::<Result<Vec<_>>>()?))
    }

    /// The test of the index for each cell.
    fn selections(
        &mut self,
        Element { subscript, cells }: &Element,
    ) -> Result<Vec<(Expression, TermId)>> {
        let index = self.term(subscript.index)?;
        let tests = subscript.candidates.clone().map(|at| index.clone().equals(Term::integer(at)));
        Ok(tests.zip(cells.iter().copied()).collect())
    }

    fn element(&mut self, element: &Element) -> Result<Value> {
        let arms =
            self.selections(element)?.into_iter().map(|(test, cell)| Ok((test, self.value(cell)?)));
        let arms = arms.collect::<Result<Vec<_>>>()?;
        // A member of an empty family always faults.
        Ok(if arms.is_empty() { truth_value(boolean(false)) } else { Value::choice(arms) })
    }

    /// The part of `claim` at that place.
    pub fn formula(&mut self, claim: &Claim, place: usize) -> Result<Expression> {
        let part = &claim.parts[place];
        let operands = part.operands.iter().map(|&operand| self.formula(claim, operand));
        let mut operands = operands.collect::<Result<Vec<_>>>()?;
        let mut pop = || operands.pop().expect("a connective has its operands");
        Ok(match part.connective {
            Connective::Atom(holds) => self.expression(holds)?,
            Connective::Derived(_) => unreachable!("only SMV has PSL"),
            Connective::Path(quantifier) => build::node(Form::Path(quantifier, Box::new(pop()))),
            Connective::Not => not(pop()),
            Connective::And => build::chain(Junction::And, operands),
            Connective::Or => build::chain(Junction::Or, operands),
            Connective::Implies | Connective::Iff | Connective::Xor => {
                match (part.connective, pop(), pop()) {
                    (Connective::Implies, right, left) => build::implies(left, right),
                    (Connective::Iff, right, left) => build::iff(left, right),
                    (_, right, left) => not(build::iff(left, right)),
                }
            }
            Connective::Temporal { quantifier, modality, window, steps } => {
                let (right, operator_span) = (pop(), part.span);
                let left = operands.pop();
                let operator = Temporal {
                    quantifier,
                    modality,
                    window,
                    process: None,
                    left,
                    right,
                    operator_span,
                };
                match steps {
                    Some(steps) => self.for_mover(steps, &operator)?,
                    None => node(Form::Temporal(Box::new(operator))),
                }
            }
        })
    }

    /// `operator`, for the member that takes the `steps`.
    fn for_mover(&mut self, steps: TermId, operator: &Temporal) -> Result<Expression> {
        match &self.typed.terms[steps].kind {
            Kind::Element(element) => {
                let selections = self.selections(element)?.into_iter();
                let cases = selections.map(|(test, steps)| {
                    Ok(build::implies(test, self.for_mover(steps, operator)?))
                });
                Ok(all(cases.collect::<Result<Vec<_>>>()?))
            }
            Kind::HasCode(_, member) => {
                let process = Some(build::name(&self.flat.members[member[0]].name));
                Ok(node(Form::Temporal(Box::new(Temporal { process, ..operator.clone() }))))
            }
            _ => unreachable!("it is typed as a process"),
        }
    }
}
