//! Properties, and the formulas in them.

use std::collections::BTreeSet;

use super::draft::Draft;
use super::expression::misplaced_operator;
use super::model::{Claim, Condition, Connective, Logic, Part, Property, Question, Statement};
use super::names::{Entity, NodeId};
use super::psl::logic_of;
use super::term::TermId;
use super::typer::{Failure, Result, Typer, all_of, refuse};
use super::value::{Place, Value};
use crate::diagnostic::{Diagnostic, ErrorKind, Span};
use crate::syntax::abridged;
use crate::syntax::tree::{
    self, Expression, Form, Junction, Operator, Quantified, Quantifier, Specification, Temporal,
};

/// Even to start on a part's text may take all its depth, so long parts below this get none.
const DEEP: usize = 50;

impl<'a> Typer<'a> {
    pub fn add_property(&mut self, stated: &'a Specification, mut scope: NodeId) -> Result<()> {
        if let Some(instance) = &stated.context {
            let Place::Node(node) = self.place(instance, scope)? else {
                let text = format!("`{instance}` is not an instance of a module");
                return refuse(ErrorKind::Type.at(instance.span, text));
            };
            if matches!(self.names[node].entity, Entity::Broken) {
                return Err(Failure::Reported);
            }
            scope = node;
        }
        if let Some(name) = &stated.name
            && let Some(first) = self.property_names.insert((scope, name.to_string()), name.span)
        {
            let error = ErrorKind::Name.at(name.span, format!("two properties are named `{name}`"));
            self.report(error.note(first, "the first"), scope);
        }
        self.mentioned = Some(Vec::new());
        let question = self.question(&stated.claim, scope);
        let mentioned = BTreeSet::from_iter(self.mentioned.take().into_iter().flatten());
        let property = Property {
            name: stated.name.as_ref().map(ToString::to_string),
            instance: self.names[scope].path.clone(),
            text: stated.claim.to_string(),
            span: stated.claim.span(),
            question: question?,
            mentions: mentioned.into_iter().map(|node| self.names[node].path.clone()).collect(),
            is_exclusive_access: false,
            is_psl: matches!(stated.claim, tree::Claim::Psl { .. }),
        };
        self.model.statements.push(Statement::Property(Box::new(property)));
        Ok(())
    }

    fn question(&mut self, stated: &'a tree::Claim, scope: NodeId) -> Result<Question> {
        let mut claim = |formula, logic| self.claim(formula, logic, scope);
        Ok(match stated {
            tree::Claim::Ctl(formula) => Question::Ctl(claim(formula, Some(Logic::Ctl))?),
            tree::Claim::Ltl(formula) => Question::Ltl(claim(formula, Some(Logic::Ltl))?),
            tree::Claim::Invariant(holds) => Question::Invariant(claim(holds, None)?),
            tree::Claim::Compute(extreme, pair) => {
                let [from, to] = pair.each_ref().map(|formula| claim(formula, Some(Logic::Ctl)));
                Question::Compute(*extreme, [from?, to?])
            }
            tree::Claim::Psl { formula, .. } => match logic_of(formula) {
                Ok(Logic::Ctl) => Question::Ctl(claim(formula, Some(Logic::Ctl))?),
                Ok(Logic::Ltl) => Question::Ltl(claim(formula, Some(Logic::Ltl))?),
                Err(reason) => Question::Unsupported(reason),
            },
        })
    }

    pub fn fairness(&mut self, condition: &'a Expression, scope: NodeId) -> Result<Condition> {
        let holds = self.truth(condition, scope)?;
        self.recording(scope, |this| this.require_present(holds, "a fairness condition"))?;
        Ok(Condition { holds, span: condition.span })
    }

    /// A formula of that logic, or one without temporal operators.
    pub fn claim(
        &mut self,
        formula: &'a Expression,
        logic: Option<Logic>,
        scope: NodeId,
    ) -> Result<Claim> {
        let mut draft = Draft::new(logic);
        self.part(formula, scope, &mut draft)?;
        Ok(draft.claim)
    }

    /// Adds a part after its operands, and gives its place.
    pub(super) fn part(
        &mut self,
        formula: &'a Expression,
        scope: NodeId,
        draft: &mut Draft,
    ) -> Result<usize> {
        let span = formula.span;
        draft.depth += 1;
        let connected = self.nested(span, scope, |this| this.connected(formula, scope, draft));
        draft.depth -= 1;
        let (connective, operands) = connected?;
        let is_buried = draft.depth > DEEP && span.range().len() > DEEP * DEEP;
        let text = if is_buried { "...".into() } else { abridged(formula) };
        draft.claim.parts.push(Part { text, binding: None, span, connective, operands });
        Ok(draft.claim.whole())
    }

    fn connected(
        &mut self,
        formula: &'a Expression,
        scope: NodeId,
        draft: &mut Draft,
    ) -> Result<(Connective, Vec<usize>)> {
        let connective = match &formula.form {
            Form::Not(_) => Connective::Not,
            Form::Chain(Junction::And, _) => Connective::And,
            Form::Chain(Junction::Or, _) => Connective::Or,
            Form::Binary(Operator::Implies, _) => Connective::Implies,
            Form::Binary(Operator::Iff | Operator::Xnor, _) => Connective::Iff,
            Form::Binary(Operator::Xor, _) => Connective::Xor,
            Form::Quantified(quantified)
                if matches!(quantified.quantifier, Quantifier::ForAll | Quantifier::Exists) =>
            {
                return self.over_indices(quantified, scope, draft);
            }
            Form::Temporal(temporal) => return self.temporal(temporal, scope, draft),
            Form::Path(quantifier, path) if draft.logic == Some(Logic::Ctl) => {
                let path = self.parts_on_path(true, [&**path], scope, draft)?;
                return Ok((Connective::Path(*quantifier), path));
            }
            Form::Path(..) if draft.logic.is_some() => return refuse(not_in_ltl(formula.span)),
            Form::Psl(psl) => return self.psl(psl, formula.span, scope, draft),
            _ => return Ok((Connective::Atom(self.atom(formula, scope, draft)?), Vec::new())),
        };
        let operands =
            formula.operands().into_iter().map(|operand| self.part(operand, scope, draft));
        Ok((connective, all_of(operands)?))
    }

    fn atom(
        &mut self,
        condition: &'a Expression,
        scope: NodeId,
        draft: &mut Draft,
    ) -> Result<TermId> {
        let holds = self.truth(condition, scope)?;
        draft.claim.reads = draft.claim.reads | self.term_at(holds).reads;
        match draft.logic {
            Some(Logic::Ctl) => self.require_state(holds, "a CTL formula"),
            _ => Ok(holds),
        }
    }

    fn over_indices(
        &mut self,
        Quantified { quantifier, binder, body }: &'a Quantified,
        scope: NodeId,
        draft: &mut Draft,
    ) -> Result<(Connective, Vec<usize>)> {
        let instances = self.for_each_index(binder, scope, |this, index, scope| {
            let part = this.part(body, scope, draft)?;
            let index = index.spelling(&this.model.symbols);
            draft.claim.parts[part].binding = Some(format!("{} = {index}", binder.index.text));
            Ok(part)
        })?;
        Ok((
            if *quantifier == Quantifier::Exists { Connective::Or } else { Connective::And },
            instances,
        ))
    }

    fn temporal(
        &mut self,
        temporal: &'a Temporal,
        scope: NodeId,
        draft: &mut Draft,
    ) -> Result<(Connective, Vec<usize>)> {
        let &Temporal { quantifier, modality, window, operator_span, .. } = temporal;
        match draft.logic {
            None => return refuse(misplaced_operator(operator_span)),
            Some(_) if draft.is_on_path => {}
            Some(logic) if quantifier.is_some() != (logic == Logic::Ctl) => {
                return refuse(wrong_logic(temporal));
            }
            Some(_) => {}
        }
        draft.count_steps(window.map_or(0, |window| window.high as usize), operator_span)?;
        let sides = temporal.left.iter().chain([&temporal.right]);
        let operands =
            self.parts_on_path(draft.is_on_path && quantifier.is_none(), sides, scope, draft);
        let steps = temporal.process.as_ref().map(|process| {
            let place = self.place(process, scope)?;
            let moves = self.mover(place, process.span)?;
            self.as_value_or_set(&(moves, process.span))
        });
        Ok((
            Connective::Temporal { quantifier, modality, window, steps: steps.transpose()? },
            operands?,
        ))
    }

    /// Adds operands, which may have linear operators if they lie on a path.
    fn parts_on_path(
        &mut self,
        is_on_path: bool,
        operands: impl IntoIterator<Item = &'a Expression>,
        scope: NodeId,
        draft: &mut Draft,
    ) -> Result<Vec<usize>> {
        let outer = std::mem::replace(&mut draft.is_on_path, is_on_path);
        let parts = all_of(operands.into_iter().map(|operand| self.part(operand, scope, draft)));
        draft.is_on_path = outer;
        parts
    }

    /// The condition on a step that the process at `place` takes it.
    fn mover(&mut self, place: Place, span: Span) -> Result<Value> {
        match place {
            Place::Node(node) if let Some(&(input, code)) = self.movers.get(&node) => {
                Ok(Value::Term(self.has_code(input, &[code], span)))
            }
            Place::Node(node) if matches!(self.names[node].entity, Entity::Broken) => {
                Err(Failure::Reported)
            }
            Place::Selected(selector, places) => {
                let movers = places.into_iter().map(|place| self.mover(place, span));
                let movers = movers.collect::<Result<_>>()?;
                self.selected(&selector, movers, span)
            }
            _ => refuse(
                ErrorKind::Type
                    .at(span, "expected a process")
                    .help("name one member of a family, as in `EX{P[1]}`"),
            ),
        }
    }
}

fn wrong_logic(temporal: &Temporal) -> Diagnostic {
    let (span, operator) = (temporal.operator_span, temporal.modality.spelling());
    match temporal.quantifier {
        Some(_) => not_in_ltl(span),
        None => ErrorKind::Type
            .at(span, format!("`{operator}` is an operator of LTL, but this formula is CTL"))
            .help("state the property as an `LTLSPEC`, give each operator an `A` or an `E`, or write `E [(...)]` around the linear part"),
    }
}

fn not_in_ltl(span: Span) -> Diagnostic {
    ErrorKind::Type
        .at(span, "an LTL formula has no path quantifier")
        .help("leave out the `A` or `E`, or state the property as a `CTLSPEC`")
}
