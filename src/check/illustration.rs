//! The queries whose counterexamples show why a property holds.

use crate::engine::Query;
use crate::system::logic::Formula;
use crate::system::{Property, Question, Vocabulary};

/// How to find a run that shows why a property holds.
#[derive(Default)]
pub struct Illustration {
    /// A counterexample to one of these is such a run. The most telling comes first.
    pub queries: Vec<Query>,
    /// Beside each part of the property, a formula for a path on which it comes into play.
    pub examples: Vec<Formula>,
}

impl Illustration {
    pub fn new(property: &Property, vocabulary: &mut Vocabulary) -> Illustration {
        let examples =
            property.outline.as_ref().map_or(Vec::new(), |outline| outline.examples(vocabulary));
        let plain =
            if let Question::Ctl(formula) = property.question { formula } else { Formula::TRUE };
        let telling = examples.last().copied().filter(|&example| example != plain);
        let mut queries = Vec::new();
        for shown in telling.into_iter().chain([plain]) {
            if let Some(question) = property.question.about(!shown, vocabulary) {
                queries.push(Query::new(question, vocabulary));
            }
        }
        Illustration { queries, examples }
    }
}
