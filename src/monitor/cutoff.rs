//! How far each counter must be counted, so that "that many or more" decides every comparison.
//!
//! Counters may only be added up and compared with something bounded. Once one of them exceeds
//! that bound, its exact value cannot matter.

use rustc_hash::FxHashMap;

use super::places::Protocol;
use crate::diagnostic::{Diagnostic, ErrorKind, Result, Source, Span};
use crate::elaborate::{Reading, probed};
use crate::model::Domain;
use crate::syntax::build::{binary, integer};
use crate::syntax::skel::Part;
use crate::syntax::tree::{Claim, Definition, Expression, Form, Name, Operator};

/// None, one, and many.
const LEAST_CUTOFF: i128 = 2;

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
    /// The counters of each comparison that has some, and the difference of its sides.
    comparisons: Vec<(Sum, Expression)>,
}

fn misused(counter: &Name) -> Diagnostic {
    ErrorKind::Unsupported
        .at(
            counter.span,
            format!("`{}` counts processes, and cannot be used like this", counter.text),
        )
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
        Survey { protocol, definitions, known: FxHashMap::default(), comparisons: Vec::new() }
    }

    /// Surveys an expression whose own value must not grow with the number of processes.
    fn bounded(&mut self, expression: &Expression) -> Result<()> {
        self.sum(expression)?.first().map_or(Ok(()), |counter| Err(misused(counter)))
    }

    fn sum(&mut self, expression: &Expression) -> Result<Sum> {
        use Operator::*;
        match &expression.form {
            Form::Name(text) => self.named(Name { text: text.clone(), span: expression.span }),
            Form::Binary(Add, pair) => Ok([self.sum(&pair[0])?, self.sum(&pair[1])?].concat()),
            Form::Binary(Subtract, pair) => {
                self.bounded(&pair[1]).and_then(|()| self.sum(&pair[0]))
            }
            Form::Binary(Equal | NotEqual | Less | AtMost | Greater | AtLeast, pair) => {
                let mut counters = self.sum(&pair[0])?;
                if counters.is_empty() {
                    counters = self.sum(&pair[1])?;
                } else {
                    self.bounded(&pair[1])?;
                }
                let difference = Expression {
                    form: Form::Binary(Subtract, pair.clone()),
                    span: expression.span,
                };
                self.comparisons.extend((!counters.is_empty()).then_some((counters, difference)));
                Ok(Sum::new())
            }
            _ => expression
                .operands()
                .into_iter()
                .try_for_each(|operand| self.bounded(operand))
                .map(|()| Sum::new()),
        }
    }

    fn named(&mut self, name: Name) -> Result<Sum> {
        let monitor = self.protocol.monitor;
        if monitor.counters().contains(&&name) {
            return Ok(vec![name]);
        } else if monitor.types.iter().any(|one| one.name == name) {
            let error = ErrorKind::Unsupported
                .at(name.span, "only a property can speak of a single process");
            return Err(
                error.help("a section or a wait set stands for the number of processes in it")
            );
        }
        if let Some(&value) =
            self.definitions.get(&name.text).filter(|_| !self.known.contains_key(&name.text))
        {
            // A circular definition ends here, and is refused when it is elaborated.
            self.known.insert(name.text.clone(), Sum::new());
            let mut sum = self.sum(value)?;
            sum.sort_by(|one, other| one.text.cmp(&other.text));
            sum.dedup();
            self.known.insert(name.text.clone(), sum);
        }
        Ok(self.known.get(&name.text).cloned().unwrap_or_default())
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
        let mut read = self.comparisons.iter().flat_map(|(counters, _)| counters);
        let first =
            read.find(|&counter| monitor.types.iter().any(|one| one.sections[0].name == *counter));
        first.map_or(Ok(()), |counter| {
            let text =
                format!("the monitor cannot know how many processes are in `{}`", counter.text);
            Err(ErrorKind::Unsupported
                .at(counter.span, text)
                .help("they start there, before any call"))
        })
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
        let numbers = self.monitor.types.iter().filter_map(|one| one.number.as_ref());
        let asked: Vec<&Expression> =
            survey.comparisons.iter().map(|(_, difference)| difference).chain(numbers).collect();
        // With every counter at zero, a difference is its bounded part.
        let probes: Vec<_> = asked.iter().map(|&expression| (None, expression)).collect();
        let (_, readings) = probed(source, self.vocabulary(|_| integer(0)).into(), &probes)?;
        let sizes = asked
            .iter()
            .zip(readings)
            .map(|(expression, readings)| magnitude(readings, expression.span));
        let mut sizes = sizes.collect::<Result<Vec<_>>>()?.into_iter();
        let mut by_counter = FxHashMap::<String, i128>::default();
        for ((counters, _), size) in survey.comparisons.iter().zip(&mut sizes) {
            for counter in counters {
                let cutoff = by_counter.entry(counter.text.clone()).or_default();
                *cutoff = (size + 1).max(*cutoff);
            }
        }
        let numbers = self
            .monitor
            .types
            .iter()
            .map(|one| one.number.as_ref().and_then(|_| sizes.next()))
            .collect();
        Ok(Cutoffs { by_counter, numbers })
    }
}

/// The greatest absolute value that an integer can have.
fn magnitude(readings: Option<Vec<Reading>>, span: Span) -> Result<i128> {
    const MOST: i128 = 1 << 30;
    match readings.and_then(|readings| readings.into_iter().next()) {
        Some(Reading { domain: Domain::Range { low, high }, .. }) if -MOST <= low && high <= MOST => Ok(low.abs().max(high.abs())),
        _ => Err(ErrorKind::Unsupported
            .at(span, "no bound is known for what the counter is compared with here")
            .help("compare it with an integer of at most 30 bits that cannot fault and has no quantifier's index")),
    }
}
