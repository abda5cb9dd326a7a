//! Symmetries of a program, verified on diagrams, and the claims that they carry a proof over to.
//!
//! A symmetry maps moves to moves, fairness conditions to their like, and initial states to
//! reachable ones. It then maps the reachable states, and the fair paths from them, onto themselves.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::bdd::{Bdd, Manager, Result, Variable};
use crate::engine::symbolic::{Space, SymbolicSystem};
use crate::system::logic::{Formula, Formulas, Node};
use crate::system::{Machine, Move, Permutation, Skeleton, Time, Vocabulary, Wire};

pub struct Symmetries<'a> {
    functions: Functions<'a>,
    generators: Vec<Permutation>,
    /// Each formula with one wire for all of its atoms that say the same.
    canonical: FxHashMap<Formula, Formula>,
}

impl<'a> Symmetries<'a> {
    pub fn find(system: &SymbolicSystem<'a>, skeleton: &Skeleton, reachable: &Bdd) -> Result<Self> {
        let mut verifier = Verifier::new(system, reachable)?;
        let mut generators = Vec::new();
        for candidates in skeleton.renumberings(system.space.vocabulary) {
            for candidate in candidates {
                if verifier.is_symmetry(&candidate)? {
                    generators.push(candidate);
                    break;
                }
            }
        }
        Ok(Symmetries {
            functions: verifier.functions,
            generators,
            canonical: FxHashMap::default(),
        })
    }

    /// Those of `claims` that hold because `proved` does, which [`is_transferable`].
    pub fn consequences(&mut self, proved: Formula, claims: &[Formula]) -> Result<Vec<Formula>> {
        if self.generators.is_empty() {
            return Ok(Vec::new());
        }
        let forms =
            claims.iter().map(|&claim| self.canonical(claim)).collect::<Result<Vec<_>>>()?;
        let mut open = FxHashSet::from_iter(forms.iter().copied());
        let mut pending = vec![self.canonical(proved)?];
        open.remove(&pending[0]);
        while let Some(formula) = pending.pop() {
            for generator in &self.generators {
                let image = self.functions.image(formula, generator)?;
                pending.extend(open.take(&image));
            }
        }
        let covered = claims.iter().zip(forms).filter(|(_, form)| !open.contains(form));
        Ok(covered.map(|(&claim, _)| claim).collect())
    }

    fn canonical(&mut self, formula: Formula) -> Result<Formula> {
        if let Some(&known) = self.canonical.get(&formula) {
            return Ok(known);
        }
        let form = self.functions.image(formula, &Permutation::default())?;
        Ok(*self.canonical.entry(formula).or_insert(form))
    }
}

/// Whether `claim` speaks only of states, and holds from every reachable state if it holds.
pub fn is_transferable(vocabulary: &Vocabulary, claim: Formula) -> bool {
    let formulas = &vocabulary.formulas;
    let is_of_states_ahead = |part: Formula| match formulas[part] {
        Node::Atom(atom) => !vocabulary.speaks_of_step(atom),
        Node::ExistsNext(steps, _) | Node::AllNext(steps, _) => steps == Wire::TRUE,
        node => !node.is_past(),
    };
    formulas.closure([claim]).into_iter().all(is_of_states_ahead) && persists(formulas, claim)
}

/// Whether a formula without past that holds on a path holds on each suffix of it.
fn persists(formulas: &Formulas<Wire>, formula: Formula) -> bool {
    let mut persistent = FxHashSet::default();
    for part in formulas.closure([formula]) {
        let persists = match formulas[part] {
            Node::Release(Formula::FALSE, _) | Node::AllRelease(Formula::FALSE, _) => true,
            Node::Until(Formula::TRUE, f) => persistent.contains(&f),
            Node::And(f, g) | Node::Or(f, g) => persistent.contains(&f) && persistent.contains(&g),
            _ => false,
        };
        persistent.extend(persists.then_some(part));
    }
    persistent.contains(&formula)
}

/// Tells which wires say the same.
struct Functions<'a> {
    manager: &'a Manager,
    /// A copy of the system's, to which permuted wires and formulas are added.
    vocabulary: Vocabulary,
    /// Only states whose variables have values of their types count.
    valid: Bdd,
    /// The atoms so far, by their support.
    atoms: FxHashMap<Vec<Variable>, Vec<(Bdd, Wire)>>,
}

impl Functions<'_> {
    fn space(&self) -> Space<'_> {
        Space { manager: self.manager, vocabulary: &self.vocabulary }
    }

    /// Diagrams that are equal just if their wires agree on the valid states.
    fn each(&self, wires: &[Wire]) -> Result<Vec<Bdd>> {
        let mut encoder = self.space().encoder();
        wires.iter().map(|&wire| encoder.encode(wire)?.and(&self.valid)).collect()
    }

    /// The first atom that said the same.
    fn representative(&mut self, atom: Wire) -> Result<Wire> {
        let function = self.space().encode(atom)?;
        let (holds, fails) = (self.valid.and(&function)?, self.valid.without(&function)?);
        if let Some(alike) = self.atoms.get(&holds.support())
            && let Some((_, known)) = alike.iter().find(|(other, _)| *other == holds)
        {
            return Ok(*known);
        }
        for (function, wire) in [(holds, atom), (fails, !atom)] {
            self.atoms.entry(function.support()).or_default().push((function, wire));
        }
        Ok(atom)
    }

    /// The permuted `formula`, over representatives.
    fn image(&mut self, formula: Formula, permutation: &Permutation) -> Result<Formula> {
        let atoms = self.vocabulary.formulas.propositions([formula]);
        let images = permutation.of_wires(&atoms, &mut self.vocabulary);
        let mut replacements = FxHashMap::default();
        for (atom, image) in atoms.into_iter().zip(images) {
            let image =
                if image.as_constant().is_some() { image } else { self.representative(image)? };
            replacements.insert(atom, image);
        }
        Ok(self.vocabulary.formulas.with_atoms(formula, |atom| replacements[&atom]))
    }
}

struct Verifier<'s, 'a> {
    functions: Functions<'a>,
    machine: &'s Machine,
    reachable: &'s Bdd,
    /// Beside each move, its steps as a wire and as a diagram.
    move_wires: Vec<Wire>,
    moves: Vec<Bdd>,
    /// Those of [`Machine::fairness`].
    fairness: Vec<Bdd>,
}

impl<'s, 'a> Verifier<'s, 'a> {
    fn new(system: &'s SymbolicSystem<'a>, reachable: &'s Bdd) -> Result<Self> {
        let (machine, Space { manager, vocabulary }) = (&*system.machine, system.space);
        let variables = machine.variables.ones().map(|id| &vocabulary.variables[id]);
        let types = variables.filter(|one| one.is_state()).map(|one| one.valid);
        let valid = system.space.encoder().all(types)?;
        let valid = if reachable.implies(&valid)? { valid } else { manager.constant(true) };
        let mut vocabulary = vocabulary.clone();
        let move_wires =
            Vec::from_iter(machine.moves.iter().map(|one| as_wire(one, &mut vocabulary)));
        let functions = Functions { manager, vocabulary, valid, atoms: FxHashMap::default() };
        let moves = functions.each(&move_wires)?;
        let fairness = functions.each(&Vec::from_iter(machine.fairness()))?;
        Ok(Verifier { functions, machine, reachable, move_wires, moves, fairness })
    }

    /// A permutation has finite order, so to map a finite set into itself is to map it onto itself.
    fn is_symmetry(&mut self, permutation: &Permutation) -> Result<bool> {
        Ok(permutation.preserves(&self.machine.variables)
            && self.starts_reachably(permutation)?
            && self.preserves_moves(permutation)?
            && self.preserves_fairness(permutation)?)
    }

    fn starts_reachably(&mut self, permutation: &Permutation) -> Result<bool> {
        let initial = permutation.of_wires(&self.machine.initial, &mut self.functions.vocabulary);
        self.functions.space().encoder().all(initial)?.implies(self.reachable)
    }

    fn preserves_moves(&mut self, permutation: &Permutation) -> Result<bool> {
        let images = permutation.of_wires(&self.move_wires, &mut self.functions.vocabulary);
        let Functions { vocabulary, valid, .. } = &self.functions;
        let mut encoder = self.functions.space().encoder();
        for (a_move, image) in self.machine.moves.iter().zip(images) {
            let Some(writes) = permutation.of_bits(&a_move.writes, vocabulary) else {
                return Ok(false);
            };
            let image = encoder.encode(image)?.and(valid)?;
            let mut moves = self.machine.moves.iter().zip(&self.moves);
            if !moves.any(|(other, steps)| other.writes == writes && *steps == image) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn preserves_fairness(&mut self, permutation: &Permutation) -> Result<bool> {
        let conditions = Vec::from_iter(self.machine.fairness());
        let images = permutation.of_wires(&conditions, &mut self.functions.vocabulary);
        let images = self.functions.each(&images)?;
        let (justice, compassion) = self.fairness.split_at(self.machine.justice.len());
        let (justice_images, compassion_images) = images.split_at(justice.len());
        let is_pair = |image: &[Bdd]| compassion.chunks(2).any(|pair| pair == image);
        Ok(justice_images.iter().all(|image| justice.contains(image))
            && compassion_images.chunks(2).all(is_pair))
    }
}

/// Its conjuncts, and the values of the inputs that it fixes.
fn as_wire(a_move: &Move, vocabulary: &mut Vocabulary) -> Wire {
    let circuit = &mut vocabulary.circuit;
    let literal = |&(bit, value): &(_, bool)| circuit.leaf(bit, Time::Present).negate_if(!value);
    let fixed = Vec::from_iter(a_move.fixed.iter().map(literal));
    circuit.all(fixed.into_iter().chain(a_move.wires()))
}
