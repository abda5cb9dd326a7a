//! An SMV file as a model: its variables, assignments, constraints and processes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::assign::Equation;
use super::cycles::check_assignments;
use super::encoding::Encoding;
use super::instantiate::{Placed, Unfolding};
use super::names::{Entity, Key, NodeId, ROOT};
use super::resolve::{Place, ambiguous};
use super::{Context, Elaborator};
use crate::budget::checkpoint;
use crate::diagnostic::{ErrorKind, Message, Result, Source, Span};
use crate::model::{
    Model, Occasion, PropertyKind, Role, Rule, Step, Time, VariableId, Warning, WarningCode, Wire,
};
use crate::syntax::smv::{Item, Module, Moment, Section, parse_modules};
use crate::syntax::tree::{Expression, Form};

/// The input that says which process runs.
pub const SELECTOR: &str = "_process_selector_";

/// An assignment to one variable, and the process that it belongs to.
type Assignment<'a> = (VariableId, Moment, usize, Equation<'a>);

pub fn smv(source: &Source) -> Result<Model> {
    let mut modules = parse_modules(source.text())?;
    give_added_properties_to_main(source, &mut modules);
    let mut elaborator = Elaborator::new(source);
    let Unfolding { items, processes, .. } = Unfolding::of(&modules, &mut elaborator)?;
    elaborator.declare_items(&items, &processes)?;
    let assignments = elaborator.assignments(&items)?;
    for &assignment in &assignments {
        elaborator
            .inside(assignment.3.scope, |elaborator| elaborator.add_assignment(assignment))?;
    }
    for placed in &items {
        elaborator.inside(placed.scope, |elaborator| elaborator.add_item(placed))?;
    }
    elaborator.check_depth()?;
    elaborator.finish_steps()?;
    elaborator.model.recognise_assignments();
    elaborator.warn_of_compassion();
    Ok(elaborator.finish())
}

/// Properties that were added to the text are parsed as the last module's.
fn give_added_properties_to_main(source: &Source, modules: &mut [Module]) {
    let is_added = |item: &mut Item| matches!(item, Item::Specification(stated) if source.is_added(stated.claim.span()));
    let added: Vec<Item> = modules
        .last_mut()
        .into_iter()
        .flat_map(|last| last.items.extract_if(.., is_added))
        .collect();
    if let Some(main) = modules.iter_mut().find(|module| module.name.text == "main") {
        main.items.extend(added);
    }
}

impl<'a> Elaborator<'a> {
    fn declare_items(&mut self, items: &[Placed<'a>], processes: &[NodeId]) -> Result<()> {
        for placed in items {
            if let Item::Definition(definition) = placed.item
                && !matches!(definition.name.form, Form::Name(_))
            {
                self.inside(placed.scope, |this| this.define(definition, placed.scope))?;
            }
        }
        let clashes = self.names.fields(ROOT).filter(|name| self.constant_named(name).is_some());
        let declared_at = |name| {
            let node = &self.names[self.names.child(ROOT, Key::Field(name))?];
            (!node.is_instance()).then_some((node.span, name))
        };
        if let Some((span, name)) = clashes.filter_map(declared_at).min() {
            return Err(ambiguous(name, span));
        }
        self.declare_processes(processes)?;
        for &Placed { item, scope, node, .. } in items {
            if let Item::Variable { section, of, .. } = item {
                let role = match section {
                    Section::State => Role::State,
                    Section::Input => Role::Input,
                    Section::Frozen => Role::Frozen,
                };
                self.inside(scope, |this| this.declare_typed(node, of, role, scope))?;
            }
        }
        Ok(())
    }

    fn declare_processes(&mut self, processes: &[NodeId]) -> Result<()> {
        self.model.steps =
            vec![
                Step { chosen_by: Vec::new(), rules: Vec::new(), writes: Vec::new() };
                processes.len()
            ];
        if processes.len() == 1 {
            return Ok(());
        }
        let name = |this: &Self, node: NodeId| {
            if node == ROOT { "main".to_string() } else { this.names[node].path.clone() }
        };
        let symbols: Vec<_> =
            processes.iter().map(|&node| self.symbol(&name(self, node))).collect();
        let mut table = symbols.clone();
        table.sort_unstable();
        let span = self.names[processes[1]].span;
        let node = self.names.declare(ROOT, Key::Field(SELECTOR), span, Entity::Pending)?;
        let selector = self.declare_variable(
            node,
            Encoding::Listed { symbols: table.clone().into(), integers: [].into() },
            Role::Input,
        )?;
        for (number, &process) in processes.iter().enumerate() {
            // An instance that is itself called `main` shares the symbol, but not the code.
            let code = table.partition_point(|&symbol| symbol < symbols[number])
                + usize::from(number > 0 && symbols[number] == symbols[0]);
            let bits = self.model.vocabulary.variables[selector].bits.clone();
            self.model.steps[number].chosen_by =
                bits.zip(0..).map(|(bit, place)| (bit, code >> place & 1 == 1)).collect();
            self.names.declare(
                process,
                Key::Field("running"),
                span,
                Entity::Running(selector, code),
            )?;
        }
        Ok(())
    }

    /// All assignments, by variable, held against the rule that each is assigned once.
    fn assignments(&mut self, items: &[Placed<'a>]) -> Result<Vec<Assignment<'a>>> {
        let mut assignments = Vec::new();
        let (mut firsts, mut by_moment) = (FxHashMap::default(), FxHashMap::default());
        for &Placed { item, scope, process, .. } in items {
            let Item::Assignment { moment, target, value } = item else { continue };
            self.inside(scope, |this| {
                for (id, equation) in this.equations(target, value, scope)? {
                    let assignment = (id, *moment, process, equation);
                    // Each process may have a `next` of its own.
                    let owner = if *moment == Moment::EachStep { process } else { 0 };
                    let first = firsts.get(&id).copied();
                    let rival = first.filter(|&(_, other, ..): &Assignment| {
                        [*moment, other].contains(&Moment::Always)
                    });
                    let twin = by_moment.insert((id, *moment as u8, owner), assignment);
                    this.check_single(assignment, rival.or(twin))?;
                    firsts.entry(id).or_insert(assignment);
                    assignments.push(assignment);
                }
                Ok(())
            })?;
        }
        for &(id, _, _, equation) in
            assignments.iter().filter(|assignment| assignment.1 == Moment::Always)
        {
            self.declared[id].always = Some(equation);
        }
        // What was read so far was read before it was known which variables are functions of others.
        self.known.clear();
        self.arrays.clear();
        Ok(assignments)
    }

    fn check_single(
        &self,
        (id, moment, _, equation): Assignment,
        rival: Option<Assignment>,
    ) -> Result<()> {
        let variable = &self.model.vocabulary.variables[id];
        let refusal = |problem: &str| {
            ErrorKind::Assignment.at(equation.span, format!("`{}` {problem}", variable.name))
        };
        match (variable.role, rival) {
            (Role::Input, _) => {
                Err(refusal("is an input, which cannot be assigned")
                    .help("constrain it in a `TRANS`"))
            }
            (Role::Frozen, _) if moment != Moment::Initially => {
                Err(refusal("is frozen: only `init(...)` can be assigned"))
            }
            (_, Some((_, _, _, first))) => {
                let instance = &self.names[first.scope].path;
                let note = if instance.is_empty() {
                    "first assigned here".to_string()
                } else {
                    format!("first assigned here, in `{instance}`")
                };
                Err(refusal("is assigned twice")
                    .note(first.span, note)
                    .help("merge the two into one `case`"))
            }
            _ => Ok(()),
        }
    }

    fn add_assignment(&mut self, (id, moment, process, equation): Assignment<'a>) -> Result<()> {
        let span = equation.span.to(equation.value.span);
        let rule = |this: &mut Self, read, written| {
            let (outcome, uses) =
                this.tracking(|this| this.outcome(id, equation, read, written))?;
            Ok((this.rule(id, outcome, written, span), uses))
        };
        if moment == Moment::EachStep {
            let (rule, uses) = rule(self, Time::Present, Time::Next)?;
            self.indirect.extend(uses.next_of_equated.then_some((id, span)));
            let running = self.running(process);
            let fault = self.guarded(running, rule.fault);
            self.add_hazard(Occasion::Step, fault);
            self.model.steps[process].rules.push(rule);
            return Ok(());
        } else if moment == Moment::Always {
            let term =
                self.read(Place::Node(self.declared[id].node), equation.span, Time::Present)?;
            if self.model.vocabulary.variables[id].role == Role::Derived {
                self.add_hazard(Occasion::State, term.fault);
                return Ok(());
            }
            // A choice that is made anew in every state.
            let (again, _) = rule(self, Time::Next, Time::Next)?;
            self.indirect.insert((id, span));
            self.add_rule(Moment::EachStep, again);
        }
        let (rule, uses) = rule(self, Time::Present, Time::Present)?;
        self.require_state(uses, "an initial value")?;
        self.add_rule(Moment::Initially, rule);
        Ok(())
    }

    fn running(&mut self, process: usize) -> Wire {
        let chosen_by = self.model.steps[process].chosen_by.clone();
        let literals: Vec<_> = chosen_by
            .into_iter()
            .map(|(bit, value)| self.circuit().leaf(bit, Time::Present).negate_if(!value))
            .collect();
        self.circuit().all(literals)
    }

    pub(super) fn add_rule(&mut self, moment: Moment, rule: Rule) {
        self.add_hazard(occasion(moment), rule.fault);
        match moment {
            Moment::Initially => self.model.initial.push(rule),
            Moment::Always => self.model.invariants.push(rule),
            Moment::EachStep => self.model.transitions.push(rule),
        }
    }

    pub(super) fn add_constraint(
        &mut self,
        moment: Moment,
        condition: &'a Expression,
        scope: NodeId,
    ) -> Result<()> {
        let home = format!("`{}`", moment.spelling());
        let truth = self.condition(condition, Context::present(scope), occasion(moment), &home)?;
        self.add_rule(
            moment,
            Rule { holds: truth.holds, fault: truth.fault, span: condition.span, assigns: None },
        );
        Ok(())
    }

    fn add_item(&mut self, &Placed { item, scope, process, .. }: &Placed<'a>) -> Result<()> {
        match item {
            // Even a definition that nothing uses must make sense.
            Item::Definition(definition) => {
                let (owner, key) = self.declared_path(&definition.name, scope)?;
                let node = self.names.ensure(owner, key, Span::default());
                self.read(Place::Node(node), definition.name.span, Time::Present)?;
            }
            Item::Constraint(moment, condition) => {
                self.add_constraint(*moment, condition, scope)?;
                if *moment == Moment::EachStep && process > 0 {
                    self.warn_if_idle_is_bound(process);
                }
            }
            Item::Justice(condition) => {
                let condition = self.fairness(condition, scope)?;
                self.model.justice.push(condition);
            }
            Item::Compassion(request, response) => {
                let pair = [self.fairness(request, scope)?, self.fairness(response, scope)?];
                self.model.compassion.push(pair);
            }
            Item::Specification(specification) => self.add_property(specification, scope)?,
            _ => {}
        }
        Ok(())
    }

    /// A process writes what it assigns, and what no process assigns.
    fn finish_steps(&mut self) -> Result<()> {
        let Model { vocabulary, steps, initial, .. } = &mut self.model;
        check_assignments(vocabulary, initial.iter(), Time::Present)?;
        let targets = |rules: &[Rule]| -> Vec<VariableId> {
            rules.iter().filter_map(|rule| Some(rule.assigns.as_ref()?.0)).collect()
        };
        let owned: FxHashSet<_> = steps.iter().flat_map(|step| targets(&step.rules)).collect();
        let states = (0..vocabulary.variables.len())
            .filter(|&id| vocabulary.variables[id].role == Role::State);
        let free: Vec<_> = states.filter(|id| !owned.contains(id)).collect();
        for step in steps {
            step.writes = targets(&step.rules);
            step.writes.extend(free.iter().inspect(|_| checkpoint()));
            step.writes.sort_unstable();
        }
        self.break_circles()
    }

    /// Refuses next values that need each other. NuSMV does not see a circle that passes through an
    /// assignment `x := ...`, and solves it as constraints; models rely on that.
    fn break_circles(&mut self) -> Result<()> {
        let Model { vocabulary, steps, transitions, warnings, .. } = &mut self.model;
        let check = |steps: &[Step], transitions: &[Rule]| {
            steps.iter().try_for_each(|step| {
                check_assignments(vocabulary, step.rules.iter().chain(transitions), Time::Next)
            })
        };
        let Err(circle) = check(steps, transitions) else { return Ok(()) };
        for rule in steps.iter_mut().flat_map(|step| &mut step.rules).chain(&mut *transitions) {
            let span = rule.span;
            rule.assigns.take_if(|(id, _)| self.indirect.contains(&(*id, span)));
        }
        check(steps, transitions)?;
        let help = "as in NuSMV, these assignments are read as constraints, which may leave a state \
                    several successors or none";
        warnings.push(Warning::new(WarningCode::CircularAssignment, circle.message.help(help)));
        Ok(())
    }

    /// The latest `TRANS` stands in a process. Unless it asks who runs, its author hardly meant it
    /// for the steps of the others.
    fn warn_if_idle_is_bound(&mut self, process: usize) {
        let Model { vocabulary, steps, transitions, warnings, .. } = &mut self.model;
        let Some(&Rule { holds, span, .. }) = transitions.last() else { return };
        let support = vocabulary.circuit.support([holds]);
        let asks_who_runs = steps[process]
            .chosen_by
            .iter()
            .any(|&(bit, _)| support.contains(&(bit, Time::Present)));
        let binds = !asks_who_runs && support.iter().any(|&(_, time)| time == Time::Next);
        if binds && self.warned.insert(span) {
            let message = Message::new(span, "this `TRANS` binds its process even while another one runs")
                .help("`running -> (...)` binds only its own steps; `ASSIGN next(...)` also keeps the value while it is idle");
            warnings.push(Warning::new(WarningCode::IdleProcessBound, message));
        }
    }

    fn warn_of_compassion(&mut self) {
        let model = &mut self.model;
        let branching = model
            .properties
            .iter()
            .any(|property| matches!(property.kind(), PropertyKind::Ctl | PropertyKind::Compute));
        if let Some([request, response]) = model.compassion.first().filter(|_| branching) {
            let message = Message::new(
                request.span.to(response.span),
                "as in NuSMV, `COMPASSION` binds LTL properties only",
            )
            .help("the CTL properties of this model range over paths that break it too");
            model.warnings.push(Warning::new(WarningCode::CompassionIgnored, message));
        }
    }
}

fn occasion(moment: Moment) -> Occasion {
    match moment {
        Moment::Initially => Occasion::Start,
        Moment::Always => Occasion::State,
        Moment::EachStep => Occasion::Step,
    }
}
