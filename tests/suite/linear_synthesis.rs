//! Synthesis from LTL as a user would write it, and from what takes more than the tableau of CTL.

use serde_json::{Value as Json, json};

use crate::support::{check, synskel};

fn synth(specification: &str) -> Json {
    synskel(&["synth", "-", "--threads", "1", "--json", "--audit"], specification).json()
}

/// The program, which must pass `check` where the one that forbids nothing does not.
fn program(specification: &str) -> String {
    let answer = synth(specification);
    let program = answer["program"].as_str().unwrap_or_else(|| panic!("{answer}"));
    assert_eq!(check(program, &[]).code, 0, "{program}");
    assert_eq!(check(specification.replace('?', "TRUE"), &[]).code, 1);
    program.to_string()
}

fn conflict(specification: &str) -> Json {
    let answer = synth(specification);
    assert_eq!(answer["verdict"], "unrealizable", "{answer}");
    answer["conflict"].clone()
}

const CLIENTS: &str = "FAIR PROCESS P[i : 1..2] STATES idle, waiting, busy;
      idle -> idle; idle -> waiting; waiting -> busy WHEN ?; busy -> idle;
    END
    INVARSPEC NAME exclusion := !(P[1].busy & P[2].busy);\n";

#[test]
fn a_bit_for_the_past_is_named_after_its_subformula() {
    let program = program(
        "FAIR PROCESS Operator STATES away, badged; away -> away; away -> badged; badged -> away; END
        FAIR PROCESS Door STATES shut, open; shut -> open WHEN ?; open -> shut; END
        LTLSPEC G (Door.open -> O Operator.badged);
        LTLSPEC G (Operator.badged -> F Door.open);",
    );
    assert!(program.contains("WHEN once_Operator_badged"), "{program}");
    assert!(program.contains("-- Whether `O Operator.badged` holds."), "{program}");
}

#[test]
fn overtaking_is_bounded_by_nested_weak_untils() {
    program(&format!(
        "{CLIENTS}LTLSPEC forall(i in 1..2 : G (P[i].waiting -> F P[i].busy));
        LTLSPEC forall(i in 1..2 : G (P[i].waiting ->
            (!P[3 - i].busy W (P[3 - i].busy W (!P[3 - i].busy W P[i].busy)))));"
    ));
}

#[test]
fn a_formula_may_speak_of_a_step() {
    program(
        "VAR level : 0..3 := 0;
        FAIR PROCESS Pump STATES on;
          on -> on WHEN ? DO level := (level + 1) mod 4;
          on -> on WHEN level > 0 & ? DO level := level - 1;
        END
        LTLSPEC G (next(level) <= level + 1 & next(level) >= level - 1);
        LTLSPEC G F level = 3 & G F level = 0;",
    );
}

const CHANNEL: &str = "VAR up : boolean := FALSE;
    PROCESS Link STATES on; on -> on DO up := {TRUE, FALSE}; END
    STRONGLY FAIR PROCESS Sender STATES ready, sent, dropped;
      ready -> sent WHEN up & ?; ready -> dropped WHEN ?; sent -> ready; dropped -> ready;
    END\n";

#[test]
fn a_guarantee_needs_its_assumption() {
    program(&format!("{CHANNEL}LTLSPEC G F up -> G F Sender.sent; CTLSPEC AG EF Sender.sent;"));
    assert_eq!(conflict(&format!("{CHANNEL}LTLSPEC G F !up -> G F Sender.sent;")), json!(["1"]));
}

#[test]
fn each_client_has_a_streett_pair() {
    program(&format!("{CLIENTS}LTLSPEC forall(i in 1..2 : G F P[i].waiting -> G F P[i].busy);"));
}

#[test]
fn persistence_conflicts_with_service() {
    let properties = "LTLSPEC NAME quiet := F G !P[1].busy;
        LTLSPEC NAME served := G (P[1].waiting -> F P[1].busy);";
    assert_eq!(conflict(&format!("{CLIENTS}{properties}")), json!(["quiet", "served"]));
}

#[test]
fn a_formula_outside_the_normal_forms_is_decided_either_way() {
    let settles = "LTLSPEC NAME settles := G F (P[2].idle & G !P[1].busy);";
    program(&format!("{CLIENTS}{settles}"));
    let served = "LTLSPEC NAME served := G (P[1].waiting -> F P[1].busy);";
    assert_eq!(conflict(&format!("{CLIENTS}{settles}{served}")), json!(["settles", "served"]));
}

#[test]
fn a_strategy_counts_on_strong_fairness() {
    let specification = "STRONGLY FAIR PROCESS Worker STATES ready, done, resting;
          ready -> done WHEN Gate.open & ?; ready -> resting WHEN ?; done -> ready; resting -> ready;
        END
        FAIR PROCESS Gate STATES open, shut; open -> shut; shut -> open; END
        CTLSPEC AG AF Worker.done;";
    program(specification);
    assert_eq!(conflict(&specification.replace("STRONGLY", "")), json!(["1"]));
}

#[test]
fn the_path_of_eg_is_fair() {
    let lamp = "FAIR PROCESS Lamp STATES off, on; off -> on WHEN ?; on -> on; END
        FAIR PROCESS Clock STATES on; on -> on; END\n";
    program(&format!("{lamp}CTLSPEC EG Lamp.off; CTLSPEC EF Lamp.on;"));
    assert_eq!(
        conflict(&format!("{}CTLSPEC EG Lamp.off;", lamp.replace(" WHEN ?", ""))),
        json!(["1"])
    );
}

#[test]
fn an_added_variable_sees_the_outcome_of_a_choice() {
    let program = program(
        "VAR coin : 0..2 := 0;
        FAIR PROCESS P STATES start, tossed, hidden, heads, tails;
          start -> tossed DO coin := {1, 2};
          tossed -> hidden DO coin := 0;
          hidden -> heads WHEN ?; hidden -> tails WHEN ?; heads -> start; tails -> start;
        END
        CTLSPEC AG (coin = 1 -> A [!P.tails W P.heads]);
        CTLSPEC AG (coin = 2 -> A [!P.heads W P.tails]);",
    );
    assert!(program.contains("coin := 1") && program.contains("coin := 2"), "{program}");
}
