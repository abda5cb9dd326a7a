//! The reasons that one fair run gives for a CTL formula: what holds along it, some path shows.

use rustc_hash::FxHashMap;

use crate::engine::sat::Result;
use crate::engine::{Labelling, Walk};
use crate::system::logic::{Formula, Node};
use crate::system::{Evaluator, Run, Vocabulary, Wire};

pub struct AlongRun<'a> {
    vocabulary: &'a Vocabulary,
    run: Run,
}

impl<'a> AlongRun<'a> {
    /// With the run as a walk, whose steps are told apart by the processes that `formula` names.
    pub fn new(vocabulary: &'a Vocabulary, run: Run, formula: Formula) -> (Walk, AlongRun<'a>) {
        let label = |part| match vocabulary.formulas[part] {
            Node::AllNext(label, _) if label != Wire::TRUE => Some(label),
            _ => None,
        };
        let labels = vocabulary.formulas.closure([formula]).into_iter().filter_map(label);
        let (labels, mut evaluator) = (Vec::from_iter(labels), Evaluator::new(&vocabulary.circuit));
        let mut walk = Walk::default();
        walk.push(run.states[0].clone(), Wire::TRUE);
        for step in 0..run.steps.len() {
            let mut holds = evaluator.at(&run, step);
            let demand = labels.iter().copied().find(|&label| holds(label));
            walk.push(run.states[run.after(step)].clone(), demand.unwrap_or(Wire::TRUE));
        }
        run.loop_start.into_iter().for_each(|start| walk.loop_to(start));
        (walk, AlongRun { vocabulary, run })
    }

    /// Whether `formula` is shown to hold after so many steps.
    fn shows(&self, formula: Formula, steps: usize) -> bool {
        let mut evaluator = Evaluator::new(&self.vocabulary.circuit);
        let mut rows = FxHashMap::default();
        for part in self.vocabulary.formulas.closure([formula]) {
            let row = self.row(self.vocabulary.formulas[part], &rows, &mut evaluator);
            rows.insert(part, row);
        }
        rows[&formula][(0..steps).fold(0, |position, _| self.run.after(position))]
    }

    fn row(
        &self,
        node: Node<Wire>,
        rows: &FxHashMap<Formula, Vec<bool>>,
        evaluator: &mut Evaluator,
    ) -> Vec<bool> {
        let run = &self.run;
        let next = |row: &[bool], at: usize| at < run.steps.len() && row[run.after(at)];
        let mut row = vec![matches!(node, Node::ExistsRelease(..)); run.states.len()];
        // Going backwards, a fixpoint is reached once the loop has been passed twice.
        for at in (0..row.len()).rev().chain((0..row.len()).rev()) {
            row[at] = match node {
                Node::Atom(proposition) => evaluator.at(run, at)(proposition),
                Node::And(f, g) => rows[&f][at] && rows[&g][at],
                Node::Or(f, g) => rows[&f][at] || rows[&g][at],
                Node::ExistsNext(label, f) => next(&rows[&f], at) && evaluator.at(run, at)(label),
                Node::ExistsUntil(f, g) => rows[&g][at] || rows[&f][at] && next(&row, at),
                Node::ExistsRelease(f, g) => rows[&g][at] && (rows[&f][at] || next(&row, at)),
                _ => false,
            };
        }
        row
    }
}

/// Every walk that it is asked about follows the run, since it extends none.
impl Labelling for AlongRun<'_> {
    fn holds_at(&self, _: &Walk, position: usize, formula: Formula) -> Result<bool> {
        Ok(self.shows(formula, position))
    }

    fn holds_at_end(&self, walk: &Walk, formula: Formula) -> Result<bool> {
        Ok(self.shows(formula, walk.len() - 1))
    }

    fn extend(&self, _: &mut Walk, _: Formula) -> Result<()> {
        Ok(())
    }

    fn run(&self, _: &Walk) -> Result<Option<Run>> {
        Ok(Some(self.run.clone()))
    }
}
