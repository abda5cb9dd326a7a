//! One run reports every mistake in a file, and each mistake once.

use crate::support::{check, synskel};

/// Asserts that the errors are on just the lines that end in `--!`, once for each `!`.
fn assert_marked(text: &str) {
    let marks = text.lines().zip(1..).flat_map(|(line, number)| {
        let count = line.split_once("--").map_or(0, |(_, marks)| marks.len());
        std::iter::repeat_n(number, count)
    });
    let outcome = check(text, &["--json"]);
    let document = outcome.json();
    let errors = document["errors"].as_array().unwrap_or_else(|| panic!("{outcome:?}"));
    let lines = Vec::from_iter(errors.iter().map(|error| error["line"].as_u64().unwrap()));
    assert_eq!(lines, Vec::from_iter(marks), "{}", outcome.errors);
    assert_eq!(document["error"], errors[0]);
    assert_eq!(outcome.errors.matches("error: ").count(), errors.len());
}

#[test]
fn mistakes_in_a_program() {
    assert_marked(
        "VAR x : 0..3 := first;                                --!
             z : boolean := second & third;                    --!!
         PROCESS P[i : 1..3] STATES a, b;
           a -> c;                                             --!
           a -> b WHEN x + 0ud2_1 > 0 DO z := 0ud1_1;          --!!
           b -> a DO y := fourth;                              --!!
         END
         CTLSPEC AG (P[1].d -> F z)                            --!!",
    );
}

#[test]
fn mistakes_in_modules_come_once_for_all_instances() {
    assert_marked(
        "MODULE cell(input) VAR on : boolean;
           ASSIGN next(on) := inptu;                           --!
           next(on) := FALSE;                                  --!
         MODULE main VAR a : cell(b.on); b : cell(a.on);
           INVARSPEC a.off                                     --!",
    );
}

#[test]
fn a_broken_declaration_makes_no_error_of_its_uses() {
    assert_marked(
        "MODULE main
         VAR n : 0..SIZE;                                      --!
             m : missing(n);                                   --!
             w : word[0];                                      --!
         DEFINE d := n + 1; e := undefined;                    --!
                loop := again; again := loop;                  --!
         ASSIGN next(n) := d; m.x := e; init(w) := w;
         INVARSPEC d > e & m.y & loop & undefined & SIZE > 0",
    );
    assert_marked(
        "CONST N := M;                                         --!
         VAR cells : array 1..N of boolean := FALSE;
         PROCESS P[i : 1..N] STATES a; a -> a DO cells[i] := TRUE; END
         PROCESS Q STATES a; a -> a WHEN P[1].a DO cells[1] := TRUE; END
         CTLSPEC forall(i in 1..2 : EX{P[i]} cells[i])",
    );
}

#[test]
fn errors_of_syntax_and_of_types_come_together() {
    assert_marked(
        "MODULE main
         VAR x : 0..;                                          --!
             y : boolean;
         ASSIGN next(x) := x + 1;
                next(y) := ! ;                                 --!
                init(y) := maybe;                              --!
         INVARSPEC x > 0 | y",
    );
    assert_marked(
        "VAR on : boolean := ;                                 --!
         PROCESS P STATES a b; a -> b; END                     --!
         PROCESS Q STATES a; a -> a WHEN on & P.b & off; END   --!",
    );
}

#[test]
fn formulas_report_each_of_theirs() {
    let outcome = synskel(&["sat", "-", "--json"], "p + 1;\nG q;\nq < r");
    assert_eq!(outcome.json()["errors"].as_array().unwrap().len(), 2);
}

#[test]
fn a_flood_of_errors_is_cut_off() {
    let uses = String::from_iter((0..500).map(|n| format!("INIT v{n}\n")));
    let outcome = check(format!("MODULE main {uses}"), &["--json"]);
    assert_eq!(outcome.json()["errors"].as_array().unwrap().len(), 100);
}
