//! How far each counter must be counted, so that "that many or more" decides every comparison.
//!
//! Counters may only be added up and compared with something bounded. Once one of them exceeds
//! that bound, its exact value cannot matter.

use rustc_hash::FxHashMap;

use super::places::Protocol;
use crate::diagnostic::{Diagnostic, ErrorKind, Result, Source, Span};
use crate::syntax::build::{binary, integer};
use crate::syntax::skel::Part;
use crate::syntax::tree::{Claim, Definition, Expression, Form, Name, Operator};
use crate::system::Domain;
use crate::system::lower::{Reading, probed};

/// None, one, and many.
const LEAST_CUTOFF: i128 = 2;

/// The most that a counter may be compared with.
const LARGEST_BOUND: i128 = 1 << 30;

pub struct Cutoffs {
    by_counter: FxHashMap<String, i128>,
    /// Beside each type, its number if it has one.
    pub numbers: Vec<Option<i128>>,
}

impl Cutoffs {
    /// The least value of `counter` that may stand for all greater ones.
    pub fn of(&self, counter: &Name) -> i128 {
        self.by_counter.get(&counter.text).map_or(LEAST_CUTOFF, |&cutoff| cutoff.max(LEAST_CUTOFF))
    }
}

/// The counters in a sum, each as it is mentioned.
type Sum = Vec<Name>;

struct Survey<'a> {
    protocol: &'a Protocol<'a>,
    definitions: FxHashMap<String, &'a Expression>,
    known: FxHashMap<String, Sum>,
    /// Those of the quantifiers around the expression in hand.
    indices: Vec<String>,
    comparisons: Vec<Comparison>,
}

/// A comparison that has counters on one side.
struct Comparison {
    counters: Sum,
    /// That side less the other.
    excess: Expression,
}

fn unbounded(comparison: Span) -> Diagnostic {
    let help = "compare it with an integer of at most 30 bits that cannot fault and has no \
                quantifier's index";
    ErrorKind::Unsupported
        .at(comparison, "no bound is known for what the counter is compared with here")
        .help(help)
}

fn misused(counter: &Name) -> Diagnostic {
    let text = format!("`{}` counts processes, and cannot be used like this", counter.text);
    ErrorKind::Unsupported
        .at(counter.span, text)
        .help("counters can be added up, and compared with constants and variables")
}

impl<'a> Survey<'a> {
    fn new(protocol: &'a Protocol) -> Self {
        let defined = protocol.monitor.core.parts.iter().flat_map(|part| match part {
            Part::Definitions(definitions) => &definitions[..],
            _ => &[],
        });
        let states = protocol.monitor.states.iter().map(|(name, value)| (name.text.clone(), value));
        let definitions = defined
            .map(|Definition { name, value }| (name.to_string(), value))
            .chain(states)
            .collect();
        Survey {
            protocol,
            definitions,
            known: FxHashMap::default(),
            indices: Vec::new(),
            comparisons: Vec::new(),
        }
    }

    /// Surveys an expression whose own value must not grow with the number of processes.
    fn bounded(&mut self, expression: &Expression) -> Result<()> {
        self.sum(expression)?.first().map_or(Ok(()), |counter| Err(misused(counter)))
    }

    fn sum(&mut self, expression: &Expression) -> Result<Sum> {
        use Operator::*;
        match &expression.form {
            Form::Name(text) if self.indices.contains(text) => {}
            Form::Name(text) => {
                return self.named(Name { text: text.clone(), span: expression.span });
            }
            Form::Binary(Add, pair) => {
                return Ok([self.sum(&pair[0])?, self.sum(&pair[1])?].concat());
            }
            Form::Binary(Subtract, pair) => {
                self.bounded(&pair[1])?;
                return self.sum(&pair[0]);
            }
            Form::Binary(Equal | NotEqual | Less | AtMost | Greater | AtLeast, pair) => {
                self.comparison(pair, expression.span)?;
            }
            Form::Quantified(quantified) => {
                self.bounded(&quantified.binder.low)?;
                self.bounded(&quantified.binder.high)?;
                self.indices.push(quantified.binder.index.text.clone());
                self.bounded(&quantified.body)?;
                self.indices.pop();
            }
            _ => expression.operands().into_iter().try_for_each(|operand| self.bounded(operand))?,
        }
        Ok(Sum::new())
    }

    fn comparison(&mut self, [left, right]: &[Expression; 2], span: Span) -> Result<()> {
        let (counters, counted, other) = match self.sum(left)? {
            none if none.is_empty() => (self.sum(right)?, right, left),
            counters => {
                self.bounded(right)?;
                (counters, left, right)
            }
        };
        if counters.is_empty() {
            return Ok(());
        }
        let excess =
            Expression { span, ..binary(Operator::Subtract, counted.clone(), other.clone()) };
        // Outside its quantifier, an index would mean whatever else has its name.
        if self.indices.iter().any(|index| excess.mentions(index)) {
            return Err(unbounded(span));
        }
        self.comparisons.push(Comparison { counters, excess });
        Ok(())
    }

    fn named(&mut self, name: Name) -> Result<Sum> {
        let Protocol { monitor, places, .. } = self.protocol;
        if monitor.counters().contains(&&name) {
            return Ok(vec![name]);
        }
        if monitor.types.iter().any(|one| one.name == name) {
            return Err(ErrorKind::Unsupported
                .at(name.span, "only a property can speak of a single process")
                .help("a section or a wait set stands for the number of processes in it"));
        }
        // The programs have a name for each share of a counter, and it grows like the whole.
        if places.iter().any(|place| place.tally == name) {
            return Err(misused(&name));
        }
        if let Some(sum) = self.known.get(&name.text) {
            return Ok(sum.clone());
        }
        let Some(&value) = self.definitions.get(&name.text) else { return Ok(Sum::new()) };
        // A circular definition ends here, and is refused when it is elaborated.
        self.known.insert(name.text.clone(), Sum::new());
        let around_the_use = std::mem::take(&mut self.indices);
        let mut sum = self.sum(value)?;
        self.indices = around_the_use;
        sum.sort_by(|one, other| one.text.cmp(&other.text));
        sum.dedup();
        self.known.insert(name.text, sum.clone());
        Ok(sum)
    }

    /// Surveys all that decides what a call does.
    fn synch_functions(&mut self) -> Result<()> {
        let monitor = self.protocol.monitor;
        for conditional in monitor.conditionals() {
            self.bounded(&conditional.condition())?;
            let of_actions = conditional.actions().flat_map(|action| &action.assignments);
            for Definition { name, value } in conditional.assignments.iter().chain(of_actions) {
                [name, value].into_iter().try_for_each(|side| self.bounded(side))?;
            }
        }
        let is_first =
            |counter: &&Name| monitor.types.iter().any(|one| one.sections[0].name == **counter);
        let mut read = self.comparisons.iter().flat_map(|comparison| &comparison.counters);
        let Some(first) = read.find(is_first) else { return Ok(()) };
        let text = format!("the monitor cannot know how many processes are in `{}`", first.text);
        Err(ErrorKind::Unsupported.at(first.span, text).help("they start there, before any call"))
    }

    /// Surveys all that is claimed or assumed.
    fn claims(&mut self) -> Result<()> {
        let monitor = self.protocol.monitor;
        monitor.states.iter().try_for_each(|(_, value)| self.bounded(value))?;
        for section in monitor.types.iter().flat_map(|one| &one.sections) {
            let within = |most: &Expression| Expression {
                span: most.span,
                ..binary(Operator::AtMost, section.name.clone().into(), most.clone())
            };
            let bound = section.bound.as_ref().map(within);
            section.assertion.iter().chain(&bound).try_for_each(|claim| self.bounded(claim))?;
        }
        monitor.core.parts.iter().try_for_each(|part| match part {
            Part::Initial(condition) => self.bounded(condition),
            Part::Variables(all) => {
                all.iter().flat_map(|one| &one.initial).try_for_each(|value| self.bounded(value))
            }
            Part::Specification(specification) => match &specification.claim {
                Claim::Invariant(holds) if self.protocol.is_countable(holds) => self.bounded(holds),
                _ => Ok(()),
            },
            _ => Ok(()),
        })
    }
}

impl Protocol<'_> {
    pub(super) fn is_countable(&self, condition: &Expression) -> bool {
        Survey::new(self).bounded(condition).is_ok()
    }

    /// Whether a definition can be kept in a program that has no members.
    pub(super) fn is_about_numbers(&self, value: &Expression) -> bool {
        Survey::new(self).sum(value).is_ok()
    }

    pub(super) fn cutoffs(&self, source: &Source) -> Result<Cutoffs> {
        let mut survey = Survey::new(self);
        survey.synch_functions()?;
        survey.claims()?;
        let excesses = survey.comparisons.iter().map(|comparison| &comparison.excess);
        let numbers = self.monitor.types.iter().filter_map(|one| one.number.as_ref());
        let mut least = self.lower_bounds(source, excesses.chain(numbers).collect())?.into_iter();

        let mut by_counter = FxHashMap::<String, i128>::default();
        for (comparison, least) in survey.comparisons.iter().zip(&mut least) {
            for counter in &comparison.counters {
                // From here up, this counter alone makes the excess positive.
                let cutoff = by_counter.entry(counter.text.clone()).or_default();
                *cutoff = (1 - least).max(*cutoff);
            }
        }
        // Like a family, a type whose number is negative has no members.
        let types = self.monitor.types.iter();
        let numbers = types.map(|one| Some(one.number.as_ref().and_then(|_| least.next())?.max(0)));
        Ok(Cutoffs { by_counter, numbers: numbers.collect() })
    }

    /// The lower end of each integer's interval. That of a sum is the sum of its terms' ends, to
    /// which a counter adds nothing. The counters still take all values, since a bounded term may
    /// depend on them, as `writes > 0 ? 1 : 5` does.
    fn lower_bounds(&self, source: &Source, integers: Vec<&Expression>) -> Result<Vec<i128>> {
        let vocabulary = self.vocabulary(|_| integer(LARGEST_BOUND + 1));
        let probes: Vec<_> = integers.iter().map(|&expression| (None, expression)).collect();
        let (_, readings) = probed(source, &vocabulary, &probes)?;
        let bound =
            |(integer, readings): (&Expression, Option<Vec<Reading>>)| match readings.as_deref() {
                Some(&[Reading { domain: Domain::Range { low, .. }, .. }])
                    if low.abs() <= LARGEST_BOUND =>
                {
                    Ok(low)
                }
                _ => Err(unbounded(integer.span)),
            };
        integers.into_iter().zip(readings).map(bound).collect()
    }
}
