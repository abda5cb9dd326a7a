//! The transition system: typed variables, a circuit over their bits, steps, fairness and
//! properties. It holds no syntax tree and no decision diagram.

mod accesses;
mod atomicity;
mod circuit;
mod complete;
mod cone;
mod decode;
mod definitions;
mod distribute;
mod equivalence;
mod evaluate;
mod fault;
mod layout;
pub mod logic;
pub mod lower;
mod machine;
mod outline;
mod permutation;
mod privacy;
mod property;
mod replay;
mod rule;
mod skeleton;
mod split;
mod trace;
mod transition_system;
mod variable;
mod view;
mod vocabulary;
mod warning;

pub use accesses::Breadth;
pub use atomicity::Reads;
pub use circuit::{Bit, Circuit, Gate, Substitution, Time, Wire};
pub use cone::Cones;
pub use evaluate::{Evaluator, Run, Valuation};
pub use fault::{EvaluationPoint, Fault, Faults, RuntimeCheck};
pub use layout::{Compound, Layout};
pub use machine::{Conjunct, Fairness, Machine, Move};
pub use outline::{Connective, Outline, Part, PartId};
pub use permutation::Permutation;
pub use property::{Origin, Property, PropertyKind, Question};
pub use rule::{Condition, Rule, Step};
pub use skeleton::{Arrow, FairArc, Member, Skeleton};
pub use trace::{Relevance, Trace, TraceStep};
pub use transition_system::System;
pub use variable::{
    Definition, Domain, Role, Value, Variable, VariableId, around_subscript, bits_for,
};
pub use view::{Shown, View};
pub use vocabulary::Vocabulary;
pub use warning::Warning;
