//! Assignments: the code that a variable takes, and the fault of a value outside its type.

use super::choice::members;
use super::expression::expected;
use super::integer::Integer;
use super::names::{Entity, Key, NodeId};
use super::resolve::Place;
use super::value::{Item, Member, Scalar, Sort, Term, Value};
use super::vector::{self, Vector};
use super::{Context, Elaborator};
use crate::diagnostic::{ErrorKind, Message, Result, Span};
use crate::model::{Domain, Fault, Role, Rule, Time, VariableId, Wire};
use crate::syntax::tree::Expression;

/// The right side of an assignment to one variable.
#[derive(Clone, Copy)]
pub struct Equation<'a> {
    pub value: &'a Expression,
    pub scope: NodeId,
    /// Where an array is assigned whole: that array, of which the variable is an element.
    pub array: Option<NodeId>,
    pub span: Span,
}

/// What an assignment lets its variable be.
pub struct Outcome {
    /// A code that it may take.
    pub code: Vector,
    /// Where it has a choice, the condition on its bits.
    pub choice: Option<Wire>,
    pub fault: Fault,
}

/// A variable, and the bits that are assigned.
struct Target {
    id: VariableId,
    time: Time,
    bits: Vector,
}

impl<'a> Elaborator<'a> {
    /// The variables that `target := value` assigns: one, or the elements of an array.
    pub fn equations(
        &mut self,
        target: &'a Expression,
        value: &'a Expression,
        scope: NodeId,
    ) -> Result<Vec<(VariableId, Equation<'a>)>> {
        let not_a_variable =
            || ErrorKind::Assignment.at(target.span, format!("`{target}` is not a variable"));
        let Place::Node(node) = self.place(target, Context::present(scope))? else {
            return Err(not_a_variable()
                .help("an index on the left must be a constant inside the array's range"));
        };
        let variables = self.variables_of(node);
        if variables.is_empty() {
            return Err(not_a_variable().note(self.names[node].span, "declared here"));
        }
        let array = self.as_array(node);
        Ok(variables
            .into_iter()
            .map(|id| (id, Equation { value, scope, array, span: target.span }))
            .collect())
    }

    pub fn variables_of(&self, node: NodeId) -> Vec<VariableId> {
        match self.names[node].entity {
            Entity::Variable(id) => vec![id],
            Entity::Array { low, high } => {
                let elements =
                    (low..=high).filter_map(|index| self.names.child(node, Key::Index(index)));
                elements.flat_map(|element| self.variables_of(element)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// What `equation`, read at `read`, lets the variable be at `written`.
    pub fn outcome(
        &mut self,
        id: VariableId,
        equation: Equation<'a>,
        read: Time,
        written: Time,
    ) -> Result<Outcome> {
        let target = self.target(id, written);
        let context = Context { scope: equation.scope, time: read };
        let Some(array) = equation.array else {
            return self.assigned(&target, equation.value, context);
        };
        let whole = self.whole_array(equation.value, context)?;
        let term =
            self.matching_element(whole, array, self.declared[id].node, equation.value.span)?;
        self.stored(&target, &term, equation.value.span)
    }

    /// The value for an array, which each of its elements asks for in turn.
    fn whole_array(&mut self, value: &'a Expression, context: Context) -> Result<Term> {
        let key = (std::ptr::from_ref(value), context.scope, context.time);
        if !self.arrays.contains_key(&key) {
            let known = self.tracking(|this| this.term(value, context))?;
            self.arrays.insert(key, known);
        }
        let (term, uses) = self.arrays[&key].clone();
        self.uses = self.uses.or(uses);
        Ok(term)
    }

    /// The part of `whole` that stands where `node` stands in `array`.
    fn matching_element(
        &mut self,
        whole: Term,
        array: NodeId,
        node: NodeId,
        span: Span,
    ) -> Result<Term> {
        if node == array {
            return Ok(whole);
        }
        let parent = self.names[node].parent;
        let row = self.matching_element(whole, array, parent, span)?;
        let Entity::Array { low, high } = self.names[parent].entity else { return Ok(row) };
        match &row.value {
            Value::Array { first_index, elements }
                if (*first_index == low || self.is_program)
                    && elements.len() as i128 == high - low + 1 =>
            {
                let element = &elements[self.names[node].place as usize];
                Ok(Term { fault: self.any_fault([row.fault, element.fault]), ..element.clone() })
            }
            Value::Scalar(_) | Value::Set(_) if self.is_program => Ok(row),
            other => Err(expected(&format!("an array {low}..{high}"), other, span)),
        }
    }

    /// Encodes each arm of a choice by itself, so that an arm that copies stays a plain copy.
    fn assigned(
        &mut self,
        target: &Target,
        value: &'a Expression,
        context: Context,
    ) -> Result<Outcome> {
        let Some(arms) = self.arms(value, context)? else {
            let term = self.term(value, context)?;
            return self.stored(target, &term, value.span);
        };
        let arms =
            arms.into_iter().map(|(test, arm)| Ok((test, self.assigned(target, arm, context)?)));
        let arms = arms.collect::<Result<Vec<_>>>()?;
        let faults: Vec<_> = arms.iter().map(|(test, arm)| (*test, arm.fault)).collect();
        let fault = self.choice_fault(&faults, value.span);
        let arms = arms.into_iter().map(|(test, arm)| (test.holds, arm)).collect();
        Ok(self.first_outcome(target.id, target.time, arms, fault))
    }

    /// The outcome of the first arm whose condition holds, or else of the last.
    pub fn first_outcome(
        &mut self,
        id: VariableId,
        time: Time,
        arms: Vec<(Wire, Outcome)>,
        fault: Fault,
    ) -> Outcome {
        let choice = arms.iter().any(|(_, arm)| arm.choice.is_some()).then(|| {
            let bits = self.target(id, time).bits;
            let conditions =
                arms.iter().map(|(test, arm)| (*test, vec![self.meets(&bits, arm)])).collect();
            vector::first_of(self.circuit(), conditions)[0]
        });
        let codes = arms.into_iter().map(|(test, arm)| (test, arm.code)).collect();
        Outcome { code: vector::first_of(self.circuit(), codes), choice, fault }
    }

    fn target(&mut self, id: VariableId, time: Time) -> Target {
        let bits = self.model.vocabulary.variables[id].bits.clone();
        Target { id, time, bits: self.circuit().leaves(bits, time) }
    }

    fn meets(&mut self, bits: &[Wire], outcome: &Outcome) -> Wire {
        outcome.choice.unwrap_or_else(|| vector::equal(self.circuit(), bits, &outcome.code))
    }

    fn stored(&mut self, target: &Target, term: &Term, span: Span) -> Result<Outcome> {
        let encoding = self.declared[target.id].encoding.clone();
        self.check_assignable(target.id, &term.value, span)?;
        self.relate([self.carrier(target.id), term.carrier]);
        let members = members(&term.value);
        let (mut codes, mut outside) = (Vec::new(), Wire::FALSE);
        for Member { guard, item } in members.iter() {
            let (code, inside) = match item {
                Item::One(scalar) => encoding.encode(self.circuit(), scalar),
                Item::Range(low, high) => {
                    let (code, _) =
                        encoding.encode(self.circuit(), &Scalar::Integer(Integer::constant(*low)));
                    (code, Wire::constant(encoding.covers(*low, *high)))
                }
            };
            let escapes = self.circuit().and(*guard, !inside);
            outside = self.circuit().or(outside, escapes);
            codes.push((*guard, code));
        }
        let choice = (members.len() > 1 || matches!(members[0].item, Item::Range(..)))
            .then(|| self.chosen_from(target, &members));
        let variable = &self.model.vocabulary.variables[target.id];
        let own = self.model.faults.at(outside, || {
            Message::new(
                span,
                format!(
                    "`{}` is given a value outside its type {}",
                    variable.name,
                    describe(&variable.domain)
                ),
            )
            .help("widen the type, or guard the assignment")
        });
        Ok(Outcome {
            code: vector::first_of(self.circuit(), codes),
            choice,
            fault: self.any_fault([term.fault, own]),
        })
    }

    /// The target's bits are a valid code, of a member.
    fn chosen_from(&mut self, target: &Target, members: &[Member]) -> Wire {
        let (encoding, circuit) =
            (&self.declared[target.id].encoding, &mut self.model.vocabulary.circuit);
        let value = self.decoded.entry((target.id, target.time));
        let value = value.or_insert_with(|| encoding.decode(circuit, target.bits.clone())).clone();
        let last_code = self.model.vocabulary.variables[target.id].domain.last_code();
        let valid = last_code.map_or(Wire::TRUE, |last| {
            !vector::less(
                self.circuit(),
                &vector::constant(last as i128, target.bits.len()),
                &target.bits,
            )
        });
        let member = self.contains(members, &value);
        self.circuit().and(valid, member)
    }

    fn check_assignable(&mut self, id: VariableId, value: &Value, span: Span) -> Result<()> {
        let (wanted, found) =
            (self.declared[id].encoding.sort(), self.joint_sort([(value, span)])?);
        match (wanted, found) {
            _ if wanted == found => {}
            (Sort::Boolean, Sort::Integer) | (Sort::Integer, Sort::Boolean) => {
                self.note_legacy_boolean(span)
            }
            (Sort::Mixed, Sort::Integer | Sort::Symbolic)
            | (Sort::Integer | Sort::Symbolic, Sort::Mixed) => {}
            _ => {
                let node = &self.names[self.declared[id].node];
                let error = ErrorKind::Type
                    .at(span, format!("`{}` takes {wanted}, but this is {found}", node.path));
                return Err(error.note(node.span, "declared here"));
            }
        }
        Ok(())
    }

    /// The rule that binds the variable's bits at `time` to `outcome`.
    pub fn rule(&mut self, id: VariableId, outcome: Outcome, time: Time, span: Span) -> Rule {
        let bits = self.target(id, time).bits;
        Rule {
            holds: self.meets(&bits, &outcome),
            fault: outcome.fault,
            span,
            assigns: Some((id, outcome.code)),
        }
    }

    /// The value of a variable with an assignment `x := ...`. Without a choice it needs no state.
    pub fn equated(&mut self, id: VariableId, equation: Equation<'a>, time: Time) -> Result<Term> {
        let (outcome, uses) = self.tracking(|this| this.outcome(id, equation, time, time))?;
        self.require_state(uses, "an assignment that holds in every state")?;
        self.uses.next_of_equated |= time == Time::Next;
        if outcome.choice.is_some() {
            return self.variable(id, equation.span, time);
        }
        let variable = &mut self.model.vocabulary.variables[id];
        variable.role = Role::Derived;
        if time == Time::Present {
            variable.code.clone_from(&outcome.code);
        }
        let scalar =
            self.declared[id].encoding.decode(&mut self.model.vocabulary.circuit, outcome.code);
        Ok(Term { value: Value::Scalar(scalar), fault: outcome.fault, carrier: self.carrier(id) })
    }
}

fn describe(domain: &Domain) -> String {
    match domain {
        Domain::Range { low, high } => format!("{low}..{high}"),
        Domain::Enumeration(values) => {
            let shown: Vec<String> = values.iter().take(8).map(ToString::to_string).collect();
            format!("{{{}{}}}", shown.join(", "), if values.len() > 8 { ", ..." } else { "" })
        }
        Domain::Boolean => "boolean".to_string(),
        Domain::Word { width, .. } => format!("word[{width}]"),
    }
}
