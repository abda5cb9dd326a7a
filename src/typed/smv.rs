//! An SMV file in typed form: its variables, processes, assignments and constraints.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::instantiate::{Placed, Unfolding};
use super::integers::{Encoding, holds_integers, read_integers_as_variables};
use super::interval::Interval;
use super::model::{Assignment, Composition, Condition, Integers, Role, Statement, TypedModel};
use super::names::{Entity, Key, NodeId, ROOT};
use super::resolve::{SELECTOR, ambiguous};
use super::term::VariableId;
use super::top::Top;
use super::typer::{Equation, Failure, Result, Typer, refuse};
use super::types::Type;
use super::value::{Place, Value};
use crate::diagnostic::{self, ErrorKind, Source, Span, WarningCode};
use crate::syntax::smv::{Item, Module, Moment, Section, recover_modules};
use crate::syntax::tree::{Expression, Form};

/// An assignment to one variable, before its right side is typed.
#[derive(Clone, Copy)]
struct Untyped<'a> {
    variable: VariableId,
    moment: Moment,
    process: usize,
    equation: Equation<'a>,
}

/// What the user says of a file in another dialect.
#[derive(Clone, Debug, Default)]
pub struct SmvOptions {
    /// The module that stands for `main`, with its arguments.
    pub top: Option<String>,
    /// The range that stands for `integer`.
    pub integers: Option<RangeInclusive<i64>>,
}

pub fn smv(source: &Source, options: &SmvOptions) -> diagnostic::Result<TypedModel> {
    let mut parsed = recover_modules(source.text());
    let top = Top::of(source, &parsed, options.top.as_deref())?;
    give_added_properties_to(top.module, source, &mut parsed.tree);
    read_integers_as_variables(&mut parsed.tree);
    let typed = |encoding: &Encoding| {
        let mut typer = Typer::after_parsing(source, &parsed);
        typer.model.integers = options.integers.as_ref().map(|range| Integers {
            range: Interval { low: (*range.start()).into(), high: (*range.end()).into() },
            variables: Vec::new(),
            cuts: Vec::new(),
        });
        unfolded(typer, &parsed.tree, &top, encoding)
    };
    let mut model = typed(&Encoding::default())?;
    let encoding = Encoding::of(&model);
    // Each term has bounds that rest on the types of its variables.
    if !encoding.wider.is_empty() {
        model = typed(&encoding)?;
        encoding.enforce(&mut model);
    }
    model.warnings.extend(encoding.warning(&model).map(|it| (WarningCode::IntegerCut, it)));
    Ok(model)
}

fn unfolded<'a>(
    mut typer: Typer<'a>,
    modules: &'a [Module],
    top: &'a Top,
    encoding: &Encoding,
) -> diagnostic::Result<TypedModel> {
    typer.attempt(ROOT, |typer| {
        let Unfolding { items, processes, .. } = Unfolding::of(modules, top, typer)?;
        typer.declare_items(&items, &processes)?;
        for (&id, wider) in &encoding.wider {
            typer.model.variables[id].of = Type::Range(wider.low, wider.high);
        }
        for assignment in typer.assignments(&items) {
            typer.attempt(assignment.equation.scope, |typer| typer.add_assignment(assignment));
        }
        for placed in &items {
            typer.attempt(placed.scope, |typer| typer.add_item(placed));
        }
        Ok(())
    });
    typer.finish()
}

/// Properties that were added to the text are parsed as the last module's.
fn give_added_properties_to(top: usize, source: &Source, modules: &mut [Module]) {
    let is_added = |item: &mut Item| match item {
        Item::Specification(stated) => source.is_added(stated.claim.span()),
        _ => false,
    };
    let last = modules.last_mut().into_iter();
    let added = Vec::from_iter(last.flat_map(|last| last.items.extract_if(.., is_added)));
    modules[top].items.extend(added);
}

impl<'a> Typer<'a> {
    pub fn declare_items(&mut self, items: &[Placed<'a>], processes: &[NodeId]) -> Result<()> {
        for placed in items {
            if let Item::Definition(definition) = placed.item
                && !matches!(definition.name.form, Form::Name(_))
            {
                self.declare_definition(definition, placed.scope);
            }
        }
        self.refuse_names_of_constants();
        self.declare_processes(processes)?;
        for &Placed { item, scope, node, .. } in items {
            if let Item::Variable { section, of, .. } = item {
                let role = match section {
                    Section::State => Role::State,
                    Section::Input => Role::Input,
                    Section::Frozen => Role::Frozen,
                };
                self.declare_typed(node, of, role, scope);
                if let Some(integers) = self.model.integers.as_mut().filter(|_| holds_integers(of))
                {
                    integers.variables.extend(self.names.variables_of(node));
                }
            }
        }
        Ok(())
    }

    /// In `main`, only an instance may share its name with a member of an enumeration.
    fn refuse_names_of_constants(&mut self) {
        let clashes = Vec::from_iter(
            self.names.fields(ROOT).filter(|name| self.constant_named(name).is_some()),
        );
        for name in clashes {
            let node = self.names.ensure(ROOT, Key::Field(name), Span::default());
            if !self.names[node].is_instance() {
                self.report(ambiguous(name, self.names[node].span), ROOT);
            }
        }
    }

    fn declare_processes(&mut self, processes: &[NodeId]) -> Result<()> {
        let Some(&first) = processes.get(1) else { return Ok(()) };
        let name = |this: &Self, node| {
            if node == ROOT { "main".into() } else { this.names[node].path.clone() }
        };
        let symbols = Vec::from_iter(processes.iter().map(|&node| self.symbol(&name(self, node))));
        let mut table = symbols.clone();
        table.sort_unstable();
        // An instance that is itself called `main` shares the symbol, but not the code.
        let codes = Vec::from_iter(symbols.iter().enumerate().map(|(number, &own)| {
            table.partition_point(|&symbol| symbol < own)
                + usize::from(number > 0 && own == symbols[0])
        }));
        let span = self.names[first].span;
        let node = self.names.declare(ROOT, Key::Field(SELECTOR), span, Entity::Pending)?;
        let of = Type::Listed { symbols: table.into(), integers: [].into() };
        let selector = self.declare_variable(node, of, Role::Input)?;
        for (&process, &code) in processes.iter().zip(&codes) {
            self.names.declare(
                process,
                Key::Field("running"),
                span,
                Entity::Running(selector, code),
            )?;
        }
        self.model.composition = Composition::Asynchronous { selector, codes };
        Ok(())
    }

    /// All assignments, by variable, held against the rule that each is assigned once.
    fn assignments(&mut self, items: &[Placed<'a>]) -> Vec<Untyped<'a>> {
        let mut assignments = Vec::new();
        let (mut firsts, mut by_moment) = (FxHashMap::default(), FxHashMap::default());
        for &Placed { item, scope, process, .. } in items {
            let &Item::Assignment { moment, ref target, ref value } = item else { continue };
            self.attempt(scope, |this| {
                let equation = Equation {
                    target: this.target(target, scope)?,
                    value,
                    scope,
                    span: target.span,
                };
                for variable in this.names.variables_of(equation.target) {
                    let assignment = Untyped { variable, moment, process, equation };
                    // Each process may have a `next` of its own.
                    let owner = if moment == Moment::EachStep { process } else { 0 };
                    let first = firsts.get(&variable).copied();
                    let rival = first
                        .filter(|first: &Untyped| [moment, first.moment].contains(&Moment::Always));
                    this.require_single(
                        assignment,
                        rival.or(by_moment.insert((variable, moment as u8, owner), assignment)),
                    )?;
                    firsts.entry(variable).or_insert(assignment);
                    assignments.push(assignment);
                }
                Ok(())
            });
        }
        let always = assignments.iter().filter(|assignment| assignment.moment == Moment::Always);
        self.equations =
            always.map(|assignment| (assignment.variable, assignment.equation)).collect();
        // What was read so far was read before it was known which variables are functions of others.
        self.known.clear();
        assignments
    }

    /// The variable or the array on the left of an assignment.
    fn target(&mut self, target: &'a Expression, scope: NodeId) -> Result<NodeId> {
        let error =
            || ErrorKind::Assignment.at(target.span, format!("`{target}` is not a variable"));
        let Place::Node(node) = self.place(target, scope)? else {
            return refuse(
                error().help("an index on the left must be a constant inside the array's range"),
            );
        };
        match self.names[node].entity {
            Entity::Variable(_) | Entity::Array { .. } => Ok(node),
            Entity::Broken => Err(Failure::Reported),
            _ => refuse(error().note(self.names[node].span, "declared here")),
        }
    }

    fn require_single(&self, assignment: Untyped, rival: Option<Untyped>) -> Result<()> {
        let variable = &self.model.variables[assignment.variable];
        let refusal = |problem: &str| {
            ErrorKind::Assignment
                .at(assignment.equation.span, format!("`{}` {problem}", variable.name))
        };
        refuse(match (variable.role, rival) {
            (Role::Input, _) => {
                refusal("is an input, which cannot be assigned").help("constrain it in a `TRANS`")
            }
            (Role::Frozen, _) if assignment.moment != Moment::Initially => {
                refusal("is frozen: only `init(...)` can be assigned")
            }
            (_, Some(Untyped { equation: first, .. })) => {
                let note = match &self.names[first.scope].path[..] {
                    "" => "first assigned here".to_string(),
                    instance => format!("first assigned here, in `{instance}`"),
                };
                refusal("is assigned twice")
                    .note(first.span, note)
                    .help("merge the two into one `case`")
            }
            _ => return Ok(()),
        })
    }

    fn add_assignment(
        &mut self,
        Untyped { variable, moment, process, equation }: Untyped<'a>,
    ) -> Result<()> {
        let value = match moment {
            Moment::Always => self.equation_of(variable)?,
            Moment::EachStep => self.assigned(variable, equation)?,
            Moment::Initially => {
                let value = self.assigned(variable, equation)?;
                self.require_state(value, "an initial value")?
            }
        };
        let span = equation.span.to(equation.value.span);
        self.model.statements.push(Statement::Assignment(Assignment {
            variable,
            moment,
            process,
            value,
            span,
        }));
        Ok(())
    }

    fn add_item(&mut self, &Placed { item, scope, process, .. }: &Placed<'a>) -> Result<()> {
        let statement = match item {
            Item::Definition(definition) => return self.add_definition(&definition.name, scope),
            Item::Specification(stated) => return self.add_property(stated, scope),
            &Item::Constraint(moment, ref condition) => {
                Statement::Constraint(moment, self.constraint(moment, condition, scope)?, process)
            }
            Item::Justice(condition) => Statement::Justice(self.fairness(condition, scope)?),
            Item::Compassion(request, response) => {
                let (request, response) =
                    (self.fairness(request, scope), self.fairness(response, scope));
                Statement::Compassion([request?, response?])
            }
            _ => return Ok(()),
        };
        self.model.statements.push(statement);
        Ok(())
    }

    /// Even a definition that nothing uses must make sense.
    pub fn add_definition(&mut self, name: &'a Expression, scope: NodeId) -> Result<()> {
        let (owner, key) = self.declared_path(name, scope)?;
        let node = self.names.ensure(owner, key, Span::default());
        if let Value::Term(value) = self.read(Place::Node(node), name.span)? {
            self.model.statements.push(Statement::Definition(value));
        }
        Ok(())
    }

    pub fn constraint(
        &mut self,
        moment: Moment,
        condition: &'a Expression,
        scope: NodeId,
    ) -> Result<Condition> {
        let holds = self.truth(condition, scope)?;
        if moment != Moment::EachStep {
            self.require_state(holds, &format!("`{}`", moment.spelling()))?;
        }
        Ok(Condition { holds, span: condition.span })
    }
}
