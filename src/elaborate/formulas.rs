//! Formulas by themselves: every name is a free proposition, or in `EX{...}` a process.

use rustc_hash::FxHashMap;

use super::encoding::Encoding;
use super::names::{Entity, Key, ROOT};
use super::temporal::{Logic, Reading};
use super::{Context, Elaborator};
use crate::diagnostic::{Diagnostic, ErrorKind, Result, Source, Span};
use crate::logic::Formula;
use crate::model::{Role, Vocabulary, Wire};
use crate::syntax::formula::Statement;
use crate::syntax::tree::{Expression, Form, Junction, Name, Temporal};

/// Formulas of one logic over shared propositions.
pub struct Theory {
    /// Each proposition is a variable of one bit.
    pub vocabulary: Vocabulary,
    pub logic: Logic,
    /// The processes that the formulas name, each with the label of its steps.
    pub processes: Vec<(String, Wire)>,
    /// The conjuncts of each text.
    pub texts: Vec<Vec<Conjunct>>,
}

#[derive(Clone)]
pub struct Conjunct {
    pub name: Option<String>,
    pub text: String,
    pub formula: Formula,
}

/// An error comes with the number of the text that it is in.
pub fn theory(texts: &[Vec<Statement>]) -> std::result::Result<Theory, (usize, Diagnostic)> {
    let elaborator = Elaborator::new(&Source::new("", ""));
    let mut survey =
        Survey { elaborator, first_operator: None, operators: 0, processes: Vec::new(), text: 0 };
    for (number, statements) in texts.iter().enumerate() {
        survey.text = number;
        survey.visit_all(statements).map_err(|error| (number, error))?;
    }
    let Survey { mut elaborator, first_operator, processes, .. } = survey;
    let logic = first_operator.map_or(Logic::Ltl, |(logic, ..)| logic);
    let mut read = Vec::new();
    for (number, statements) in texts.iter().enumerate() {
        let parts = statements.iter().flat_map(|Statement { name, formula }| match name {
            Some(name) => vec![(Some(name), formula)],
            None => conjuncts_of(formula).into_iter().map(|conjunct| (None, conjunct)).collect(),
        });
        let conjuncts = parts.map(|(name, stated)| elaborator.conjunct(name, stated, logic));
        read.push(conjuncts.collect::<Result<_>>().map_err(|error| (number, error))?);
    }
    elaborator.check_depth().map_err(|error| (0, error))?;
    Ok(Theory { vocabulary: elaborator.finish().vocabulary, logic, processes, texts: read })
}

fn conjuncts_of(formula: &Expression) -> Vec<&Expression> {
    let (mut conjuncts, mut pending) = (Vec::new(), vec![formula]);
    while let Some(part) = pending.pop() {
        match &part.form {
            Form::Chain(Junction::And, operands) => pending.extend(operands.iter().rev()),
            _ => conjuncts.push(part),
        }
    }
    conjuncts
}

impl<'a> Elaborator<'a> {
    fn conjunct(
        &mut self,
        name: Option<&Name>,
        stated: &'a Expression,
        logic: Logic,
    ) -> Result<Conjunct> {
        let claim = self.claim(stated, Context::present(ROOT), &mut Reading::new(logic))?;
        Ok(Conjunct {
            name: name.map(|name| name.text.clone()),
            text: stated.to_string(),
            formula: claim.formula,
        })
    }
}

/// Declares the propositions and processes of formulas, and finds their logic.
struct Survey<'a> {
    elaborator: Elaborator<'a>,
    /// The first temporal operator: its logic, its text and its place there.
    first_operator: Option<(Logic, usize, Span)>,
    /// How many temporal operators it has met.
    operators: usize,
    processes: Vec<(String, Wire)>,
    text: usize,
}

impl<'a> Survey<'a> {
    fn visit_all(&mut self, statements: &'a [Statement]) -> Result<()> {
        let mut named = FxHashMap::default();
        for Statement { name, formula } in statements {
            if let Some(Name { text, span }) = name
                && let Some(first) = named.insert(text, *span)
            {
                let error = ErrorKind::Name.at(*span, format!("two formulas are named `{text}`"));
                return Err(error.note(first, "the first"));
            }
            self.visit(formula)?;
        }
        Ok(())
    }

    fn visit(&mut self, formula: &'a Expression) -> Result<()> {
        use crate::syntax::tree::Operator::*;
        let refusal = |message, help| Err(ErrorKind::Type.at(formula.span, message).help(help));
        match &formula.form {
            Form::Name(name) => self.declare(name, formula.span, Role::State),
            Form::Temporal(temporal) => self.visit_temporal(temporal),
            Form::Integer(0 | 1)
            | Form::Boolean(_)
            | Form::Not(_)
            | Form::Chain(..)
            | Form::Binary(Implies | Iff | Xor | Xnor, _) => self.visit_operands(formula),
            Form::Binary(Equal | NotEqual, _) => {
                let before = self.operators;
                self.visit_operands(formula)?;
                if self.operators == before {
                    return Ok(());
                }
                refusal("`=` and `!=` do not compare temporal formulas", "write `<->` or `xor`")
            }
            _ => refusal(
                "a formula holds only propositions, connectives and temporal operators",
                "to reason about numbers, declare them in a model and use `check`",
            ),
        }
    }

    fn visit_operands(&mut self, formula: &'a Expression) -> Result<()> {
        formula.operands().into_iter().try_for_each(|operand| self.visit(operand))
    }

    /// In the order of the text, so that a mix of logics is refused at the later operator.
    fn visit_temporal(&mut self, temporal: &'a Temporal) -> Result<()> {
        let logic = if temporal.quantifier.is_some() { Logic::Ctl } else { Logic::Ltl };
        let left = temporal.left.as_ref();
        let (before, after) = if logic == Logic::Ltl { (left, None) } else { (None, left) };
        before.into_iter().try_for_each(|operand| self.visit(operand))?;
        self.note_operator(logic, temporal.operator_span)?;
        if let Some(process) = &temporal.process {
            let Form::Name(name) = &process.form else {
                return Err(ErrorKind::Type.at(process.span, "expected the name of a process"));
            };
            self.declare(name, process.span, Role::Input)?;
        }
        after.into_iter().chain([&temporal.right]).try_for_each(|operand| self.visit(operand))
    }

    fn note_operator(&mut self, logic: Logic, span: Span) -> Result<()> {
        self.operators += 1;
        let (first, text, first_span) =
            *self.first_operator.get_or_insert((logic, self.text, span));
        if first == logic {
            return Ok(());
        }
        let (this, that) = if logic == Logic::Ctl { ("CTL", "LTL") } else { ("LTL", "CTL") };
        let error = ErrorKind::Type
            .at(span, format!("this operator is {this}, but an earlier one is {that}"))
            .help("give every operator an `A` or an `E`, or none");
        Err(if text == self.text {
            error.note(first_span, format!("this is {that}"))
        } else {
            error
        })
    }

    /// A process is an input that labels its steps. It may share its name with a proposition.
    fn declare(&mut self, name: &'a str, span: Span, role: Role) -> Result<()> {
        let this = &mut self.elaborator;
        let node = this.names.ensure(ROOT, Key::Field(name), span);
        if role == Role::Input && !this.movers.contains_key(&node) {
            let label = this.names.ensure(node, Key::Field(""), span);
            let id = this.declare_variable(label, Encoding::Boolean, role)?;
            let moves = this.model.vocabulary.variables[id].code[0];
            this.movers.insert(node, moves);
            self.processes.push((name.to_string(), moves));
        } else if role == Role::State && matches!(this.names[node].entity, Entity::Prefix) {
            this.declare_variable(node, Encoding::Boolean, role)?;
        }
        Ok(())
    }
}
