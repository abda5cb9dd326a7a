//! The stated limits on the size of an input. `docs/limits.md` lists them for users.

use super::{Diagnostic, ErrorKind, Result, Span};

/// The most of something that an input may have.
pub struct Ceiling {
    pub most: usize,
    /// The refusal, with `{}` for the number.
    complaint: &'static str,
    way_out: &'static str,
}

impl Ceiling {
    /// Refuses a `count` above the ceiling.
    #[inline]
    pub fn admit(&self, count: impl TryInto<usize>, span: impl Into<Option<Span>>) -> Result<()> {
        match count.try_into() {
            Ok(count) if count <= self.most => Ok(()),
            _ => Err(self.refusal(span.into())),
        }
    }

    #[cold]
    pub fn refusal(&self, span: Option<Span>) -> Diagnostic {
        ErrorKind::Limit.at(span, self.complaint.replace("{}", &self.figure())).help(self.way_out)
    }

    fn figure(&self) -> String {
        indicatif::HumanCount(self.most as u64).to_string()
    }
}

macro_rules! ceilings {
    ($($(#[$why:meta])* $name:ident = $most:expr, $complaint:literal, $way_out:literal;)*) => {
        $($(#[$why])*
        pub const $name: Ceiling = Ceiling { most: $most, complaint: $complaint, way_out: $way_out };)*

        #[cfg(test)]
        const ALL: &[Ceiling] = &[$($name),*];
    };
}

ceilings! {
    /// Even decoded, such a text fits the 32 bits of a span.
    FILE_BYTES = 250_000_000, "the file has more than {} bytes",
        "state what repeats once, as a module or a family";
    /// Each part of an instance holds its whole path.
    NAME_LENGTH = 10_000, "this name, with its path, has more than {} characters",
        "choose shorter names";
    /// Every pass over a tree recurses, on a stack that holds this many levels.
    NESTING = 250_000, "this is nested more than {} deep, definitions included",
        "group its operands, or give a part of it a variable";
    STRUCTURE_DEPTH = 1000, "modules, arrays, selectors and commands nest at most {} deep",
        "flatten the structure";
    ARRAY_ELEMENTS = 1_000_000, "an array has at most {} elements",
        "model only the elements that the properties need";
    /// Each cell is a variable, and each `WRITE` makes terms for all of them.
    INDEX_BITS = 16, "the words that index an array have at most {} bits",
        "model a smaller memory, and index it by the low bits of the address";
    INDEX_VALUES = 100_000, "a family or a quantifier has at most {} indices",
        "narrow the range";
    CLIENTS = 100, "a class has at most {} clients",
        "check it with fewer";
    INSTANCES = 1_000_000, "the model has more than {} instances of modules",
        "check it with fewer";
    NAMES = 4_000_000, "the model has more than {} names, with those of each instance and index",
        "make its arrays, families or nested quantifiers smaller";
    WORD_WIDTH = 4096, "a word has at most {} bits",
        "use an array of narrower words";
    /// That leaves `i128` room for any sum.
    INTEGER_BITS = 120, "this integer may need more than {} bits",
        "calculate with words, which wrap round";
    STATE_BITS = 1 << 20, "the variables have more than {} bits in all",
        "narrow their types, or make the arrays smaller";
    TERMS = 50_000_000, "the model has more than {} terms, with those of each instance and index",
        "make its arrays, families or nested quantifiers smaller";
    GATES = 50_000_000, "the model needs more than {} gates",
        "narrow the operands of products and quotients, or the arrays with computed indices";
    /// Passes over the circuit recurse too.
    GATE_DEPTH = 2_000_000, "the model chains more than {} gates",
        "state a long conjunction as several constraints";
    /// A bounded operator is written out step by step.
    BOUND = 100_000, "a bound is at most {} steps",
        "count the steps in a variable";
    TEMPORAL_STEPS = 250_000, "a formula has at most {} temporal operators and steps of bounds",
        "state it as several properties, or count the steps in a variable";
}

#[test]
fn the_manual_states_each_ceiling_in_order() {
    let rows = include_str!("../../docs/limits.md").lines().skip_while(|row| !row.contains("---"));
    let rows = rows.skip(1).take_while(|row| row.starts_with('|'));
    let stated = rows.filter_map(|row| row.split('|').nth(2)?.split_whitespace().next());
    assert_eq!(Vec::from_iter(stated), Vec::from_iter(ALL.iter().map(Ceiling::figure)));
}
