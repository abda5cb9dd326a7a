//! The linear relations between a monitor's own variables and its counters.
//!
//! They are the affine hull of the states between calls, for a few processes: each run that leaves
//! the hull so far adds a dimension. For more processes they are a guess. That is enough, as they
//! only say how far to count, and which lemmas to try.

use rustc_hash::FxHashMap;

use super::prover::Prover;
use super::system::own_variables;
use crate::syntax::build::{all, binary, implies, integer, name};
use crate::syntax::tree::{Expression, Name, Operator};
use crate::system::{Domain, Trace, Value};
use crate::typed::monitor::named;

/// Of each type without a number.
const SAMPLED_PROCESSES: i128 = 4;

const MOST_RUNS: usize = 40;

/// No counter is followed further.
const LARGEST_CUTOFF: i128 = 1 << 40;

/// An integer variable or a counter.
struct Quantity {
    name: String,
    place: Expression,
    /// `None` for a counter.
    range: Option<[i128; 2]>,
}

/// A constant and then a coefficient for each quantity. Their weighted sum is zero.
type Equation = Vec<i128>;

pub struct Relations {
    /// The counters come first, so that elimination expresses the variables by them.
    quantities: Vec<Quantity>,
    equations: Vec<Equation>,
}

impl Relations {
    pub fn find(prover: &Prover) -> Relations {
        let quantities = quantities(prover);
        let columns = 0..=quantities.len();
        let unit = |own| columns.clone().map(|column| i128::from(column == own)).collect();
        let mut hull = Relations { equations: columns.clone().map(unit).collect(), quantities };
        let (program, settled) = (prover.exact(SAMPLED_PROCESSES), &prover.protocol.settled);
        for _ in 0..MOST_RUNS {
            if hull.of_variables().next().is_none() {
                break;
            }
            let claim = implies(name(settled), all(hull.equations.iter().map(|it| hull.claim(it))));
            let Some(run) = prover.violation(&program, claim) else { break };
            // A run does not show a definition that is constant.
            let states = (0..run.length())
                .filter(|&it| run.value(it, settled) != Some(Value::Boolean(false)));
            for point in Vec::from_iter(states.filter_map(|state| hull.point(&run, state))) {
                hull.include(&point);
            }
        }
        hull
    }

    fn point(&self, run: &Trace, state: usize) -> Option<Vec<i128>> {
        let values = self.quantities.iter().map(|one| match run.value(state, &one.name)? {
            Value::Integer(number) => number.try_into().ok(),
            _ => None,
        });
        std::iter::once(Some(1)).chain(values).collect()
    }

    /// One step of Gaussian elimination: the first equation that `point` breaks mends the others.
    fn include(&mut self, point: &[i128]) {
        let residue = |equation: &Equation| {
            let mut products =
                equation.iter().zip(point).map(|(&one, &other)| one.checked_mul(other));
            products.try_fold(0, |sum: i128, product| sum.checked_add(product?))
        };
        let Some(first) = self.equations.iter().position(|one| residue(one) != Some(0)) else {
            return;
        };
        let pivot = self.equations.remove(first);
        let mended = |equation: &Equation| {
            let (own, of_pivot) = (residue(equation)?, residue(&pivot)?);
            let combined = equation.iter().zip(&pivot).map(|(one, other)| {
                one.checked_mul(of_pivot)?.checked_sub(other.checked_mul(own)?)
            });
            combined.collect::<Option<_>>().map(in_lowest_terms)
        };
        self.equations = self.equations.iter().filter_map(mended).collect();
    }

    fn terms(&self, equation: &Equation) -> impl Iterator<Item = (&Quantity, i128)> {
        self.quantities.iter().zip(equation[1..].iter().copied()).filter(|&(_, weight)| weight != 0)
    }

    fn of_variables(&self) -> impl Iterator<Item = &Equation> {
        self.equations.iter().filter(|it| self.terms(it).any(|(one, _)| one.range.is_some()))
    }

    fn claim(&self, equation: &Equation) -> Expression {
        let side = |sign: i128| {
            let own = self.terms(equation).filter(|(_, weight)| weight.signum() == sign);
            own.fold(integer((equation[0] * sign).max(0)), |sum, (one, weight)| {
                binary(
                    Operator::Add,
                    sum,
                    binary(Operator::Multiply, integer(weight.abs()), one.place.clone()),
                )
            })
        };
        binary(Operator::Equal, side(1), side(-1))
    }

    /// Those that tie a variable to a counter, as they may hold at all times and between calls.
    pub fn lemmas(&self, settled: &str) -> Vec<Expression> {
        let tying =
            self.of_variables().filter(|it| self.terms(it).any(|(one, _)| one.range.is_none()));
        tying.flat_map(|it| [self.claim(it), implies(name(settled), self.claim(it))]).collect()
    }

    /// For each counter that variables follow, a cutoff past what their types allow. Counters of
    /// the opposite sign are taken to be within their `usual` cutoffs, or those found for them.
    pub fn cutoffs(&self, usual: impl Fn(&Name) -> i128) -> FxHashMap<String, i128> {
        let mut cutoffs = FxHashMap::<String, i128>::default();
        let own = |one: &Quantity| usual(&named(&one.name));
        // A later equation may bound a counter that an earlier one subtracts.
        for equation in self.of_variables().chain(self.of_variables()) {
            for (counter, weight) in self.terms(equation).filter(|(one, _)| one.range.is_none()) {
                let others = self.terms(equation).filter(|(other, _)| other.name != counter.name);
                let largest = others.map(|(other, factor)| {
                    let cutoff = cutoffs.get(&other.name).copied().unwrap_or(own(other));
                    let ends = other.range.unwrap_or([0, cutoff]);
                    let [low, high] = ends.map(|end| end.saturating_mul(-factor * weight.signum()));
                    low.max(high)
                });
                let room = largest.fold(-equation[0] * weight.signum(), i128::saturating_add);
                let cutoff = (room / weight.abs()).min(LARGEST_CUTOFF) + 1;
                if cutoff > own(counter) {
                    let known = cutoffs.entry(counter.name.clone()).or_default();
                    *known = cutoff.max(*known);
                }
            }
        }
        cutoffs
    }
}

fn quantities(prover: &Prover) -> Vec<Quantity> {
    let monitor = prover.protocol.monitor;
    let counters = monitor.counters().into_iter().filter(|counter| !monitor.is_first(counter));
    let counters =
        counters.map(|it| Quantity { name: it.text.clone(), place: name(&it.text), range: None });
    let variables = own_variables(monitor, prover.system).into_iter().filter_map(|variable| {
        let &Domain::Range { low, high } = variable.domain else { return None };
        Some(Quantity {
            name: variable.name.into(),
            place: variable.place,
            range: Some([low, high]),
        })
    });
    counters.chain(variables).collect()
}

fn in_lowest_terms(equation: Equation) -> Equation {
    let divisor = equation.iter().copied().fold(0, greatest_common_divisor).max(1);
    equation.into_iter().map(|coefficient| coefficient / divisor).collect()
}

fn greatest_common_divisor(one: i128, other: i128) -> i128 {
    if other == 0 { one.saturating_abs() } else { greatest_common_divisor(other, one % other) }
}
