//! The library's entry points for formulas. Each reads and decides its texts on a deep stack.

use super::Error;
use super::model::audit_program;
use crate::budget::{Budget, on_deep_stack};
use crate::decide::{self, Decision, FormulaOptions, Judgement, Query};
use crate::diagnostic::{Message, Source, WarningCode};
use crate::syntax::formula::{FormulaNotation, Statement, parse_formulas, recover_formulas};
use crate::syntax::lookalike::{glued_operators, ungrouped_chains};
use crate::synth::{self, Derivation, SynthOptions, Synthesis};
use crate::system::{Warning, lower};
use crate::typed;

/// Decides whether the CTL or LTL formulas of a text can hold together.
///
/// ```
/// use synskel::{FormulaOptions, Judgement, Source};
///
/// let text = "asked := F request; served := G (request -> F grant); idle := G !grant; up := on";
/// let decision = synskel::satisfiable(&Source::new("spec", text), &FormulaOptions::default())?;
///
/// assert_eq!(decision.verdict, Judgement::Unsatisfiable);
/// let names: Vec<_> = decision.core.unwrap().members.into_iter().flat_map(|m| m.name).collect();
/// assert_eq!(names, ["asked", "served", "idle"]);
/// # Ok::<(), synskel::Error>(())
/// ```
pub fn satisfiable(formulas: &Source, options: &FormulaOptions) -> Result<Decision, Error> {
    decide(&[formulas], Query::Satisfiable, options)
}

/// Decides whether the formulas of a text hold in every model.
///
/// ```
/// use synskel::{FormulaOptions, Judgement, Source};
///
/// let formula = Source::new("formula", "G F p -> F G p");
/// let decision = synskel::valid(&formula, &FormulaOptions::default())?;
/// assert_eq!(decision.verdict, Judgement::Invalid);
/// assert!(decision.model.is_some(), "a lasso on which `p` comes and goes");
/// # Ok::<(), synskel::Error>(())
/// ```
pub fn valid(formulas: &Source, options: &FormulaOptions) -> Result<Decision, Error> {
    decide(&[formulas], Query::Valid, options)
}

/// Decides whether every model of `premises` is one of `conclusion`. Both must be of one logic.
///
/// ```
/// use synskel::{FormulaOptions, Judgement, Source};
///
/// let (premises, conclusion) = (Source::new("A", "AG AF p"), Source::new("B", "AG EF p"));
/// let decision = synskel::implies(&premises, &conclusion, &FormulaOptions::default())?;
/// assert_eq!(decision.verdict, Judgement::Valid);
/// # Ok::<(), synskel::Error>(())
/// ```
pub fn implies(
    premises: &Source,
    conclusion: &Source,
    options: &FormulaOptions,
) -> Result<Decision, Error> {
    decide(&[premises, conclusion], Query::Valid, options)
}

/// Derives the synchronization skeletons of the processes that CTL formulas name.
///
/// ```
/// use synskel::{Source, SynthOptions, Synthesis};
///
/// let formulas = Source::new("lamp", "!lit; AG (lit -> EX{Lamp} !lit); AG (!lit -> EX{Lamp} lit)");
/// let derivation = synskel::synthesize(&formulas, &SynthOptions::default())?;
/// let Synthesis::Synthesized(solution) = derivation.synthesis else { panic!("a lamp exists") };
/// assert!(solution.program.contains("STATES not_lit, lit;"));
/// # Ok::<(), synskel::Error>(())
/// ```
pub fn synthesize(formulas: &Source, options: &SynthOptions) -> Result<Derivation, Error> {
    let budget = Budget::new(&options.limits);
    let mut warnings = Vec::new();
    let derived = || {
        let texts = [parse_formulas(formulas.text())?];
        let theory = lower::theory(typed::formulas(&texts).map_err(|(_, error)| error)?)?;
        warnings = lookalikes(&texts, &[formulas], "");
        let mut derivation = synth::derive(formulas, &texts[0], theory, options, &budget)?;
        derivation.synthesis.format();
        if let (Synthesis::Synthesized(solution), true) = (&mut derivation.synthesis, options.audit)
        {
            solution.audit = Some(audit_program(&solution.program, &budget)?);
        }
        Ok(derivation)
    };
    let derivation = on_deep_stack(|| budget.enforce(derived))
        .unwrap_or_else(|reason| Ok(Derivation::bare(Synthesis::Unknown(reason.to_string()))))
        .map_err(|error| Error::new(error, formulas))?;
    Ok(Derivation { warnings, ..derivation })
}

fn decide(sources: &[&Source], query: Query, options: &FormulaOptions) -> Result<Decision, Error> {
    let budget = Budget::new(&options.limits);
    let mut warnings = Vec::new();
    let decided = || {
        let parse = |source: &&Source| {
            recover_formulas(source.text(), options.notation)
                .into_result()
                .map_err(|error| Error::new(error, source))
        };
        let texts = sources.iter().map(parse).collect::<Result<Vec<_>, _>>()?;
        let typed =
            typed::formulas(&texts).map_err(|(text, error)| Error::new(error, sources[text]))?;
        if options.notation != FormulaNotation::Spot {
            warnings =
                lookalikes(&texts, sources, "; `--notation spot` reads the text as Spot does");
        }
        let decision =
            lower::theory(typed).and_then(|theory| decide::decide(theory, query, options, &budget));
        decision.map_err(|error| Error::new(error, sources[0]))
    };
    let decision = on_deep_stack(|| budget.enforce(decided))
        .unwrap_or_else(|reason| Ok(Decision::bare(Judgement::Unknown(reason.to_string()))))?;
    Ok(Decision { warnings, ..decision })
}

/// `further_help` is added to the help of each.
fn lookalikes(texts: &[Vec<Statement>], sources: &[&Source], further_help: &str) -> Vec<Warning> {
    let warning = |code, text: usize, mut message: Message| {
        message.help.iter_mut().for_each(|help| help.push_str(further_help));
        Warning { source: Some(sources[text].clone()), ..Warning::new(code, message) }
    };
    let glued = glued_operators(texts).into_iter();
    let glued = glued.map(|(text, message)| warning(WarningCode::GluedOperators, text, message));
    let chains = texts.iter().enumerate().flat_map(|(text, statements)| {
        let chains = ungrouped_chains(statements).into_iter();
        chains.map(move |message| warning(WarningCode::UngroupedChain, text, message))
    });
    glued.chain(chains).collect()
}
