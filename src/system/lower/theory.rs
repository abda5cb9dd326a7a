//! Formulas by themselves, over propositions of one bit each.

use super::lowerer::Lowerer;
use crate::diagnostic::{Result, Source};
use crate::system::logic::Formula;
use crate::system::{EvaluationPoint, Property, Question, Vocabulary, Wire};
use crate::typed::{Logic, TypedFormulas};

/// Formulas of one logic over shared propositions.
#[derive(Clone)]
pub struct Theory {
    pub vocabulary: Vocabulary,
    pub logic: Logic,
    /// The processes that the formulas name, each with the label of its steps.
    pub processes: Vec<(String, Wire)>,
    /// The conjuncts of each text.
    pub texts: Vec<Vec<Conjunct>>,
}

#[derive(Clone)]
pub struct Conjunct {
    pub name: Option<String>,
    pub text: String,
    pub formula: Formula,
}

/// The only errors are limits on size, which have no place: they may be due to several texts.
pub fn theory(TypedFormulas { model, logic, processes, texts }: TypedFormulas) -> Result<Theory> {
    let placeless = |mut error: crate::diagnostic::Diagnostic| {
        error.message.span = None;
        error
    };
    let mut lowerer = Lowerer::new(&model, &Source::new("", "")).map_err(placeless)?;
    let mut lowered = Vec::new();
    for text in texts {
        let conjuncts = text.into_iter().map(|conjunct| {
            let mut unused = Property::implicit(0, Question::Ltl(Formula::TRUE));
            let formula = lowerer.formula(&conjunct.claim, EvaluationPoint::Start, &mut unused)?;
            Ok(Conjunct { name: conjunct.name, text: conjunct.text, formula })
        });
        lowered.push(conjuncts.collect::<Result<_>>().map_err(placeless)?);
    }
    lowerer.check_depth()?;
    let vocabulary = lowerer.system.vocabulary;
    let processes = processes
        .into_iter()
        .map(|(name, label)| (name, vocabulary.variables[label].code[0]))
        .collect();
    Ok(Theory { vocabulary, logic, processes, texts: lowered })
}
