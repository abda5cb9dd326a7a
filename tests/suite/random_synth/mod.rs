//! What `synth` says of random specifications is held against the explicit checker, and against a
//! search through the guards without memory.

mod fitted;
mod game;
mod graph;
mod judge;
mod linear;
mod parse;

use std::collections::BTreeSet;

use proptest::prelude::*;
use synskel::{Conflict, Model, Solution, SynthOptions, Synthesis, WarningCode};

use crate::support::{assert_compared, seeded, sentences, synskel, threads};
use graph::{Graph, State, arcs_from};
use parse::{Program, parse};

const GRAMMAR: &str = include_str!("grammar.txt");

fn synthesize(text: &str, repair: bool) -> Synthesis {
    let mut options = SynthOptions::default();
    (options.repair, options.audit, options.limits.threads) = (repair, true, Some(threads()));
    Model::from_skel(text).unwrap().synthesize(&options).unwrap()
}

struct Case<'a> {
    text: &'a str,
    repair: bool,
    specification: Program,
}

impl<'a> Case<'a> {
    fn new(text: &'a str, repair: bool) -> Self {
        let mut specification = parse(text);
        let arcs = specification.processes.iter_mut().flat_map(|process| &mut process.arcs);
        arcs.for_each(|arc| arc.is_open |= repair);
        Case { text, repair, specification }
    }

    fn all_properties(&self) -> Vec<usize> {
        (1..=self.specification.properties.len() + 1).collect()
    }

    fn is_met_without_memory(&self, properties: &[usize]) -> bool {
        let graph = Graph::new(&self.specification);
        let mut programs = graph.completions();
        programs.any(|run| run.meets(&self.specification.properties, properties))
    }

    fn judged(&self) -> Synthesis {
        let synthesis = synthesize(self.text, self.repair);
        match &synthesis {
            Synthesis::Synthesized(solution) => self.judge_program(solution),
            Synthesis::Unrealizable(conflict) => self.judge_conflict(conflict),
            other => assert!(matches!(other, Synthesis::NotFound(_)), "{other:?}"),
        }
        synthesis
    }

    fn judge_program(&self, solution: &Solution) {
        let text = &solution.program;
        let program = without_properties(text);
        let (graph, properties) = (Graph::new(&program), &self.specification.properties);
        let run = graph.completions().next().unwrap_or_else(|| panic!("a fault in\n{text}"));
        assert!(run.meets(properties, &self.all_properties()), "a property fails in\n{text}");
        self.judge_arcs(solution, &graph);
    }

    /// The program starts as the specification does, and forbids only open moves.
    fn judge_arcs(&self, Solution { program: text, warnings, .. }: &Solution, graph: &Graph) {
        assert_eq!(text.matches("SPEC").count(), self.specification.properties.len());
        assert_eq!(final_states(graph.program), final_states(&self.specification), "in\n{text}");

        let open = Graph::new(&self.specification);
        let starts = |graph: &Graph| {
            BTreeSet::from_iter(graph.states[..graph.initial].iter().map(|one| visible(one, &open)))
        };
        assert_eq!(starts(graph), starts(&open), "in\n{text}");
        if warnings.iter().any(|warning| warning.code == WarningCode::AssignmentChanged) {
            return assert!(self.repair);
        }
        for (number, state) in graph.states.iter().enumerate() {
            let origin = open.states.iter().position(|one| *one == visible(state, &open)).unwrap();
            let taken = successors(graph, number, &open, true);
            let [closed, all] = [false, true].map(|too| successors(&open, origin, &open, too));
            assert!(closed.is_subset(&taken) && taken.is_subset(&all), "at {state:?} in\n{text}");
        }
    }

    fn judge_conflict(&self, conflict: &Conflict) {
        let numbers = numbers(conflict);
        assert!(!self.is_met_without_memory(&numbers), "{numbers:?} can hold together");
        let deadlock_free = self.all_properties().len();
        for dropped in numbers.iter().filter(|&&one| conflict.is_minimal && one != deadlock_free) {
            let fewer = self.keeping(|number| number != *dropped && numbers.contains(&number));
            // No text can leave `deadlock_free` out, so it may stand in for the dropped property.
            if let Synthesis::Unrealizable(smaller) = synthesize(&fewer, self.repair) {
                let last = smaller.properties.last().and_then(|last| last.name.as_deref());
                assert!(!numbers.contains(&deadlock_free), "{dropped} is needless");
                assert!(last == Some("deadlock_free"), "{dropped} is needless");
            }
        }
    }

    fn keeping(&self, is_kept: impl Fn(usize) -> bool) -> String {
        let (stated, rest): (Vec<_>, Vec<_>) =
            self.text.split_inclusive('\n').partition(|line| line.contains("SPEC"));
        let kept = stated.into_iter().zip(1..).filter(|&(_, number)| is_kept(number));
        rest.into_iter().chain(kept.map(|(line, _)| line)).collect()
    }
}

fn numbers(conflict: &Conflict) -> Vec<usize> {
    conflict.properties.iter().map(|property| property.number).collect()
}

fn without_properties(text: &str) -> Program {
    parse(&String::from_iter(text.split_inclusive('\n').filter(|line| !line.contains("SPEC"))))
}

fn final_states(program: &Program) -> Vec<Vec<bool>> {
    let of = |process: &parse::Process| {
        (0..process.states.len()).map(|state| arcs_from(process, state).is_empty()).collect()
    };
    program.processes.iter().map(of).collect()
}

/// A state without the variables that `specification` lacks.
fn visible(state: &State, specification: &Graph) -> State {
    specification.states[0].keys().map(|name| (name.clone(), state[name])).collect()
}

fn successors(
    graph: &Graph,
    state: usize,
    specification: &Graph,
    open_too: bool,
) -> BTreeSet<(usize, State)> {
    let moves = graph.moves[state].iter().filter(|one| open_too || !one.is_open);
    let steps = moves.flat_map(|one| one.outcomes.iter().flatten().map(|&to| (one.member, to)));
    steps.map(|(member, to)| (member, visible(&graph.states[to], specification))).collect()
}

fn is_decided(text: &str) -> bool {
    !matches!(Case::new(text, false).judged(), Synthesis::NotFound(_))
}

#[test]
fn an_obligation_that_depends_on_an_outcome_is_met() {
    let text = "VAR x : 0..1 := 0;
        PROCESS P[i : 1..2] STATES a, b, c;
          a -> b WHEN ?;
          b -> c WHEN ?;
          c -> a WHEN ? DO x := {0, 1};
        END
        CTLSPEC AG (x = 0 & !P[2].c -> AF P[1].b);
        CTLSPEC AG (P[1].b -> AF x = 0);\n";
    let synthesis = Case::new(text, false).judged();
    assert!(matches!(synthesis, Synthesis::Synthesized(_)), "{synthesis:?}");
}

proptest! {
    #![proptest_config(seeded(7, 60))]

    #[test]
    fn universal_properties_are_decided(text in sentences(GRAMMAR, "universal")) {
        prop_assert!(is_decided(&text));
    }
}

proptest! {
    #![proptest_config(seeded(8, 12))]

    #[test]
    fn the_same_input_gives_the_same_text(text in sentences(GRAMMAR, "specification")) {
        let [first, second] = [(); 2].map(|()| synskel(&["synth", "-", "--threads", "1"], &text));
        prop_assert_eq!(first, second);
    }
}

#[test]
fn any_specification_gets_a_sound_answer() {
    assert_compared(40, seeded(7, 60), sentences(GRAMMAR, "specification"), |text| {
        let synthesis = Case::new(&text, false).judged();
        Ok(usize::from(!matches!(synthesis, Synthesis::NotFound(_))))
    });
}

#[test]
fn a_repair_is_sound_and_spares_a_correct_program() {
    assert_compared(5, seeded(7, 50), sentences(GRAMMAR, "specification"), |text| {
        let text = text.replace(" & ?", "").replace(" WHEN ?", "");
        let (synthesis, given) = (Case::new(&text, true).judged(), Case::new(&text, false));
        let is_correct = given.is_met_without_memory(&given.all_properties());
        if is_correct {
            let is_same =
                matches!(&synthesis, Synthesis::Synthesized(one) if one.changes.is_empty());
            prop_assert!(is_same, "a correct program became {:?}", synthesis);
        }
        Ok(usize::from(is_correct))
    });
}

#[test]
fn invariants_get_the_most_permissive_program() {
    assert_compared(250, seeded(7, 60), sentences(GRAMMAR, "safety"), |text| {
        let case = Case::new(&text, false);
        let Synthesis::Synthesized(solution) = case.judged() else { return Ok(0) };
        prop_assert_eq!(&solution.auxiliary, &[]);
        let program = without_properties(&solution.program);
        let allowed = Graph::new(&program).completions().next().unwrap().steps();
        let mut compared = 0;
        for other in Graph::new(&case.specification).completions() {
            if other.meets(&case.specification.properties, &case.all_properties()) {
                prop_assert!(other.steps().is_subset(&allowed), "{}", solution.program);
                compared += 1;
            }
        }
        Ok(compared)
    });
}
