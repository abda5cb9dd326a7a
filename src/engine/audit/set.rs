//! Sets as diagrams of `biodivine-lib-bdd`, with operations that keep to a budget.

use std::cell::Cell;
use std::rc::Rc;

use biodivine_lib_bdd::{Bdd, BddNode, BddVariable, op_function};

use super::Result;
use crate::budget::{Budget, OverBudget};

/// What an operation's tables take for each look at a pair of nodes, with room for their growth.
const BYTES_PER_STEP: usize = 32;
const STEPS_PER_POLL: usize = 1 << 12;

type Operator = fn(Option<bool>, Option<bool>) -> Option<bool>;

/// The budget, and the bytes that the sets hold.
pub struct Meter {
    budget: Budget,
    held: Cell<usize>,
}

/// Variable `2k` is the present value of place `k`, and `2k + 1` its next value.
#[derive(Clone)]
pub struct Set(Rc<Metered>);

struct Metered {
    diagram: Bdd,
    meter: Rc<Meter>,
}

/// Beside each variable, whether it is meant.
pub type Variables = [bool];

fn bytes(diagram: &Bdd) -> usize {
    diagram.size() * size_of::<BddNode>()
}

impl Drop for Metered {
    fn drop(&mut self) {
        self.meter.held.update(|held| held - bytes(&self.diagram));
    }
}

impl Meter {
    pub fn new(budget: &Budget) -> Rc<Meter> {
        Rc::new(Meter { budget: budget.clone(), held: Cell::new(0) })
    }

    fn allows(&self, steps: usize) -> std::result::Result<(), OverBudget> {
        if self.held.get() + steps * BYTES_PER_STEP > self.budget.memory_cap() {
            return Err(OverBudget::Memory);
        }
        self.budget.check()
    }
}

/// The library's operations cannot be stopped. But they ask the operator at each step, and one that
/// answers `false` to everything ends them at once.
struct Brake<'a> {
    meter: &'a Meter,
    steps: Cell<usize>,
    stop: Cell<Option<OverBudget>>,
}

impl Brake<'_> {
    fn on(&self, operator: Operator) -> impl Fn(Option<bool>, Option<bool>) -> Option<bool> {
        move |left, right| {
            let steps = self.steps.replace(self.steps.get() + 1);
            if steps.is_multiple_of(STEPS_PER_POLL) && self.stop.get().is_none() {
                self.stop.set(self.meter.allows(steps).err());
            }
            if self.stop.get().is_some() { Some(false) } else { operator(left, right) }
        }
    }
}

impl Set {
    pub fn new(diagram: Bdd, meter: &Rc<Meter>) -> Set {
        meter.held.update(|held| held + bytes(&diagram));
        Set(Rc::new(Metered { diagram, meter: meter.clone() }))
    }

    fn braked(&self, operation: impl FnOnce(&Brake) -> Bdd) -> Result<Set> {
        let brake = Brake { meter: &self.0.meter, steps: Cell::new(0), stop: Cell::new(None) };
        let diagram = operation(&brake);
        brake.stop.get().map_or_else(|| Ok(Set::new(diagram, &self.0.meter)), |why| Err(why.into()))
    }

    fn apply(&self, operator: Operator, other: &Set) -> Result<Set> {
        self.braked(|brake| Bdd::binary_op(&self.0.diagram, &other.0.diagram, brake.on(operator)))
    }

    pub fn not(&self) -> Set {
        Set::new(self.0.diagram.not(), &self.0.meter)
    }

    pub fn and(&self, other: &Set) -> Result<Set> {
        self.apply(op_function::and, other)
    }

    pub fn or(&self, other: &Set) -> Result<Set> {
        self.apply(op_function::or, other)
    }

    pub fn without(&self, other: &Set) -> Result<Set> {
        self.apply(op_function::and_not, other)
    }

    pub fn implies(&self, other: &Set) -> Result<Set> {
        self.apply(op_function::imp, other)
    }

    pub fn iff(&self, other: &Set) -> Result<Set> {
        self.apply(op_function::iff, other)
    }

    pub fn if_then_else(&self, then: &Set, otherwise: &Set) -> Result<Set> {
        self.and(then)?.or(&otherwise.without(self)?)
    }

    pub fn and_exists(&self, other: &Set, variables: &Variables) -> Result<Set> {
        let is_bound = |variable: BddVariable| variables[variable.to_index()];
        self.braked(|brake| {
            let (and, or) = (brake.on(op_function::and), brake.on(op_function::or));
            Bdd::binary_op_nested(&self.0.diagram, &other.0.diagram, is_bound, and, or)
        })
    }

    pub fn exists(&self, variables: &Variables) -> Result<Set> {
        self.and_exists(self, variables)
    }

    /// A set over present values, said of the next ones.
    pub fn primed(&self) -> Set {
        self.renamed(|variable| variable | 1)
    }

    /// A set over next values, said of the present ones.
    pub fn unprimed(&self) -> Set {
        self.renamed(|variable| variable & !1)
    }

    fn renamed(&self, rename: impl Fn(usize) -> usize) -> Set {
        let mut nodes = self.0.diagram.clone().to_nodes();
        for node in nodes.iter_mut().filter(|node| !node.is_terminal()) {
            node.var = BddVariable::from_index(rename(node.var.to_index()));
        }
        Set::new(Bdd::from_nodes(&nodes).expect("the renaming keeps the order"), &self.0.meter)
    }

    pub fn is_empty(&self) -> bool {
        self.0.diagram.is_false()
    }

    pub fn meets(&self, other: &Set) -> Result<bool> {
        Ok(!self.and(other)?.is_empty())
    }

    pub fn is_within(&self, other: &Set) -> Result<bool> {
        Ok(self.without(other)?.is_empty())
    }

    /// In decimal, for a set that speaks of no more than so many variables.
    pub fn count(&self, variables: usize) -> String {
        let others = usize::from(self.0.diagram.num_vars()) - variables;
        (self.0.diagram.exact_cardinality() >> others).to_string()
    }
}

/// The least set that contains `start`, and what `more` gives for it.
pub fn least_fixpoint(start: &Set, mut more: impl FnMut(&Set) -> Result<Set>) -> Result<Set> {
    let mut set = start.clone();
    loop {
        let added = more(&set)?;
        if added.is_within(&set)? {
            return Ok(set);
        }
        set = set.or(&added)?;
    }
}

/// The greatest subset of `start` that lies within what `kept` gives for it.
pub fn greatest_fixpoint(start: &Set, mut kept: impl FnMut(&Set) -> Result<Set>) -> Result<Set> {
    let mut set = start.clone();
    loop {
        let allowed = kept(&set)?;
        if set.is_within(&allowed)? {
            return Ok(set);
        }
        set = set.and(&allowed)?;
    }
}
