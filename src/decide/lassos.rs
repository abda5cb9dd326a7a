//! The searches by SAT for a model that is a single lasso. On one, CTL says what LTL does.

use fixedbitset::FixedBitSet;

use super::greedy::guess_lasso;
use super::kripke::{Edge, Kripke};
use super::layout::free_machine;
use super::simplify::Case;
use super::witness::Found;
use crate::budget::{Budget, Phase};
use crate::diagnostic::Source;
use crate::engine::circuits::find_lasso;
use crate::engine::netlist::Wiring;
use crate::engine::sat::Meter;
use crate::system::{Evaluator, Run, System, Wire};
use crate::typed::Logic;

#[derive(Clone, Copy)]
pub enum Approach {
    /// Ever longer lassos, so that one is found if there is one, and a shortest.
    Bounded,
    Greedy,
}

/// A model of `case`, unless the search gives up or ends with `budget`.
pub fn search(case: &Case, approach: Approach, budget: &Budget) -> Option<Found> {
    let mut vocabulary = case.vocabulary.clone();
    let formula = vocabulary.formulas.on_one_path(case.formula);
    let labels = Vec::from_iter(case.theory.processes.iter().map(|&(_, label)| label));
    let label_bits = vocabulary.circuit.support(labels.iter().copied());
    let label_bits = Vec::from_iter(label_bits.into_iter().map(|(bit, _)| bit));
    let machine = free_machine(&vocabulary, &case.propositions(), &label_bits);
    let system = System { vocabulary, ..System::empty(Source::new("", "")) };
    let (vocabulary, meter) = (&system.vocabulary, Meter::new(budget));
    let wiring = &mut Wiring::new(&system, vocabulary, &machine);
    let search = || match approach {
        Approach::Bounded => {
            Some(find_lasso(wiring, formula, &FixedBitSet::new(), &meter).ok()??.0)
        }
        Approach::Greedy => guess_lasso(wiring, formula, &meter).ok()?,
    };
    let run = budget.during(Phase::Circuits, search)?;
    // The verdict may be given without the model, and so without the check of that.
    let mut evaluator = Evaluator::new(&vocabulary.circuit);
    run.satisfies(&vocabulary.formulas, formula, &mut evaluator).then(|| match case.theory.logic {
        Logic::Ltl => Found::Lasso(run),
        Logic::Ctl => Found::Kripke(structure(run, &labels)),
    })
}

fn structure(run: Run, labels: &[Wire]) -> Kripke {
    let edge = |(from, &step): (usize, &usize)| {
        vec![Edge {
            target: run.after(from),
            label: labels.get(step).copied().unwrap_or(Wire::TRUE),
        }]
    };
    Kripke { edges: run.steps.iter().enumerate().map(edge).collect(), states: run.states }
}
