//! The counters that a term compares, and the value of each from which its comparisons are settled.
//!
//! A comparison is a linear form whose counters all have coefficients of one sign, and whose other
//! unknowns are bounded. Once one counter outweighs those bounds, its exact value cannot matter.
//! Where the signs differ, it must be one of the differences that are counted by themselves.

use rustc_hash::{FxHashMap, FxHashSet};

use super::abstraction::{Difference, NOMINAL_COUNT};
use crate::budget::checkpoint;
use crate::diagnostic::{Diagnostic, ErrorKind, Result, Span};
use crate::syntax::quote::named;
use crate::syntax::tree::{Function, Name};
use crate::typed::linear::LinearForm;
use crate::typed::model::{TypedModel, Write};
use crate::typed::term::{Kind, TermId, VariableId};
use crate::typed::types::{Sort, Type};

/// The most that a counter may be compared with.
const LARGEST_BOUND: i128 = 1 << 30;

/// A variable that grows with the number of processes.
#[derive(Clone, Copy, PartialEq)]
pub enum Unbounded {
    /// A section or a wait set.
    Counter,
    /// The part of a counter that is in one place. It has no cutoff of its own.
    Share,
}

/// A mention of a counter in a comparison.
pub struct Threshold {
    pub counter: Name,
    /// From this value up, the comparison has one outcome.
    pub cutoff: i128,
}

pub struct Comparisons<'a> {
    model: &'a TypedModel,
    unbounded: &'a FxHashMap<VariableId, Unbounded>,
    /// The number of all processes, if it is fixed. Counters may then be used in any way.
    population: Option<i128>,
    differences: &'a [Difference],
    /// The processes whose states may be read.
    members: &'a [VariableId],
    visited: FxHashSet<TermId>,
    thresholds: Vec<Threshold>,
}

impl<'a> Comparisons<'a> {
    pub fn new(
        model: &'a TypedModel,
        unbounded: &'a FxHashMap<VariableId, Unbounded>,
        population: Option<i128>,
        differences: &'a [Difference],
    ) -> Self {
        Comparisons {
            model,
            unbounded,
            population,
            differences,
            members: &[],
            visited: FxHashSet::default(),
            thresholds: Vec::new(),
        }
    }

    pub fn reading(self, members: &'a [VariableId]) -> Self {
        Comparisons { members, ..self }
    }

    /// An assignment compares its value with the ends of a range, since it faults beyond them.
    pub fn assigning(mut self, writes: impl IntoIterator<Item = Write>) -> Result<Self> {
        let terms = &self.model.terms;
        for Write { variable, when, value } in writes {
            self.visit(when)?;
            match self.model.variables[variable].of {
                Type::Range(low, high) if self.population.is_none() && self.is_unbounded(value) => {
                    for end in [low, high].map(LinearForm::number) {
                        let excess = LinearForm::of(terms, value).minus(end, terms);
                        self.comparison(&excess, terms[value].span)?;
                    }
                }
                _ => self.visit(value)?,
            }
        }
        Ok(self)
    }

    /// Whether a term is a sum with a counter in it.
    fn is_unbounded(&self, term: TermId) -> bool {
        let terms = &self.model.terms;
        let summands = || LinearForm::of(terms, term).summands.into_iter();
        terms[term].sort == Sort::Integer
            && summands().flat_map(|one| one.unknown).any(|one| self.counter(one).is_some())
    }

    /// Fails unless the values of `terms` depend on counters only through such comparisons.
    pub fn thresholds(mut self, terms: impl IntoIterator<Item = TermId>) -> Result<Vec<Threshold>> {
        terms.into_iter().try_for_each(|term| self.visit(term))?;
        Ok(self.thresholds)
    }

    /// Whether a term is bounded, or could be a side of such a comparison.
    pub fn is_countable(&mut self, term: TermId) -> bool {
        let terms = &self.model.terms;
        if terms[term].sort != Sort::Integer {
            return self.visit(term).is_ok();
        }
        let unknowns = LinearForm::of(terms, term).summands.into_iter().flat_map(|one| one.unknown);
        unknowns.into_iter().all(|one| self.counter(one).is_some() || self.visit(one).is_ok())
    }

    fn visit(&mut self, term: TermId) -> Result<()> {
        checkpoint();
        let terms = &self.model.terms;
        match &terms[term].kind {
            _ if !self.visited.insert(term) => Ok(()),
            _ if let Some((counter, cutoff)) = self.counter(term).zip(self.population) => {
                self.thresholds.push(Threshold { counter, cutoff });
                Ok(())
            }
            Kind::Variable(id) if self.unbounded.contains_key(id) => {
                Err(misused(&self.mention(*id, term)))
            }
            Kind::HasCode(id, _) if self.members.contains(id) => Ok(()),
            Kind::HasCode(..) => Err(ErrorKind::Unsupported
                .at(terms[term].span, "only a property can speak of a single process")
                .help("a section or a wait set stands for the number of processes in it")),
            _ if self.population.is_none()
                && let Some((_, difference)) = LinearForm::difference(terms, term) =>
            {
                self.comparison(&difference, terms[term].span)
            }
            Kind::Call(extreme @ (Function::Min | Function::Max), sides)
                if let (None, &[one, other]) = (self.population, &sides[..])
                    && terms[term].sort == Sort::Integer =>
            {
                self.extreme(*extreme, [one, other], terms[term].span)
            }
            kind => kind.operands().try_for_each(|operand| self.visit(operand)),
        }
    }

    /// `min(waiters, K)` and `max(K - waiters, 0)` are bounded, and settled once their sides'
    /// comparison is.
    fn extreme(&mut self, extreme: Function, sides: [TermId; 2], span: Span) -> Result<()> {
        let terms = &self.model.terms;
        let [one, other] = sides.map(|side| LinearForm::of(terms, side));
        let counters = |form: &LinearForm| {
            let unknowns = form.coefficients(terms).into_iter();
            Vec::from_iter(unknowns.filter_map(|(it, weight)| Some((self.counter(it)?, weight))))
        };
        let counters = match [counters(&one), counters(&other)] {
            [none, own] | [own, none] if none.is_empty() => own,
            _ => Vec::new(),
        };
        let outward = if extreme == Function::Min { 1 } else { -1 };
        if counters.is_empty() || counters.iter().any(|(_, weight)| weight.signum() != outward) {
            return sides.into_iter().try_for_each(|side| self.visit(side));
        }
        let known = self.thresholds.len();
        self.comparison(&one.minus(other, terms), span)?;
        let is_too_far = self.thresholds[known..].iter().any(|one| one.cutoff > NOMINAL_COUNT);
        if is_too_far { Err(misused(&counters[0].0)) } else { Ok(()) }
    }

    /// A bounded unknown may depend on the counters, as `writes > 0 ? 1 : 5` does. Its interval
    /// holds whatever they are.
    fn comparison(&mut self, difference: &LinearForm, span: Span) -> Result<()> {
        let terms = &self.model.terms;
        let (mut counters, mut others) = (Vec::new(), Vec::new());
        for (unknown, coefficient) in difference.coefficients(terms) {
            match self.counter(unknown) {
                Some(counter) => counters.push((counter, coefficient)),
                None => others.push((self.visit(unknown).map(|()| unknown)?, coefficient)),
            }
        }
        let is_listed = |one: &&Difference| {
            let mut weighted = counters.iter().filter(|(_, weight)| *weight != 0);
            one.comparison == span
                && weighted.all(|(it, _)| one.weights.iter().any(|(own, _)| *own == it.text))
        };
        if let Some(&Difference { limit: cutoff, .. }) = self.differences.iter().find(is_listed) {
            self.thresholds
                .extend(counters.into_iter().map(|(counter, _)| Threshold { counter, cutoff }));
            return Ok(());
        }
        let sign = common_sign(&counters)?;
        let least_of = |(unknown, coefficient): (TermId, i128)| {
            let (values, factor) = (terms.interval(unknown), coefficient.saturating_mul(sign));
            values.low.saturating_mul(factor).min(values.high.saturating_mul(factor))
        };
        let offset = difference.offset(terms).saturating_mul(sign);
        let least = others.into_iter().map(least_of).fold(offset, i128::saturating_add);
        if least.saturating_abs() > LARGEST_BOUND {
            return Err(unbounded(span));
        }
        self.thresholds.extend(counters.into_iter().map(|(counter, coefficient)| {
            // From here up, this counter alone makes `sign * difference` positive.
            let cutoff = (-least).checked_div_euclid(coefficient.saturating_abs());
            Threshold { counter, cutoff: cutoff.map_or(0, |below| below + 1) }
        }));
        Ok(())
    }

    fn counter(&self, term: TermId) -> Option<Name> {
        let Kind::Variable(id) = self.model.terms[term].kind else { return None };
        (self.unbounded.get(&id) == Some(&Unbounded::Counter)).then(|| self.mention(id, term))
    }

    fn mention(&self, variable: VariableId, term: TermId) -> Name {
        named(self.model.terms[term].span, &self.model.variables[variable].name)
    }
}

/// The sign of the coefficients, or 0 if no counter has any weight.
fn common_sign(counters: &[(Name, i128)]) -> Result<i128> {
    let mut weighted = counters.iter().filter(|(_, coefficient)| *coefficient != 0);
    let sign = weighted.next().map_or(0, |(_, coefficient)| coefficient.signum());
    let opposed = weighted.find(|(_, coefficient)| coefficient.signum() != sign);
    opposed.map_or(Ok(sign), |(counter, _)| Err(misused(counter)))
}

fn unbounded(comparison: Span) -> Diagnostic {
    ErrorKind::Unsupported
        .at(comparison, "no bound is known for what the counter is compared with here")
        .help("compare it with an integer of at most 30 bits")
}

fn misused(counter: &Name) -> Diagnostic {
    let text = format!("`{}` counts processes, and cannot be used like this", counter.text);
    let help = "counters can be added up, multiplied by constants, compared, assigned, and capped as in `min(n, K)`; \
        any use is allowed once each type has a number";
    ErrorKind::Unsupported.at(counter.span, text).help(help)
}
