//! The operators of PSL in a formula: as those of LTL where there is one, and else by themselves.

use super::constant::Constant;
use super::draft::Draft;
use super::model::{Connective, Derived, Logic, Part, Repeats};
use super::names::NodeId;
use super::shape::Indices;
use super::typer::{Result, Typer, all_of, refuse};
use crate::diagnostic::{ErrorKind, Span, ceilings};
use crate::syntax::psl::operator::PslOperator::{self, *};
use crate::syntax::tree::{Count, Expression, Form, Modality, Operator, Psl, Window};

type Connected = Result<(Connective, Vec<usize>)>;

/// The logic that decides a `PSLSPEC`, or why none does.
pub fn logic_of(formula: &Expression) -> std::result::Result<Logic, &'static str> {
    let has = |test: &dyn Fn(&Psl) -> bool| {
        formula.contains(&|part| matches!(&part.form, Form::Psl(psl) if test(psl)))
    };
    let has_path = |is_quantified| {
        formula.contains(&|part| {
            matches!(&part.form, Form::Temporal(one) if one.quantifier.is_some() == is_quantified)
        })
    };
    if has(&|psl| matches!(psl.operator, Abort | Within | WhileNot)) {
        Err("`abort`, `within` and `whilenot` are not supported")
    } else if has(&|psl| psl.operator.is_replicator() && psl.operands[0].as_name().is_none()) {
        Err("a replicator over an array is not supported: nest one for each element")
    } else if !has_path(true) {
        Ok(Logic::Ltl)
    } else if has_path(false) || has(&|psl| !psl.operator.is_replicator()) {
        Err("a property with both branching and linear operators is not supported")
    } else {
        Ok(Logic::Ctl)
    }
}

impl<'a> Typer<'a> {
    pub(super) fn psl(
        &mut self,
        psl: &'a Psl,
        span: Span,
        scope: NodeId,
        draft: &mut Draft,
    ) -> Connected {
        if psl.operator.is_replicator() {
            return self.replicated(psl, scope, draft);
        }
        require_conditions(psl)?;
        let repeats = self.repeats(psl, span, scope)?;
        draft.count_steps(repeats.most.unwrap_or(repeats.least) as usize, span)?;
        let is_strong = psl.word.contains('!') || psl.word == "U";
        let is_inclusive = psl.word.ends_with('_');
        let mut operands = all_of(psl.operands.iter().map(|one| self.part(one, scope, draft)))?;
        if matches!(psl.operator, Always | Never | Eventually) {
            strengthen(&mut draft.claim.parts[operands[0]]);
        }
        let window = repeats.most.map(|high| Window { low: repeats.least, high });
        let (modality, window) = match psl.operator {
            Always => (Modality::Globally, None),
            Never => {
                operands = vec![negated(operands[0], draft)];
                (Modality::Globally, None)
            }
            Eventually => (Modality::Finally, None),
            NextAll if psl.count.is_none() => (Modality::Next, None),
            NextAll => (Modality::Globally, window),
            NextAny => (Modality::Finally, window),
            Until if !is_inclusive && is_strong => (Modality::Until, None),
            Until if !is_inclusive => (Modality::WeakUntil, None),
            operator => {
                let derived = Derived { operator, is_strong, is_inclusive, repeats };
                return Ok((Connective::Derived(derived), operands));
            }
        };
        Ok((Connective::Temporal { quantifier: None, modality, window, steps: None }, operands))
    }

    fn repeats(&mut self, psl: &'a Psl, span: Span, scope: NodeId) -> Result<Repeats> {
        let (least, most) = match &psl.count {
            None if psl.word == "[*" => (0, None),
            None if psl.word == "[+]" => (1, None),
            None => (1, Some(1)),
            Some(Count::Exactly(only)) => self.constant(only, scope).map(|n| (n, Some(n)))?,
            Some(Count::Between(low, high)) => {
                self.range(low, high, scope).map(|(low, high)| (low, Some(high)))?
            }
            Some(Count::AtLeast(low)) if psl.operator.is_regular() => {
                (self.constant(low, scope)?, None)
            }
            Some(Count::AtLeast(_)) => {
                let text = format!("the range of `{}` must end at a number", psl.word);
                return refuse(ErrorKind::Type.at(span, text));
            }
        };
        let first = i128::from(matches!(psl.operator, NextEventAll | NextEventAny | Goto));
        if least < first {
            return refuse(
                ErrorKind::Type.at(span, format!("this counts from {first}, not {least}")),
            );
        }
        ceilings::BOUND.admit(most.unwrap_or(least), span)?;
        Ok(Repeats { least: least as u32, most: most.map(|most| most as u32) })
    }

    fn replicated(&mut self, psl: &'a Psl, scope: NodeId, draft: &mut Draft) -> Connected {
        let [Expression { form: Form::Name(text), span }, values, body] = &psl.operands[..] else {
            unreachable!("only a replicator over a name has a logic")
        };
        let mut instances = Vec::new();
        for value in self.replicator_values(values, scope)? {
            let scope = self.names.inner_scope(scope, *span);
            self.bind_name(scope, text, *span, &value)?;
            let part = self.part(body, scope, draft)?;
            let value = value.spelling(&self.model.symbols);
            draft.claim.parts[part].binding = Some(format!("{text} = {value}"));
            instances.push(part);
        }
        Ok((if psl.operator == ForAll { Connective::And } else { Connective::Or }, instances))
    }

    fn replicator_values(&mut self, set: &'a Expression, scope: NodeId) -> Result<Vec<Constant>> {
        let Form::Set(members) = &set.form else {
            return Ok([false, true].map(Constant::Boolean).into());
        };
        let mut values = Vec::new();
        for member in members {
            let indices = match &member.form {
                Form::Binary(Operator::Range, ends) => self
                    .range(&ends[0], &ends[1], scope)
                    .map(|(low, high)| Indices::Range(low, high)),
                _ => self.listed(std::slice::from_ref(member), scope),
            }?;
            ceilings::INDEX_VALUES.admit(indices.count(), member.span)?;
            values.extend(indices.values());
            ceilings::INDEX_VALUES.admit(values.len(), set.span)?;
        }
        Ok(values)
    }
}

/// After `always`, `never` and `eventually!`, a sequence must be matched to its end.
fn strengthen(operand: &mut Part) {
    if let Connective::Derived(derived @ Derived { operator: Sequence, .. }) =
        &mut operand.connective
    {
        derived.is_strong = true;
    }
}

fn negated(operand: usize, draft: &mut Draft) -> usize {
    let Part { text, span, .. } = &draft.claim.parts[operand];
    let (text, connective, operands) = (format!("!({text})"), Connective::Not, vec![operand]);
    draft.claim.parts.push(Part { text, binding: None, span: *span, connective, operands });
    draft.claim.whole()
}

/// Refuses a temporal operator in what must be a condition on one step.
fn require_conditions(psl: &Psl) -> Result<()> {
    let (conditions, takes_sequences) = match psl.operator {
        NextEventAll | NextEventAny | Occurrences | Goto => (&psl.operands[..1], false),
        operator if operator.is_regular() => (&psl.operands[..], true),
        _ => return Ok(()),
    };
    let operator_of = |part: &Expression| -> Option<PslOperator> {
        if let Form::Psl(inner) = &part.form { Some(inner.operator) } else { None }
    };
    let is_temporal = |part: &Expression| {
        matches!(part.form, Form::Temporal(_))
            || operator_of(part).is_some_and(|inner| !inner.is_replicator())
    };
    let is_sequence =
        |part| takes_sequences && operator_of(part).is_some_and(PslOperator::is_regular);
    match conditions.iter().find(|&part| !is_sequence(part) && part.contains(&is_temporal)) {
        Some(part) => refuse(ErrorKind::Type.at(part.span, "this must be a condition on one step")),
        None => Ok(()),
    }
}
