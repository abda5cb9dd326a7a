//! Verdicts by counting, held against those of the exact model for one to four clients.

use std::cell::Cell;

use proptest::test_runner::TestRunner;
use synskel::{CheckOptions, ErrorKind, Model, Report, Source, Verdict};

use super::{LOW_HIGH, STRICT, edited, failing, steps};
use crate::support::{check, seeded, sentences};

const FIRST_COME: &str = include_str!("../../../models/low_high_first_come.skel");

const STATEMENTS: &str = "\
    EXCLUSION a EXCLUDES a; EXCLUSION a EXCLUDES b; PRIORITY a > b; INVARIANT n <= 2;
    CONSTRAINT Start(b) ONLYIF Active(a) < 3;
    STRICT PRIORITY x > y WHEN Place(x) < Place(y);
    SCHEDULING G (Req(x) -> F Start(x));
    SCHEDULING G (Req(b) -> F Start(b));
    SCHEDULING G (Term(a) -> X Idle(a)) & G F !Exec(a);";

const OWN_QUEUES: &str = "\
block $command~$command
block $command~$command~$command
command IF NONEMPTY(qa) & $test THEN $service_a END
command IF NONEMPTY(qb) & $test THEN $service_b END
command WHILE NONEMPTY(qa) & $test DO $service_a END
command WAIT UNTIL EMPTY(qb) | $test;
command IF LENGTH(qa) >= 2 THEN DETACH EXECUTE qa[2] COUNT c; END
command IF NONEMPTY(qa) THEN EXECUTE qa[LENGTH(qa)]; END
command IF $test THEN $command ELSE $command END
service_a EXECUTE qa[1];
service_a DETACH EXECUTE qa[1] COUNT c;
service_a DETACH EXECUTE qa[1];
service_b EXECUTE qb[1];
service_b DETACH EXECUTE qb[1] COUNT c;
test c = 0
test c < 2
test n + c <= 3
test LENGTH(qa) != 3
test n mod 2 = 0
test EMPTY(qa)
test TRUE";

const SHARED_QUEUE: &str = "\
block $command~$command
block $command~$command~$command
command IF NONEMPTY(q) & q[1].a & $test THEN $service END
command IF NONEMPTY(q) & q[1].b & $test THEN $service END
command IF NONEMPTY(q) & $test THEN $service END
command IF NONEMPTY(q) & q[1].a & q[1].big THEN $service END
command IF LENGTH(q) >= 2 & q[2].b THEN EXECUTE q[2]; END
command IF NONEMPTY(q) & c = 2 & q[1].big THEN $service END
service EXECUTE q[1];
service DETACH EXECUTE q[1] COUNT c;
test c = 0
test c < 2
test n = 0
test !heavy
test LENGTH(q) != 3
test TRUE";

fn random_design(is_shared: bool, commands: &str) -> String {
    let (parameter, queues) =
        if is_shared { ("(big : boolean)", "q : a | b") } else { ("", "qa : a, qb : b") };
    let changes = match is_shared {
        true => [", heavy := heavy | x.big", ", heavy := heavy & !x.big"],
        false => [""; 2],
    };
    format!(
        "CONST N := 1; M := 1;
         SYNCHRONIZER test CLASSES a[N]{parameter}, b[M]; OPERATIONS x : a, y : a;
           VAR n : 0..N := 0; heavy : boolean := FALSE;
           ON Start(x) DO n := n + 1{}; ON Term(x) DO n := n - 1{}; {STATEMENTS} END
         SENTINEL QUEUES {queues}; VAR c : 0..N + M := 0; WHILE TRUE DO {commands} END END",
        changes[0], changes[1]
    )
}

/// `None` for a fault. To count its states, `check` explores the exact model.
fn report(text: &str, constants: &[(&str, &str)], is_exact: bool) -> Option<Report> {
    let model = Model::parse_with(&Source::new("design.skel", text), constants).unwrap();
    let mut options = CheckOptions::default();
    (options.count, options.no_traces) = (is_exact, is_exact);
    options.properties = model.properties().iter().map(|it| it.number.to_string()).collect();
    model.check(&options).inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Fault)).ok()
}

/// How many verdicts agreed, and how many of them were for any number.
fn compare(text: &str, sizes: &[&[(&str, &str)]]) -> [usize; 2] {
    let (mut compared, mut general, mut broken) = (0, Vec::new(), Vec::new());
    let mut has_fault = false;
    for constants in sizes {
        let [counted, exact] = [false, true].map(|is_exact| report(text, constants, is_exact));
        assert_eq!(counted.is_some(), exact.is_some(), "{constants:?} {text}");
        has_fault |= exact.is_none();
        let answers = |report: Option<Report>| report.into_iter().flat_map(|it| it.answers);
        for (counted, exact) in answers(counted).zip(answers(exact)) {
            let (number, fails) = (exact.property.number, exact.verdict == Verdict::Fails);
            assert!(fails || exact.verdict == Verdict::Holds);
            assert_eq!(counted.verdict, exact.verdict, "{number} at {constants:?}: {text}");
            assert_eq!(counted.trace.is_some(), fails, "{number} at {constants:?}: {text}");
            general.extend(counted.property.text.ends_with("(for any number)").then_some(number));
            broken.extend(fails.then_some(number));
            compared += 1;
        }
    }
    assert!(general.iter().all(|number| !has_fault && !broken.contains(number)), "{text}");
    [compared, general.len()]
}

fn compare_random(grammar: &'static str, cases: u32, sizes: &[&[(&str, &str)]]) -> [usize; 2] {
    let totals = Cell::new([0, 0]);
    let case = |commands: String| {
        let [compared, general] =
            compare(&random_design(grammar == SHARED_QUEUE, &commands), sizes);
        totals.set([totals.get()[0] + compared, totals.get()[1] + general]);
        Ok(())
    };
    let config = proptest::test_runner::Config { max_shrink_iters: 0, ..seeded(21, cases) };
    TestRunner::new(config).run(&sentences(grammar, "block"), case).unwrap();
    totals.get()
}

#[test]
fn random_sentinels_agree_with_the_exact_model() {
    let sizes: [&[_]; 3] = [&[], &[("N", "2"), ("M", "2")], &[("N", "3")]];
    // The exact model of four clients costs more than all the smaller ones together.
    assert_eq!(compare_random(OWN_QUEUES, 1, &[&[("N", "4")]])[0], 10);
    let [compared, general] = compare_random(OWN_QUEUES, 4, &sizes);
    assert!(compared >= 120 && general >= 12, "{compared} verdicts, {general} for any number");
}

#[test]
fn random_sentinels_with_a_shared_queue_agree_with_the_exact_model() {
    let [compared, general] = compare_random(SHARED_QUEUE, 4, &[&[("N", "2")], &[("M", "2")]]);
    assert!(compared >= 80 && general >= 30, "{compared} verdicts, {general} for any number");
}

#[test]
fn mutants_agree_with_the_exact_model() {
    let paper = edited(&edited(LOW_HIGH, "high[N]", "high[M]"), "CONST", "CONST M := 1;");
    let sizes: [&[_]; 3] = [&[("N", "1"), ("M", "2")], &[("N", "2")], &[("N", "4")]];
    let mut general = 0;
    for (old, new) in [
        ("running < maxavail THEN", "running <= maxavail THEN"),
        ("running < maxavail THEN", "(running < maxavail | LENGTH(lowq) = 2) THEN"),
        ("      EXECUTE highq", "      DETACH EXECUTE highq"),
        ("EXECUTE lowq[1]", "EXECUTE lowq[LENGTH(lowq)]"),
        ("EXECUTE lowq[1]", "EXECUTE lowq[LENGTH(lowq) = 4 ? 5 : 1]"),
        ("IF NONEMPTY(lowq)", "IF NONEMPTY(lowq) & LENGTH(lowq) < 4"),
    ] {
        general += compare(&edited(&paper, old, new), &sizes)[1];
    }
    let sizes: [&[_]; 2] = [&[("N", "1")], &[("N", "2")]];
    for (old, new) in [("q[1].high & busy = 0", "q[1].high"), ("running < maxavail", "running < 0")]
    {
        general += compare(&edited(FIRST_COME, old, new), &sizes)[1];
    }
    assert!(general >= 40, "only {general} proofs for any number");
}

#[test]
fn the_papers_bound_is_proved_and_its_breach_has_eleven_real_clients() {
    let size = ["--json", "-Dmaxavail=10", "-DN=11", "--timeout=60", "--property=within_limit"];
    let proved = check(LOW_HIGH, &size).json();
    assert!(proved["properties"][0]["text"].as_str().unwrap().ends_with("(for any number)"));
    let broken = check(edited(LOW_HIGH, "< maxavail THEN", "<= maxavail THEN"), &size);
    assert_eq!(failing(&broken), ["within_limit"]);
    let trace = &broken.json()["properties"][0]["trace"];
    let last = trace["states"].as_array().unwrap().last().unwrap();
    assert!((1..=11).all(|client| last[format!("low[{client}]")] == "Exec"));
}

/// The names of the properties that are proved for any number of clients.
fn general(text: &str, constants: &[(&str, &str)]) -> Vec<String> {
    let answers = report(text, constants, false).unwrap().answers.into_iter();
    let proved = answers.filter(|answer| answer.property.text.ends_with("(for any number)"));
    proved.filter_map(|answer| answer.property.name).collect()
}

fn one_class(statement: &str, commands: &str) -> String {
    format!(
        "CONST N := 2; SYNCHRONIZER test CLASSES a[N]; OPERATIONS x : a, y : a, z : a;
           VAR n : 0..N := 0; ON Start(a) DO n := n + 1; ON Term(a) DO n := n - 1;
           {}; END
         SENTINEL QUEUES q : a; WHILE TRUE DO WAIT UNTIL NONEMPTY(q); {commands} END END",
        statement.replacen(' ', " NAME stated := ", 1)
    )
}

#[test]
fn what_breaks_only_with_many_clients_is_not_proved_for_any_number() {
    let (at_once, in_turn) = ("DETACH EXECUTE q[1];", "EXECUTE q[1];");
    let second = "IF LENGTH(q) > 4 THEN EXECUTE q[2]; ELSE EXECUTE q[1]; END";
    let after_one_more = |rest, _| format!("(!Start(a) UNTIL (Start(x) | Start(a) & X {rest}))");
    let after_three = (0..3).fold("(Start(a) ONLYAFTER Start(x))".to_string(), after_one_more);
    for (statement, commands) in [
        (&format!("SCHEDULING G (Req(x) -> {after_three})")[..], in_turn),
        ("INVARIANT n != 1 + 2 + 2", at_once),
        ("SCHEDULING G (next(Active(a)) * next(Active(a)) != 25)", at_once),
        ("SCHEDULING G F Active(a) < 2 + 2", at_once),
        ("SCHEDULING G (Req(x) -> F Start(x))", second),
        ("SCHEDULING G (Req(x) & !Req(y) -> (Start(y) ONLYAFTER Start(x)))", second),
        ("PRIORITY x > y WHEN Place(x) < Place(y)", second),
        ("CONSTRAINT Start(x) ONLYIF Place(y) < 1 + 2 + 2", in_turn),
        ("CONSTRAINT Start(x) ONLYIF !(Req(y) & Place(y) + 2 < Place(z))", in_turn),
        ("SCHEDULING G (Place(x) > 2 + 2 -> X Place(x) > 2 + 2)", in_turn),
    ] {
        let text = one_class(statement, commands);
        assert!(!general(&text, &[]).contains(&"stated".to_string()), "{text}");
        for (size, broken) in [("-DN=2", &[][..]), ("-DN=5", &["stated"])] {
            let outcome = check(&text, &["--json", size, "--property=stated", "--no-trace"]);
            assert_eq!(failing(&outcome), broken, "{size}: {text}");
        }
    }
}

#[test]
fn the_order_of_arrival_is_proved_for_any_number() {
    for statement in [
        "PRIORITY x > y WHEN Place(x) < Place(y)",
        "SCHEDULING G (Req(x) & !Req(y) -> (Start(y) ONLYAFTER Start(x)))",
    ] {
        assert!(general(&one_class(statement, "EXECUTE q[1];"), &[]).contains(&"stated".into()));
    }
    assert!(general(FIRST_COME, &[("N", "1")]).contains(&"in_order".into()));
}

#[test]
fn a_count_may_have_room_for_more_than_it_counts() {
    for range in ["0..N + N", "0..2 * N", "0..N * 3 + 1"] {
        let roomy = edited(LOW_HIGH, "VAR running : 0..N", &format!("VAR running : {range}"));
        let outcome = check(roomy, &["--property=within_limit"]);
        assert!(outcome.output.contains("(for any number)"), "{range}: {outcome:?}");
    }
}

#[test]
fn a_lasso_of_many_clients_is_fair_to_each() {
    let last_first = edited(LOW_HIGH, "EXECUTE lowq[1]", "EXECUTE lowq[LENGTH(lowq)]");
    let outcome = check(last_first, &["--json", "-DN=8", "--timeout=60", "--property=low_served"]);
    let trace = &outcome.json()["properties"][0]["trace"];
    let lap = steps(trace).split_off(trace["loop"].as_u64().unwrap() as usize);
    assert!(lap.iter().filter(|step| *step == "high: rests").count() >= 8, "{lap:?}");
}

#[test]
fn a_design_that_reads_its_size_is_proved_for_that_size_alone() {
    let reads_size = edited(LOW_HIGH, "IF NONEMPTY(lowq)", "IF NONEMPTY(lowq) & N < 5");
    let outcome = check(reads_size, &["--property=low_served"]);
    assert!(outcome.code == 0 && !outcome.output.contains("any number"), "{outcome:?}");
}

#[test]
fn a_shared_queue_keeps_the_order_of_arrival_across_classes() {
    assert_eq!(failing(&check(FIRST_COME, &["--json", "--property=in_order"])), [""; 0]);
    let overtaking = edited(
        FIRST_COME,
        "IF NONEMPTY(q) & q[1].low",
        "IF LENGTH(q) > 1 THEN EXECUTE q[2]; END IF NONEMPTY(q) & q[1].low",
    );
    assert_eq!(failing(&check(overtaking, &["--json", "--property=in_order"])), ["in_order"]);
    let blind =
        check(edited(FIRST_COME, "IF NONEMPTY(q) & q[1].high", "IF q[1].high"), &["--json"]);
    assert_eq!(blind.json()["error"]["message"], "there is no request at `q[1]`");
}

#[test]
fn a_parameter_takes_every_value_of_its_type() {
    for (of, first, other) in [
        ("boolean", "$ = FALSE", "$"),
        ("{red, green, blue}", "$ = red", "$ = blue"),
        ("signed word[2]", "$ = swconst(0, 2)", "$ = swconst(-2, 2)"),
        ("array 1..2 of boolean", "!$[1] & !$[2]", "$[2] & !$[1]"),
    ] {
        let [first, other] =
            [first, other].map(|test| ["x.p", "q[1].p"].map(|it| test.replace('$', it)));
        let text = format!(
            "SYNCHRONIZER test CLASSES a[2](p : {of}); OPERATIONS x : a;
               CONSTRAINT NAME kept := Start(x) ONLYIF !({});
               CONSTRAINT NAME broken := Start(x) ONLYIF !({}); END
             SENTINEL QUEUES q : a; WHILE TRUE DO
               WAIT UNTIL NONEMPTY(q) & !({}); EXECUTE q[1]; END END",
            first[0], other[0], first[1]
        );
        let outcome = check(text, &["--json", "--property=kept", "--property=broken"]);
        assert_eq!(failing(&outcome), ["broken"], "{of}");
    }
}

#[test]
fn statements_get_reasons_and_vacuity_warnings_in_their_own_words() {
    let served = edited(LOW_HIGH, "(Req(highop) -> F", "(Req(highop) & inuse > maxavail -> F");
    let outcome = check(served, &["--property=high_served"]);
    assert!(outcome.errors.contains("holds whatever `F Start(highop)` says"), "{outcome:?}");
    let added = "CONSTRAINT Start(low) ONLYIF inuse < maxavail | Exec(high);\n  EXCLUSION";
    let outcome = check(edited(LOW_HIGH, "EXCLUSION", added), &["--property=constraint"]);
    assert!(outcome.errors.contains("holds whatever `Exec(high)` says"), "{outcome:?}");
    let added = "CONSTRAINT Start(lowop) ONLYIF !Exec(low);\n  EXCLUSION";
    let outcome = check(edited(LOW_HIGH, "EXCLUSION", added), &["--property=constraint"]);
    assert!(outcome.output.contains("`Req(lowop)` holds"), "{}", outcome.output);
    assert!(outcome.output.contains("`Exec(low)` holds"), "{}", outcome.output);
    let outcome = check(STRICT, &["--property=high_first"]);
    let instance = "`(Req(high[1]) & Req(low[1])) -> AX !Exec(low[1])` fails";
    assert_eq!(outcome.output.matches(" -> AX ").count(), 1, "{}", outcome.output);
    assert!(outcome.output.contains(instance), "{}", outcome.output);
}
