//! The first variable order, and the numbering of bits in order files.

use synskel::{CheckOptions, Model, Source};

/// The lines of the order after a check that starts from `given`. These models are never sifted.
fn order(model: &str, given: Option<&str>) -> Vec<String> {
    let model =
        if model.contains("PROCESS") { Model::from_skel(model) } else { Model::from_smv(model) };
    let mut options = CheckOptions::default();
    (options.order, options.limits.threads) =
        (given.map(|text| Source::new("a.ord", text)), Some(1));
    let report = model.unwrap().check(&options).unwrap();
    assert!(report.warnings.iter().all(|one| one.code != synskel::WarningCode::UnknownInOrder));
    report.order.lines().map(String::from).collect()
}

fn assert_above(model: &str, indices: &[&str], array: &str) {
    let order = order(model, None);
    let first = order.iter().position(|line| line.starts_with(array)).unwrap();
    for index in indices {
        let last = order.iter().rposition(|line| line.starts_with(index)).unwrap();
        assert!(last < first, "{index} is below {array} in {order:?} for {model}");
    }
}

#[test]
fn an_index_stands_above_the_array_that_it_reads() {
    let start = "MODULE main VAR a : array 0..8 of boolean;
        m : array 0..2 of array 0..2 of boolean;
        b : array 0..7 of 0..1; i : 0..7; j : 0..2; k : 0..2;";
    let arms: String = (0..8).map(|at| format!("i = {at} : a[{at}]; ")).collect();
    let reads: [(&str, &[&str], &str); 7] = [
        ("INVARSPEC a[i]", &["i"], "a["),
        ("INVARSPEC a[3 * j + k]", &["j", "k"], "a["),
        ("INVARSPEC m[j][k]", &["j", "k"], "m["),
        ("INVARSPEC a[6 * b[i] + j]", &["i"], "b["),
        ("TRANS next(a[i]) INVARSPEC j = 0", &["i"], "a["),
        ("LTLSPEC F G a[i]", &["i"], "a["),
        (&format!("INVARSPEC case {arms} esac"), &["i"], "a["),
    ];
    for (read, indices, array) in reads {
        assert_above(&format!("{start} {read}"), indices, array);
    }
}

#[test]
fn an_index_stands_above_the_array_that_it_writes() {
    let rule = |at| format!("next(a[{at}]) := i = {at} | a[{at}]; ");
    let rules: String = (0..8).map(rule).collect();
    let model = format!("MODULE main VAR a : array 0..7 of boolean; i : 0..7; ASSIGN {rules}");
    assert_above(&format!("{model} INVARSPEC a[0]"), &["i"], "a[");
    for arc in ["DO a[i] := TRUE", "WHEN a[i]"] {
        let variables = "VAR a : array 0..7 of boolean; i : 0..7;";
        let program = format!("{variables} PROCESS P STATES s; s -> s {arc}; END INVARSPEC a[0]");
        assert_above(&program, &["i"], "a[");
    }
}

const TYPES: &str =
    "MODULE main VAR r : 0..7; e : {a, b, c}; w : unsigned word[2]; INVARSPEC r = 0";

/// A variable is written whole just where its bits stand together, highest first.
#[test]
fn bits_are_numbered_as_in_nusmv() {
    assert_eq!(order(TYPES, Some("r.0\nr.1\nr.2\ne.0\ne.1\nw.1\nw.0\n")), ["r", "e", "w"]);
    let lowest_first = ["r.2", "r.1", "r.0", "e.1", "e.0", "w.0", "w.1"];
    assert_eq!(order(TYPES, Some(&lowest_first.join("\n")))[1..], lowest_first);
}

#[test]
fn an_order_of_the_first_release_keeps_its_meaning() {
    let converted = order(TYPES, Some("r.2\ne\nr.1\nw.0\nr.0\nw.1\n"));
    assert_eq!(converted[1..], ["r.0", "e", "r.1", "w.0", "r.2", "w.1"]);
    assert_eq!(order(TYPES, Some(&converted.join("\n"))), converted);
    let program = "VAR n : 0..3; PROCESS P STATES s, t; s -> t; END INVARSPEC n = 0";
    assert_eq!(order(program, Some("n.1\nP\nn.0\n\n"))[1..], ["n.0", "P", "n.1"]);
}
