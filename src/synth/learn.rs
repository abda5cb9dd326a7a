//! Writes a set of states as a short expression in the user's names.
//!
//! A cover is fitted to a few sample states and then held against the whole sets; each state that
//! it gets wrong becomes a sample. States in neither set are unreachable, and may fall either way.

use fixedbitset::FixedBitSet;
use num_bigint::BigInt;

use super::condition::{Learnt, Test, better_spellings};
use super::cover::{Candidate, cost, cover};
use super::subjects::{PARTICULAR, Subject};
use crate::engine::bdd::{Bdd, Result};
use crate::engine::symbolic::{Encoder, Space};
use crate::system::lower::Reading;
use crate::system::{Domain, Evaluator, Valuation, Value, Wire};

/// Past this many samples no short expression is in sight, and the set is written out exactly.
const MOST_SAMPLES: usize = 500;

/// Where an expression must be true and where false, as one member of a process reads it.
pub struct Lesson {
    /// The member's place in its family.
    pub reader: usize,
    pub yes: Bdd,
    pub no: Bdd,
}

struct Sample {
    /// The value of each subject.
    values: Vec<Value>,
    is_yes: bool,
}

pub struct Learner<'a> {
    space: Space<'a>,
    pub subjects: Vec<&'a Subject>,
    encoder: Encoder<'a>,
    evaluator: Evaluator<'a>,
    picks: u64,
    /// Whether a bound goes just above the samples below it, or just below those above. Taking
    /// turns keeps it from creeping toward the other side one value at a time.
    hugs_below: bool,
    may_negate: bool,
}

impl<'a> Learner<'a> {
    pub fn new(space: Space<'a>, subjects: Vec<&'a Subject>) -> Self {
        Learner {
            space,
            subjects,
            encoder: space.encoder(),
            evaluator: Evaluator::new(&space.vocabulary.circuit),
            picks: 0,
            hugs_below: false,
            may_negate: true,
        }
    }

    /// A learner whose results are plain disjunctions of conjunctions.
    pub fn without_negation(self) -> Self {
        Learner { may_negate: false, ..self }
    }

    /// `None` where no expression tells a yes from a no.
    pub fn learn(&mut self, lessons: &[Lesson]) -> Result<Option<Learnt>> {
        let mut samples = Vec::new();
        let mut guess = Learnt { conjunctions: vec![Vec::new()], negated: false };
        while samples.len() < MOST_SAMPLES {
            let mistakes = self.mistakes(&guess, lessons, samples.len())?;
            if mistakes.is_empty() {
                return self.respelt(guess, lessons).map(Some);
            }
            samples.extend(mistakes);
            self.hugs_below = !self.hugs_below;
            let Some(better) = self.fitted(&samples) else { return Ok(None) };
            guess = better;
        }
        self.exactly(lessons)
    }

    /// Gives each test of a number the most natural form that means the same in the lessons.
    fn respelt(&mut self, mut learnt: Learnt, lessons: &[Lesson]) -> Result<Learnt> {
        for test in learnt.conjunctions.iter_mut().flatten() {
            for better in better_spellings(test, learnt.negated, self.subjects[test.subject]) {
                if self.agree(test, &better, lessons)? {
                    *test = better;
                    break;
                }
            }
        }
        Ok(learnt)
    }

    fn agree(&mut self, one: &Test, other: &Test, lessons: &[Lesson]) -> Result<bool> {
        for Lesson { reader, yes, no } in lessons {
            let differ = self.passing(one, *reader)?.xor(&self.passing(other, *reader)?)?;
            if differ.intersects(yes)? || differ.intersects(no)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A few states that `guess` gets wrong. Each call begins with another member.
    fn mistakes(
        &mut self,
        guess: &Learnt,
        lessons: &[Lesson],
        known: usize,
    ) -> Result<Vec<Sample>> {
        let mut found = Vec::new();
        for Lesson { reader, yes, no } in lessons.iter().cycle().skip(known).take(lessons.len()) {
            let holds = self.states(guess, *reader)?;
            for (wrong, is_yes) in [(yes.without(&holds)?, true), (no.and(&holds)?, false)] {
                found.extend((0..3).filter_map(|_| {
                    Some(Sample { values: self.values_in(&wrong, *reader)?, is_yes })
                }));
            }
            if found.len() > 3 + known / 8 {
                break;
            }
        }
        Ok(found)
    }

    /// The subjects' values in some state of `states`. States vary from call to call, from sparse
    /// to dense, but are the same in every run.
    fn values_in(&mut self, states: &Bdd, reader: usize) -> Option<Vec<Value>> {
        self.picks += 1;
        let coin = |bit: u32| {
            let mixed = (self.picks << 32 | u64::from(bit)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 61
                < [1, 4, 7][self.picks as usize % 3]
        };
        let mut state: Valuation =
            (0..self.space.vocabulary.bit_count()).filter(|&bit| coin(bit as u32)).collect();
        state.grow(self.space.vocabulary.bit_count());
        states
            .pick(|variable| coin(variable.bit()))?
            .into_iter()
            .for_each(|(variable, value)| state.set(variable.bit() as usize, value));
        let mut holds = self.evaluator.with(|bit, _| Wire::constant(state.contains(bit as usize)));
        let value = |subject: &&Subject| {
            let Reading { domain, code } = &subject.readings[reader];
            domain.decode(code.iter().map(|&wire| holds(wire)))
        };
        Some(self.subjects.iter().map(value).collect())
    }

    /// The cheapest cover that is found of the yeses, or of the noes.
    fn fitted(&self, samples: &[Sample]) -> Option<Learnt> {
        let tests = self.tests(samples);
        let among = |passes: &dyn Fn(&Sample) -> bool| {
            let mut set = FixedBitSet::with_capacity(samples.len());
            set.extend((0..samples.len()).filter(|&place| passes(&samples[place])));
            set
        };
        let candidate = |test: &Test| Candidate {
            passing: among(&|sample| test.passes(&sample.values[test.subject])),
            // A bound says more than an equality that happens to fit, and less than a name.
            cost: 2 * self.subjects[test.subject].cost
                + u32::from(test.negated || test.value != Value::Boolean(true) && !test.at_most),
        };
        let candidates: Vec<Candidate> = tests.iter().map(candidate).collect();
        let covers = [2 * PARTICULAR, u32::MAX]
            .into_iter()
            .flat_map(|dearest| [(dearest, false), (dearest, true)])
            .filter(|&(_, negated)| self.may_negate || !negated);
        let covers = covers.filter_map(|(dearest, negated)| {
            let wanted = among(&|sample| sample.is_yes != negated);
            Some((cover(&candidates, &wanted, dearest)?, negated))
        });
        let (best, negated) = covers.min_by_key(|(cover, _)| cost(cover, &candidates))?;
        let conjunction = |mut places: Vec<usize>| {
            places.sort_unstable();
            places.into_iter().map(|place| tests[place].clone()).collect()
        };
        let mut conjunctions: Vec<Vec<Test>> = best.into_iter().map(conjunction).collect();
        conjunctions.sort_by_key(|tests| (tests.len(), tests.first().map(|test| test.subject)));
        Some(Learnt { conjunctions, negated })
    }

    /// The tests of each subject against the values that it has in the samples.
    fn tests(&self, samples: &[Sample]) -> Vec<Test> {
        let mut tests = Vec::new();
        for subject in 0..self.subjects.len() {
            let mut add = |value: &Value, at_most| {
                let test = |negated| Test { subject, value: value.clone(), at_most, negated };
                tests.extend([test(false), test(true)]);
            };
            let mut seen: Vec<&Value> = Vec::new();
            for value in samples.iter().map(|sample| &sample.values[subject]) {
                let value =
                    if let Value::Boolean(_) = value { &Value::Boolean(true) } else { value };
                if seen.contains(&value) {
                    continue;
                }
                seen.push(value);
                add(value, false);
                match value {
                    Value::Integer(_) if self.hugs_below => add(value, true),
                    Value::Integer(number) => add(&Value::Integer(number - 1), true),
                    _ => {}
                }
            }
        }
        tests
    }

    /// Covers the yeses one by one: each state's description, with all left out that can be.
    fn exactly(&mut self, lessons: &[Lesson]) -> Result<Option<Learnt>> {
        let mut learnt = Learnt { conjunctions: Vec::new(), negated: false };
        for lesson in lessons {
            let mut open = lesson.yes.without(&self.states(&learnt, lesson.reader)?)?;
            while let Some(values) = self.values_in(&open, lesson.reader) {
                let described = values
                    .into_iter()
                    .enumerate()
                    .filter(|&(subject, _)| self.subjects[subject].is_elementary);
                let mut tests: Vec<Test> =
                    described.map(|(subject, value)| Test::equal(subject, value)).collect();
                if !self.excludes_noes(&tests, lessons)? {
                    return Ok(None);
                }
                for place in (0..tests.len()).rev() {
                    let test = tests.remove(place);
                    if !self.excludes_noes(&tests, lessons)? {
                        tests.insert(place, test);
                    }
                }
                open = open.without(&self.passing_all(&tests, lesson.reader)?)?;
                learnt.conjunctions.push(tests);
            }
        }
        Ok(Some(learnt))
    }

    fn excludes_noes(&mut self, tests: &[Test], lessons: &[Lesson]) -> Result<bool> {
        lessons.iter().try_fold(true, |so_far, lesson| {
            Ok(so_far && !self.passing_all(tests, lesson.reader)?.intersects(&lesson.no)?)
        })
    }

    fn states(&mut self, learnt: &Learnt, reader: usize) -> Result<Bdd> {
        let parts = learnt.conjunctions.iter().map(|tests| self.passing_all(tests, reader));
        let parts = parts.collect::<Result<_>>()?;
        let states = self.space.manager.any(parts)?;
        Ok(if learnt.negated { states.not() } else { states })
    }

    fn passing_all(&mut self, tests: &[Test], reader: usize) -> Result<Bdd> {
        self.space
            .manager
            .all(tests.iter().map(|test| self.passing(test, reader)).collect::<Result<_>>()?)
    }

    fn passing(&mut self, test: &Test, reader: usize) -> Result<Bdd> {
        let Reading { domain, code } = &self.subjects[test.subject].readings[reader];
        let wanted = match (domain, &test.value) {
            (Domain::Range { low, .. }, Value::Integer(value)) => value - low,
            (Domain::Enumeration(values), value) => {
                values.iter().position(|other| other == value).map_or((-1).into(), BigInt::from)
            }
            _ => BigInt::from(1),
        };
        let (never, always) = (self.space.constant(false), self.space.constant(true));
        let states = if wanted < BigInt::ZERO || wanted.bits() > code.len() as u64 {
            self.space.constant(test.at_most && wanted > BigInt::ZERO)
        } else {
            (0..).zip(code).try_fold(always.clone(), |lower, (place, &wire)| {
                match self.encoder.encode(wire)? {
                    bit if wanted.bit(place) => {
                        bit.if_then_else(&lower, if test.at_most { &always } else { &never })
                    }
                    bit => lower.without(&bit),
                }
            })?
        };
        Ok(if test.negated { states.not() } else { states })
    }
}
