//! One incremental solver: clauses, gates, and queries under assumptions.

use std::cell::Cell;

use batsat::{Callbacks, SolverInterface, SolverOpts, lbool};

use super::Result;
use super::meter::Meter;
use crate::budget::OverBudget;

pub type Literal = batsat::Lit;

/// What a variable costs with the clauses that define it, in counted steps.
const STEPS_PER_VARIABLE: u64 = 6;

const STEPS_PER_QUERY: u64 = 10;

pub struct Sat {
    solver: batsat::Solver<Watch>,
    truth: Literal,
    clause: Vec<Literal>,
    /// Work on clauses that the meter has not been told of.
    unpaid: u64,
    /// Whether the search may branch on the gates that are added from now on.
    pub decides_gates: bool,
}

/// Charges the meter during a query. The solver tells its work only afterwards, so each decision
/// is taken to cost what those of earlier queries did.
struct Watch {
    meter: Meter,
    decisions: Cell<u64>,
    steps_per_decision: u64,
    stopped: Cell<Option<OverBudget>>,
}

impl Callbacks for Watch {
    fn stop(&self) -> bool {
        if self.stopped.get().is_none() {
            self.decisions.set(self.decisions.get() + 1);
            self.stopped.set(self.meter.spend(self.steps_per_decision).err());
        }
        self.stopped.get().is_some()
    }
}

impl Sat {
    pub fn new(meter: &Meter) -> Sat {
        let (decisions, stopped) = Default::default();
        let watch = Watch { meter: meter.clone(), decisions, steps_per_decision: 8, stopped };
        let mut solver = batsat::Solver::new(SolverOpts::default(), watch);
        let truth = Literal::new(solver.new_var_default(), true);
        let mut sat = Sat { solver, truth, clause: Vec::new(), unpaid: 0, decides_gates: true };
        sat.add([truth]);
        sat
    }

    pub fn constant(&self, value: bool) -> Literal {
        self.truth ^ !value
    }

    pub fn variables(&self) -> usize {
        self.solver.num_vars() as usize
    }

    pub fn fresh(&mut self) -> Literal {
        self.unpaid += STEPS_PER_VARIABLE;
        Literal::new(self.solver.new_var_default(), true)
    }

    /// A variable for the output of a gate, whose value follows from those of its inputs.
    fn output(&mut self) -> Literal {
        self.unpaid += STEPS_PER_VARIABLE;
        Literal::new(self.solver.new_var(lbool::UNDEF, self.decides_gates), true)
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.unpaid += 1;
        self.clause.clear();
        self.clause.extend(clause);
        self.solver.add_clause_reuse(&mut self.clause);
    }

    /// A literal that is true just if all of `literals` are.
    pub fn all(&mut self, mut literals: Vec<Literal>) -> Literal {
        literals.retain(|&literal| literal != self.truth);
        literals.sort_unstable();
        literals.dedup();
        if literals.contains(&!self.truth) || literals.windows(2).any(|pair| pair[0] == !pair[1]) {
            return !self.truth;
        } else if literals.len() <= 1 {
            return literals.pop().unwrap_or(self.truth);
        }
        let all = self.output();
        literals.iter().for_each(|&literal| self.add([!all, literal]));
        self.add(literals.into_iter().map(|literal| !literal).chain([all]));
        all
    }

    pub fn any(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        !self.all(literals.into_iter().map(|literal| !literal).collect())
    }

    pub fn xor(&mut self, a: Literal, b: Literal) -> Literal {
        self.if_then_else(a, !b, b)
    }

    pub fn if_then_else(&mut self, test: Literal, then: Literal, otherwise: Literal) -> Literal {
        let known = |literal: Literal, test_is: bool| match () {
            () if literal == test => self.constant(test_is),
            () if literal == !test => self.constant(!test_is),
            () => literal,
        };
        let (truth, then, otherwise) = (self.truth, known(then, true), known(otherwise, false));
        match () {
            () if test == truth || then == otherwise => then,
            () if test == !truth => otherwise,
            () if then == truth && otherwise == !truth => test,
            () if then == !truth && otherwise == truth => !test,
            () if then == truth => self.any([test, otherwise]),
            () if then == !truth => self.all(vec![!test, otherwise]),
            () if otherwise == truth => self.any([!test, then]),
            () if otherwise == !truth => self.all(vec![test, then]),
            () => self.multiplexer(test, then, otherwise),
        }
    }

    fn multiplexer(&mut self, test: Literal, then: Literal, otherwise: Literal) -> Literal {
        let output = self.output();
        for negated in [false, true] {
            let [output, then, otherwise] = [output, then, otherwise].map(|one| one ^ negated);
            self.add([!test, !then, output]);
            self.add([test, !otherwise, output]);
            // This follows from the others, but lets the output be known before the test is.
            self.add([!then, !otherwise, output]);
        }
        output
    }

    /// Tells the meter of the clauses that were added, and of `steps` more.
    pub fn pay(&mut self, steps: u64) -> Result<()> {
        self.solver.cb().meter.spend(std::mem::take(&mut self.unpaid) + steps)
    }

    /// Whether the clauses have a model in which `assumptions` are true. What a query that is
    /// stopped has learnt serves the next.
    pub fn solve(&mut self, assumptions: &[Literal]) -> Result<bool> {
        self.pay(STEPS_PER_QUERY)?;
        let before = self.work();
        let status = self.solver.solve_limited(assumptions);
        let work = self.work() - before;
        let watch = self.solver.cb_mut();
        let decisions = watch.decisions.take();
        let paid = decisions * watch.steps_per_decision;
        watch.steps_per_decision = (watch.steps_per_decision + work / (decisions + 1)).div_ceil(2);
        let stopped = watch.stopped.take();
        self.unpaid = work.saturating_sub(paid);
        stopped.map_or(Ok(status == lbool::TRUE), Err)
    }

    fn work(&self) -> u64 {
        2 * self.solver.num_propagations() + 16 * self.solver.num_conflicts()
    }

    /// In the model that the latest query found.
    pub fn value(&self, literal: Literal) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    /// Whether the latest query, which found no model, needed that assumption.
    pub fn needed(&self, assumption: Literal) -> bool {
        self.solver.unsat_core_contains_lit(!assumption)
    }
}
