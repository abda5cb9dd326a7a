//! What a program's text says of its numbers, and its terms no longer show. No meaning depends on
//! it: it is for those who add to the text in the user's own constants.

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::{DefinitionId, TermId, VariableId};

#[derive(Clone, Debug, Default)]
pub struct Provenance {
    /// The definitions that are `CONST`s.
    pub constants: Vec<DefinitionId>,
    /// The upper bound that the type of a variable was declared with.
    pub type_bounds: FxHashMap<VariableId, TermId>,
    /// For a quantifier that was written out, the upper bound of its index.
    pub quantifier_bounds: FxHashMap<TermId, TermId>,
    /// The two ends of a set `low..high`.
    pub range_bounds: FxHashMap<TermId, [TermId; 2]>,
    /// The literals that are written as the index of a family or of a quantifier.
    pub indices: FxHashSet<TermId>,
}
