//! The safety condition against the tableau, which can express it too.

use super::game::{self, Acceptance, Ctl, Safety};
use super::outcome::SynthOptions;
use super::search::Found;
use super::specification::Specification;
use super::verify::read_back;
use crate::budget::Budget;
use crate::syntax::skel::parse_program;
use crate::system::Vocabulary;
use crate::system::logic::Formula;

type Condition = fn(&mut Vocabulary, Formula) -> Box<dyn Acceptance>;

const SAFETY: Condition = |vocabulary, requirement| {
    Box::new(Safety::of(&vocabulary.formulas, requirement).expect("only invariants are stated"))
};
const TABLEAU: Condition = |vocabulary, requirement| Box::new(Ctl::new(vocabulary, requirement));

/// The program for a specification; `None` if it is unrealizable.
fn program(text: &str, acceptance: Condition) -> Option<String> {
    let (system, written) = (read_back(text).unwrap(), parse_program(text).unwrap());
    let options = SynthOptions::default();
    let budget = Budget::new(&options.limits);
    let specification = Specification::new(&system, &written, &options, &budget);
    match (Specification { acceptance, ..specification }).search(false).unwrap() {
        Found::Program(solution) => Some(solution.program),
        Found::Impossible => None,
        Found::Nothing(reason) => panic!("{reason}"),
    }
}

/// A process that wins one or two where it is allowed to, and cannot be kept from `n := forced`.
fn gambler(forced: &str, invariant: &str) -> String {
    format!(
        "VAR n : 0..7 := 0;
        PROCESS P STATES out, playing;
          out -> playing WHEN ? DO n := {{n + 1, n + 2}};
          playing -> out DO n := {forced};
          out -> out WHEN n > 0 & ? DO n := n - 1;
        END
        INVARSPEC {invariant};"
    )
}

#[test]
fn safety_and_the_tableau_give_the_same_programs() {
    let examples = [
        include_str!("../../specs/forks.skel").to_string(),
        include_str!("../../specs/barrier.skel").to_string(),
        gambler("n", "n <= 4"),
        gambler("n + 1", "n <= 4"),
        gambler("n + 1", "P.out -> n != 5"),
    ];
    for text in examples {
        let found = program(&text, SAFETY);
        assert!(found.is_some(), "{text}");
        assert_eq!(found, program(&text, TABLEAU));
    }
}

#[test]
fn safety_and_the_tableau_lose_the_same_games() {
    for text in [gambler("n", "n <= 1"), gambler("n + 1", "n <= 2"), gambler("n", "n > 0")] {
        assert_eq!((program(&text, SAFETY), program(&text, TABLEAU)), (None, None), "{text}");
    }
}

#[test]
fn a_property_that_is_no_invariant_gets_the_tableau() {
    let text = gambler("n", "TRUE") + "CTLSPEC AG (n = 3 -> AX n != 4);";
    let found = program(&text, game::cheapest_acceptance);
    assert!(found.is_some());
    assert_eq!(found, program(&text, TABLEAU));
}
