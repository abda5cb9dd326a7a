//! The simplifications of a circuit, on networks of latches that invite them, and the searches that
//! only large models reach.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::{check, seeded};

const LATCHES: usize = 6;
const SIGNALS: [&str; 9] = ["x0", "x1", "x2", "x3", "x4", "x5", "i0", "i1", "FALSE"];

/// A signal, and whether it is negated.
type Literal = (usize, bool);

/// Few distinct gates, so that latches are often twins or constant.
#[derive(Clone, Debug)]
struct Network {
    gates: Vec<[Literal; 2]>,
    /// Each latch's gate, whether that is negated, and its initial value.
    latches: Vec<(usize, bool, bool)>,
    /// Where this is false, every latch keeps its value.
    enabled: Literal,
    goal: [Literal; 2],
}

fn network() -> impl Strategy<Value = Network> {
    let literal = |signals: usize| (0..signals, any::<bool>());
    let gate = prop_oneof![[literal(9), literal(9)], literal(9).prop_map(|only| [only; 2])];
    let enabled = prop_oneof![Just((8, true)), literal(9)];
    let latches = vec((0..4usize, any::<bool>(), any::<bool>()), LATCHES);
    (vec(gate, 4), latches, enabled, [literal(LATCHES), literal(LATCHES)])
        .prop_map(|(gates, latches, enabled, goal)| Network { gates, latches, enabled, goal })
}

fn written(literals: &[Literal]) -> String {
    let literal = |&(signal, negated): &Literal| {
        format!("{}{}", if negated { "!" } else { "" }, SIGNALS[signal])
    };
    format!("({})", literals.iter().map(literal).collect::<Vec<_>>().join(" & "))
}

fn holds(literals: &[Literal], signals: u32) -> bool {
    literals.iter().all(|&(signal, negated)| (signals >> signal & 1 == 1) != negated)
}

impl Network {
    fn text(&self, style: u8) -> String {
        let (enabled, goal) = (written(&[self.enabled]), written(&self.goal));
        let each = |line: &dyn Fn(&str, String, bool) -> String, separator: &str| {
            let latch = |(name, &(gate, negated, initial)): (&&str, &(usize, bool, bool))| {
                line(
                    name,
                    format!("{}{}", if negated { "!" } else { "" }, written(&self.gates[gate])),
                    initial,
                )
            };
            SIGNALS.iter().zip(&self.latches).map(latch).collect::<Vec<_>>().join(separator)
        };
        let steps = match style {
            0 => {
                each(&|x, value, _| format!("ASSIGN next({x}) := {enabled} ? {value} : {x};"), " ")
            }
            1 => format!(
                "TRANS {}",
                each(&|x, value, _| format!("next({x}) = ({enabled} ? {value} : {x})"), " & ")
            ),
            _ => format!(
                "TRANS case {enabled} : {}; TRUE : {}; esac",
                each(&|x, value, _| format!("next({x}) = {value}"), " & "),
                each(&|x, _, _| format!("next({x}) = {x}"), " & ")
            ),
        };
        let declared = each(
            &|x, _, initial| {
                format!("VAR {x} : boolean; INIT {}{x}", if initial { "" } else { "!" })
            },
            " ",
        );
        format!(
            "MODULE main IVAR i0 : boolean; i1 : boolean; {declared} {steps} INVARSPEC !{goal} CTLSPEC AG EF {goal}"
        )
    }

    fn next(&self, signals: u32) -> u32 {
        let value = |&(gate, negated, _): &(usize, bool, bool)| {
            holds(&self.gates[gate], signals) != negated
        };
        let updated =
            self.latches.iter().rev().fold(0, |state, latch| state << 1 | u32::from(value(latch)));
        if holds(&[self.enabled], signals) { updated } else { signals % (1 << LATCHES) }
    }

    /// The distance of each state that `start` leads to.
    fn distances(&self, start: u32) -> BTreeMap<u32, usize> {
        let (mut distances, mut layer) = (BTreeMap::new(), vec![start]);
        for distance in 0..1 << LATCHES {
            layer.retain(|&state| *distances.entry(state).or_insert(distance) == distance);
            layer = layer
                .iter()
                .flat_map(|state| (0..4).map(move |inputs| self.next(state | inputs << LATCHES)))
                .collect();
            layer.sort_unstable();
            layer.dedup();
        }
        distances
    }

    fn distance_to_goal(&self, start: u32) -> Option<usize> {
        self.distances(start)
            .into_iter()
            .filter(|&(state, _)| holds(&self.goal, state))
            .map(|(_, distance)| distance)
            .min()
    }
}

proptest! {
    #![proptest_config(seeded(6, 300))]

    #[test]
    fn networks_agree_with_an_explicit_search(network in network(), style in 0..3u8, count in any::<bool>()) {
        let start = network.latches.iter().rev().fold(0, |state, latch| state << 1 | u32::from(latch.2));
        let (reachable, distance) = (network.distances(start), network.distance_to_goal(start));
        let recurs = reachable.keys().all(|&state| network.distance_to_goal(state).is_some());
        let outcome = check(network.text(style), &["--json", "--count"][..1 + usize::from(count)]);
        let verdict = |holds| if holds { "holds" } else { "fails" };
        prop_assert_eq!(outcome.answers(), [verdict(distance.is_none()), verdict(recurs)]);
        let document = outcome.json();
        let length = document["properties"][0]["trace"]["states"].as_array().map(Vec::len);
        prop_assert_eq!(length, distance.map(|steps| steps + 1));
        let states = count.then(|| reachable.len().to_string());
        prop_assert_eq!(document["reachable"].as_str(), states.as_deref());
    }
}

#[test]
fn a_near_loop_is_found_though_the_states_are_too_many_to_reach() {
    let model = "MODULE main
        IVAR stop : boolean;
        VAR count : unsigned word[48]; stopped : boolean;
        ASSIGN
          init(count) := 0ud48_0; next(count) := stopped ? count : count + 0ud48_1;
          init(stopped) := FALSE; next(stopped) := stopped | stop & count = 0ud48_5;
        CTLSPEC AG AF count = 0ud48_0
        LTLSPEC F G count = 0ud48_0 | G F count = 0ud48_1";
    let outcome = check(model, &["--json", "--timeout=100"]);
    assert_eq!(outcome.answers(), ["fails", "fails"]);
    for property in outcome.json()["properties"].as_array().unwrap() {
        assert!(property["trace"]["loop"].as_u64().unwrap() >= 6);
    }
}

#[test]
fn a_deep_violation_among_independent_processes_has_a_trace() {
    let program = "CONST N := 120;
        PROCESS P[i : 1..N] STATES a, b, c, d; a -> b; b -> c; c -> d; d -> d; END
        INVARSPEC !forall(i in 1..N : P[i].d)";
    let document = check(program, &["--json", "--property", "1"]).json();
    assert_eq!(document["properties"][0]["trace"]["states"].as_array().unwrap().len(), 3 * 120 + 1);
}
