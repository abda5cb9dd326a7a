//! Formulas by themselves: every name is a free proposition, or in `EX{...}` a process.

use rustc_hash::FxHashMap;

use super::model::{Claim, Logic, Role, TypedModel};
use super::names::{Entity, Key, ROOT};
use super::term::VariableId;
use super::typer::{Failure, Result, Typer, all_of, refuse};
use super::types::Type;
use crate::diagnostic::{Diagnostic, ErrorKind, Source, Span};
use crate::syntax::formula::Statement;
use crate::syntax::tree::{Expression, Form, Junction, Name, Temporal};

/// Formulas of one logic over shared propositions.
pub struct TypedFormulas {
    /// Each proposition is a variable.
    pub model: TypedModel,
    pub logic: Logic,
    /// The processes that the formulas name, each with the input that labels its steps.
    pub processes: Vec<(String, VariableId)>,
    /// The conjuncts of each text.
    pub texts: Vec<Vec<Conjunct>>,
}

pub struct Conjunct {
    pub name: Option<String>,
    pub text: String,
    pub claim: Claim,
}

/// The errors are those of the first text that has any, and come with its number.
pub fn formulas(
    texts: &[Vec<Statement>],
) -> std::result::Result<TypedFormulas, (usize, Diagnostic)> {
    let source = Source::new("", "");
    let mut survey = Survey {
        typer: Typer::new(&source),
        first_operator: None,
        operators: 0,
        processes: Vec::new(),
        text: 0,
    };
    for (number, statements) in texts.iter().enumerate() {
        survey.text = number;
        survey.visit_all(statements);
        survey.typer.require_no_errors().map_err(|errors| (number, errors))?;
    }
    let Survey { mut typer, first_operator, processes, .. } = survey;
    let logic = first_operator.map_or(Logic::Ltl, |(logic, ..)| logic);
    let mut read = Vec::new();
    for (number, statements) in texts.iter().enumerate() {
        let parts = statements.iter().flat_map(|Statement { name, formula }| match name {
            Some(name) => vec![(Some(name), formula)],
            None => conjuncts_of(formula).into_iter().map(|conjunct| (None, conjunct)).collect(),
        });
        let conjuncts = all_of(parts.map(|(name, stated)| {
            let claim = typer.claim(stated, Some(logic), ROOT)?;
            Ok(Conjunct {
                name: name.map(|name| name.text.clone()),
                text: stated.to_string(),
                claim,
            })
        }));
        typer.require_no_errors().map_err(|errors| (number, errors))?;
        read.extend(conjuncts);
    }
    let model = typer.finish().map_err(|errors| (0, errors))?;
    Ok(TypedFormulas { model, logic, processes, texts: read })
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

/// Declares the propositions and processes of formulas, and finds their logic.
struct Survey<'a> {
    typer: Typer<'a>,
    /// The first temporal operator: its logic, its text and its place there.
    first_operator: Option<(Logic, usize, Span)>,
    /// How many temporal operators it has met.
    operators: usize,
    processes: Vec<(String, VariableId)>,
    text: usize,
}

impl<'a> Survey<'a> {
    fn visit_all(&mut self, statements: &'a [Statement]) {
        let mut named = FxHashMap::default();
        for Statement { name, formula } in statements {
            if let Some(Name { text, span }) = name
                && let Some(first) = named.insert(text, *span)
            {
                let error = ErrorKind::Name.at(*span, format!("two formulas are named `{text}`"));
                self.typer.report(error.note(first, "the first"), ROOT);
            }
            if let Err(Failure::New(error)) = self.visit(formula) {
                self.typer.report(error, ROOT);
            }
        }
    }

    fn visit(&mut self, formula: &'a Expression) -> Result<()> {
        use crate::syntax::tree::Operator::*;
        let refusal = |message, help| refuse(ErrorKind::Type.at(formula.span, message).help(help));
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
            Form::Path(..) => refusal(
                "a path quantifier over a linear formula is decided only in a model",
                "give each operator an `A` or an `E`, or none",
            ),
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
                return refuse(ErrorKind::Type.at(process.span, "expected the name of a process"));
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
        refuse(if text == self.text {
            error.note(first_span, format!("this is {that}"))
        } else {
            error
        })
    }

    /// A process is an input that labels its steps. It may share its name with a proposition.
    fn declare(&mut self, name: &'a str, span: Span, role: Role) -> Result<()> {
        let this = &mut self.typer;
        let node = this.names.ensure(ROOT, Key::Field(name), span);
        if role == Role::Input && !this.movers.contains_key(&node) {
            let label = this.names.ensure(node, Key::Field(""), span);
            let id = this.declare_variable(label, Type::Boolean, role)?;
            this.movers.insert(node, (id, 1));
            self.processes.push((name.to_string(), id));
        } else if role == Role::State && matches!(this.names[node].entity, Entity::Prefix) {
            this.declare_variable(node, Type::Boolean, role)?;
        }
        Ok(())
    }
}
