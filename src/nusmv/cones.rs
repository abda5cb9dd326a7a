//! The sizes of the cones of influence, as NuSMV counts them. It gives its verdicts in that order.
//!
//! Unlike the cones that checking uses, these follow the text: a variable depends on all that its
//! assignments name, and on all that shares a conjunct of a constraint with it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::checkpoint;
use crate::syntax::smv::Moment;
use crate::syntax::tree::Junction;
use crate::typed::{
    self, Composition, Connective, Kind, Question, Statement, TermId, Type, TypedModel, VariableId,
};

/// The start of a property's text, and its instance.
pub type Place = (u32, String);

struct Influence<'m> {
    model: &'m TypedModel,
    /// Beside each variable, the terms that it depends on.
    causes: Vec<Vec<TermId>>,
    /// The variables that change only when some process runs.
    scheduled: FxHashSet<VariableId>,
    fairness: Vec<TermId>,
}

pub fn cone_sizes(model: &TypedModel) -> FxHashMap<Place, usize> {
    let influence = Influence::new(model);
    let size = |statement: &Statement| {
        let Statement::Property(property) = statement else { return None };
        let place = (property.span.start, property.instance.clone());
        Some((place, influence.cone_size(atoms(property))))
    };
    model.statements.iter().filter_map(size).collect()
}

fn atoms(property: &typed::Property) -> Vec<TermId> {
    let claims = match &property.question {
        Question::Ctl(claim) | Question::Ltl(claim) | Question::Invariant(claim) => vec![claim],
        Question::Compute(_, pair) => pair.iter().collect(),
        Question::Unsupported(_) => Vec::new(),
    };
    let atom = |part: &typed::Part| match part.connective {
        Connective::Atom(term) => Some(term),
        _ => None,
    };
    claims.into_iter().flat_map(|claim| &claim.parts).filter_map(atom).collect()
}

impl<'m> Influence<'m> {
    fn new(model: &'m TypedModel) -> Self {
        let causes = vec![Vec::new(); model.variables.len()];
        let mut influence =
            Influence { model, causes, scheduled: FxHashSet::default(), fairness: Vec::new() };
        model.statements.iter().for_each(|statement| influence.add(statement));
        influence
    }

    fn add(&mut self, statement: &Statement) {
        match statement {
            Statement::Assignment(assignment) => {
                self.causes[assignment.variable].push(assignment.value);
                let is_step = assignment.moment == Moment::EachStep;
                self.scheduled.extend(is_step.then_some(assignment.variable));
            }
            Statement::Constraint(_, condition, _) => self.add_constraint(condition.holds),
            Statement::Justice(condition) => self.fairness.push(condition.holds),
            Statement::Compassion(pair) => self.fairness.extend(pair.map(|one| one.holds)),
            _ => {}
        }
    }

    fn add_constraint(&mut self, constraint: TermId) {
        match &self.model.terms[constraint].kind {
            Kind::Chain(Junction::And, all) => all.iter().for_each(|&one| self.add_constraint(one)),
            _ => {
                for variable in self.variables_from(vec![constraint], |_| &[]) {
                    self.causes[variable].push(constraint);
                }
            }
        }
    }

    /// The variables in `pending`, and in the terms that `onward` gives for each of those.
    fn variables_from<'t>(
        &self,
        mut pending: Vec<TermId>,
        onward: impl Fn(VariableId) -> &'t [TermId],
    ) -> FxHashSet<VariableId> {
        let (mut seen, mut variables) = (FxHashSet::default(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            checkpoint();
            match &self.model.terms[term].kind {
                &(Kind::Variable(id) | Kind::HasCode(id, _)) => {
                    let is_new = !is_constant(&self.model.variables[id].of) && variables.insert(id);
                    pending.extend(if is_new { onward(id) } else { &[] });
                }
                kind if seen.insert(term) => pending.extend(kind.operands()),
                _ => {}
            }
        }
        variables
    }

    fn cone_size(&self, mut roots: Vec<TermId>) -> usize {
        roots.extend(&self.fairness);
        let mut cone = self.variables_from(roots, |variable| &self.causes[variable]);
        if let Composition::Asynchronous { selector, .. } = self.model.composition
            && !cone.is_disjoint(&self.scheduled)
        {
            cone.insert(selector);
        }
        cone.len()
    }
}

/// NuSMV makes a constant of a variable that has one value.
fn is_constant(of: &Type) -> bool {
    match of {
        Type::Range(low, high) => low == high,
        Type::Listed { symbols, integers } => symbols.len() + integers.len() == 1,
        _ => false,
    }
}
