//! The steps of an SMV model: one for each process, which writes what that assigns.

use rustc_hash::FxHashSet;

use super::cycles::check_assignments;
use super::lowerer::Lowerer;
use crate::budget::checkpoint;
use crate::diagnostic::{Message, Result, Span, WarningCode};
use crate::system::{Bit, PropertyKind, Role, Rule, Step, System, Time, VariableId, Warning, Wire};

impl Lowerer<'_> {
    /// The bits of an input when it has that code.
    pub fn choosing(&self, input: VariableId, code: usize) -> Vec<(Bit, bool)> {
        let bits = self.system.vocabulary.variables[input].bits.clone();
        bits.zip(0..).map(|(bit, place)| (bit, code >> place & 1 == 1)).collect()
    }

    pub fn add_process(&mut self, chosen_by: Vec<(Bit, bool)>) {
        self.system.steps.push(Step { chosen_by, rules: Vec::new(), writes: Vec::new() });
    }

    pub fn running(&mut self, process: usize) -> Wire {
        let (chosen_by, circuit) =
            (&self.system.steps[process].chosen_by, &mut self.system.vocabulary.circuit);
        let literals = chosen_by
            .iter()
            .map(|&(bit, value)| circuit.leaf(bit, Time::Present).negate_if(!value));
        let literals = Vec::from_iter(literals);
        circuit.all(literals)
    }

    /// A process writes what it assigns, and what no process assigns.
    pub fn finish_processes(&mut self) -> Result<()> {
        let System { vocabulary, steps, .. } = &mut self.system;
        let targets = |step: &Step| Vec::from_iter(step.rules.iter().filter_map(Rule::assigned));
        let owned: FxHashSet<_> = steps.iter().flat_map(targets).collect();
        let states = (0..vocabulary.variables.len())
            .filter(|&id| vocabulary.variables[id].role == Role::State);
        let free: Vec<_> = states.filter(|id| !owned.contains(id)).collect();
        for step in steps {
            step.writes = targets(step);
            step.writes.extend(free.iter().inspect(|_| checkpoint()));
            step.writes.sort_unstable();
        }
        self.break_circles()?;
        self.system.recognise_assignments();
        Ok(())
    }

    /// Refuses next values that need each other. NuSMV does not see a circle that passes through an
    /// assignment `x := ...`, and solves it as constraints; models rely on that.
    fn break_circles(&mut self) -> Result<()> {
        let check = |System { vocabulary, steps, transitions, .. }: &System| {
            let of_step = |step: &Step| {
                check_assignments(vocabulary, step.rules.iter().chain(transitions), Time::Next)
            };
            steps.iter().try_for_each(of_step)
        };
        let Err(circle) = check(&self.system) else { return Ok(()) };
        let (indirect, System { steps, transitions, .. }) =
            (self.indirect_assignments(), &mut self.system);
        for rule in steps.iter_mut().flat_map(|step| &mut step.rules).chain(transitions) {
            let span = rule.span;
            rule.assigns.take_if(|(id, _)| indirect.contains(&(*id, span)));
        }
        check(&self.system)?;
        let help = "as in NuSMV, these assignments are read as constraints, which may leave a state \
                    several successors or none";
        self.system
            .warnings
            .push(Warning::new(WarningCode::CircularAssignment, circle.message.help(help)));
        Ok(())
    }

    /// The latest `TRANS` stands in a process. Unless it asks who runs, its author hardly meant it
    /// for the steps of the others. One that is `warned` of is so for all its instances.
    pub fn warn_if_idle_is_bound(&mut self, process: usize, warned: &mut FxHashSet<Span>) {
        let System { vocabulary, steps, transitions, warnings, .. } = &mut self.system;
        let Some(&Rule { holds, span, .. }) = transitions.last() else { return };
        let support = vocabulary.circuit.support([holds]);
        let asks_who_runs = steps[process]
            .chosen_by
            .iter()
            .any(|&(bit, _)| support.contains(&(bit, Time::Present)));
        let binds = !asks_who_runs && support.iter().any(|&(_, time)| time == Time::Next);
        if binds && warned.insert(span) {
            let message = Message::new(span, "this `TRANS` binds its process even while another one runs")
                .help("`running -> (...)` binds only its own steps; `ASSIGN next(...)` also keeps the value while it is idle");
            warnings.push(Warning::new(WarningCode::IdleProcessBound, message));
        }
    }

    pub fn warn_of_compassion(&mut self) {
        let system = &mut self.system;
        let mut kinds = system.properties.iter().map(|property| property.kind());
        let is_branching =
            kinds.any(|kind| matches!(kind, PropertyKind::Ctl | PropertyKind::Compute));
        if let Some([request, response]) = system.compassion.first().filter(|_| is_branching) {
            let message = Message::new(
                request.span.to(response.span),
                "as in NuSMV, `COMPASSION` binds LTL properties only",
            )
            .help("the CTL properties of this model range over paths that break it too");
            system.warnings.push(Warning::new(WarningCode::CompassionIgnored, message));
        }
    }
}
