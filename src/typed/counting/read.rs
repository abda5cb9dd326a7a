//! Translates an expression about a state into one about the abstract state, with the same value.

use super::affine::Range;
use super::constants::alternatives;
use super::population::{Member, Population, Role, shared_variable};
use super::value::{Index, Value, conditional};
use crate::syntax::build::{all, any, as_boolean, binary, boolean, chain, integer, name, not};
use crate::syntax::skel::region;
use crate::syntax::tree::{Expression, Form, Function, Junction, Operator, Quantified, Quantifier};

/// The members that an expression has names for.
#[derive(Clone, Default)]
pub struct Scope<'a> {
    /// The one in whose process it stands.
    pub owner: Option<Member>,
    /// The indices of the quantifiers around it, outermost first.
    pub bound: Vec<(&'a str, Member)>,
}

impl<'a> Scope<'a> {
    pub fn of(owner: Member) -> Self {
        Scope { owner: Some(owner), bound: Vec::new() }
    }

    pub fn with(&self, index: &'a str, member: Member) -> Self {
        Scope { owner: self.owner, bound: [&self.bound[..], &[(index, member)]].concat() }
    }

    /// Its counted members, each once, by their numbers.
    fn counted(&self) -> Vec<(usize, Member)> {
        let members = self.bound.iter().map(|&(_, member)| member).chain(self.owner);
        let mut counted = Vec::from_iter(members.filter_map(|member| match member.role {
            Role::Counted { number, .. } => Some((number, member)),
            _ => None,
        }));
        counted.sort_by_key(|&(number, _)| number);
        counted.dedup();
        counted
    }
}

/// Members that a quantifier cannot tell apart.
enum Group {
    /// One member, if the condition holds.
    One(Expression),
    /// Those of a counter, but for so many that are in scope already.
    Rest(Expression, i128),
}

/// Reads expressions in the abstract states of which this much is known.
pub struct Reader<'a> {
    pub population: &'a Population<'a>,
    /// The member that the turn points at. Without it, the turn cannot be read.
    pub position: Option<Member>,
    /// A member and its local state.
    pub mover: Option<(Member, usize)>,
}

impl<'a> Reader<'a> {
    pub fn anywhere(population: &'a Population<'a>) -> Self {
        Reader { population, position: None, mover: None }
    }

    pub fn truth(&self, expression: &'a Expression, scope: &Scope<'a>) -> Option<Expression> {
        self.value(expression, scope)?.truth()
    }

    /// An expression that has a value here faults at no size.
    pub fn value(&self, expression: &'a Expression, scope: &Scope<'a>) -> Option<Value> {
        self.population.declarations.constants.count_reading()?;
        let value = match &expression.form {
            Form::Boolean(truth) => Value::Truth(boolean(*truth)),
            Form::Integer(number) => i128::from(*number).into(),
            Form::Name(text) => self.named(text, scope)?,
            Form::Field(base, field) => self.field(self.member(base, scope)?, &field.text)?,
            Form::Not(operand) => Value::Truth(not(self.truth(operand, scope)?)),
            Form::Negate(operand) => self.value(operand, scope)?.negated()?,
            Form::Chain(junction, operands) => {
                junction_of(*junction, operands.iter().map(|one| self.truth(one, scope)))?
            }
            Form::Binary(operator, pair) => self.binary(*operator, pair, scope)?,
            Form::Conditional(triple) => {
                let [test, then, otherwise] = &**triple;
                self.conditional(test, then, scope, || self.value(otherwise, scope))?
            }
            Form::Case(arms) => self.case(arms, scope)?,
            Form::Call(Function::Count, tests) => {
                let one = |test| Some((self.truth(test, scope)?, Group::One(boolean(true))));
                number_of(tests.iter().map(one).collect::<Option<_>>()?)?
            }
            Form::Quantified(quantified) => self.quantified(quantified, scope)?,
            _ => return None,
        };
        value.is_small().then_some(value)
    }

    fn named(&self, text: &str, scope: &Scope<'a>) -> Option<Value> {
        let declarations = self.population.declarations;
        let constants = &declarations.constants;
        let declares =
            |owner: &Member| self.population.class(*owner).names().any(|own| own == text);
        if let Some(&(_, member)) = scope.bound.iter().rfind(|(index, _)| *index == text) {
            self.index(member)
        } else if let Some(owner) = scope.owner.filter(declares) {
            self.field(owner, text)
        } else if let Some(size) = constants.size(text) {
            Some(Value::Rigid(None, size))
        } else if let Some(body) = constants.definitions.get(text) {
            self.value(body, &Scope::default())
        } else if let Some(place) = declarations.shared.iter().position(|one| one.name == text) {
            Some(Value::decoded(&declarations.shared[place], name(&shared_variable(place))))
        } else if declarations.turn.as_ref().is_some_and(|turn| turn.name == text) {
            self.turn()
        } else {
            constants.symbol(text).map(|code| Value::Symbol(integer(code)))
        }
    }

    fn index(&self, member: Member) -> Option<Value> {
        let range = self.population.class(member).indices.clone()?;
        Some(Value::Rigid(Some(Index { member, range }), 0.into()))
    }

    fn turn(&self) -> Option<Value> {
        let member = self.position?;
        let first = self.population.circuit[member.class].as_ref()?;
        match &self.population.class(member).indices {
            Some(indices) => {
                self.index(member)?.plus(Value::Rigid(None, first.minus(&indices.low)))
            }
            None => Some(Value::Rigid(None, first.clone())),
        }
    }

    /// The member that `Q` or `P[index]` names.
    fn member(&self, path: &'a Expression, scope: &Scope<'a>) -> Option<Member> {
        let class = |path: &Expression| self.population.declarations.class_named(path.as_name()?);
        let Form::Index(pair) = &path.form else {
            let single = Member { class: class(path)?, role: Role::Single };
            return self.population.exact.contains(&single).then_some(single);
        };
        let Value::Rigid(Some(Index { member, .. }), offset) = self.value(&pair[1], scope)? else {
            return None;
        };
        (member.class == class(&pair[0])? && offset.as_number() == Some(0)).then_some(member)
    }

    fn field(&self, member: Member, field: &str) -> Option<Value> {
        let class = self.population.class(member);
        if class.index_name() == Some(field) {
            return self.index(member);
        }
        if let Some(body) = class.definitions.get(field) {
            return self.value(body, &Scope::of(member));
        }
        let states = match self.mover {
            Some((mover, state)) if mover == member => state..state + 1,
            _ => self.population.states(member),
        };
        let is_known = states.len() == 1;
        let is_in = |state| if is_known { boolean(true) } else { member.is_in(state) };
        let Some(place) = class.variables.iter().position(|one| one.name == field) else {
            let is_named = |control: usize| region(&class.process.states[control].text) == field;
            let inside = states.filter(|&state| is_named(class.states[state].control));
            return (0..class.process.states.len())
                .any(is_named)
                .then(|| Value::Truth(any(inside.map(is_in))));
        };
        let code = |state: usize| integer(class.states[state].codes[place]);
        let first = code(states.start);
        let term =
            states.skip(1).fold(first, |rest, state| conditional(is_in(state), code(state), rest));
        Some(Value::decoded(&class.variables[place], term))
    }

    fn binary(
        &self,
        operator: Operator,
        pair: &'a [Expression; 2],
        scope: &Scope<'a>,
    ) -> Option<Value> {
        use Operator::*;
        let (left, right) = (self.value(&pair[0], scope)?, || self.value(&pair[1], scope));
        let compared = |operator, left, right| self.population.compare(operator, left, right);
        match operator {
            Implies => {
                let conclusion = std::iter::once_with(|| right()?.truth());
                junction_of(Junction::Or, [left.truth().map(not)].into_iter().chain(conclusion))
            }
            Add => left.plus(right()?),
            Subtract => left.plus(right()?.negated()?),
            Multiply => left.times(right()?),
            Remainder => left.remainder(right()?),
            Iff | Xnor => compared(Equal, Value::Truth(left.truth()?), right()?).map(Value::Truth),
            Xor => compared(NotEqual, Value::Truth(left.truth()?), right()?).map(Value::Truth),
            Equal | NotEqual | Less | AtMost | Greater | AtLeast => {
                compared(operator, left, right()?).map(Value::Truth)
            }
            In => {
                let is_it = |one| compared(Equal, left.clone(), self.value(one, scope)?);
                let tests: Option<Vec<_>> = alternatives(&pair[1]).iter().map(is_it).collect();
                Some(Value::Truth(any(tests?)))
            }
            _ => None,
        }
    }

    /// A branch that is never taken is not read, as it hides its faults.
    fn conditional(
        &self,
        test: &'a Expression,
        then: &'a Expression,
        scope: &Scope<'a>,
        otherwise: impl FnOnce() -> Option<Value>,
    ) -> Option<Value> {
        let test = self.truth(test, scope)?;
        match as_boolean(&test) {
            Some(true) => self.value(then, scope),
            Some(false) => otherwise(),
            None => Value::choice(test, self.value(then, scope)?, otherwise()?),
        }
    }

    fn case(&self, arms: &'a [[Expression; 2]], scope: &Scope<'a>) -> Option<Value> {
        let ([test, then], rest) = arms.split_first()?;
        self.conditional(test, then, scope, || self.case(rest, scope))
    }

    /// The family that a quantifier runs over: the first that its index is used on.
    pub fn family(&self, quantified: &'a Quantified, scope: &Scope<'a>) -> Option<usize> {
        let Quantified { binder, body, .. } = quantified;
        let declarations = self.population.declarations;
        let bound = |expression| match self.value(expression, scope)? {
            Value::Rigid(None, number) => Some(number),
            _ => None,
        };
        let (low, high) = declarations.program.resolved(&binder.domain).bounds()?;
        let range = match binder.domain.bounds() {
            Some(_) => Range { low: bound(low)?, high: bound(high)? },
            // No index hides a name in the bounds of a named type.
            None => declarations.constants.range(low, high)?,
        };
        declarations.classes.iter().position(|class| {
            let is_indexed = |part: &Expression| {
                matches!(&part.form, Form::Index(pair) if pair[0].as_name() == Some(&class.process.name.text)
                    && pair[1].as_name() == Some(&binder.index.text))
            };
            class.indices.as_ref() == Some(&range) && body.contains(&is_indexed)
        })
    }

    fn quantified(&self, quantified: &'a Quantified, scope: &Scope<'a>) -> Option<Value> {
        let Quantified { quantifier, binder, body } = quantified;
        let mut selected = Vec::new();
        for (member, group) in self.groups(self.family(quantified, scope)?, scope) {
            let holds = self.truth(body, &scope.with(&binder.index.text, member))?;
            let test = if *quantifier == Quantifier::ForAll { not(holds) } else { holds };
            selected.extend((as_boolean(&test) != Some(false)).then_some((test, group)));
        }
        Some(match quantifier {
            Quantifier::Sum | Quantifier::Min | Quantifier::Max => return None,
            Quantifier::Count => number_of(selected)?,
            Quantifier::Exists => Value::Truth(self.some_of(selected)?),
            Quantifier::ForAll => Value::Truth(not(self.some_of(selected)?)),
        })
    }

    /// A partition of a family, with a member to stand for each part.
    fn groups(&self, class: usize, scope: &Scope) -> Vec<(Member, Group)> {
        let in_scope = scope.counted();
        let number = in_scope.last().map_or(0, |&(number, _)| number + 1);
        let group = |member: Member| match (member.role, self.position) {
            (Role::Counted { state, .. }, _) => {
                let taken =
                    in_scope.iter().filter(|(_, other)| other.variable() == member.variable());
                let rest = Group::Rest(name(&member.variable()), taken.count() as i128);
                (Member { class, role: Role::Counted { state, number } }, rest)
            }
            (Role::Holder, Some(position)) => (member, Group::One(boolean(position == member))),
            _ => (member, Group::One(self.population.exists(member))),
        };
        let named = in_scope.iter().map(|&(_, member)| (member, Group::One(boolean(true))));
        let others = self.population.representatives().into_iter().filter(|one| one.class == class);
        others.map(group).chain(named.filter(|(member, _)| member.class == class)).collect()
    }

    /// That a group whose test holds has a member.
    fn some_of(&self, selected: Vec<(Expression, Group)>) -> Option<Expression> {
        let is_met = |(test, group)| match group {
            Group::One(exists) => Some(all([exists, test])),
            Group::Rest(counter, taken) => {
                self.population.require_cutoff(taken + 1)?;
                Some(all([binary(Operator::Greater, counter, integer(taken)), test]))
            }
        };
        Some(any(selected.into_iter().map(is_met).collect::<Option<Vec<_>>>()?))
    }
}

/// The number of members in the groups whose tests hold.
fn number_of(selected: Vec<(Expression, Group)>) -> Option<Value> {
    selected.into_iter().try_fold(Value::from(0), |sum, (test, group)| {
        sum.plus(match group {
            Group::One(exists) => Value::choice(all([exists, test]), 1.into(), 0.into())?,
            Group::Rest(counter, taken) => {
                let rest = binary(Operator::Subtract, counter, integer(taken));
                Value::Count(conditional(test, rest, integer(0)), -taken)
            }
        })
    })
}

/// Nothing is read after an operand that settles the result, as that hides faults.
fn junction_of(
    junction: Junction,
    operands: impl Iterator<Item = Option<Expression>>,
) -> Option<Value> {
    let mut read = Vec::new();
    for operand in operands {
        read.push(operand?);
        if read.last().and_then(as_boolean) == Some(junction == Junction::Or) {
            break;
        }
    }
    Some(Value::Truth(chain(junction, read)))
}
