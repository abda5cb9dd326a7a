//! Names, types, modules and bit-blasting: every notation becomes a [`Model`] here.

mod arcs;
mod array;
mod assign;
mod choice;
mod cycles;
mod declare;
mod encoding;
mod expression;
mod formulas;
mod functions;
mod instantiate;
mod integer;
mod names;
mod numbers;
mod operators;
mod probe;
mod property;
mod quantifier;
mod resolve;
mod skel;
mod smv;
mod temporal;
mod value;
mod vector;

pub use formulas::{Conjunct, Theory, theory};
pub use probe::Reading;
pub use skel::{probed, skel};
pub use smv::smv;
pub use temporal::Logic;

use std::collections::HashMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::checkpoint;
use crate::diagnostic::{Message, Result, Source, Span, ceilings};
use crate::model::{
    Circuit, Fault, Hazard, Model, Occasion, Time, VariableId, Warning, WarningCode, Wire,
};
use crate::syntax::tree::Expression;
use declare::Declared;
use names::{Names, NodeId};
use value::{Scalar, Symbol, Term};

/// Where an expression is read: whose names it uses, and in which state.
#[derive(Clone, Copy)]
struct Context {
    scope: NodeId,
    time: Time,
}

impl Context {
    fn present(scope: NodeId) -> Context {
        Context { scope, time: Time::Present }
    }
}

/// The first mention of an input and of `next` in an expression, definitions included.
#[derive(Clone, Copy, Default)]
struct Uses {
    input: Option<(Span, VariableId)>,
    next: Option<Span>,
    /// It reads the next value of a variable that is assigned in every state.
    next_of_equated: bool,
}

impl Uses {
    fn or(self, later: Uses) -> Uses {
        Uses {
            input: self.input.or(later.input),
            next: self.next.or(later.next),
            next_of_equated: self.next_of_equated || later.next_of_equated,
        }
    }
}

/// A truth value that may fault.
#[derive(Clone, Copy)]
struct Truth {
    holds: Wire,
    fault: Fault,
}

struct Elaborator<'a> {
    model: Model,
    names: Names<'a>,
    /// Beside each variable of the model.
    declared: Vec<Declared<'a>>,
    symbols: Vec<String>,
    symbol_numbers: HashMap<String, Symbol>,
    /// The symbols that may be written as constants.
    constants: FxHashSet<Symbol>,
    known: FxHashMap<(NodeId, Time), (Term, Uses)>,
    /// The values that are assigned to whole arrays.
    arrays: FxHashMap<(*const Expression, NodeId, Time), (Term, Uses)>,
    /// The values of the variables that are assigned from sets.
    decoded: FxHashMap<(VariableId, Time), Scalar>,
    /// The names being evaluated, outermost first.
    open: Vec<NodeId>,
    property_names: FxHashMap<(NodeId, String), Span>,
    /// While a property is read: what its own text names.
    mentioned: Option<Vec<NodeId>>,
    /// For a program: the input that says who moves, and the condition that each process does.
    scheduler: Option<VariableId>,
    movers: FxHashMap<NodeId, Wire>,
    /// The codes of each state of a process, with its copies, by the process's variable.
    regions: FxHashMap<(VariableId, &'a str), Vec<usize>>,
    is_program: bool,
    depth: usize,
    uses: Uses,
    /// The constraints and arcs that have a warning, which their other instances do not repeat.
    warned: FxHashSet<Span>,
    /// The assignments to a next value that read, or are, an assignment that holds in every state.
    indirect: FxHashSet<(VariableId, Span)>,
    first_legacy_boolean: Option<Span>,
    /// The error on its way out already names its instance.
    located: bool,
}

impl<'a> Elaborator<'a> {
    fn new(source: &Source) -> Self {
        Elaborator {
            model: Model::empty(source.clone()),
            names: Names::new(),
            declared: Vec::new(),
            symbols: Vec::new(),
            symbol_numbers: HashMap::new(),
            constants: FxHashSet::default(),
            known: FxHashMap::default(),
            arrays: FxHashMap::default(),
            decoded: FxHashMap::default(),
            open: Vec::new(),
            property_names: FxHashMap::default(),
            mentioned: None,
            scheduler: None,
            movers: FxHashMap::default(),
            regions: FxHashMap::default(),
            is_program: false,
            depth: 0,
            uses: Uses::default(),
            warned: FxHashSet::default(),
            indirect: FxHashSet::default(),
            first_legacy_boolean: None,
            located: false,
        }
    }

    /// Comes before any pass that recurses over the circuit.
    fn check_depth(&self) -> Result<()> {
        let spans = self.model.rules().map(|rule| rule.span);
        let longest = spans.max_by_key(|span| span.range().len()).unwrap_or_default();
        ceilings::GATE_DEPTH.admit(self.model.vocabulary.circuit.depth(), longest)
    }

    fn finish(mut self) -> Model {
        self.model.definitions = self.definitions().into();
        if let Some(span) = self.first_legacy_boolean {
            let message = Message::new(span, "truth values and the integers 0 and 1 are mixed")
                .help("write `TRUE` and `FALSE`, or convert with `bool(...)` and `toint(...)`");
            self.model.warnings.push(Warning::new(WarningCode::LegacyBoolean, message));
        }
        self.model
    }

    fn circuit(&mut self) -> &mut Circuit {
        &mut self.model.vocabulary.circuit
    }

    fn any_fault(&mut self, faults: impl IntoIterator<Item = Fault>) -> Fault {
        self.model.faults.any(&mut self.model.vocabulary.circuit, faults)
    }

    /// `earlier`, or else a new fault that occurs `when`.
    fn risk(&mut self, earlier: Fault, when: Wire, message: impl FnOnce() -> Message) -> Fault {
        let own = self.model.faults.at(when, message);
        self.any_fault([earlier, own])
    }

    fn guarded(&mut self, guard: Wire, fault: Fault) -> Fault {
        let when = self.circuit().and(guard, fault.when);
        self.model.faults.among(when, vec![(guard, fault)])
    }

    fn add_hazard(&mut self, occasion: Occasion, fault: Fault) {
        if fault != Fault::NEVER {
            self.model.hazards.push(Hazard { occasion, fault });
        }
    }

    fn note_legacy_boolean(&mut self, span: Span) {
        self.first_legacy_boolean =
            Some(self.first_legacy_boolean.map_or(span, |first| first.min(span)));
    }

    /// Runs `work`, and tells what it mentioned.
    fn tracking<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Uses)> {
        let outer = std::mem::take(&mut self.uses);
        let result = work(self)?;
        Ok((result, std::mem::replace(&mut self.uses, outer)))
    }

    /// Runs `work`; an error in it is told which instances led to `scope`.
    fn inside<T>(&mut self, scope: NodeId, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        checkpoint();
        let made = if self.is_program { "declared" } else { "made" };
        work(self).map_err(|error| match std::mem::replace(&mut self.located, true) {
            true => error,
            false => self.names.lineage(scope).take(4).fold(error, |error, node| {
                error.note(node.span, format!("in `{}`, which is {made} here", node.path))
            }),
        })
    }

    fn symbol(&mut self, name: &str) -> Symbol {
        self.symbol_numbers.get(name).copied().unwrap_or_else(|| {
            self.symbols.push(name.to_string());
            self.symbol_numbers.insert(name.to_string(), self.symbols.len() - 1);
            self.symbols.len() - 1
        })
    }

    fn constant_named(&self, name: &str) -> Option<Symbol> {
        self.symbol_numbers.get(name).copied().filter(|symbol| self.constants.contains(symbol))
    }

    /// Notes that the bits of these variables meet place by place, and gives one of them.
    fn relate(
        &mut self,
        carriers: impl IntoIterator<Item = Option<VariableId>>,
    ) -> Option<VariableId> {
        carriers.into_iter().flatten().reduce(|one, other| {
            self.model
                .vocabulary
                .kin
                .extend((one != other).then_some([one.min(other), one.max(other)]));
            one
        })
    }
}
