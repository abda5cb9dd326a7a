//! The operators of PSL, and the words for them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PslOperator {
    Always,
    Never,
    Eventually,
    /// At every one of the counted steps: `next` and `next_a`.
    NextAll,
    NextAny,
    /// At every one of the counted occurrences of its first operand.
    NextEventAll,
    NextEventAny,
    Until,
    Before,
    Abort,
    Within,
    WhileNot,
    /// Its operands are the index, the set of its values, and the body.
    ForAll,
    ForAny,
    /// `{r} |-> f`, also written `{r} (f)`.
    Overlapping,
    /// `{r} |=> f`
    Following,
    /// `{r}`
    Sequence,
    Concatenation,
    Fusion,
    Either,
    /// `&`: both match, and one may end first.
    Both,
    /// `&&`
    SameLength,
    /// `[*n]` and `[+]`. Without an operand, any step is repeated.
    Repetition,
    /// `b[=n]`
    Occurrences,
    /// `b[->n]`
    Goto,
}

impl PslOperator {
    /// The operator for a word, with or without its `!` and `_`.
    pub fn spelled(word: &str) -> Option<PslOperator> {
        use PslOperator::*;
        Some(match word {
            "always" | "G" => Always,
            "never" => Never,
            "eventually!" | "F" => Eventually,
            "next" | "next!" | "X" | "X!" | "next_a" | "next_a!" => NextAll,
            "next_e" | "next_e!" => NextAny,
            "next_event" | "next_event!" | "next_event_a" | "next_event_a!" => NextEventAll,
            "next_event_e" | "next_event_e!" => NextEventAny,
            "until" | "until!" | "until_" | "until!_" => Until,
            "before" | "before!" | "before_" | "before!_" => Before,
            "within" | "within!" | "within_" | "within!_" => Within,
            "whilenot" | "whilenot!" | "whilenot_" | "whilenot!_" => WhileNot,
            "abort" => Abort,
            "forall" => ForAll,
            "forany" => ForAny,
            _ => return None,
        })
    }

    /// Whether it makes a sequence, and not a property.
    pub fn is_regular(self) -> bool {
        use PslOperator::*;
        matches!(
            self,
            Sequence
                | Concatenation
                | Fusion
                | Either
                | Both
                | SameLength
                | Repetition
                | Occurrences
                | Goto
        )
    }

    pub fn is_replicator(self) -> bool {
        matches!(self, PslOperator::ForAll | PslOperator::ForAny)
    }
}
