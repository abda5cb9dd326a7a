//! What a session keeps, what it refuses, and how it is cancelled.

use synskel::{Answer, CheckOptions, ErrorKind, Model, PropertyKind, Session, Source, Verdict};

/// It takes a thousand images to explore.
const COUNTER: &str = "MODULE main IVAR up : boolean; VAR n : 0..1023; spare : boolean;
    ASSIGN init(n) := 0; next(n) := up & n < 1000 ? n + 1 : n;
           init(spare) := FALSE; next(spare) := n = 7 | spare;";

fn on_one_thread() -> CheckOptions {
    let mut options = CheckOptions::default();
    options.limits.threads = Some(1);
    options
}

/// The answer on a new property, and the steps that it took.
fn ask(session: &mut Session, kind: PropertyKind, text: &str) -> (Answer, u64) {
    let (mut options, before) = (on_one_thread(), session.steps());
    options.properties = vec![session.add_property(kind, text).unwrap().number.to_string()];
    (session.check(&options).unwrap().answers.remove(0), session.steps() - before)
}

fn counter() -> Session {
    Session::new(Model::from_smv(COUNTER).unwrap())
}

fn sample(path: &str, constants: &[(&str, &str)]) -> Session {
    let source = Source::read(format!("{}/models/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    Session::new(Model::parse_with(&source, constants).unwrap())
}

#[test]
fn a_second_property_does_not_explore_again() {
    let mut session = counter();
    ask(&mut session, PropertyKind::Invariant, "n <= 1000");
    // The second speaks of an input, which the first relation hides.
    for text in ["n != 1010", "up -> n != 1011"] {
        let (_, fresh) = ask(&mut counter(), PropertyKind::Invariant, text);
        let (answer, kept) = ask(&mut session, PropertyKind::Invariant, text);
        assert_eq!((answer.verdict, answer.engine), (Verdict::Holds, Some("bdd")));
        assert!(0 < kept && 5 * kept < fresh, "{text}: {kept} steps, and afresh {fresh}");
    }
}

#[test]
fn later_properties_may_need_more_variables_and_bits() {
    let mut session = counter();
    assert_eq!(ask(&mut session, PropertyKind::Invariant, "n <= 1000").0.verdict, Verdict::Holds);
    assert_eq!(
        ask(&mut session, PropertyKind::Invariant, "n > 8 -> spare").0.verdict,
        Verdict::Holds
    );
    assert_eq!(ask(&mut session, PropertyKind::Ltl, "F G spare").0.verdict, Verdict::Fails);
    let long = format!("G (n = 3 -> !({}n = 0))", "Y ".repeat(70));
    let mut small = Session::new(
        Model::from_smv("MODULE main VAR n : 0..3; ASSIGN init(n) := 0; next(n) := (n + 1) mod 4;")
            .unwrap(),
    );
    assert_eq!(ask(&mut small, PropertyKind::Ctl, "AG AF n = 3").0.verdict, Verdict::Holds);
    assert_eq!(ask(&mut small, PropertyKind::Ltl, &long).0.verdict, Verdict::Holds);
}

#[test]
fn a_search_that_never_ends_is_cancelled() {
    let mut session = Session::new(
        Model::from_smv(
            "MODULE main VAR n : unsigned word[48];
         ASSIGN init(n) := 0ud48_0; next(n) := n + 0ud48_1;
         INVARSPEC n != 0ud48_5  INVARSPEC n != 0uh48_800000000000",
        )
        .unwrap(),
    );
    let (canceller, mut seen) = (session.canceller(), Vec::new());
    let report = session.check_streaming(&on_one_thread(), |answer| {
        seen.push(answer.verdict.clone());
        std::thread::scope(|scope| drop(scope.spawn(|| canceller.cancel())));
    });
    assert_eq!(seen, [Verdict::Fails, Verdict::Unknown("the run was interrupted".into())]);
    assert_eq!(report.unwrap().answers[1].engine, None);

    canceller.cancel();
    let (answer, _) = ask(&mut session, PropertyKind::Invariant, "n != 0ud48_9");
    assert_eq!(answer.trace.unwrap().length(), 10);
}

#[test]
fn a_text_that_is_more_than_a_property_is_refused() {
    let mut session = counter();
    for text in
        ["n > 0 INIT n = 1", "spare VAR more : boolean", "spare CTLSPEC spare", "spare JUSTICE up"]
    {
        let error = session.add_property(PropertyKind::Ctl, text).unwrap_err();
        assert_eq!(error.message(), "the text must be one property, and no more", "{text}");
    }
    assert_eq!(
        session.add_property(PropertyKind::Ctl, "m = 0").unwrap_err().kind(),
        ErrorKind::Name
    );
    assert_eq!(session.add_property(PropertyKind::Ctl, "n = 0 -- at first").unwrap().number, 1);
}

#[test]
fn a_fault_in_one_property_leaves_the_others() {
    let mut session = counter();
    session.add_property(PropertyKind::Invariant, "6 / (3 - n) < 9").unwrap();
    assert_eq!(session.check(&on_one_thread()).unwrap_err().kind(), ErrorKind::Fault);
    assert_eq!(ask(&mut session, PropertyKind::Ctl, "EF n = 5").0.verdict, Verdict::Holds);
}

#[test]
fn a_program_keeps_its_constants_and_its_numbers() {
    let mut session = sample("philosophers.skel", &[("N", "3")]);
    let names = |session: &Session| {
        Vec::from_iter(session.model().properties().iter().map(|one| one.name.clone()))
    };
    let before = names(&session);
    assert_eq!(ask(&mut session, PropertyKind::Invariant, "N = 3").0.verdict, Verdict::Holds);
    let (starves, _) = ask(&mut session, PropertyKind::Ltl, "G F P[1].eating");
    assert_eq!((starves.verdict, starves.property.number), (Verdict::Fails, before.len() + 2));
    assert_eq!(names(&session)[..before.len()], before);
    let report = session.check(&on_one_thread()).unwrap();
    assert_eq!(report.answer("deadlock_free").unwrap().verdict, Verdict::Fails);
}

#[test]
fn monitors_and_sentinels_are_answered() {
    let mut monitor = sample("monitors/readers_first.skel", &[]);
    assert_eq!(ask(&mut monitor, PropertyKind::Invariant, "writes <= 1").0.verdict, Verdict::Holds);
    assert_eq!(ask(&mut monitor, PropertyKind::Invariant, "reads <= 1").0.verdict, Verdict::Fails);
    let mut sentinel = sample("low_high.skel", &[("N", "2"), ("maxavail", "1")]);
    assert_eq!(ask(&mut sentinel, PropertyKind::Invariant, "inuse <= 1").0.verdict, Verdict::Holds);
    assert_eq!(ask(&mut sentinel, PropertyKind::Invariant, "inuse = 0").0.verdict, Verdict::Fails);
}
