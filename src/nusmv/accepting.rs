//! The states in which a CTL property holds, as `-a print` of the variant NuSMV-a describes them.

use super::failure::Result;
use crate::budget::checkpoint;
use crate::engine::diagrams::sets::Expansion::{self, Branch, Constant};
use crate::system::{Bit, Domain, Question, Variable, Vocabulary};
use crate::{Limits, Model, Property};

pub fn accepting_states(model: &Model, property: &Property, limits: &Limits) -> Result<String> {
    let Question::Ctl(formula) = property.question else { return Ok(String::new()) };
    let described = model.with_sets(limits, |sets| {
        let (initial, accepting) = (sets.initial()?, sets.satisfying(formula)?);
        let both = initial.and(&accepting)?;
        let named =
            [("initial", initial), ("accepting", accepting), ("initial and accepting", both)];
        let lines = named.into_iter().map(|(name, set)| {
            let formula = factored(&sets.expansion(&set)?, &model.system.vocabulary);
            Ok(format!("{name} states: {formula}\nnumber of {name} states: {}\n", sets.count(&set)))
        });
        lines.collect()
    });
    Ok(described?)
}

/// The value where every bit is set.
fn at_top(set: &Expansion) -> bool {
    match set {
        Constant(value) => *value,
        Branch(_, cases) => at_top(&cases[0]),
    }
}

fn factored(set: &Expansion, vocabulary: &Vocabulary) -> String {
    match set {
        Constant(value) => value.to_string().to_uppercase(),
        _ if at_top(set) => positive(set, vocabulary),
        _ => format!("!({})", positive(set, vocabulary)),
    }
}

/// The set or its complement, whichever holds where every bit is set.
fn positive(set: &Expansion, vocabulary: &Vocabulary) -> String {
    checkpoint();
    let Branch(bit, cases) = set else { return "TRUE".into() };
    let ([high, low], test) = (&**cases, test_of(*bit, vocabulary));
    let low_agrees = at_top(low) == at_top(high);
    let enclosed = |set| format!("({})", positive(set, vocabulary));
    let otherwise = || format!("{}{}", if low_agrees { "" } else { "!" }, enclosed(low));
    match (high, low) {
        (Constant(_), Constant(_)) => test,
        (Constant(_), _) => format!("{test} | {}", otherwise()),
        (_, Constant(_)) if low_agrees => format!("{} | !{test}", enclosed(high)),
        (_, Constant(_)) => format!("{test} & {}", enclosed(high)),
        _ => format!("{test} & {} | !{test} & {}", enclosed(high), otherwise()),
    }
}

/// The condition that a bit is set, in SMV.
fn test_of(bit: Bit, vocabulary: &Vocabulary) -> String {
    let Variable { name, domain, bits, .. } = &vocabulary.variables[vocabulary.owner(bit)];
    let place = bit - bits.start;
    match domain {
        Domain::Boolean => name.clone(),
        Domain::Word { .. } => format!("bool({name}[{place}:{place}])"),
        Domain::Range { low, .. } => format!("(({name} - {low}) / {} mod 2 = 1)", 1u128 << place),
        Domain::Enumeration(values) => {
            let codes = values.iter().enumerate().filter(|(code, _)| code >> place & 1 == 1);
            let members = Vec::from_iter(codes.map(|(_, value)| value.to_string()));
            format!("({name} in {{{}}})", members.join(", "))
        }
    }
}
