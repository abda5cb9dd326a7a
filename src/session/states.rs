//! Questions about a model's states, beside those about its properties.

use super::Model;
use crate::budget::{Budget, Limits, OverBudget, on_deep_stack};
use crate::engine::diagrams::sets::Sets;
use crate::system::logic::{Formula, Node};
use crate::system::{Domain, Evaluator, Property, Question, Run, Shown, Trace, View};

/// A lasso of a certain shape is not worth more steps than these, where there is one already.
const LASSO_EFFORT: u64 = 2_000_000;

type Result<T> = std::result::Result<T, OverBudget>;

impl Model {
    pub(crate) fn without_properties(&self) -> Model {
        let mut bare = self.clone();
        bare.system.properties.clear();
        bare
    }

    pub(crate) fn with_sets<T: Send>(
        &self,
        limits: &Limits,
        work: impl FnOnce(&Sets) -> Result<T> + Send,
    ) -> Result<T> {
        self.with_sets_for(u64::MAX, limits, work)
    }

    fn with_sets_for<T: Send>(
        &self,
        effort: u64,
        limits: &Limits,
        work: impl FnOnce(&Sets) -> Result<T> + Send,
    ) -> Result<T> {
        let budget = Budget::new(limits);
        on_deep_stack(|| budget.enforce(|| Sets::with(&self.system, &budget, effort, work)))??
            .ok_or(OverBudget::Abandoned)
    }

    /// Every variable and every definition along `run`.
    pub(crate) fn whole_trace(&self, run: &Run) -> Trace {
        let nothing = Property::implicit(0, Question::Ctl(Formula::TRUE));
        let view = View::about(&self.system, &nothing, &Default::default(), Shown::All);
        Trace::showing(&view, &self.system, run)
    }

    /// The counterexample to `AF p` that keeps to the first states, if the model has only truth
    /// values and no fairness, and it is quickly found. It has been replayed.
    pub(crate) fn first_lasso(&self, property: &Property, limits: &Limits) -> Option<Trace> {
        let (system, Question::Ctl(formula)) = (&self.system, property.question) else {
            return None;
        };
        let (formulas, variables) = (&system.vocabulary.formulas, &system.vocabulary.variables);
        let Node::AllUntil(Formula::TRUE, goal) = formulas[formula] else { return None };
        let goal = formulas.as_atom(goal)?;
        let is_plain = variables.iter().all(|variable| variable.domain == Domain::Boolean)
            && system.justice.is_empty()
            && system.compassion.is_empty();
        let search = |sets: &Sets| sets.first_lasso(&sets.satisfying(!formula)?);
        let run = is_plain.then(|| self.with_sets_for(LASSO_EFFORT, limits, search))?.ok()??;
        let mut evaluator = Evaluator::new(&system.vocabulary.circuit);
        let avoids_goal = (0..run.states.len()).all(|position| !evaluator.at(&run, position)(goal));
        (avoids_goal && system.allows(&run)).then(|| self.whole_trace(&run))
    }
}
