//! Synthesis from CTL formulas alone, as Clarke and Emerson pose it.
//!
//! The decision procedure gives a model, and [`skeletons`] projects it onto the processes. The game
//! then finds guards and memory for those arcs. Where it cannot write a program, [`extract`] takes
//! the guards from the model itself.

mod complete;
mod extract;
mod names;
mod skeletons;
mod write;

use super::outcome::{Conflict, Stop, SynthOptions, Synthesis};
use crate::budget::Budget;
use crate::decide::{
    self, Core, Decision, FormulaOptions, Judgement, Query, Structure, Survey, Witness,
};
use crate::diagnostic::{self, ErrorKind, Source};
use crate::syntax::formula::Statement;
use crate::syntax::tree::{Expression, Form};
use crate::system::lower::Theory;
use crate::system::{Property, Question, Warning};
use skeletons::Skeletons;
use write::Writer;

/// The outcome of synthesis from formulas, with the way to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Derivation {
    /// The outcome.
    pub synthesis: Synthesis,
    /// The model that the processes' states and arcs were taken from.
    pub model: Option<Structure>,
    /// Where another tool would read a formula differently.
    pub warnings: Vec<Warning>,
    /// Unless the tableau was too costly to survey.
    pub(crate) survey: Option<Survey>,
    /// The `.skel` specification that the model gave, without its properties.
    pub(crate) open_skeletons: Option<String>,
}

impl Derivation {
    pub(crate) fn bare(synthesis: Synthesis) -> Derivation {
        let (model, warnings, survey, open_skeletons) = Default::default();
        Derivation { synthesis, model, warnings, survey, open_skeletons }
    }
}

/// `theory` is that of `statements`, which are those of `source`.
pub fn derive(
    source: &Source,
    statements: &[Statement],
    theory: Theory,
    options: &SynthOptions,
    budget: &Budget,
) -> diagnostic::Result<Derivation> {
    admit(statements, &theory, options)?;
    let asked = FormulaOptions { audit: options.audit, ..FormulaOptions::default() };
    let decision = decide::decide(theory.clone(), Query::Satisfiable, &asked, budget)?;
    let survey = decision.verdict.is_yes().and_then(|_| decide::survey(&theory, budget));
    let Some(Witness::Structure(model)) = decision.model else {
        let synthesis = without_model(decision, &theory, budget);
        return Ok(Derivation { survey, ..Derivation::bare(synthesis) });
    };
    let processes = theory.processes.iter().map(|(name, _)| name.as_str());
    let changers = survey.as_ref().map_or(&[][..], |survey| &survey.changers);
    let skeletons = Skeletons::new(&model, processes, changers);
    let writer = Writer::new(source, statements, &skeletons);
    let synthesis = complete::complete(&writer, options, budget).or_else(Stop::into_outcome)?;
    let open_skeletons = Some(writer.open_skeletons());
    Ok(Derivation { model: Some(model), survey, open_skeletons, ..Derivation::bare(synthesis) })
}

/// Refuses what cannot describe the processes of a program.
fn admit(
    statements: &[Statement],
    theory: &Theory,
    options: &SynthOptions,
) -> diagnostic::Result<()> {
    let is_linear = |part: &Expression| match &part.form {
        Form::Temporal(temporal) => temporal.quantifier.is_none(),
        _ => false,
    };
    let mut formulas = statements.iter().map(|statement| &statement.formula);
    let refusal = if options.repair {
        ErrorKind::Option.at(None, "`--repair` needs a program, but these are formulas")
    } else if let Some(linear) = formulas.clone().find(|formula| formula.contains(&is_linear)) {
        ErrorKind::Unsupported
            .at(linear.span, "this is LTL, which cannot say what steps a process has")
            .help("write CTL with `EX{P}`, or a `.skel` specification with `LTLSPEC`")
    } else if theory.processes.is_empty() {
        let first = formulas.next().map(|formula| formula.span);
        ErrorKind::Unsupported
            .at(first, "these formulas name no process, so there is no skeleton to write")
            .help("say whose steps you mean, as in `AG (idle -> EX{P} trying)`; `sat` needs none")
    } else {
        return Ok(());
    };
    Err(refusal)
}

fn without_model(decision: Decision, theory: &Theory, budget: &Budget) -> Synthesis {
    match (decision.verdict, decision.core, budget.check()) {
        (Judgement::Unknown(reason), ..) => Synthesis::Unknown(reason),
        (Judgement::Unsatisfiable, Some(core), _) => Synthesis::Unrealizable(Conflict {
            properties: as_properties(&core, theory),
            is_minimal: core.is_minimal,
            defeat: None,
            audit: decision.audit,
        }),
        (.., Err(limit)) => Synthesis::Unknown(limit.to_string()),
        _ => Synthesis::NotFound(
            "the formulas are satisfiable, but their model is too large to build; \
             write the processes as a `.skel` specification"
                .into(),
        ),
    }
}

/// The members of a core, numbered as a program would state them.
fn as_properties(core: &Core, theory: &Theory) -> Vec<Property> {
    let mut members = core.members.iter().peekable();
    let numbered = theory.texts.iter().flatten().zip(1..);
    let in_core = numbered.filter_map(|(conjunct, number)| {
        let member =
            members.next_if(|one| one.name == conjunct.name && one.text == conjunct.text)?;
        let unnamed = Property::implicit(number, Question::Ctl(conjunct.formula));
        Some(Property { name: member.name.clone(), text: member.text.clone(), ..unnamed })
    });
    in_core.collect()
}
