//! Finds an interval for each unknown that holds all its solutions, or else calls it free.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::laws::{Bound, Law, Laws, Subject};
use super::unknowns::{Timed, Unknowns};
use crate::budget::checkpoint;
use crate::syntax::tree::{Function, Junction, Operator};
use crate::typed::{Interval, Kind, Role, Sort, VariableId};

const EVERY_INTEGER: Interval = Interval { low: i128::MIN, high: i128::MAX };

type Intervals = BTreeMap<VariableId, Interval>;

pub struct Confinement {
    /// The range, and whatever else an unknown may be after states that keep to the range.
    pub types: Intervals,
    pub free: Vec<VariableId>,
}

impl Confinement {
    pub fn of(unknowns: &Unknowns, laws: &Laws, range: Interval) -> Confinement {
        if !laws.are_constrained {
            let assigned = subjects(laws.assignments());
            let free = unknowns.all.iter().copied().filter(|id| !assigned.contains(id));
            return Confinement { types: Intervals::new(), free: free.collect() };
        }
        let (mut search, mut free) = (Search::new(unknowns, laws, range), Vec::new());
        loop {
            search.settle();
            let chosen = search.most_likely_free();
            if chosen.is_empty() {
                break;
            }
            search.settled.extend(chosen.iter().map(|&id| (id, range)));
            free.extend(chosen);
        }
        free.sort_unstable();
        let types = search.with_margins(&free);
        Confinement { types, free }
    }
}

fn subjects<'b>(bounds: impl Iterator<Item = &'b Bound>) -> FxHashSet<VariableId> {
    bounds.flat_map(|bound| bound.subject.unknowns()).copied().collect()
}

struct Search<'s> {
    unknowns: &'s Unknowns<'s>,
    laws: &'s Laws,
    range: Interval,
    /// Each is bounded in terms of those that were settled before it.
    settled: Intervals,
    /// The values of terms, given what is settled.
    known: FxHashMap<Timed, Option<Interval>>,
}

impl<'s> Search<'s> {
    fn new(unknowns: &'s Unknowns, laws: &'s Laws, range: Interval) -> Self {
        Search { unknowns, laws, range, settled: Intervals::new(), known: FxHashMap::default() }
    }

    /// Settles what the laws bound, until that bounds no more.
    fn settle(&mut self) {
        while self.settled.len() < self.unknowns.all.len() {
            let before = self.settled.len();
            // Laws that contradict each other allow no value at all.
            let (all, range) = (&self.unknowns.all, self.range);
            let implied =
                self.implied().unwrap_or_else(|| all.iter().map(|&id| (id, range)).collect());
            for (id, interval) in implied {
                if !interval.is_too_large() {
                    self.settled.entry(id).or_insert(interval.hull(self.range));
                }
            }
            if self.settled.len() == before {
                return;
            }
        }
    }

    /// Of those not settled: all that no equation speaks of, or else the inputs, or else the first
    /// without an assignment.
    fn most_likely_free(&self) -> Vec<VariableId> {
        let equated = subjects(self.laws.bounds().filter(|it| it.relation == Operator::Equal));
        let assigned = subjects(self.laws.assignments());
        let open = || self.unknowns.all.iter().copied().filter(|id| !self.settled.contains_key(id));
        let is_input = |&id: &VariableId| self.unknowns.model.variables[id].role == Role::Input;
        let groups = [
            Vec::from_iter(open().filter(|id| !equated.contains(id))),
            open().filter(is_input).collect(),
            open().filter(|id| !assigned.contains(id)).take(1).collect(),
            open().take(1).collect(),
        ];
        groups.into_iter().find(|group| !group.is_empty()).unwrap_or_default()
    }

    /// The types, once each of `free` has room for the values that a law may demand of it.
    fn with_margins(mut self, free: &[VariableId]) -> Intervals {
        self.known.clear();
        let mut margins = Intervals::from_iter(free.iter().map(|&id| (id, self.range)));
        self.laws.bounds().for_each(|bound| self.make_room(bound, &mut margins));
        let narrow = std::mem::replace(&mut self.settled, margins);
        self.settle();
        self.settled = narrow.into_iter().chain(self.settled).collect();
        self.with_assigned_values()
    }

    /// An assignment past its variable's type would fault, even where a constraint forbids the value.
    fn with_assigned_values(mut self) -> Intervals {
        self.known.clear();
        let mut types = self.settled.clone();
        self.laws.assignments().for_each(|bound| self.make_room(bound, &mut types));
        types
    }

    /// Widens the type of the bound's subject, if that is among `types`.
    fn make_room(&mut self, bound: &Bound, types: &mut Intervals) {
        let Some(demanded) = self.demanded(bound) else { return };
        for &id in bound.subject.unknowns() {
            types.entry(id).and_modify(|of| *of = of.hull(demanded));
        }
    }

    /// The values nearest to the range that meet the bound.
    fn demanded(&mut self, bound: &Bound) -> Option<Interval> {
        let (Interval { low, high }, range) = (self.sum(bound)?, self.range);
        Some(match bound.relation {
            Operator::Less => Interval { low: low - 1, ..range },
            Operator::AtMost => Interval { low, ..range },
            Operator::Greater => Interval { high: high + 1, ..range },
            Operator::AtLeast => Interval { high, ..range },
            _ => Interval { low, high },
        })
    }

    /// The intervals that all the laws imply, or `None` if they cannot hold.
    fn implied(&mut self) -> Option<Intervals> {
        self.known.clear();
        let mut implied = Vec::<Option<Intervals>>::new();
        for law in &self.laws.all {
            checkpoint();
            let own = match law {
                Law::Chain(Junction::And, parts) => {
                    let mut parts = parts.iter().map(|&part| implied[part].as_ref());
                    parts.try_fold(Intervals::new(), |all, part| Some(intersection(all, part?)))
                }
                Law::Chain(Junction::Or, parts) => {
                    parts.iter().filter_map(|&part| implied[part].clone()).reduce(hull)
                }
                _ => Some(law.bounds().iter().filter_map(|bound| self.allowed(bound)).collect()),
            };
            implied.push(own);
        }
        implied.pop().flatten()
    }

    /// What the bound allows an unknown that is not settled yet.
    fn allowed(&mut self, bound: &Bound) -> Option<(VariableId, Interval)> {
        let Subject::Unknown(id) = bound.subject else { return None };
        let Interval { low, high } =
            (!self.settled.contains_key(&id)).then(|| self.sum(bound))??;
        let allowed = match bound.relation {
            Operator::Less => Interval { high: high - 1, ..EVERY_INTEGER },
            Operator::AtMost => Interval { high, ..EVERY_INTEGER },
            Operator::Greater => Interval { low: low + 1, ..EVERY_INTEGER },
            Operator::AtLeast => Interval { low, ..EVERY_INTEGER },
            _ => Interval { low, high },
        };
        Some((id, allowed))
    }

    fn sum(&mut self, bound: &Bound) -> Option<Interval> {
        bound.sum.iter().try_fold(Interval::single(0), |sum, summand| {
            let sign = if summand.is_negated { Operator::Subtract } else { Operator::Add };
            Some(sum.apply(sign, self.values(summand.value)?)).filter(|sum| !sum.is_too_large())
        })
    }

    /// Bounds on an integer or on the members of a set, unless it rests on what is not settled.
    fn values(&mut self, timed: Timed) -> Option<Interval> {
        let timed = self.unknowns.bare(timed);
        if let Some(&known) = self.known.get(&timed) {
            return known;
        }
        checkpoint();
        let values = self.values_by_kind(timed).filter(|values| !values.is_too_large());
        *self.known.entry(timed).or_insert(values)
    }

    fn values_by_kind(&mut self, timed: Timed) -> Option<Interval> {
        let (terms, unknowns) = (&self.unknowns.model.terms, self.unknowns);
        let (term, own) = (&terms[timed.term], terms.interval(timed.term));
        if let Some(id) = unknowns.named_by(timed) {
            return self.settled.get(&id).copied();
        }
        let mut of = |operand| self.values(timed.with(operand));
        let alternatives = match &term.kind {
            _ if term.sort == Sort::Boolean => return Some(own),
            _ if term.sort != Sort::Integer => return None,
            _ if !term.is_set && !unknowns.are_read_by(timed) => return Some(own),
            &Kind::Negate(only) => return Some(of(only)?.negated()),
            &Kind::Binary(operator, [left, right]) => {
                return Some(of(left)?.apply(operator, of(right)?));
            }
            Kind::Call(Function::Abs, only) => {
                return Some(Interval { low: 0, high: of(only[0])?.magnitude() });
            }
            Kind::Call(Function::Max | Function::Min, all) | Kind::Union(all) => all.to_vec(),
            Kind::Case(arms) => terms.possible_arms(arms).map(|[_, value]| value).collect(),
            Kind::Element(element) => {
                // A wider index would select from more cells than these.
                let index = element.subscript.index;
                let has_all = element.subscript.candidates.clone().into_inner()
                    == (element.subscript.bounds.low, element.subscript.bounds.high);
                (has_all || of(index)?.is_within(terms.interval(index))).then_some(())?;
                element.cells.to_vec()
            }
            _ => return Some(own),
        };
        let alternatives = alternatives.into_iter().map(of).collect::<Option<Vec<_>>>()?;
        alternatives.into_iter().reduce(Interval::hull).or(Some(own))
    }
}

fn intersection(mut all: Intervals, more: &Intervals) -> Intervals {
    for (&id, other) in more {
        let own = all.entry(id).or_insert(EVERY_INTEGER);
        *own = Interval { low: own.low.max(other.low), high: own.high.min(other.high) };
    }
    all
}

fn hull(one: Intervals, other: Intervals) -> Intervals {
    one.into_iter().filter_map(|(id, own)| Some((id, own.hull(*other.get(&id)?)))).collect()
}
