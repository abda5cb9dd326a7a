//! `synth` on specifications with types, records, queues, parameters and fairness on arcs.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use crate::support::{Outcome, assert_compared, check, seeded, synskel};

const UNREALIZABLE: i32 = 1;

fn synth(specification: &str, options: &[&str]) -> Outcome {
    synskel(&[&["synth", "-", "--threads", "1"], options].concat(), specification)
}

/// The program for a specification that has one, which `check` accepts.
fn program(specification: &str, options: &[&str]) -> String {
    let outcome = synth(specification, options);
    assert_eq!(outcome.code, 0, "{outcome:?}");
    assert_eq!(check(&outcome.output, &[]).code, 0, "{outcome:?}");
    outcome.output
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in\n{text}");
}

#[test]
fn flow_control() {
    let outcome = synth(include_str!("../../specs/flow_control.skel"), &[]);
    assert_eq!(check(&outcome.output, &[]).code, 0, "{outcome:?}");
    insta::assert_snapshot!(outcome.transcript());
}

#[test]
fn directory() {
    let outcome = synth(include_str!("../../specs/directory.skel"), &[]);
    assert_eq!(check(&outcome.output, &["-DN=6"]).code, 0, "{outcome:?}");
    insta::assert_snapshot!(outcome.transcript());
}

#[test]
fn a_named_range_gives_the_text_and_the_proof_of_a_written_one() {
    let core = include_str!("../../specs/lock.skel");
    let named =
        |text: &str| text.replace("1..N", "Node").replace(":= 2;", ":= 2;\nTYPE Node := 1..N;");
    let (expected, found) = (synth(core, &[]), synth(&named(core), &[]));
    assert_has(&found.errors, "all properties are proved for every `N`");
    assert_eq!(found.output, named(&expected.output));
}

#[test]
fn a_family_without_states_is_proved_for_every_size() {
    let specification = "CONST N := 3; TYPE Node := 1..N; Mode := {off, on};
        PROCESS P[i : Node] VAR mode : Mode := off;
          start: WHEN mode = off & ? DO mode := on;
          FAIR stop: WHEN mode = on DO mode := off;
        END
        INVARSPEC count(i in Node : P[i].mode = on) <= 2;";
    let outcome = synth(specification, &["-DN=20"]);
    assert_has(&outcome.errors, "all properties are proved for every `N`");
}

#[test]
fn the_values_of_a_parameter_take_turns_in_one_text_for_every_size() {
    let specification =
        "CONST N := 3; VAR wants : array 1..N of boolean := FALSE; owner : 0..N := 0;
        PROCESS Bus
          ask: FOR j in 1..N DO wants[j] := TRUE;
          FAIR grant: FOR j in 1..N WHEN wants[j] & owner = 0 & ? DO owner := j, wants[j] := FALSE;
          FAIR release: DO owner := 0;
        END
        CTLSPEC forall(k in 1..N : AG (wants[k] -> AF owner = k));";
    let text = program(specification, &[]);
    assert_has(&text, "(turn = j | !(wants[turn] & owner = 0))");
    assert_eq!(check(&text, &["-DN=7"]).code, 0, "{text}");
}

#[test]
fn a_guard_reads_a_parameter() {
    let specification = "VAR used : 0..6 := 0;
        PROCESS Pool take: FOR k in 1..3 WHEN ? DO used := used + k; free: DO used := 0; END";
    assert_has(&program(specification, &[]), "take: FOR k in 1..3 WHEN used + k <= 6 DO");
}

const MAIL: &str = "TYPE Letter := record { kind : {bill, card}; heavy : boolean; };
    VAR box : queue[2] of Letter; last : Letter := Letter(card, FALSE);
    PROCESS Post
      send: FOR k in {bill, card}, h in boolean WHEN length(box) < 2 DO box := append(box, Letter(k, h));
      lose: DO box := [];
    END\n";

#[test]
fn a_guard_reads_the_head_of_a_queue() {
    let reader = |guard| {
        format!(
            "{MAIL}PROCESS Reader\nopen: WHEN {guard} DO last := head(box), box := tail(box); END
             INVARSPEC last.kind = card;"
        )
    };
    for guard in ["?", "length(box) > 0 & ?"] {
        assert_has(&program(&reader(guard), &[]), "WHEN length(box) > 0 & head(box).kind ");
    }
}

#[test]
fn a_guard_reads_a_cell_behind_the_head() {
    let specification = format!(
        "{MAIL}PROCESS Reader peek: WHEN ? DO last := box[2]; END
         INVARSPEC last.kind = card & !last.heavy; CTLSPEC AG EF EX{{Reader}} TRUE;"
    );
    assert_has(&program(&specification, &[]), "box[2].heavy");
}

#[test]
fn a_guard_applies_a_definition() {
    let specification = "VAR a : array 1..3 of 0..3; seen : array 1..3 of boolean := FALSE;
        DEFINE odd(k) := a[k] mod 2 = 1;
        PROCESS P mark: FOR j in 1..3 WHEN ? DO seen[j] := TRUE; rest: ; END
        INVARSPEC forall(k in 1..3 : seen[k] -> odd(k));";
    assert_has(&program(specification, &[]), "WHEN odd(j) DO");
}

#[test]
fn families_over_an_enumeration_and_with_two_indices() {
    let body = "STATES out, waiting, inside; out -> out; out -> waiting;
        waiting -> inside WHEN ?; inside -> out; END";
    let sides = format!(
        "TYPE Side := {{north, south}}; FAIR PROCESS Car[s : Side] {body}
         INVARSPEC count(s in Side : Car[s].inside) <= 1;
         CTLSPEC forall(s in Side : AG (Car[s].waiting -> AF Car[s].inside));"
    );
    assert_has(&program(&sides, &[]), " in Side : ");
    let grid = format!(
        "PROCESS Rook[r : 1..2][c : 1..3] {body}
         INVARSPEC forall(r in 1..2 : count(c in 1..3 : Rook[r][c].inside) <= 1);"
    );
    assert_has(&program(&grid, &[]), "Rook[r][j].inside");
}

/// `win` is enabled only at every other step, unless the `?` of `flip` holds that back.
fn blinking(win: &str, flip: &str, assumption: &str) -> String {
    format!(
        "VAR lit : boolean := FALSE; won : boolean := FALSE; bad : boolean := FALSE;
         PROCESS P
           FAIR flip: {flip} DO lit := !lit;
           {win} win: WHEN lit DO won := TRUE;
           spoil: WHEN ? DO bad := TRUE;
           idle: ;
         END
         {assumption} INVARSPEC !bad; CTLSPEC AF won;"
    )
}

#[test]
fn the_game_counts_on_each_kind_of_fairness_and_on_no_more() {
    let cases = [
        ("", "WHEN ?", "", UNREALIZABLE),
        ("FAIR", "", "", UNREALIZABLE),
        ("FAIR", "WHEN ?", "", 0),
        ("STRONGLY FAIR", "", "", 0),
        ("", "", "COMPASSION (lit, won);", 0),
        ("", "", "COMPASSION (bad, won);", UNREALIZABLE),
    ];
    for (win, flip, assumption, code) in cases {
        let outcome = synth(&blinking(win, flip, assumption), &["--audit"]);
        assert_eq!(outcome.code, code, "{win}, {flip}, {assumption}: {outcome:?}");
    }
}

#[test]
fn a_compassion_is_kept_possible() {
    let specification = "VAR x : 0..2 := 0;
        PROCESS P trap: WHEN ? DO x := 2; stay: ; go: WHEN x < 2 DO x := 1 - x; END
        COMPASSION (x = 2, x = 1);";
    assert!(!program(specification, &[]).contains("trap"));
}

#[test]
fn a_fair_arc_with_a_wildcard_stays_one_arc() {
    let specification = "VAR safe : boolean := FALSE;
        PROCESS P STATES a, b, c, home;
          a -> b; b -> c; c -> a; home -> a DO safe := FALSE; a -> a DO safe := TRUE;
          FAIR back: * -> home WHEN ?;
        END
        CTLSPEC AG (P.b & !safe -> AX !P.home);";
    let text = program(specification, &[]);
    assert_eq!(text.matches("back:").count(), 1, "{text}");
    assert_has(&text, "FAIR back: *    -> home WHEN");
}

#[test]
fn a_fair_arc_that_is_allowed_from_one_state_makes_no_other_final() {
    let specification = "PROCESS P STATES a, b, c; a -> b; FAIR * -> c WHEN ?; END
        CTLSPEC AG (P.b -> AX !P.c);";
    assert_eq!(synth(specification, &[]).code, UNREALIZABLE);
    let specification = "PROCESS P STATES a, b, c; a -> b; FAIR * -> c WHEN ?; END
        PROCESS Clock tick: ; END CTLSPEC AG (P.b -> AX !P.c);";
    assert_has(&program(specification, &[]), "b -> c WHEN FALSE");
}

#[test]
fn the_pieces_of_an_arc_keep_its_name_parameters_and_comment_but_are_not_fair() {
    let specification = "VAR x : 0..2 := 0;
        PROCESS P STATES a, b, c; b -> a; c -> a;
          FAIR toss: a -> * FOR k in 1..2 -- A remark.
            WHEN ? DO x := k;
        END
        INVARSPEC !(P.b & x = 1) & !(P.c & x = 2);";
    let text = program(specification, &[]);
    for part in
        ["-- A remark.", "toss: a -> b FOR k in 1..2 WHEN", "toss: a -> c FOR k in 1..2 WHEN"]
    {
        assert_has(&text, part);
    }
    assert!(!text.contains("FAIR"), "{text}");
}

#[test]
fn the_outcomes_of_a_fair_arc_do_not_become_fair() {
    let specification = "VAR x : 0..2 := 0; open : boolean := FALSE;
        PROCESS P
          FAIR toss: WHEN x = 0 DO x := {1, 2};
          reset: WHEN x > 0 DO x := 0;
          enter: WHEN ? DO open := TRUE;
        END
        LTLSPEC G (open -> O x = 2); CTLSPEC EF open;";
    assert!(program(specification, &[]).matches("FAIR").count() <= 1);
}

#[test]
fn a_warning_names_the_arc() {
    let specification = "VAR x : 0..2 := 0;
        PROCESS P set: FOR k in 1..2 WHEN k != x & ? DO x := k; rest: ; END INVARSPEC x = 0;";
    assert_has(&synth(specification, &[]).errors, "never lets `P` take `set`");
}

#[test]
fn repair_guards_an_arc_and_corrects_an_assignment_under_forall() {
    let overflowing = "VAR q : queue[2] of boolean;
        PROCESS P FAIR put: FOR v in boolean DO q := append(q, v); get: WHEN length(q) > 0 DO q := tail(q); END
        CTLSPEC AG EF length(q) = 2; CTLSPEC AG EF length(q) = 0;";
    assert_has(&program(overflowing, &["--repair"]), "FAIR put: FOR v in boolean WHEN length(q) ");
    let stuck = "VAR seen : array 1..2 of boolean := FALSE;
        PROCESS P
          see: FOR j in 1..2 WHEN !seen[j] DO seen[j] := TRUE;
          clear: WHEN seen[1] & seen[2] DO forall(j in 1..2 : seen[j] := TRUE);
        END
        CTLSPEC AG EF (!seen[1] & !seen[2]);";
    assert_has(&program(stuck, &["--repair"]), "forall(j in 1..2 : seen[j] := ");
}

/// Whether the two have the same verdict. One that is not decided is no comparison.
fn compare(new: &str, core: &str) -> Result<usize, TestCaseError> {
    let (found, expected) = (synth(new, &["--audit"]), synth(core, &[]));
    prop_assert!(matches!(found.code, 0 | UNREALIZABLE | 3), "{new}\n{found:?}");
    prop_assert!(matches!(expected.code, 0 | UNREALIZABLE | 3), "{core}\n{expected:?}");
    if found.code == 3 || expected.code == 3 {
        return Ok(0);
    }
    prop_assert_eq!(found.code, expected.code, "{}\n{}", new, core);
    Ok(1)
}

fn set(sizes: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = String> {
    subsequence(vec!["0", "1", "2", "3"], sizes).prop_map(|some| format!("{{{}}}", some.join(", ")))
}

/// In the core, each arc is a process of its own, its `FOR` a family, and a `COMPASSION` the premise
/// of the property.
#[test]
fn random_fair_arcs_agree_with_fair_processes() {
    let fairness = select(vec!["", "FAIR", "FAIR", "STRONGLY FAIR"]);
    let value = prop_oneof![set(1..=2), Just("(x + k) mod 4".to_string())];
    let arcs = vec((fairness, set(1..=3), select(vec!["", "& ?"]), value), 3..=4);
    let compassion = proptest::option::of((set(1..=2), set(1..=2)));
    assert_compared(
        35,
        seeded(161, 40),
        (arcs, set(1..=2), compassion),
        |(arcs, goal, compassion)| {
            let mut new = "VAR x : 0..3 := 0; PROCESS P rest: ;\n".to_string();
            let mut core = "VAR x : 0..3 := 0; PROCESS Rest STATES s; s -> s; END\n".to_string();
            for (number, (fair, guard, open, value)) in arcs.iter().enumerate() {
                let clauses = format!("WHEN x in {guard} {open} DO x := {value};");
                new += &format!("{fair} a{number}: FOR k in 1..2 {clauses}\n");
                core +=
                    &format!("{fair} PROCESS A{number}[k : 1..2] STATES s; s -> s {clauses} END\n");
            }
            new += "END\n";
            core += "LTLSPEC ";
            let mut possible = String::new();
            if let Some((request, response)) = compassion {
                new += &format!("COMPASSION (x in {request}, x in {response});\n");
                core += &format!("((G F x in {request}) -> G F x in {response}) -> ");
                possible = format!("CTLSPEC AG EF x in {response};");
            }
            let claims = format!("G F x in {goal}; {possible}");
            compare(&format!("{new}LTLSPEC {claims}"), &(core + &claims))
        },
    );
}

#[test]
fn random_queues_agree_with_their_cells() {
    let atoms = vec![
        ("length(q) = 2", "n = 2"),
        ("length(q) = 0", "n = 0"),
        ("(length(q) > 0 & head(q))", "(n > 0 & a)"),
        ("(length(q) > 1 & !q[2])", "(n > 1 & !b)"),
        ("r.last", "last"),
        ("r.odd", "odd"),
        ("!r.odd", "!odd"),
    ];
    let gates = vec(select(vec!["& ?", "& ?", ""]), 3);
    let cases = (gates, vec(select(atoms), 4));
    assert_compared(25, seeded(162, 25), cases, |(gates, atoms)| {
        let (put, get, drop) = (gates[0], gates[1], gates[2]);
        let claims = |atoms: Vec<&str>| {
            format!(
                "INVARSPEC !({} & {}); CTLSPEC AG ({} -> EF {});",
                atoms[0], atoms[1], atoms[2], atoms[3]
            )
        };
        let (new_atoms, core_atoms) = atoms.into_iter().unzip();
        let new = format!(
            "TYPE Seen := record {{ last : boolean; odd : boolean; }};
             VAR q : queue[2] of boolean; r : Seen := Seen(FALSE, FALSE);
             PROCESS P
               put: FOR v in boolean WHEN length(q) < 2 {put} DO q := append(q, v);
               get: WHEN length(q) > 0 {get} DO q := tail(q), r := Seen(head(q), !r.odd);
               drop: WHEN TRUE {drop} DO q := [];
             END {}",
            claims(new_atoms)
        );
        let core = format!(
            "VAR n : 0..2 := 0; a : boolean := FALSE; b : boolean := FALSE;
                 last : boolean := FALSE; odd : boolean := FALSE;
             PROCESS P STATES s;
               s -> s WHEN n < 2 {put} DO n := n + 1;
               s -> s WHEN n < 2 {put} DO n := n + 1, a := a | n = 0, b := n = 1;
               s -> s WHEN n > 0 {get} DO n := n - 1, a := b, b := FALSE, last := a, odd := !odd;
               s -> s WHEN TRUE {drop} DO n := 0, a := FALSE, b := FALSE;
             END {}",
            claims(core_atoms)
        );
        compare(&new, &core)
    });
}
