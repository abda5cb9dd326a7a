//! Chooses the constant by which a guard names a number, so that the guard follows when it changes.

use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use crate::syntax::tree::{Operator, Precedence};
use crate::typed::{
    Connective, Constant, DefinitionId, Kind, Question, Statement, TermId, TypedModel, VariableId,
};

/// The constants of a program, and what its text compares them with.
pub struct Constants {
    model: TypedModel,
    /// One for each comparison, assignment and type of the text.
    links: Vec<Mentions>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Entity {
    Variable(VariableId),
    /// One state of a member, by its variable and its code.
    State(VariableId, usize),
    Definition(DefinitionId),
}

/// What some terms speak of, through their `DEFINE`s too.
#[derive(Default)]
struct Mentions {
    entities: FxHashSet<Entity>,
    /// Those that are written as digits.
    numbers: FxHashSet<BigInt>,
    /// The upper bounds of quantifiers, such as the size of a family.
    sizes: Vec<TermId>,
}

impl Constants {
    pub fn of(model: TypedModel) -> Constants {
        let mut links = Vec::new();
        let mut link = |variable, value| {
            let mut link = mentions(&model, &[value]);
            link.entities.insert(Entity::Variable(variable));
            links.push(link);
        };
        model.provenance.type_bounds.iter().for_each(|(&variable, &high)| link(variable, high));
        for statement in &model.statements {
            let Statement::Arcs(_, arcs) = statement else { continue };
            let writes = arcs.iter().flat_map(|arc| &arc.updates).flat_map(|one| &one.writes);
            writes.for_each(|write| link(write.variable, write.value));
        }
        links.extend(comparisons(&model).into_iter().map(|one| mentions(&model, &[one])));
        Constants { model, links }
    }

    /// The one constant with this value that the text ties to the terms of a `feature`, unless it
    /// ties the bare number to them too. Failing that, the size of a family that they count. Small
    /// numbers match by chance too often, most of all those sizes.
    pub fn naming(&self, number: &BigInt, feature: &[TermId]) -> Option<&str> {
        let Mentions { entities, sizes, .. } = mentions(&self.model, feature);
        let links = || self.links.iter().filter(|link| !link.entities.is_disjoint(&entities));
        let is_written = |number: &BigInt| links().any(|link| link.numbers.contains(number));
        if *number < 2.into() || is_written(number) {
            return None;
        }
        let is_linked = |id| links().any(|link| link.entities.contains(&Entity::Definition(id)));
        let is_size = |id| sizes.iter().any(|&size| self.depends_on(size, id));
        self.only_constant(number, is_linked).or_else(|| {
            self.only_constant(number, is_size)
                .filter(|_| *number >= 3.into() && !is_written(&(number - 1)))
        })
    }

    fn only_constant(&self, number: &BigInt, fits: impl Fn(DefinitionId) -> bool) -> Option<&str> {
        let TypedModel { terms, definitions, provenance, .. } = &self.model;
        let number = Constant::Integer(number.try_into().ok()?);
        let is_equal = |id: DefinitionId| terms.constant(definitions[id].value) == Some(&number);
        let mut found = provenance.constants.iter().copied().filter(|&id| is_equal(id) && fits(id));
        found.next().filter(|_| found.next().is_none()).map(|id| definitions[id].name.as_str())
    }

    /// Whether `term` is computed from `constant`, be it by way of other constants.
    fn depends_on(&self, term: TermId, constant: DefinitionId) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![term]);
        while let Some(term) = pending.pop() {
            match &self.model.terms[term].kind {
                Kind::Definition(id, _) if !seen.insert(*id) => {}
                kind => pending.extend(kind.operands()),
            }
        }
        seen.contains(&constant)
    }
}

/// The terms of a statement in which the text may compare something.
fn conditions(statement: &Statement) -> Vec<TermId> {
    match statement {
        &Statement::Definition(term) => vec![term],
        Statement::Constraint(_, condition, _) | Statement::Justice(condition) => {
            vec![condition.holds]
        }
        Statement::Arcs(_, arcs) => arcs.iter().map(|arc| arc.guard).collect(),
        Statement::Property(property)
            if let Question::Ctl(claim) | Question::Ltl(claim) | Question::Invariant(claim) =
                &property.question =>
        {
            let atoms = claim.parts.iter().filter_map(|part| match part.connective {
                Connective::Atom(term) => Some(term),
                _ => None,
            });
            atoms.collect()
        }
        _ => Vec::new(),
    }
}

/// The outermost comparisons of all conditions and definitions.
fn comparisons(model: &TypedModel) -> Vec<TermId> {
    let mut pending = Vec::from_iter(model.statements.iter().flat_map(conditions));
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(term) = pending.pop() {
        match &model.terms[term].kind {
            &Kind::Binary(operator, _)
                if operator == Operator::In || operator.precedence() == Precedence::Compare =>
            {
                found.push(term)
            }
            Kind::Definition(id, _) if !seen.insert(*id) => {}
            kind => pending.extend(kind.operands()),
        }
    }
    found
}

fn mentions(model: &TypedModel, terms: &[TermId]) -> Mentions {
    let provenance = &model.provenance;
    let (mut found, mut pending) = (Mentions::default(), terms.to_vec());
    while let Some(term) = pending.pop() {
        found.sizes.extend(provenance.quantifier_bounds.get(&term));
        match &model.terms[term].kind {
            Kind::Literal => {
                if let Some(&Constant::Integer(number)) = model.terms.constant(term)
                    && !provenance.indices.contains(&term)
                {
                    found.numbers.insert(number.into());
                }
            }
            &Kind::Variable(id) => _ = found.entities.insert(Entity::Variable(id)),
            Kind::HasCode(id, codes) => {
                found.entities.extend(codes.iter().map(|&code| Entity::State(*id, code)))
            }
            // `-D` can replace the value of a `CONST`, so what that is made of does not count.
            &Kind::Definition(id, value) => {
                let is_new = found.entities.insert(Entity::Definition(id));
                pending.extend((is_new && !provenance.constants.contains(&id)).then_some(value));
            }
            // An index says which element is meant, and nothing about its value.
            Kind::Element(element) => pending.extend(&element.cells),
            Kind::Range => pending.extend(provenance.range_bounds.get(&term).into_iter().flatten()),
            kind => pending.extend(kind.operands()),
        }
    }
    found
}
