//! Chooses the constant by which a guard names a number, so that the guard follows when it changes.

use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::skel::{Part, Program};
use crate::syntax::tree::{Claim, Expression, Form, Operator, Precedence, Type};

/// The constants of a program, and what its text compares them with.
pub struct Constants<'a> {
    /// Those that are plain numbers.
    values: Vec<(&'a str, BigInt)>,
    definitions: FxHashMap<&'a str, &'a Expression>,
    /// One for each comparison, assignment and type of the text.
    links: Vec<Mentions<'a>>,
}

/// What a piece of text speaks of, its definitions included.
#[derive(Default)]
struct Mentions<'a> {
    /// Variables, states and constants.
    names: FxHashSet<&'a str>,
    numbers: FxHashSet<BigInt>,
    /// The names in the ranges of quantifiers, such as the size of a family.
    sizes: FxHashSet<&'a str>,
}

impl<'a> Constants<'a> {
    pub fn of(program: &'a Program) -> Self {
        let own_parts = program.processes().flat_map(|process| &process.parts);
        let parts = Vec::from_iter(program.parts.iter().chain(own_parts));
        let (values, definitions, links) = Default::default();
        let mut constants = Constants { values, definitions, links };
        for part in &parts {
            let (Part::Constants(all) | Part::Definitions(all)) = part else { continue };
            for (name, value) in
                all.iter().filter_map(|one| Some((one.name.as_name()?, &one.value)))
            {
                match (part, &value.form) {
                    (Part::Constants(_), &Form::Integer(n)) => {
                        constants.values.push((name, n.into()))
                    }
                    _ => _ = constants.definitions.insert(name, value),
                }
            }
        }
        parts.into_iter().for_each(|part| constants.link_part(part));
        constants
    }

    fn link_part(&mut self, part: &'a Part) {
        match part {
            Part::Variables(variables) => {
                for variable in variables {
                    let mut link = self.mentions(upper_bound(&variable.of));
                    link.names.insert(&variable.name.text);
                    self.links.push(link);
                }
            }
            Part::Definitions(all) => all.iter().for_each(|one| self.link_comparisons(&one.value)),
            Part::Process(process) => {
                for arc in &process.arcs {
                    arc.guard.iter().for_each(|guard| self.link_comparisons(guard));
                    for assignment in &arc.assignments {
                        self.links.push(self.mentions([&assignment.name, &assignment.value]));
                    }
                }
            }
            Part::Initial(condition) | Part::Justice(condition) => self.link_comparisons(condition),
            Part::Specification(stated) => {
                if let Claim::Ctl(claim) | Claim::Ltl(claim) | Claim::Invariant(claim) =
                    &stated.claim
                {
                    self.link_comparisons(claim);
                }
            }
            Part::Constants(_) => {}
        }
    }

    fn link_comparisons(&mut self, expression: &'a Expression) {
        match expression.form {
            Form::Binary(operator, _)
                if operator == Operator::In || operator.precedence() == Precedence::Compare =>
            {
                self.links.push(self.mentions([expression]))
            }
            _ => expression.operands().into_iter().for_each(|part| self.link_comparisons(part)),
        }
    }

    fn mentions<'t>(&self, texts: impl IntoIterator<Item = &'t Expression>) -> Mentions<'t>
    where
        'a: 't,
    {
        let (mut found, mut pending) = (Mentions::default(), Vec::from_iter(texts));
        while let Some(part) = pending.pop() {
            let name = match &part.form {
                Form::Name(name) => name,
                Form::Field(_, field) => &field.text,
                &Form::Integer(number) => {
                    found.numbers.insert(number.into());
                    continue;
                }
                // An index says which element is meant, and nothing about its value.
                Form::Index(pair) => {
                    pending.push(&pair[0]);
                    continue;
                }
                Form::Quantified(quantified) => {
                    found.sizes.extend(self.mentions([&quantified.binder.high]).names);
                    pending.push(&quantified.body);
                    continue;
                }
                _ => {
                    pending.extend(part.operands());
                    continue;
                }
            };
            if found.names.insert(name) {
                pending.extend(self.definitions.get(name.as_str()));
            }
        }
        found
    }

    /// The one constant with this value that the text ties to `subject`, unless it ties the bare
    /// number to it too. Failing that, the size of a family that `subject` counts. Small numbers
    /// match by chance too often, most of all those sizes.
    pub fn naming(&self, number: &BigInt, subject: &Expression) -> Option<&'a str> {
        let subject = self.mentions([subject]);
        let links = || self.links.iter().filter(|link| !link.names.is_disjoint(&subject.names));
        let only = |least: u8, is_tied: &dyn Fn(&str) -> bool| {
            let is_it = |(name, value): &&(&str, BigInt)| value == number && is_tied(name);
            let mut equal = self.values.iter().filter(is_it).map(|&(name, _)| name);
            equal.next().filter(|_| equal.next().is_none() && *number >= least.into())
        };
        let is_written = |number: &BigInt| links().any(|link| link.numbers.contains(number));
        if is_written(number) {
            return None;
        }
        only(2, &|name| links().any(|link| link.names.contains(name))).or_else(|| {
            only(3, &|name| subject.sizes.contains(name)).filter(|_| !is_written(&(number - 1)))
        })
    }
}

/// The largest value of a range, or of an array's elements.
fn upper_bound(of: &Type) -> Option<&Expression> {
    match of {
        Type::Range(_, high) => Some(high),
        Type::Array(_, _, element) => upper_bound(element),
        _ => None,
    }
}
