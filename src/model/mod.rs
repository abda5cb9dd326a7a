//! The one intermediate form: typed variables, a circuit over their bits, steps, fairness and
//! properties. It holds no decision diagrams.

mod atomicity;
mod circuit;
mod complete;
mod cone;
mod definitions;
mod distribute;
mod equivalence;
mod evaluate;
mod fault;
mod machine;
mod outline;
mod property;
mod replay;
mod skeleton;
mod split;
mod trace;
mod variable;
mod view;
mod vocabulary;
mod warning;

use std::sync::Arc;

pub use atomicity::Reads;
pub use circuit::{Bit, Circuit, Gate, Substitution, Time, Wire};
pub use cone::Cones;
pub use evaluate::{Evaluator, Run, Valuation};
pub use fault::{Fault, Faults};
pub use machine::{Conjunct, Machine, Move};
pub use outline::{Connective, Outline, Part, PartId};
pub use property::{Property, PropertyKind, Question};
pub use skeleton::{Arrow, Member, Skeleton};
pub use trace::{Trace, TraceStep};
pub use variable::{Domain, Role, Value, Variable, VariableId, bits_for};
pub use view::{Definition, Relevance, Shown, View};
pub use vocabulary::Vocabulary;
pub use warning::{Warning, WarningCode};

use crate::budget::DeepShare;
use crate::diagnostic::{Source, Span};

use crate::syntax::monitor::Monitor;
use crate::syntax::synchronizer::Design;

/// A system with its properties, read and type-checked.
#[derive(Clone)]
pub struct Model {
    pub(crate) source: Source,
    pub(crate) vocabulary: Vocabulary,
    pub(crate) faults: Faults,
    /// What holds in an initial state.
    pub(crate) initial: Vec<Rule>,
    /// What holds in every state.
    pub(crate) invariants: Vec<Rule>,
    /// What every step obeys.
    pub(crate) transitions: Vec<Rule>,
    pub(crate) steps: Vec<Step>,
    /// A fair path meets each of these again and again.
    pub(crate) justice: Vec<Condition>,
    /// A fair path that meets the first again and again does so with the second.
    pub(crate) compassion: Vec<[Condition; 2]>,
    pub(crate) hazards: Vec<Hazard>,
    pub(crate) properties: Vec<Property>,
    pub(crate) warnings: Vec<Warning>,
    /// Those that a trace can show, in the order of their declaration.
    pub(crate) definitions: Arc<[Definition]>,
    /// For a `.skel` program.
    pub(crate) skeleton: Option<Skeleton>,
    /// What that program was lowered from, if it is a monitor.
    pub(crate) monitor: Option<Arc<Monitor>>,
    /// What it was lowered from, if that is a synchronizer.
    pub(crate) design: Option<Arc<Design>>,
    /// Stands last, so that it is what frees the trees above.
    pub(crate) trees: DeepShare,
}

/// Its trees may be too deep to print on the caller's stack.
impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut model = f.debug_struct("Model");
        model.field("source", &self.source.name()).field("properties", &self.properties);
        model.finish_non_exhaustive()
    }
}

/// A constraint. Where evaluating it faults, it allows everything, so that the fault is reached.
#[derive(Clone, Debug)]
pub struct Rule {
    pub holds: Wire,
    pub fault: Fault,
    pub span: Span,
    /// For an assignment: its variable, and a code for it that meets the rule.
    pub assigns: Option<(VariableId, Vec<Wire>)>,
}

impl Rule {
    /// The variable, if it is an assignment.
    pub fn assigned(&self) -> Option<VariableId> {
        self.assigns.as_ref().map(|&(variable, _)| variable)
    }
}

/// One way to go from a state to the next. A state variable outside `writes` keeps its value.
#[derive(Clone, Debug)]
pub struct Step {
    /// The values of the scheduler's input that choose this step.
    pub chosen_by: Vec<(Bit, bool)>,
    pub rules: Vec<Rule>,
    pub writes: Vec<VariableId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Condition {
    pub holds: Wire,
    pub span: Span,
}

/// Where something is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occasion {
    Start,
    State,
    Step,
}

/// A fault that is an error if a run meets it.
#[derive(Clone, Copy, Debug)]
pub struct Hazard {
    pub occasion: Occasion,
    pub fault: Fault,
}

impl Model {
    pub(crate) fn empty(source: Source) -> Model {
        Model {
            source,
            vocabulary: Vocabulary::default(),
            faults: Faults::default(),
            initial: Vec::new(),
            invariants: Vec::new(),
            transitions: Vec::new(),
            steps: Vec::new(),
            justice: Vec::new(),
            compassion: Vec::new(),
            hazards: Vec::new(),
            properties: Vec::new(),
            warnings: Vec::new(),
            definitions: Arc::default(),
            skeleton: None,
            monitor: None,
            design: None,
            trees: DeepShare::default(),
        }
    }

    pub(crate) fn rules(&self) -> impl Iterator<Item = &Rule> {
        let of_steps = self.steps.iter().flat_map(|step| &step.rules);
        self.initial.iter().chain(&self.invariants).chain(&self.transitions).chain(of_steps)
    }

    /// In SMV, as in NuSMV, compassion binds LTL alone.
    pub(crate) fn compassion_binds_ctl(&self) -> bool {
        self.skeleton.is_some()
    }

    /// The text that it was read from.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Its properties, one for each instance that states one.
    pub fn properties(&self) -> &[Property] {
        &self.properties
    }

    /// The warnings that reading it gave.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
