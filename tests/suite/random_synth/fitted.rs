//! A text that was fitted to small families is held against the explicit checker at a size that
//! `synth` never saw.

use synskel::Synthesis;

use super::graph::Graph;
use super::parse::parse;
use super::{synthesize, without_properties};
use crate::support::{assert_compared, seeded, sentences};

const SIZE: &str = "CONST N := 4;\n";
const UNSEEN: i128 = 6;

fn at_unseen_size(text: &str) -> String {
    let is_gap = |one: char| !one.is_alphanumeric();
    let text = text.replace(SIZE, "");
    let pieces = text.split_inclusive(is_gap).map(|piece| match piece.trim_end_matches(is_gap) {
        "N" => piece.replace('N', &UNSEEN.to_string()),
        _ => piece.to_string(),
    });
    pieces.collect()
}

#[test]
fn a_fitted_text_is_right_at_a_size_that_it_was_not_fitted_to() {
    let families = sentences(include_str!("fitted.txt"), "family");
    assert_compared(4, seeded(15, 4), families, |family| {
        let Synthesis::Synthesized(solution) = synthesize(&format!("{SIZE}{family}"), false) else {
            panic!("no program for\n{family}");
        };
        assert!(!solution.sizes[0].checked.contains(&UNSEEN));
        let program = without_properties(&at_unseen_size(&solution.program));
        let (graph, properties) =
            (Graph::new(&program), parse(&at_unseen_size(&family)).properties);
        let run = graph.completions().next().expect("no fault");
        let all = Vec::from_iter(1..=properties.len() + 1);
        assert!(run.meets(&properties, &all), "{}", solution.program);
        Ok(1)
    });
}
