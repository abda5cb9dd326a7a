//! Splits each property into claims about one or two kept members, and gives each its program.

use std::collections::BTreeMap;

use super::assemble::AbstractProgram;
use super::declarations::Declarations;
use super::population::{Circuit, Member, Population, Role};
use super::read::{Reader, Scope};
use super::steps::Steps;
use crate::syntax::build::{any, chain, implies, not, temporal};
use crate::syntax::skel::Program;
use crate::syntax::tree::{
    Claim, Expression, Form, Junction, Modality, Operator, PathQuantifier, Quantified, Quantifier,
    Temporal,
};

const MOST_KEPT: usize = 2;

/// The goals are the properties, of which `deadlock_free` is the last, and then that there is no fault.
pub struct Abstraction {
    /// The constants that it leaves open.
    pub sizes: Vec<String>,
    /// The first has the invariants.
    pub programs: Vec<AbstractProgram>,
    /// For each goal, whether it follows from its parts in `programs`, if there is no fault.
    pub is_covered: Vec<bool>,
}

/// The abstraction of a well-typed program, for every value from 1 of those `sizes` that are the
/// size of a family.
pub fn abstraction(program: &Program, sizes: &[String]) -> Option<Abstraction> {
    let declarations = Declarations::new(program, sizes)?;
    let claims = program.claims();
    declarations.circuits().iter().find_map(|circuit| {
        let mut is_covered = vec![false; claims.len() + 2];
        let mut programs = vec![invariants(&declarations, circuit, &claims)?];
        programs[0].goals.iter().for_each(|&goal| is_covered[goal] = true);
        programs.extend(temporal_claims(&declarations, circuit, &claims, &mut is_covered));
        Some(Abstraction { sizes: declarations.constants.sizes.clone(), programs, is_covered })
    })
}

fn invariants(
    declarations: &Declarations,
    circuit: &Circuit,
    claims: &[Claim],
) -> Option<AbstractProgram> {
    let population = Population::new(declarations, circuit, &[]);
    let steps = Steps::of(&population)?;
    let stated = claims.iter().map(|claim| match claim {
        Claim::Invariant(holds) => Reader::anywhere(&population).truth(holds, &Scope::default()),
        _ => None,
    });
    let built_in = [population.deadlock_free(), not(any(steps.faults.clone()))].map(Some);
    let goals = stated.chain(built_in).enumerate();
    let claims = goals.filter_map(|(goal, holds)| Some((goal, Claim::Invariant(holds?)))).collect();
    population.program(steps, claims)
}

/// One program for each choice of kept members that some CTL or LTL property needs.
fn temporal_claims(
    declarations: &Declarations,
    circuit: &Circuit,
    claims: &[Claim],
    is_covered: &mut [bool],
) -> Vec<AbstractProgram> {
    let everyone = Population::new(declarations, circuit, &[]);
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (goal, claim) in claims.iter().enumerate() {
        let instances =
            Instance::of(goal, claim).and_then(|whole| whole.split(&Reader::anywhere(&everyone)));
        is_covered[goal] |= instances.is_some();
        instances
            .into_iter()
            .flatten()
            .for_each(|one| groups.entry(one.kept.clone()).or_default().push(one));
    }
    let program = |(kept, instances): (Vec<usize>, Vec<Instance>)| {
        let population = Population::new(declarations, circuit, &kept);
        let claims = instances.iter().filter_map(|one| Some((one.goal, one.claim(&population)?)));
        let claims = Vec::from_iter(claims);
        let steps = (!claims.is_empty()).then(|| Steps::of(&population)).flatten();
        let program = steps.and_then(|steps| population.program(steps, claims));
        let translated = program.as_ref().map_or(&[][..], |program| &program.goals);
        for &Instance { goal, .. } in &instances {
            is_covered[goal] &= translated.iter().filter(|&&own| own == goal).count()
                == instances.iter().filter(|one| one.goal == goal).count();
        }
        program
    };
    groups.into_iter().filter_map(program).collect()
}

/// A conjunct of a property, with kept members for the indices around it.
#[derive(Clone)]
struct Instance<'a> {
    goal: usize,
    /// `A` in CTL.
    paths: Option<PathQuantifier>,
    /// Whether it stands under `G` or `AG`.
    is_global: bool,
    /// The class of each kept member.
    kept: Vec<usize>,
    scope: Scope<'a>,
    formula: &'a Expression,
}

fn is_temporal(formula: &Expression) -> bool {
    formula.contains(&|part| matches!(part.form, Form::Temporal(_)))
}

/// Whether an operator cannot count steps, so that it does not see those of a turn in transit.
fn ignores_stuttering(operator: &Temporal) -> bool {
    use Modality::*;
    matches!(operator.modality, Finally | Globally | Until | Releases | WeakUntil)
        && operator.window.is_none()
        && operator.process.is_none()
}

impl<'a> Instance<'a> {
    fn of(goal: usize, claim: &'a Claim) -> Option<Self> {
        let (paths, formula) = match claim {
            Claim::Ctl(formula) => (Some(PathQuantifier::All), formula),
            Claim::Ltl(formula) => (None, formula),
            _ => return None,
        };
        Some(Instance {
            goal,
            paths,
            is_global: false,
            kept: vec![],
            scope: Scope::default(),
            formula,
        })
    }

    /// Takes apart `&`, `forall` and "always", which commute.
    fn split(self, reader: &Reader<'a>) -> Option<Vec<Self>> {
        let parts = match &self.formula.form {
            _ if !is_temporal(self.formula) => return Some(vec![self]),
            Form::Chain(Junction::And, all) => {
                all.iter().map(|formula| Instance { formula, ..self.clone() }).collect()
            }
            Form::Temporal(operator)
                if (operator.quantifier, operator.modality) == (self.paths, Modality::Globally)
                    && ignores_stuttering(operator) =>
            {
                vec![Instance { is_global: true, formula: &operator.right, ..self }]
            }
            Form::Quantified(all) if all.quantifier == Quantifier::ForAll => {
                self.cases(all, reader.family(all, &self.scope)?)?
            }
            _ => return Some(vec![self]),
        };
        Some(parts.into_iter().map(|part| part.split(reader)).collect::<Option<Vec<_>>>()?.concat())
    }

    /// The index is that of a member that is kept already, or of another.
    fn cases(&self, quantified: &'a Quantified, class: usize) -> Option<Vec<Self>> {
        let more = [&self.kept[..], &[class]].concat();
        let case = |number: usize| Instance {
            kept: more[..self.kept.len().max(number + 1)].to_vec(),
            scope: self
                .scope
                .with(&quantified.binder.index.text, Member { class, role: Role::Kept(number) }),
            formula: &quantified.body,
            ..*self
        };
        let numbers = (0..more.len()).filter(|&number| more[number] == class);
        (more.len() <= MOST_KEPT).then(|| numbers.map(case).collect())
    }

    fn claim(&self, population: &Population) -> Option<Claim> {
        let mut formula = self.universal(self.formula, true, &Reader::anywhere(population))?;
        if self.is_global {
            formula = temporal(self.paths, Modality::Globally, None, formula);
        }
        Some(if self.paths.is_some() { Claim::Ctl(formula) } else { Claim::Ltl(formula) })
    }

    /// A formula that speaks of all paths, and so stays true when there are fewer.
    fn universal(
        &self,
        formula: &'a Expression,
        is_positive: bool,
        reader: &Reader<'a>,
    ) -> Option<Expression> {
        let same = |operand| self.universal(operand, is_positive, reader);
        let opposite = |operand| self.universal(operand, !is_positive, reader);
        match &formula.form {
            _ if !is_temporal(formula) => reader.truth(formula, &self.scope),
            Form::Not(operand) => Some(not(opposite(operand)?)),
            Form::Chain(junction, all) => {
                Some(chain(*junction, all.iter().map(same).collect::<Option<Vec<_>>>()?))
            }
            Form::Binary(Operator::Implies, pair) => {
                Some(implies(opposite(&pair[0])?, same(&pair[1])?))
            }
            Form::Temporal(operator) if ignores_stuttering(operator) => {
                let Temporal { quantifier, modality, left, right, .. } = &**operator;
                quantifier
                    .is_none_or(|paths| (paths == PathQuantifier::All) == is_positive)
                    .then_some(())?;
                let left = if let Some(left) = left { Some(same(left)?) } else { None };
                Some(temporal(*quantifier, *modality, left, same(right)?))
            }
            _ => None,
        }
    }
}
