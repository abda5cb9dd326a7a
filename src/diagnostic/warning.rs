//! The kinds of warning, and their names in messages and JSON.

use std::fmt;

/// What a warning is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningCode {
    /// The initial conditions contradict each other.
    NoInitialState,
    /// A reachable state has no successor.
    DeadEnd,
    /// A reachable state starts no fair path.
    UnfairStates,
    /// The search for other warnings was given up.
    Unexplored,
    /// An integer stands for a truth value, or the other way round.
    LegacyBoolean,
    /// `COMPASSION` does not bind the model's CTL properties.
    CompassionIgnored,
    /// An order file names something that the model does not have.
    UnknownInOrder,
    /// An export lacks a property that its language cannot state.
    PropertyLeftOut,
    /// An export was written, or a failure reported, although a run may reach a fault.
    FaultsNotRuledOut,
    /// An export takes more steps than the program, and a property counts them.
    StepsAdded,
    /// A sentinel keeps an operation waiting that its synchronizer allows.
    HeldBack,
    /// A property holds whatever one of its parts says.
    Vacuous,
    /// No run takes an arc.
    DeadArc,
    /// No run reaches a state of a process, or gives a variable a member of its enumeration.
    UnreachedState,
    /// A `TRANS` of a process binds it while another runs.
    IdleProcessBound,
    /// An export was written although a property fails, or was not decided.
    PropertyNotProved,
    /// A name looks like temporal operators written without a space, as in `GFp`.
    GluedOperators,
    /// Operators that other tools group differently are chained without parentheses.
    UngroupedChain,
    /// Next values depend on each other through an assignment `x := ...`, and are read as constraints.
    CircularAssignment,
    /// `* -> s` has assignments, and does not stand for `s -> s`.
    SelfLoopLeftOut,
    /// A synthesized guard never lets its arc be taken.
    ArcNeverAllowed,
    /// A repair can keep a process from one of its arcs forever.
    BehaviourLost,
    /// A repair adds, moves, removes or corrects an assignment.
    AssignmentChanged,
    /// An `integer` that may have any value was cut to a range, for which alone the verdicts stand.
    IntegerCut,
}

impl fmt::Display for WarningCode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            WarningCode::NoInitialState => "no_initial_state",
            WarningCode::DeadEnd => "dead_end",
            WarningCode::UnfairStates => "unfair_states",
            WarningCode::Unexplored => "unexplored",
            WarningCode::LegacyBoolean => "legacy_boolean",
            WarningCode::CompassionIgnored => "compassion_ignored",
            WarningCode::UnknownInOrder => "unknown_in_order",
            WarningCode::PropertyLeftOut => "property_left_out",
            WarningCode::FaultsNotRuledOut => "faults_not_ruled_out",
            WarningCode::StepsAdded => "steps_added",
            WarningCode::HeldBack => "held_back",
            WarningCode::Vacuous => "vacuous",
            WarningCode::DeadArc => "dead_arc",
            WarningCode::UnreachedState => "unreached_state",
            WarningCode::IdleProcessBound => "idle_process_bound",
            WarningCode::PropertyNotProved => "property_not_proved",
            WarningCode::GluedOperators => "glued_operators",
            WarningCode::UngroupedChain => "ungrouped_chain",
            WarningCode::CircularAssignment => "circular_assignment",
            WarningCode::SelfLoopLeftOut => "self_loop_left_out",
            WarningCode::ArcNeverAllowed => "arc_never_allowed",
            WarningCode::BehaviourLost => "behaviour_lost",
            WarningCode::AssignmentChanged => "assignment_changed",
            WarningCode::IntegerCut => "integer_cut",
        })
    }
}
