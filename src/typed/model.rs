//! A model in typed form: flat lists of variables, processes and statements, in terms.

use super::constant::Constant;
use super::interval::Interval;
use super::provenance::Provenance;
use super::shape::Shape;
use super::term::{DefinitionId, Kind, Reads, Term, TermId, Terms, VariableId};
use super::types::Type;
use crate::diagnostic::{Message, Span, WarningCode};
use crate::syntax::psl::operator::PslOperator;
use crate::syntax::skel::Scheduling;
use crate::syntax::smv::Moment;
use crate::syntax::tree::{Extreme, Modality, Name, PathQuantifier, Window};

/// What every notation is lowered to. It holds no scope, family, array or quantifier.
#[derive(Clone, Debug, Default)]
pub struct TypedModel {
    pub terms: Terms,
    /// The name of each symbol.
    pub symbols: Vec<String>,
    pub variables: Vec<Variable>,
    /// The outermost records and queues among what is declared, in order.
    pub compounds: Vec<Compound>,
    /// Each comes after those that it reads.
    pub definitions: Vec<Definition>,
    /// The `DEFINE`s of single values, in the order of their declaration.
    pub declared_definitions: Vec<DefinitionId>,
    pub composition: Composition,
    /// In the order in which they are lowered. Properties keep the order of the text.
    pub statements: Vec<Statement>,
    pub warnings: Vec<(WarningCode, Message)>,
    pub provenance: Provenance,
    pub integers: Option<Integers>,
}

impl TypedModel {
    /// A mention of a new definition. Without a name, it only lets several terms share `value`.
    pub(super) fn define(&mut self, name: String, value: TermId) -> TermId {
        let Term { sort, span, .. } = self.terms[value];
        self.definitions.push(Definition { name, value });
        self.terms.add(Kind::Definition(self.definitions.len() - 1, value), sort, span)
    }
}

/// The variables of nuXmv's type `integer`.
#[derive(Clone, Debug)]
pub struct Integers {
    /// No run may leave it. Their own types may be wider.
    pub range: Interval,
    /// In ascending order.
    pub variables: Vec<VariableId>,
    /// Constraints that keep free ones to the range. Their faults are not the model's.
    pub cuts: Vec<(Moment, Condition)>,
}

impl Integers {
    /// What to say where the variable of that name leaves the range.
    pub fn departure(&self, name: &str, span: Span) -> Message {
        let Interval { low, high } = self.range;
        let text = format!("`{name}` leaves {low}..{high}, the range that stands for `integer`");
        Message::new(span, text).help("give `--integers` a wider range, or bound it in the model")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    State,
    /// Chosen at the start, and kept.
    Frozen,
    /// Belongs to the step that leaves a state.
    Input,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// Its whole path, as in `P[2].wants`. A program's scheduler has none.
    pub name: String,
    pub of: Type,
    pub role: Role,
    pub span: Span,
    /// The right side of its assignment `x := ...`, which holds in every state.
    pub equation: Option<TermId>,
}

/// A record or a queue, which is one value to the user.
#[derive(Clone, Debug)]
pub struct Compound {
    /// Its whole path, as in `inbox[2]`.
    pub name: String,
    pub shape: Shape,
    /// One for each of its scalar parts.
    pub variables: std::ops::Range<VariableId>,
}

/// A term that several others read: a constant, a `DEFINE`, a parameter, or a computed index.
#[derive(Clone, Debug)]
pub struct Definition {
    /// Its whole path. One that the text does not name has none.
    pub name: String,
    pub value: TermId,
}

/// Who takes a step.
#[derive(Clone, Debug, Default)]
pub enum Composition {
    /// Everything moves at once.
    #[default]
    Synchronous,
    /// One of SMV's processes runs. `codes` has the selector's code for each, with `main` first.
    Asynchronous { selector: VariableId, codes: Vec<usize> },
    /// One member takes an arc. The scheduler's code is the member's place, or past them all where
    /// no arc is enabled.
    Interleaved { scheduler: VariableId, processes: Vec<Process>, members: Vec<Member> },
}

/// What the members of a family have in common.
#[derive(Clone, Debug)]
pub struct Process {
    pub name: Name,
    pub scheduling: Scheduling,
    /// A process without `STATES` has one, whose name is empty.
    pub states: Vec<Name>,
    /// Beside each state: whether the process may end there.
    pub is_final: Vec<bool>,
    pub arcs: Vec<WrittenArc>,
}

/// What all instances of an arc have in common, and where it is written.
#[derive(Clone, Debug)]
pub struct WrittenArc {
    pub scheduling: Scheduling,
    pub name: Option<String>,
    /// The names after its `FOR`.
    pub parameters: Vec<String>,
    pub source: Span,
    pub target: Span,
    pub guard: Option<Span>,
}

/// A process, or one member of a family.
#[derive(Clone, Debug)]
pub struct Member {
    /// As in `P[2]`.
    pub name: String,
    /// Its place among the processes.
    pub process: usize,
    /// One for each index of its family.
    pub indices: Vec<Constant>,
    /// Its value is the place of the member's state among the process's states. It has no name if
    /// the process lists none.
    pub state: VariableId,
    pub locals: Vec<VariableId>,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Assignment(Assignment),
    /// A definition stands here, and is evaluated even if nothing reads it.
    Definition(TermId),
    /// The place of the SMV process that states it comes last.
    Constraint(Moment, Condition, usize),
    Justice(Condition),
    Compassion([Condition; 2]),
    /// All arcs of the member at that place.
    Arcs(usize, Vec<Arc>),
    Property(Box<Property>),
}

/// A truth value, and where it is written.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    pub holds: TermId,
    pub span: Span,
}

/// A value outside the variable's type is a fault; a set offers a choice.
#[derive(Clone, Copy, Debug)]
pub struct Assignment {
    pub variable: VariableId,
    pub moment: Moment,
    /// The place of the SMV process whose steps it belongs to.
    pub process: usize,
    pub value: TermId,
    pub span: Span,
}

/// An arc as one member takes it, with one value for each of its parameters.
#[derive(Clone, Debug)]
pub struct Arc {
    /// Its place among the arcs of its process.
    pub written: usize,
    pub arguments: Vec<Constant>,
    /// The pairs of states that it joins, which are several if it has a `*`.
    pub ends: Vec<(usize, usize)>,
    pub guard: TermId,
    pub is_open: bool,
    pub updates: Vec<Update>,
}

/// One assignment of an arc.
#[derive(Clone, Debug)]
pub struct Update {
    /// It is true, but faults where an index on the left is out of range.
    pub address: TermId,
    pub writes: Vec<Write>,
    /// For a choice among records or queues, the writes of each. `writes` then offers each variable
    /// the values of all, and one of these must be made as a whole.
    pub alternatives: Vec<Vec<Write>>,
    /// Of its left side.
    pub span: Span,
}

/// A variable that an update writes if its indices select it.
#[derive(Clone, Copy, Debug)]
pub struct Write {
    pub variable: VariableId,
    pub when: TermId,
    pub value: TermId,
}

#[derive(Clone, Debug)]
pub struct Property {
    pub name: Option<String>,
    /// The path of the instance that states it.
    pub instance: String,
    pub text: String,
    pub span: Span,
    pub question: Question,
    /// The variables and definitions that its text names.
    pub mentions: Vec<String>,
    /// No text states it: it is what `READS` and `WRITES` stand for.
    pub is_exclusive_access: bool,
    pub is_psl: bool,
}

#[derive(Clone, Debug)]
pub enum Question {
    Ctl(Claim),
    Ltl(Claim),
    Invariant(Claim),
    Compute(Extreme, [Claim; 2]),
    /// A part of PSL that no logic here decides, and why.
    Unsupported(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Logic {
    Ctl,
    Ltl,
}

/// A formula, down to its largest parts without a connective. Each part comes after its operands.
#[derive(Clone, Debug, Default)]
pub struct Claim {
    pub parts: Vec<Part>,
    pub reads: Reads,
}

/// The body of a quantifier is one part for each index; they share their span.
#[derive(Clone, Debug)]
pub struct Part {
    /// Cut short, if it is long.
    pub text: String,
    /// As in `i = 2`, for the body of a quantifier.
    pub binding: Option<String>,
    pub span: Span,
    pub connective: Connective,
    /// Their places among the parts.
    pub operands: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
pub enum Connective {
    Atom(TermId),
    Not,
    And,
    Or,
    Implies,
    Iff,
    Xor,
    Temporal {
        /// CTL's operators have one; LTL's have none.
        quantifier: Option<PathQuantifier>,
        modality: Modality,
        window: Option<Window>,
        /// For `EX{P}` and `AX{P}`, the condition that `P` takes the step.
        steps: Option<TermId>,
    },
    /// Its operand is a linear formula.
    Path(PathQuantifier),
    Derived(Derived),
}

/// An operator of PSL that LTL lacks.
#[derive(Clone, Copy, Debug)]
pub struct Derived {
    pub operator: PslOperator,
    pub is_strong: bool,
    pub is_inclusive: bool,
    pub repeats: Repeats,
}

#[derive(Clone, Copy, Debug)]
pub struct Repeats {
    pub least: u32,
    pub most: Option<u32>,
}

impl Claim {
    /// The place of the part that is the whole formula.
    pub fn whole(&self) -> usize {
        self.parts.len() - 1
    }
}
