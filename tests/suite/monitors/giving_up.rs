//! `OR CALL`: a waiter that gives up makes a move, which is checked like any other.

use super::{CACHE, POOL, exported, faults, only};
use crate::support::check;

/// The faults for any number, which are also those of two of each type, and of those on semaphores.
fn faults_in_every_form(monitor: &str, numbers: &[&str]) -> Vec<String> {
    let counted = faults(&check(monitor, &["--json"]));
    assert_eq!(faults(&check(monitor, &[&["--json"], numbers].concat())), counted);
    assert_eq!(faults(&check(exported(monitor, "semaphores", numbers), &["--json"])), counted);
    counted
}

#[test]
fn a_writer_that_gives_up_must_release_the_readers_behind_it() {
    let numbers = ["-DReader=2", "-DWriter=1"];
    assert_eq!(faults_in_every_form(CACHE, &numbers), [""; 0]);
    let forgetful = CACHE.replace("WHEN writers = 1 THEN RETRY ALL readers", "");
    assert_eq!(faults_in_every_form(&forgetful, &numbers), ["readers_wait_for_writers_only fails"]);
}

#[test]
fn a_way_out_hides_no_deadlock() {
    let impatient = POOL
        .replace("IN clients", "IN clients OR CALL cancel; SYNCH cancel * -> *")
        .replace("K := 3", "K := 0");
    assert_eq!(faults_in_every_form(&impatient, &["-DClient=2"]), ["deadlock_free fails"]);
}

#[test]
fn a_wake_up_that_is_lost_by_giving_up_is_a_deadlock() {
    // The second to come wakes the first, whom it knows by a flag.
    let pairing = |cancel: &str| {
        format!(
            "MONITOR Pairs VAR someone : boolean := FALSE; STATES any := TRUE;
               SYNCH meet * -> * WHEN !someone DO someone := TRUE WAIT IN first OR CALL cancel;
                          * -> * WHEN first > 0 DO someone := FALSE THEN WAKE ONE first;
                          * -> * WAIT IN lost;
               SYNCH cancel * -> * {cancel};
             END
             PROCESS Guest[2] alone CALL meet; END"
        )
    };
    assert_eq!(faults_in_every_form(&pairing("DO someone := FALSE"), &[]), [""; 0]);
    assert_eq!(faults_in_every_form(&pairing(""), &[]), ["deadlock_free fails"]);
}

#[test]
fn fairness_makes_nobody_give_up() {
    let leaves = "LTLSPEC NAME served := G (Reader[1].readers -> F !Reader[1].readers)";
    let fair = CACHE.replace("PROCESS", "FAIR PROCESS") + leaves;
    assert_eq!(only(&fair, "served", &["-DReader=1", "-DWriter=2"])["verdict"], "fails");
}

#[test]
fn one_who_gives_up_is_no_waiter_to_take() {
    let monitor = "MONITOR Queue VAR heard : boolean := FALSE; STATES any := TRUE;
          SYNCH join * -> * WAIT IN line OR CALL quit;
          SYNCH listen * -> * WAIT IN audience;
          SYNCH quit * -> * THEN TRY WAKE ONE line NEXT WAKE ONE audience DO heard := TRUE;
        END
        PROCESS Guest[1] away CALL join; END
        PROCESS Clerk[1] idle CALL listen; END
        INVARSPEC NAME unheard := !heard";
    assert_eq!(only(monitor, "unheard", &[])["verdict"], "fails");
}

#[test]
fn each_error_in_a_way_out_points_at_its_line() {
    #[rustfmt::skip]
    let cases = [
        ("CALL cancel_read", "CALL cancel", 8, "no synch function `cancel`"),
        ("CALL cancel_read", "cancel_read", 8, "expected `CALL`"),
        ("CALL cancel_write;", "CALL cancel_write;\n* -> * WAIT IN writers;", 19, "differ in how"),
        ("cancel_read\n    *       -> *", "cancel_read\n* -> * WAIT IN more", 11, "cannot begin"),
        ("cancel_read\n    * ", "cancel_read\n free, reading", 10, "miss the state `writing`"),
    ];
    for (right, wrong, line, message) in cases {
        let error = &check(CACHE.replace(right, wrong), &["--json", "--list"]).json()["error"];
        assert!(error["message"].as_str().is_some_and(|text| text.contains(message)), "{error}");
        assert_eq!(error["line"], line, "{wrong}");
    }
}
