//! The transition system that every engine works on.

use std::sync::Arc;

use super::{
    Compound, Condition, Definition, Fairness, Faults, Origin, Property, Question, Rule,
    RuntimeCheck, Skeleton, Step, VariableId, Vocabulary, Warning,
};
use crate::diagnostic::{Diagnostic, ErrorKind, Source, Span};

/// A circuit over bits with its steps, fairness and properties.
#[derive(Clone)]
pub struct System {
    pub source: Source,
    pub vocabulary: Vocabulary,
    /// The variables that a trace shows as one, in order.
    pub compounds: Arc<[Compound]>,
    pub faults: Faults,
    /// What holds in an initial state.
    pub initial: Vec<Rule>,
    /// What holds in every state.
    pub invariants: Vec<Rule>,
    /// What every step obeys.
    pub transitions: Vec<Rule>,
    pub steps: Vec<Step>,
    /// A fair path meets each of these again and again.
    pub justice: Vec<Condition>,
    /// A fair path that meets the first again and again does so with the second.
    pub compassion: Vec<[Condition; 2]>,
    pub runtime_checks: Vec<RuntimeCheck>,
    pub properties: Vec<Property>,
    pub warnings: Vec<Warning>,
    /// Those that a trace can show, in the order of their declaration.
    pub definitions: Arc<[Definition]>,
    /// Whether the paths of CTL must meet `compassion`, as those of LTL always must.
    pub compassion_binds_ctl: bool,
    /// Whether its last step stays where no other can be taken, so that it has no dead ends.
    pub stutters: bool,
    /// The processes and arcs that its steps come from, if it has any.
    pub skeleton: Option<Skeleton>,
}

impl System {
    /// Refuses the first of `properties` that is beyond CTL. The message starts with `complaint`.
    pub fn require_ctl<'a>(
        &self,
        properties: impl IntoIterator<Item = &'a Property>,
        complaint: &str,
    ) -> Result<(), Diagnostic> {
        let is_beyond = |one: &&Property| one.question.has_path_formula(&self.vocabulary.formulas);
        properties.into_iter().find(is_beyond).map_or(Ok(()), |property| {
            let text = format!("{complaint} path quantifier over a linear formula");
            let error = ErrorKind::Unsupported.at(property.span(), text);
            Err(error.help("restate the property in CTL or LTL, or leave it to `check`"))
        })
    }

    /// Makes a built-in property of the last that the program states. A notation that is lowered to
    /// a program puts there what its `READS` and `WRITES` at `span` stand for.
    pub fn adopt_exclusive_access(&mut self, span: Span) {
        if let Some(last) = self.properties.iter_mut().rfind(|property| property.is_stated()) {
            last.origin = Origin::ExclusiveAccess(span);
        }
    }

    pub fn empty(source: Source) -> System {
        System {
            source,
            vocabulary: Vocabulary::default(),
            compounds: Arc::default(),
            faults: Faults::default(),
            initial: Vec::new(),
            invariants: Vec::new(),
            transitions: Vec::new(),
            steps: Vec::new(),
            justice: Vec::new(),
            compassion: Vec::new(),
            runtime_checks: Vec::new(),
            properties: Vec::new(),
            warnings: Vec::new(),
            definitions: Arc::default(),
            skeleton: None,
            compassion_binds_ctl: false,
            stutters: false,
        }
    }

    /// The skeleton of a system that was lowered from a program.
    pub fn program_skeleton(&self) -> &Skeleton {
        self.skeleton.as_ref().expect("a program has a skeleton")
    }

    /// The outermost record or queue that a variable is a part of.
    pub fn compound_of(&self, variable: VariableId) -> Option<&Compound> {
        let place = self.compounds.partition_point(|whole| whole.variables.end <= variable);
        self.compounds.get(place).filter(|whole| whole.variables.contains(&variable))
    }

    /// The conditions that bind the paths which `question` is about.
    pub fn fairness_of(&self, question: Question) -> Fairness {
        let is_full = self.compassion_binds_ctl || matches!(question, Question::Ltl(_));
        if is_full { Fairness::Full } else { Fairness::Justice }
    }

    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        let of_steps = self.steps.iter().flat_map(|step| &step.rules);
        self.initial.iter().chain(&self.invariants).chain(&self.transitions).chain(of_steps)
    }

    /// The properties with these names or numbers, or all where none is given.
    pub(crate) fn select(&self, wanted: &[String]) -> Result<Vec<&Property>, Diagnostic> {
        let matches = |property: &Property, word: &str| {
            property.is_called(word) || word.parse() == Ok(property.number)
        };
        let is_known = |word: &str| self.properties.iter().any(|property| matches(property, word));
        if let Some(unknown) = wanted.iter().find(|word| !is_known(word)) {
            let error =
                ErrorKind::Option.at(None, format!("the model has no property `{unknown}`"));
            let names = self.properties.iter().filter_map(|property| property.name.as_deref());
            return Err(error
                .help("`--list` shows their numbers and names")
                .suggest(unknown, names));
        }
        let is_wanted = |property: &&Property| {
            wanted.is_empty() || wanted.iter().any(|word| matches(property, word))
        };
        Ok(self.properties.iter().filter(is_wanted).collect())
    }
}
