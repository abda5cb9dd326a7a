//! From examples of a condition to an expression that a person would write.

use num_bigint::BigInt;

use super::constants::Constants;
use super::dnf::{Dnf, Test};
use super::features::Feature;
use super::learn::{Examples, Learner};
use crate::budget::Phase;
use crate::diagnostic::{Result, Source};
use crate::engine::symbolic::Space;
use crate::syntax::build::{all, chain};
use crate::syntax::skel::{Program, parse_expression};
use crate::syntax::tree::{Expression, Form, Junction, Operator};
use crate::synth::outcome;
use crate::system::{System, Value, lower};
use crate::typed;

/// What the guards of one program can be written in.
pub struct Phrasebook {
    features: Vec<Feature>,
    constants: Constants,
}

impl Phrasebook {
    /// The system of `program`, and a phrasebook with the `candidates` that make sense in it.
    pub fn new(
        source: &Source,
        program: &Program,
        candidates: Vec<Feature>,
    ) -> Result<(System, Phrasebook)> {
        let probes = Vec::from_iter(candidates.iter().map(|one| (one.process, &one.expression)));
        let (model, terms) = typed::probed(source, program, &probes)?;
        let (system, readings) = lower::with_readings(&model, source, &terms)?;
        let features = (candidates.into_iter().zip(terms).zip(readings))
            .filter_map(|((candidate, terms), readings)| {
                Some(Feature { terms: terms?, readings: readings?, ..candidate })
            })
            .filter(|feature| !feature.readings.is_empty());
        Ok((system, Phrasebook { features: features.collect(), constants: Constants::of(model) }))
    }

    /// Those for the scope of a process, or with `None`, of the program.
    pub fn features(&self, process: Option<usize>) -> impl Iterator<Item = &Feature> {
        self.features.iter().filter(move |feature| feature.process == process)
    }

    /// A short expression over `features` that fits `examples`, if any does.
    pub fn fit(
        &self,
        space: Space,
        features: Vec<&Feature>,
        examples: &[Examples],
    ) -> outcome::Result<Option<Expression>> {
        let mut learner = Learner::new(space, features);
        let learnt = space.manager.during(Phase::Guards, || learner.learn(examples))?;
        Ok(learnt.map(|learnt| self.expression(&learnt, &learner.features)).transpose()?)
    }

    /// Like [`Phrasebook::fit`], in conjunctive normal form.
    pub fn fit_clauses(
        &self,
        space: Space,
        features: Vec<&Feature>,
        mut examples: Vec<Examples>,
    ) -> outcome::Result<Option<Expression>> {
        // The clauses are the negated conjunctions of where it fails.
        examples.iter_mut().for_each(|own| std::mem::swap(&mut own.positive, &mut own.negative));
        let mut learner = Learner::new(space, features).without_negation();
        let Some(fails) = learner.learn(&examples)? else { return Ok(None) };
        // Phrased together, the clauses would have their common tests factored out.
        let clauses = fails.conjunctions.into_iter().map(|tests| {
            self.expression(&Dnf { conjunctions: vec![tests], negated: true }, &learner.features)
        });
        Ok(Some(all(clauses.collect::<Result<Vec<_>>>()?)))
    }

    /// Negation goes down to the tests, and those that all parts share are said once.
    fn expression(
        &self,
        Dnf { conjunctions, negated }: &Dnf,
        features: &[&Feature],
    ) -> Result<Expression> {
        let (outer, inner) =
            if *negated { (Junction::And, Junction::Or) } else { (Junction::Or, Junction::And) };
        let written = |tests: Vec<&Test>| {
            let text = |test: &Test| self.test(test, *negated, features[test.feature]);
            tests.into_iter().map(|test| parse_expression(&text(test))).collect::<Result<Vec<_>>>()
        };
        let is_common = |test: &&Test| conjunctions.iter().all(|tests| tests.contains(test));
        let rest = conjunctions.iter().map(|tests| {
            Ok(chain(inner, written(tests.iter().filter(|test| !is_common(test)).collect())?))
        });
        let mut factors =
            written(conjunctions.iter().take(1).flatten().filter(is_common).collect())?;
        factors.push(chain(outer, rest.collect::<Result<Vec<_>>>()?));
        Ok(chain(inner, factors))
    }

    fn test(&self, test: &Test, inverted: bool, feature: &Feature) -> String {
        let negated = test.negated != inverted;
        let expression = &feature.expression;
        match &test.value {
            // A label is no amount, so it equals a constant only by chance.
            Value::Integer(number) if feature.is_label => {
                let signs = if test.at_most { ["<=", ">"] } else { ["=", "!="] };
                format!("{expression} {} {number}", signs[usize::from(negated)])
            }
            Value::Boolean(_) if negated => negation(expression),
            Value::Boolean(_) => expression.to_string(),
            Value::Integer(bound) if test.at_most => {
                // `n < K` reads better than `n <= K - 1`, and `n <= K` than `n < K + 1`.
                match (self.constant(&(bound + 1), feature), negated) {
                    (Some(above), true) => format!("({expression}) >= {above}"),
                    (Some(above), false) => format!("({expression}) < {above}"),
                    (None, _) => self.bounded(feature, bound, negated),
                }
            }
            value => {
                let name = if let Value::Integer(number) = value {
                    self.named(number, feature)
                } else {
                    None
                };
                let sign = if negated { "!=" } else { "=" };
                format!("({expression}) {sign} {}", name.unwrap_or_else(|| value.to_string()))
            }
        }
    }

    fn bounded(&self, feature: &Feature, bound: &BigInt, negated: bool) -> String {
        let (sign, bound) = match (self.constant(bound, feature), self.named(&(bound + 1), feature))
        {
            (None, Some(above)) => (if negated { ">=" } else { "<" }, above),
            (name, _) => {
                (if negated { ">" } else { "<=" }, name.unwrap_or_else(|| bound.to_string()))
            }
        };
        format!("({}) {sign} {bound}", feature.expression)
    }

    fn constant(&self, number: &BigInt, feature: &Feature) -> Option<String> {
        self.constants.naming(number, &feature.terms).map(String::from)
    }

    /// A number by way of the constant that it equals or is one below.
    fn named(&self, number: &BigInt, feature: &Feature) -> Option<String> {
        let above = || self.constant(&(number + 1), feature).filter(|_| *number > BigInt::from(2));
        self.constant(number, feature).or_else(|| above().map(|name| format!("{name} - 1")))
    }
}

fn negation(expression: &Expression) -> String {
    let opposite = match expression.form {
        Form::Binary(Operator::Equal, _) => Operator::NotEqual,
        Form::Binary(Operator::Less, _) => Operator::AtLeast,
        Form::Binary(Operator::Greater, _) => Operator::AtMost,
        _ => return format!("!({expression})"),
    };
    let operands = expression.operands();
    format!("({}) {} ({})", operands[0], opposite.spelling(), operands[1])
}
