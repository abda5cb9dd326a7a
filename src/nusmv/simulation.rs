//! The commands that choose a current state and walk on from it.

use super::columns::Section;
use super::console::read_line;
use super::failure::{Result, misuse};
use super::options::{Options, number};
use super::plugins::Plugin;
use super::stored::Stored;
use super::workspace::Workspace;
use crate::budget::Budget;
use crate::check::simulate::{Offer, Script, Simulation};
use crate::system::{Run, Wire};
use crate::{PropertyKind, Session, Value};

pub fn pick_state(workspace: &mut Workspace, options: &Options) -> Result {
    if let Some(label) = options.value('s') {
        workspace.go_to(label)?;
    } else {
        let (mut simulation, demand) = workspace.constrained(&Run::default(), options)?;
        if !workspace.advance(&mut simulation, 1, demand, options)? {
            return misuse("no initial state can be chosen");
        }
        workspace.begin_walk(simulation)?;
    }
    workspace.print_walk(options.has('v').then_some(Plugin::Everything))
}

pub fn simulate(workspace: &mut Workspace, options: &Options) -> Result {
    let given = options.value('k').or(options.operands().pop()).map(number).transpose()?;
    let steps = given.unwrap_or(workspace.settings.number("default_simulation_steps"));
    let (run, number) = workspace.walk().map(|(walk, number)| (walk.run().clone(), number))?;
    let (mut simulation, demand) = workspace.constrained(&run, options)?;
    let start = format!("{number}.{}", run.states.len());
    workspace
        .console
        .line(format!("********  Simulation Starting From State {start}   ********"))?;
    if !workspace.advance(&mut simulation, steps, demand, options)? {
        let step = simulation.length() - run.states.len() + 1;
        workspace
            .console
            .note(&format!("No future state exists.\nSimulation stopped at step {step}.\n"));
    }
    workspace.work.traces[number - 1].trace = workspace.model()?.whole_trace(simulation.run());
    workspace.work.walk = Some((simulation, number));
    let forms = [('v', Plugin::Everything), ('p', Plugin::Changes)];
    workspace.print_walk(forms.iter().find(|form| options.has(form.0)).map(|form| form.1))
}

/// The bounded form starts a trace of its own if there is no current state.
pub fn bmc_simulate(workspace: &mut Workspace, options: &Options) -> Result {
    if workspace.work.walk.is_none() {
        let mut simulation = workspace.new_simulation()?;
        if !simulation.extend(1, Wire::TRUE, options.has('r'))? {
            return misuse("no initial state can be chosen");
        }
        workspace.begin_walk(simulation)?;
    }
    simulate(workspace, options)
}

pub fn goto_state(workspace: &mut Workspace, options: &Options) -> Result {
    let [label] = options.operands()[..] else { return misuse("a state such as 1.3 is missing") };
    workspace.go_to(label)?;
    let (label, lines) = workspace.current_state("    ")?;
    workspace
        .console
        .print(&format!("The current state for new trace is:\n-> State {label} <-\n{lines}"))
}

pub fn print_current_state(workspace: &mut Workspace, options: &Options) -> Result {
    let (label, lines) = workspace.current_state("")?;
    let lines = if options.has('v') { &lines } else { "" };
    workspace.console.print(&format!("Current state is {label}\n{lines}"))
}

impl Workspace {
    fn walk(&self) -> Result<(&Simulation, usize)> {
        match &self.work.walk {
            Some((simulation, number)) => Ok((simulation, *number)),
            None => misuse("there is no current state: use `pick_state` or `goto_state`"),
        }
    }

    fn new_simulation(&self) -> Result<Simulation> {
        let budget = Budget::new(&self.limits());
        Ok(Simulation::new(self.model()?.without_properties().system, fastrand::u64(..), budget))
    }

    fn begin_walk(&mut self, simulation: Simulation) -> Result {
        let number = self.store(Stored::simulation(self.model()?.whole_trace(simulation.run())));
        self.work.walk = Some((simulation, number));
        Ok(())
    }

    fn print_walk(&mut self, plugin: Option<Plugin>) -> Result {
        let Some(plugin) = plugin else { return Ok(()) };
        let text = self.excerpt(self.model()?, self.walk()?.1)?.printed(plugin);
        self.console.print(&text)
    }

    /// A simulation that goes on from `run`, and what `-c` or `-t` asks of each step. The condition
    /// is read as one more invariant of the model.
    fn constrained(&self, run: &Run, options: &Options) -> Result<(Simulation, Wire)> {
        let mut session = Session::new(self.model()?.clone());
        let condition = options.value('c').or(options.value('t'));
        let add = |text| session.add_property(PropertyKind::Invariant, text).cloned();
        let constraint = condition.map(add).transpose()?;
        let seed = options.number('S')?.unwrap_or_else(|| fastrand::u64(..));
        let (system, budget) =
            (session.model().without_properties().system, Budget::new(&self.limits()));
        let mut simulation = Simulation::new(system, seed, budget).after(run.clone());
        let is_of_arrival = options.value('c').is_some() && !run.states.is_empty();
        let demand = constraint.map_or(Wire::TRUE, |one| simulation.demand(&one, is_of_arrival));
        Ok((simulation, demand))
    }

    /// Adds so many states, and tells whether there were that many.
    fn advance(
        &mut self,
        simulation: &mut Simulation,
        count: usize,
        demand: Wire,
        options: &Options,
    ) -> Result<bool> {
        if !options.has('i') {
            return Ok(simulation.extend(count, demand, options.has('r'))?);
        }
        for _ in 0..count {
            let most = self.settings.number("shown_states").max(1);
            let mut offers = simulation.offers_meeting(demand, most)?;
            if offers.is_empty() {
                return Ok(false);
            }
            let menu = self.menu(simulation.run(), &offers)?;
            self.console.print(&menu)?;
            simulation.take(offers.swap_remove(self.choice(offers.len())?))?;
        }
        Ok(true)
    }

    fn menu(&self, run: &Run, offers: &[Offer]) -> Result<String> {
        let (model, mut text) = (self.model()?, String::new());
        for (number, offer) in offers.iter().enumerate() {
            let mut step =
                Run { states: Vec::from_iter(run.states.last().cloned()), ..Run::default() };
            offer.clone().extend(&mut step);
            let trace = model.whole_trace(&step);
            let table = self.table(model, &trace)?;
            let state = table.lines(Section::State, trace.length() - 1, "  ");
            let label = format!("{number}) -------------------------\n");
            text += "  \n  ================= State =================\n";
            text += &match trace.length() > 1 && table.has(Section::Input) {
                true => {
                    let inputs = table.lines(Section::Input, 0, "    ");
                    format!(
                        "{state}    \n    This state is reachable through:\n    {label}{inputs}"
                    )
                }
                false => format!("  {label}{state}"),
            };
        }
        Ok(format!("\n***************  AVAILABLE STATES  *************\n{text}  \n\n"))
    }

    fn choice(&mut self, count: usize) -> Result<usize> {
        let prompt = match count {
            1 => "There's only one available state. Press Return to Proceed.".into(),
            _ => format!("Choose a state from the above (0-{}): ", count - 1),
        };
        loop {
            self.console.print(&prompt)?;
            let Some(line) = read_line()? else { return misuse("the input ends before a choice") };
            let chosen = if count == 1 { Some(0) } else { line.trim().parse().ok() };
            if let Some(chosen) = chosen.filter(|&chosen| chosen < count) {
                self.console.line(format!("\nChosen state is: {chosen}"))?;
                return Ok(chosen);
            }
        }
    }

    /// A walk through states with these values, which fails unless the model has one.
    pub fn replayed(&self, name: &str, states: Vec<Vec<(String, Value)>>) -> Result<Simulation> {
        let (mut simulation, script) = (self.new_simulation()?, Script::of_states(name, states));
        simulation.replay(&script)?;
        match simulation.length() {
            length if length == script.length() && length > 0 => Ok(simulation),
            length => {
                misuse(format!("{name} is no run of the model from its state {} on", length + 1))
            }
        }
    }

    /// Starts a new trace with the states of an old one, up to that with the label.
    fn go_to(&mut self, label: &str) -> Result {
        let Some((trace, state)) = label.split_once('.') else {
            return misuse(format!("expected a state such as 1.3, not \"{label}\""));
        };
        let stored = self.stored(number(trace)?)?;
        let states = stored.states(stored.position(state)? + 1);
        self.begin_walk(self.replayed(&format!("trace {trace}"), states)?)
    }

    /// Its label, and its variables after the inputs that led to it.
    fn current_state(&self, indent: &str) -> Result<(String, String)> {
        let (walk, number) = self.walk()?;
        let table = self.excerpt(self.model()?, number)?.table.with_definitions(false);
        let last = walk.length() - 1;
        let inputs = last.checked_sub(1).map(|before| table.lines(Section::Input, before, indent));
        let lines = inputs.unwrap_or_default() + &table.lines(Section::State, last, indent);
        Ok((format!("{number}.{}", last + 1), lines))
    }
}
