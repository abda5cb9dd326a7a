//! Snapshots of what a user reads: errors, warnings and traces.

use crate::support::{check, synskel};

/// A test for each name, on the file of that name in `tests/pitfalls`.
macro_rules! pitfalls {
    ($($name:ident),* $(,)?) => {$(
        #[test]
        fn $name() {
            let path = concat!("pitfalls/", stringify!($name), ".smv");
            insta::assert_snapshot!(synskel(&["check", path, "--threads", "1"], "").transcript());
        }
    )*};
}

/// A test for each name, on the model with those lines.
macro_rules! models {
    ($($name:ident: $lines:expr,)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(check($lines.join("\n"), &["--threads", "1"]).transcript());
        }
    )*};
}

pitfalls! {
    misspelt_name, hyphen_in_name, missing_semicolon, operator_as_name, unbounded_integer,
    assigned_twice, circular_next, input_in_ctl, ltl_operator_in_ctl,
    overflow_reached, case_gap_reached, division_by_zero_reached,
    no_initial_state, dead_end_on_one_branch, fairness_never_met, legacy_booleans,
    dead_end_hides_failure, lasso_outside_the_cone, input_in_ltl, past_and_bounded,
}

models! {
    empty_file: [""],
    no_main_module: ["MODULE Main", "VAR on : boolean;"],
    no_property: ["MODULE main", "VAR on : boolean;"],
    unclosed_comment: ["MODULE main", "/-- to do", "VAR on : boolean;"],
    unclosed_parenthesis: ["MODULE main", "VAR on : boolean;", "CTLSPEC AG (on -> AF !on"],
    forgotten_esac: [
        "MODULE main", "VAR on : boolean; up : boolean;", "ASSIGN next(on) := case up : on;",
        "    TRUE : !on;", "  next(up) := case on : up; TRUE : on; esac;",
    ],
    forgotten_esac_at_the_end: ["MODULE main", "DEFINE one := case TRUE : 1;", "INVARSPEC one = 1"],
    slashes_after_a_declaration: ["MODULE main", "VAR on : boolean; // the lamp"],
    slashes_after_an_expression: ["MODULE main", "VAR on : boolean;", "INVARSPEC on // always"],
    dead_end_by_two_constraints: [
        "MODULE main", "VAR n : 0..3;", "INIT n = 0", "TRANS next(n) > n", "INVAR n != 3",
        "CTLSPEC AG FALSE",
    ],
    long_values_keep_the_column: [
        "MODULE main", "VAR on : boolean;", "COMPUTE MAX [FALSE, on]", "COMPUTE MAX [!on, on]",
        "CTLSPEC EF on", "PSLSPEC on abort on;",
    ],
    declared_twice: ["MODULE main", "VAR on : boolean;", "    on : 0..1;"],
    misspelt_module: ["MODULE counter", "MODULE main", "VAR clock : countre;"],
    misspelt_member: [
        "MODULE counter", "VAR value : 0..3;",
        "MODULE main", "VAR clock : counter;", "INVARSPEC clock.valeu < 4",
    ],
    wrong_number_of_arguments: ["MODULE gate(left, right)", "MODULE main", "VAR and : gate(TRUE);"],
    module_within_itself: ["MODULE tree", "VAR branch : tree;", "MODULE main", "VAR root : tree;"],
    circular_definitions: [
        "MODULE main", "DEFINE rock := !paper;", "  paper := !scissors;", "  scissors := !rock;",
        "INVARSPEC rock",
    ],
    type_error_names_its_instantiations: [
        "MODULE adder(amount)", "DEFINE more := amount + 1;",
        "MODULE stage(feed)", "VAR inner : adder(feed);",
        "MODULE main", "VAR colour : {red, green};", "  good : stage(2);", "  bad : stage(colour);",
        "INVARSPEC good.inner.more = bad.inner.more",
    ],
    words_of_different_widths: [
        "MODULE main", "VAR byte : unsigned word[8]; nibble : unsigned word[4];",
        "INVARSPEC byte = nibble",
    ],
    path_quantifier_in_ltl: ["MODULE main", "VAR on : boolean;", "LTLSPEC G EF on"],
    index_out_of_range: [
        "MODULE main", "VAR slots : array 0..1 of boolean; cursor : 0..2;",
        "ASSIGN init(cursor) := 0; next(cursor) := (cursor + 1) mod 3;",
        "INIT slots[0] & slots[1]", "INVARSPEC slots[cursor]",
    ],
    shift_out_of_range: [
        "MODULE main", "VAR amount : 0..3;",
        "ASSIGN init(amount) := 1; next(amount) := (amount + 1) mod 4;",
        "INVARSPEC (0ub2_01 << amount) != 0ub2_11",
    ],
    compassion_beside_ctl: [
        "MODULE main", "VAR asked : boolean; served : boolean;", "COMPASSION (asked, served)",
        "CTLSPEC AG EF served",
    ],
    trace_shows_only_changes: [
        "MODULE main", "FROZENVAR limit : 3..3;", "VAR count_up : -1..3; phase : {low, high};",
        "ASSIGN init(count_up) := -1; next(count_up) := min(count_up + 1, limit);",
        "  phase := count_up < 1 ? low : high;", "INVARSPEC NAME below := count_up < limit",
    ],
    trace_names_the_running_process: [
        "MODULE worker(total)", "ASSIGN next(total) := (total + 1) mod 2;", "FAIRNESS running",
        "MODULE main", "VAR total : 0..1; left : process worker(total); right : process worker(total);",
        "ASSIGN init(total) := 0;", "LTLSPEC F G total = 0",
    ],
}
