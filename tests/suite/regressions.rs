//! Small models on which the checker once went wrong.

use crate::support::check;

#[test]
fn compassion_on_an_input_adds_no_states() {
    let model =
        "MODULE main IVAR asked : boolean; VAR served : boolean; COMPASSION (asked, served)";
    assert_eq!(check(model, &["--json", "--count"]).json()["reachable"], "2");
}
