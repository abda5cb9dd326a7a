//! Holds a run against the model and a formula by concrete evaluation, without the engine.

use rustc_hash::FxHashMap;

use super::{Bit, Evaluator, Role, Rule, Run, System, Wire};
use crate::system::logic::{Formula, Formulas, Node};

impl System {
    /// Whether `run` starts in an initial state and takes only steps of the model.
    pub(crate) fn allows(&self, run: &Run) -> bool {
        let mut evaluator = Evaluator::new(&self.vocabulary.circuit);
        (0..run.states.len()).all(|position| {
            let mut holds = evaluator.at(run, position);
            let step = run.steps.get(position).map(|&step| &self.steps[step]);
            let mut variables =
                self.vocabulary.variables.iter().filter(|variable| variable.role != Role::Derived);
            let typed = variables.all(|variable| holds(variable.valid));
            let mut obeys = |rules: &[Rule]| {
                rules.iter().all(|rule| holds(rule.holds) || holds(rule.fault.when))
            };
            typed
                && (position > 0 || obeys(&self.initial))
                && obeys(&self.invariants)
                && step.is_none_or(|step| obeys(&self.transitions) && obeys(&step.rules))
                && (step.is_none() || self.keeps_the_rest(run, position))
        })
    }

    fn keeps_the_rest(&self, run: &Run, position: usize) -> bool {
        let state = &run.states[position];
        let step = &self.steps[run.steps[position]];
        let changed = state.symmetric_difference(&run.states[run.after(position)]);
        let mut changed = changed
            .filter(|&bit| bit < self.vocabulary.bit_count())
            .map(|bit| self.vocabulary.owner(bit as Bit));
        step.chosen_by.iter().all(|&(bit, value)| state.contains(bit as usize) == value)
            && changed.all(|id| {
                !self.vocabulary.variables[id].is_state() || step.writes.binary_search(&id).is_ok()
            })
    }

    /// Whether the loop of `run`, if it has one, meets the justice conditions, and the compassion
    /// conditions where they count.
    pub(crate) fn is_fair(&self, run: &Run, with_compassion: bool) -> bool {
        let Some(start) = run.loop_start else { return true };
        let mut evaluator = Evaluator::new(&self.vocabulary.circuit);
        let mut recurs =
            |wire| (start..run.states.len()).any(|position| evaluator.at(run, position)(wire));
        let compassion = if with_compassion { &self.compassion[..] } else { &[] };
        self.justice.iter().all(|condition| recurs(condition.holds))
            && compassion
                .iter()
                .all(|[request, response]| recurs(response.holds) || !recurs(request.holds))
    }
}

impl Run {
    /// Whether this lasso satisfies an LTL formula.
    pub fn satisfies(
        &self,
        formulas: &Formulas<Wire>,
        formula: Formula,
        evaluator: &mut Evaluator,
    ) -> bool {
        let Some(start) = self.loop_start else { return false };
        let closure = formulas.closure([formula]);
        // Each past operator may tell one more lap of the loop from the next.
        let laps = formulas.past_depth(formula);
        let period = self.states.len() - start;
        let length = self.states.len() + laps * period;
        let mut rows: FxHashMap<_, _> =
            closure.iter().map(|&part| (part, Vec::with_capacity(length))).collect();
        let atoms: Vec<_> =
            closure.iter().filter_map(|&part| Some((part, formulas.as_atom(part)?))).collect();
        for position in (0..start).chain((start..self.states.len()).cycle()).take(length) {
            let mut holds = evaluator.at(self, position);
            for &(atom, wire) in &atoms {
                rows.entry(atom).or_default().push(holds(wire));
            }
        }
        for &part in closure.iter().filter(|&&part| !formulas.is_atom(part)) {
            let row = truth_row(formulas[part], &rows, length - period, length);
            rows.insert(part, row);
        }
        rows[&formula][0]
    }
}

/// The truth of `node` at each of `length` positions, the last of which is followed by `start`.
fn truth_row(
    node: Node<Wire>,
    rows: &FxHashMap<Formula, Vec<bool>>,
    start: usize,
    length: usize,
) -> Vec<bool> {
    let operands: Vec<&[bool]> = node.operands().map(|operand| &rows[&operand][..]).collect();
    let (f, g) = (operands[0], operands[operands.len() - 1]);
    let strong = matches!(node, Node::Until(..) | Node::Since(..) | Node::Yesterday(_));
    let unfold = |at: usize, beyond: bool| {
        if strong { g[at] || f[at] && beyond } else { g[at] && (f[at] || beyond) }
    };
    let mut row = vec![false; length];
    let mut beyond = !strong;
    let mut sweep = |at: usize| {
        beyond = unfold(at, beyond);
        row[at] = beyond;
    };
    match node {
        Node::And(..) => return (0..length).map(|at| f[at] && g[at]).collect(),
        Node::Or(..) => return (0..length).map(|at| f[at] || g[at]).collect(),
        Node::Next(_) => return (1..length).chain([start]).map(|at| f[at]).collect(),
        Node::Yesterday(_) | Node::WeakYesterday(_) => {
            return [!strong].iter().chain(&f[..length - 1]).copied().collect();
        }
        Node::Since(..) | Node::Triggered(..) => (0..length).for_each(&mut sweep),
        // One lap settles the start of the loop, and the second pass everything else.
        Node::Until(..) | Node::Release(..) => {
            (start..length).rev().chain((0..length).rev()).for_each(&mut sweep)
        }
        _ => unreachable!("an LTL formula has no path quantifier"),
    }
    row
}
