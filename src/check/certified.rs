//! The audit of proofs by IC3: its lemmas must be inductive, and imply what was proved.

use super::answer::{Answer, Report, Verdict};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::engine::audit::{self, Audit, Claim};
use crate::engine::{EngineKind, Fact, Problem};
use crate::system::{Question, RuntimeCheck, System, Vocabulary};

/// Confirms the answers that follow from the lemmas of `problem`, and leaves the others as they are.
pub fn certify(problem: &Problem, report: &mut Report, budget: &Budget) -> Result<()> {
    let (system, mut vocabulary) = (&*problem.system, problem.vocabulary.clone());
    let is_by_ic3 = |answer: &&mut Answer| {
        answer.verdict == Verdict::Holds && answer.engine == Some(EngineKind::Ic3.name())
    };
    let with_claims = |answer: &mut Answer| claims(system, answer.property.number, &vocabulary);
    let answers = report.answers.iter_mut().filter(is_by_ic3);
    let answers = Vec::from_iter(answers.filter_map(|answer| Some((with_claims(answer)?, answer))));
    if answers.is_empty() {
        return Ok(());
    }
    let lemma = |fact: Fact| fact.wire(&mut vocabulary.circuit);
    let mut invariant = Vec::from_iter(problem.facts.since(0).into_iter().map(lemma));
    invariant.extend(&problem.machine.equalities);
    let mut all = Vec::from_iter(system.runtime_checks.iter().map(avoiding));
    let shared = all.len();
    all.extend(answers.iter().flat_map(|(claims, _)| claims));
    let check = || audit::consequences(system, vocabulary, &invariant, &all, budget);
    let Ok(follows) = audit::within(budget, check) else { return Ok(()) };
    Audit::of(Ok(follows.is_some()), "its lemmas are an inductive invariant")?;
    let mut follows = follows.into_iter().flatten();
    let mut all_follow = |count| follows.by_ref().take(count).filter(|&one| one).count() == count;
    let is_faultless = all_follow(shared);
    for (claims, answer) in answers {
        answer.audit = (all_follow(claims.len()) && is_faultless).then_some(Audit::Confirmed);
    }
    Ok(())
}

fn avoiding(runtime_check: &RuntimeCheck) -> Claim {
    (!runtime_check.fault.when, runtime_check.point)
}

/// What makes that property hold, and free of faults, if it is an invariant in any notation.
fn claims(system: &System, number: usize, vocabulary: &Vocabulary) -> Option<Vec<Claim>> {
    let property = &system.properties[number - 1];
    let mut claims = match property.question {
        Question::Invariant(holds, point) => vec![(holds, point)],
        Question::Ctl(formula) | Question::Ltl(formula) => {
            let conditions = vocabulary.formulas.as_invariant(formula)?.into_iter();
            conditions.map(|holds| (holds, vocabulary.point_of(holds))).collect()
        }
        _ => return None,
    };
    claims.extend(property.runtime_checks.iter().map(avoiding));
    Some(claims)
}

#[cfg(test)]
mod tests {
    use std::borrow::Cow;

    use super::*;
    use crate::check::plan::Plan;
    use crate::engine::Clause;
    use crate::{CheckOptions, ErrorKind, Limits, Model};

    /// The audit of a proof that `n`, whose bits are 0 and 1, never is 3.
    fn audited(lemmas: Vec<Clause>) -> Result<Option<Audit>> {
        let text =
            "MODULE main VAR n : 0..3; ASSIGN init(n) := 0; next(n) := n = 2 ? 0 : (n + 1) mod 4;
            INVARSPEC n != 3";
        let (system, budget) =
            (Model::from_smv(text).unwrap().system, Budget::new(&Limits::default()));
        let options = CheckOptions { engines: vec![EngineKind::Ic3], ..Default::default() };
        let mut report = crate::check::check(&system, &options, &budget).unwrap();
        let plan = Plan::new(Cow::Borrowed(&system), &options, &budget, None).unwrap();
        plan.problem.facts.post_lemmas(lemmas);
        certify(&plan.problem, &mut report, &budget).map(|()| report.answers.remove(0).audit)
    }

    #[test]
    fn only_an_inductive_invariant_that_implies_the_property_confirms_it() {
        assert_eq!(audited(vec![vec![(0, false), (1, false)]]).unwrap(), Some(Audit::Confirmed));
        assert_eq!(audited(Vec::new()).unwrap(), None);
        for wrong in [vec![(0, false)], vec![(0, true), (1, true)]] {
            assert_eq!(audited(vec![wrong]).unwrap_err().kind, ErrorKind::Disagreement);
        }
    }
}
