//! The tableaux of the linear formulas under a path quantifier, after Emerson and Lei.

use rustc_hash::FxHashMap;

use super::ltl::{Promises, Tableau};
use crate::system::logic::{Formula, Node};
use crate::system::{Time, Vocabulary, Wire};

/// What decides `E [ f ]`: the tableau of `f`, with a proposition for each quantified part of it.
#[derive(Debug)]
pub struct PathTableau {
    pub tableau: Tableau,
    /// Each such proposition, which is a bit of the tableau, and the formula that it stands for.
    pub labels: Vec<(Wire, Formula)>,
}

/// The tableau for each `E [ f ]` that is in `formula`, or whose negation is.
pub fn path_tableaux(vocabulary: &mut Vocabulary, formula: Formula) -> Vec<(Formula, PathTableau)> {
    let mut found = FxHashMap::default();
    for part in vocabulary.formulas.closure([formula]) {
        let (exists, path) = match vocabulary.formulas[part] {
            Node::ExistsPath(path) => (part, path),
            Node::AllPaths(path) => (!part, !path),
            _ => continue,
        };
        found.entry(exists).or_insert_with(|| PathTableau::new(vocabulary, path));
    }
    found.into_iter().collect()
}

impl PathTableau {
    fn new(vocabulary: &mut Vocabulary, path: Formula) -> PathTableau {
        let (mut labels, mut subjects) = (Vec::new(), Vec::new());
        let mut atoms = FxHashMap::default();
        for quantified in vocabulary.formulas.outermost_quantified(path) {
            let bit = vocabulary.auxiliary_bit();
            let label = vocabulary.circuit.leaf(bit, Time::Present);
            let about = vocabulary.formulas.propositions([quantified]);
            subjects.push((bit, vocabulary.circuit.all(about)));
            atoms.insert(quantified, vocabulary.formulas.add(Node::Atom(label)));
            labels.push((label, quantified));
        }
        let linear = vocabulary.formulas.with_parts(path, atoms);
        let mut tableau = Tableau::new(vocabulary, linear, Promises::Exact);
        tableau.observer.bits.extend(subjects.iter().map(|&(bit, _)| bit));
        tableau.subjects.splice(0..0, subjects);
        PathTableau { tableau, labels }
    }
}
