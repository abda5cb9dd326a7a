//! Whether formulas are satisfiable, valid or implied, with a model or a core as evidence.

mod branching;
mod conflict;
mod deletion;
mod figure;
mod greedy;
mod interleaving;
mod kripke;
mod lassos;
mod layout;
mod linear;
mod problem;
mod search;
mod shrink;
mod simplify;
mod spelling;
mod steps;
mod strategy;
mod survey;
mod unravel;
mod witness;

pub use deletion::Rule;
pub use figure::{Figure, FigureNode};
pub use survey::{Survey, survey};
pub use witness::{Structure, Transition, Witness};

use crate::budget::{Budget, Limits, Phase};
use crate::diagnostic::Diagnostic;
use crate::engine::audit::{self, Audit};
use crate::syntax::formula::FormulaNotation;
use crate::system::Warning;
use crate::system::logic::Formula;
use crate::system::lower::{Conjunct, Theory};
use problem::Problem;
use search::Finding;
use witness::Lack;

/// How to decide formulas.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FormulaOptions {
    /// What the run may spend.
    pub limits: Limits,
    /// Give the verdict without a model or a core.
    pub no_evidence: bool,
    /// Derive the verdict again with a second engine, within the same limits.
    pub audit: bool,
    /// How the texts are read.
    pub notation: FormulaNotation,
}

/// The verdict on formulas.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Judgement {
    /// They have a model.
    Satisfiable,
    /// They have none.
    Unsatisfiable,
    /// The conclusion holds in every model of the premises, if there are any.
    Valid,
    /// It fails in one.
    Invalid,
    /// Undecided, for this reason.
    Unknown(String),
}

/// A verdict with its evidence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decision {
    /// The verdict.
    pub verdict: Judgement,
    /// A model of what is satisfiable, or a countermodel to what is invalid.
    pub model: Option<Witness>,
    /// The conjuncts that conflict, or those of the premises that an implication needs.
    pub core: Option<Core>,
    /// Why a model is missing, or a core may not be minimal.
    pub remark: Option<String>,
    /// If one was asked for, and there is a verdict.
    pub audit: Option<Audit>,
    /// Where another tool would read a formula differently.
    pub warnings: Vec<Warning>,
}

/// Conjuncts that alone give the verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Core {
    /// In the order of the text.
    pub members: Vec<CoreMember>,
    /// It is established that none can be left out.
    pub is_minimal: bool,
}

/// A named formula, or an outermost conjunct of an unnamed one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CoreMember {
    /// The name before `:=`.
    pub name: Option<String>,
    /// The formula, tidily printed.
    pub text: String,
}

/// What is asked of the texts of a theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Query {
    Satisfiable,
    /// The last text follows from those before it.
    Valid,
}

impl Judgement {
    /// Whether the answer to the question is yes, if there is an answer.
    pub fn is_yes(&self) -> Option<bool> {
        match self {
            Judgement::Satisfiable | Judgement::Valid => Some(true),
            Judgement::Unsatisfiable | Judgement::Invalid => Some(false),
            Judgement::Unknown(_) => None,
        }
    }
}

impl Decision {
    pub(crate) fn bare(verdict: Judgement) -> Decision {
        Decision {
            verdict,
            model: None,
            core: None,
            remark: None,
            audit: None,
            warnings: Vec::new(),
        }
    }
}

pub fn decide(
    mut theory: Theory,
    query: Query,
    options: &FormulaOptions,
    budget: &Budget,
) -> Result<Decision, Diagnostic> {
    let mut texts = std::mem::take(&mut theory.texts);
    let (goal, with_model, without_model) = match query {
        Query::Satisfiable => (Formula::TRUE, Judgement::Satisfiable, Judgement::Unsatisfiable),
        Query::Valid => {
            let conclusion = texts.pop().into_iter().flatten().map(|conjunct| conjunct.formula);
            (!theory.vocabulary.formulas.all(conclusion), Judgement::Invalid, Judgement::Valid)
        }
    };
    let conjuncts = texts.concat();
    let premises = conjuncts.iter().map(|conjunct| conjunct.formula).collect();
    let problem = Problem { theory: &theory, premises, goal };
    let mut needed = problem.premises.clone();
    let mut decision = match problem.race(!options.no_evidence, budget) {
        Err(reason) => Decision::bare(Judgement::Unknown(reason.to_string())),
        Ok(Finding::Satisfiable(None)) => Decision::bare(with_model),
        Ok(Finding::Satisfiable(Some(found))) => {
            shown(with_model, found.and_then(|found| problem.witness(found, budget)))
        }
        Ok(Finding::Unsatisfiable(_)) if options.no_evidence || conjuncts.is_empty() => {
            Decision::bare(without_model)
        }
        Ok(Finding::Unsatisfiable(cost)) => {
            let conflict = problem.conflict(cost, budget);
            needed = conflict.premises.iter().map(|&place| conjuncts[place].formula).collect();
            explained(without_model, &conjuncts, conflict)
        }
    };
    if options.audit {
        let formula = theory.vocabulary.formulas.all(needed.into_iter().chain([goal]));
        decision.audit = audited(&theory, formula, &decision.verdict, budget)?;
    }
    Ok(decision)
}

/// `formula` is the one that has a model, or that has none, if `verdict` is right.
fn audited(
    theory: &Theory,
    formula: Formula,
    verdict: &Judgement,
    budget: &Budget,
) -> Result<Option<Audit>, Diagnostic> {
    let (has_model, claim) = match verdict {
        Judgement::Satisfiable | Judgement::Invalid => (true, "there is a model"),
        Judgement::Unsatisfiable | Judgement::Valid => (false, "there is no model"),
        Judgement::Unknown(_) => return Ok(None),
    };
    let again = || audit::is_satisfiable(theory, formula, budget);
    let found = budget.during(Phase::Auditing, || audit::within(budget, again));
    Audit::of(found.map(|found| found == has_model), claim).map(Some)
}

fn shown(verdict: Judgement, witness: Result<Witness, Lack>) -> Decision {
    match witness {
        Ok(witness) => Decision { model: Some(witness), ..Decision::bare(verdict) },
        Err(Lack::Refuted) => Decision::bare(Judgement::Unknown(Lack::Refuted.to_string())),
        Err(lack) => Decision { remark: Some(lack.to_string()), ..Decision::bare(verdict) },
    }
}

fn explained(verdict: Judgement, conjuncts: &[Conjunct], found: conflict::Conflict) -> Decision {
    const NOT_MINIMAL: &str =
        "the search for a smaller core was cut short, so it may not be minimal";
    let member = |&place: &usize| {
        let Conjunct { name, text, .. } = conjuncts[place].clone();
        CoreMember { name, text }
    };
    let members = found.premises.iter().map(member).collect();
    Decision {
        core: Some(Core { members, is_minimal: found.is_minimal }),
        remark: (!found.is_minimal).then(|| NOT_MINIMAL.into()),
        ..Decision::bare(verdict)
    }
}
