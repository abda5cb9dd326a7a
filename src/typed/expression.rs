//! Types an expression by its form, and holds it to what its place allows.

use super::apply::Application;
use super::constant::Constant;
use super::names::NodeId;
use super::resolve::not_constant;
use super::term::{Kind, Reads, TermId};
use super::typer::{Result, Typer, all_of, refuse};
use super::types::Sort;
use super::value::{Operand, Value};
use super::word_array::misplaced_type;
use crate::diagnostic::{Diagnostic, ErrorKind, Span, ceilings};
use crate::syntax::check_nesting;
use crate::syntax::tree::{Expression, Form, Operator};

impl<'a> Typer<'a> {
    pub fn value(&mut self, expression: &'a Expression, scope: NodeId) -> Result<Value> {
        self.nested(expression.span, scope, |this| this.by_form(expression, scope))
    }

    /// Runs `work`, which types an operand, and records its error.
    pub fn nested<T>(
        &mut self,
        span: Span,
        scope: NodeId,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.depth += 1;
        let result = self.recording(scope, |this| {
            check_nesting(this.depth, span)?;
            ceilings::TERMS.admit(this.model.terms.terms.len(), span)?;
            work(this)
        });
        self.depth -= 1;
        result
    }

    fn by_form(&mut self, expression: &'a Expression, scope: NodeId) -> Result<Value> {
        let span = expression.span;
        let term = match &expression.form {
            Form::Name(_) | Form::Itself | Form::Field(..) | Form::Index(_) => {
                let place = self.place(expression, scope)?;
                return self.read(place, span);
            }
            Form::Conditional(_) | Form::Case(_) => {
                return self.case(expression, scope, |this, arm| this.value(arm, scope));
            }
            Form::Array(elements) => return self.array(elements, scope),
            Form::Set(members) => return self.union(members, span, scope),
            Form::Binary(Operator::Union, pair) => return self.union(&**pair, span, scope),
            Form::Apply(applied, arguments) => {
                return self.apply(Application { applied, arguments, span, scope });
            }
            Form::Next(operand) => {
                let value = self.value(operand, scope)?;
                return self.next(&value, span);
            }
            &Form::Boolean(truth) => self.boolean(truth, span),
            &Form::Integer(number) => self.integer(number.into(), span),
            Form::Word(word) => {
                let sort = Sort::Word { signed: word.signed, width: word.width };
                self.model.terms.literal(
                    Constant::wrapped(word.bits.clone().into(), sort),
                    sort,
                    span,
                )
            }
            Form::Slice(parts) => self.slice(parts, span, scope)?,
            Form::Not(operand) => self.not(operand, span, scope)?,
            Form::Negate(operand) => self.negate(operand, span, scope)?,
            Form::Chain(junction, operands) => self.chain(*junction, operands, span, scope)?,
            Form::Binary(operator, pair) => self.binary(*operator, pair, span, scope)?,
            Form::Call(function, arguments) => self.call(*function, arguments, span, scope)?,
            Form::Quantified(quantified) => self.quantified(quantified, span, scope)?,
            Form::Type(_) => return refuse(misplaced_type(span)),
            Form::Temporal(temporal) => return refuse(misplaced_operator(temporal.operator_span)),
            Form::Path(..) | Form::Psl(_) => return refuse(misplaced_operator(span)),
        };
        self.note_bounds(&expression.form, term, scope);
        Ok(Value::Term(term))
    }

    fn note_bounds(&mut self, form: &'a Form, term: TermId, scope: NodeId) {
        match form {
            Form::Quantified(quantified) => {
                let high = self.upper_bound(&quantified.binder.domain, scope);
                self.model.provenance.quantifier_bounds.extend(high.map(|high| (term, high)));
            }
            Form::Binary(Operator::Range, ends) => {
                if let [Some(low), Some(high)] =
                    ends.each_ref().map(|end| self.written_bound(end, scope))
                {
                    self.model.provenance.range_bounds.insert(term, [low, high]);
                }
            }
            _ => {}
        }
    }

    /// The term of a bound that was folded to a number. Only a program keeps these.
    pub fn written_bound(&mut self, bound: &'a Expression, scope: NodeId) -> Option<TermId> {
        match self.is_program.then(|| self.value(bound, scope))? {
            Ok(Value::Term(term)) => Some(term),
            _ => None,
        }
    }

    fn next(&mut self, value: &Value, span: Span) -> Result<Value> {
        let &Value::Term(term) = value else {
            let parts = value.parts().iter().map(|part| self.next(part, span));
            return Ok(value.with_parts(parts.collect::<Result<_>>()?));
        };
        if let Some(inner) = self.first_next(term) {
            return refuse(ErrorKind::Type.at(inner, "`next` cannot be nested"));
        } else if let Some((mention, name)) = self.first_input(term) {
            let error =
                ErrorKind::Type.at(mention, format!("the input `{name}` has no next value"));
            return refuse(
                error.help("an input belongs to one step; declare it under `VAR` to make it state"),
            );
        }
        Ok(Value::Term(self.add(Kind::Next(term), self.term_at(term).sort, span)))
    }

    pub fn operand(&mut self, expression: &'a Expression, scope: NodeId) -> Result<Operand> {
        Ok((self.value(expression, scope)?, expression.span))
    }

    pub fn operands(
        &mut self,
        expressions: impl IntoIterator<Item = &'a Expression>,
        scope: NodeId,
    ) -> Result<Vec<Operand>> {
        all_of(expressions.into_iter().map(|expression| self.operand(expression, scope)))
    }

    pub fn pair(
        &mut self,
        [left, right]: [&'a Expression; 2],
        scope: NodeId,
    ) -> Result<[Operand; 2]> {
        let (left, right) = (self.operand(left, scope), self.operand(right, scope));
        Ok([left?, right?])
    }

    pub fn truth(&mut self, expression: &'a Expression, scope: NodeId) -> Result<TermId> {
        let operand = self.operand(expression, scope)?;
        self.recording(scope, |this| this.as_truth(&operand))
    }

    /// An integer that is known without running the model.
    pub fn constant(&mut self, expression: &'a Expression, scope: NodeId) -> Result<i128> {
        let operand = self.operand(expression, scope)?;
        self.recording(scope, |this| {
            let term = this.as_integer(&operand)?;
            Ok(this
                .model
                .terms
                .constant_integer(term)
                .ok_or_else(|| this.why_not_constant(term, operand.1))?)
        })
    }

    /// A term without variables is constant unless it faults.
    fn why_not_constant(&self, mut term: TermId, span: Span) -> Diagnostic {
        let terms = &self.model.terms;
        if terms[term].reads.has(Reads::VARIABLE) || !terms[term].may_fault {
            return not_constant(span);
        }
        while let Some(operand) = terms.faulting_operand(&terms[term].kind) {
            term = operand;
        }
        Diagnostic::new(ErrorKind::Fault, terms.fault_message(term))
    }

    /// Refuses inputs and `next`, which make sense only for a step. `home` names where it stands.
    pub fn require_state(&self, term: TermId, home: &str) -> Result<TermId> {
        self.require_present(term, home)?;
        let Some((span, name)) = self.first_input(term) else { return Ok(term) };
        let help = "an input belongs to a step, not a state: use `LTLSPEC` or `TRANS`, or declare it under `VAR`";
        refuse(
            ErrorKind::Type
                .at(span, format!("{home} cannot depend on the input `{name}`"))
                .help(help),
        )
    }

    /// Refuses `next`.
    pub fn require_present(&self, term: TermId, home: &str) -> Result<TermId> {
        let Some(span) = self.first_next(term) else { return Ok(term) };
        let error = ErrorKind::Type.at(span, format!("`next` cannot stand in {home}"));
        refuse(error.help("it may stand in `TRANS`, `next(...) :=`, `INVARSPEC` and `LTLSPEC`"))
    }

    fn first_next(&self, term: TermId) -> Option<Span> {
        let mention = || self.term_at(self.first_mention(term, Reads::NEXT).1).span;
        self.term_at(term).reads.has(Reads::NEXT).then(mention)
    }

    /// Where it first reads an input, itself or through a definition, and the name of that.
    fn first_input(&self, term: TermId) -> Option<(Span, &str)> {
        let reads_input = self.term_at(term).reads.has(Reads::INPUT);
        let (span, mention) = reads_input.then(|| self.first_mention(term, Reads::INPUT))?;
        match self.term_at(mention).kind {
            Kind::Variable(id) | Kind::HasCode(id, _) => {
                Some((span, &self.model.variables[id].name))
            }
            _ => None,
        }
    }
}

pub fn misplaced_operator(span: Span) -> Diagnostic {
    ErrorKind::Type
        .at(span, "a temporal operator cannot stand here")
        .help("it belongs in a `CTLSPEC` or `LTLSPEC`, under connectives and other temporal operators only")
}
