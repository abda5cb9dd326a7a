//! Random CTL and LTL formulas: verdicts and cores against an explicit tableau.

mod generate;
mod tableau;

use proptest::prelude::*;
use synskel::{Audit, FormulaOptions, Source};

use crate::support::{seeded, threads};
use generate::{CTL, Formula, LTL, Written, conjunct, not};
use tableau::Tableau;

const MOST_NODES: usize = 512;

/// Each premise is named by its place, and there may be a conclusion.
type Question = (Vec<Written>, Option<Written>);

fn tableau_of((premises, conclusion): &Question) -> Tableau {
    Tableau::new(premises.iter().chain(conclusion).map(|written| &written.formula))
}

fn question<S: Strategy<Value = Written>>(part: fn() -> S) -> impl Strategy<Value = Question> {
    (prop::collection::vec(part(), 1..5), prop::option::of(part())).prop_map(|mut question| {
        while tableau_of(&question).nodes() > MOST_NODES {
            if question.0.pop().is_none() {
                question.1 = None;
            }
        }
        question
    })
}

fn agrees(question: Question) -> Result<(), TestCaseError> {
    let (tableau, (premises, conclusion)) = (tableau_of(&question), &question);
    let roots = tableau.roots();
    let has_model = |places: &[usize]| {
        let chosen = places.iter().map(|&place| premises[place].formula.clone());
        let denial = conclusion.iter().map(|written| not(written.formula.clone()));
        tableau.has_model(&roots, &chosen.chain(denial).collect::<Vec<Formula>>())
    };
    let named = premises.iter().enumerate().map(|(place, f)| format!("n{place} := {};", f.text));
    let source = Source::new("premises", &(named.collect::<String>() + "TRUE"));
    let mut options = FormulaOptions::default();
    (options.audit, options.limits.threads) = (true, Some(threads()));
    let decision = match conclusion {
        None => synskel::satisfiable(&source, &options)?,
        Some(written) => synskel::implies(&source, &Source::new("goal", &written.text), &options)?,
    };

    let expected = has_model(&Vec::from_iter(0..premises.len()));
    prop_assert_eq!(decision.verdict.is_yes(), Some(expected == conclusion.is_none()));
    prop_assert_eq!(decision.audit, Some(Audit::Confirmed));
    prop_assert_eq!((decision.model.is_some(), decision.core.is_some()), (expected, !expected));
    let Some(core) = decision.core else { return Ok(()) };
    let names = core.members.into_iter().map(|member| member.name.unwrap());
    let places: Vec<usize> = names.map(|name| name[1..].parse().unwrap()).collect();
    prop_assert!(core.is_minimal && !has_model(&places));
    for left_out in 0..places.len() {
        prop_assert!(has_model(&[&places[..left_out], &places[left_out + 1..]].concat()));
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(1981, 400))]

    #[test]
    fn ltl_agrees_with_an_explicit_tableau(question in question(|| conjunct(LTL))) {
        agrees(question)?;
    }

    #[test]
    fn ctl_agrees_with_an_explicit_tableau(question in question(|| conjunct(CTL))) {
        agrees(question)?;
    }
}
