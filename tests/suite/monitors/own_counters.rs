//! Monitors that keep counts of their own, and the ways in which counters may be used.

use super::{BUS, CHILD_CARE, READERS_FIRST, faults, only};
use crate::support::check;

const POOL: &str = "CONST MAX := 300;
    MONITOR Pool
      VAR n : 0..MAX := 0;
      STATES idle := n = 0; busy := n > 0;
      SYNCH enter * -> busy WHEN n < MAX DO n := n + 1; * -> * WAIT IN q;
      SYNCH leave * -> * DO n := max(n - 1, 0) THEN RETRY ONE q;
    END
    PROCESS User thinks CALL enter; uses ASSERT busy CALL leave; END";

/// The number of readers, or -1 for a writer.
const SIGNED: &str = "MONITOR Lock
      VAR holders : -1..60 := 0;
      STATES free := holders = 0; taken := holders = -1; shared := holders > 0;
      SYNCH share free, shared -> shared WHEN holders < 60 DO holders := holders + 1; * -> * WAIT IN q;
      SYNCH unshare shared -> * DO holders := holders - 1 THEN RETRY ALL q;
      SYNCH take free -> taken DO holders := -1; * -> * WAIT IN q;
      SYNCH give taken -> free DO holders := 0 THEN RETRY ALL q;
    END
    PROCESS Reader idle CALL share; reads READS ASSERT shared CALL unshare; END
    PROCESS Writer idle CALL take; writes WRITES ASSERT taken CALL give; END";

const WEIGHTED: &str = "MONITOR Memory
      VAR pages : 0..70 := 70;
      STATES any := TRUE;
      SYNCH get(k : 1..5) * -> * WHEN pages >= k DO pages := pages - k; * -> * WAIT IN q;
      SYNCH put(k : 1..5) * -> * DO pages := pages + k THEN RETRY ALL q;
    END
    PROCESS Small idle CALL get(2); small CALL put(2); END
    PROCESS Large idle CALL get(3); large CALL put(3); END";

#[test]
fn a_variable_that_follows_the_counts_is_proved_for_any_number() {
    for monitor in [POOL, SIGNED, WEIGHTED] {
        assert_eq!(faults(&check(monitor, &["--json"])), [""; 0], "{monitor}");
    }
}

#[test]
fn an_overflow_is_shown_with_the_number_that_it_takes() {
    let unguarded = POOL.replace("WHEN n < MAX", "");
    let error = check(unguarded, &["--json", "-DMAX=70"]).json()["error"].clone();
    assert!(error["help"].as_str().unwrap().ends_with("`-D User=71`"), "{error}");
    assert_eq!(error["trace"]["states"].as_array().unwrap().len(), 71);
}

#[test]
fn a_count_that_saturates_fails_past_its_bound() {
    let saturating = POOL.replace("WHEN n < MAX DO n := n + 1", "DO n := min(n + 1, MAX)");
    assert_eq!(only(&saturating, "User_uses", &["-DMAX=40"])["verdict"], "fails");
    assert_eq!(only(&saturating, "User_uses", &["-DMAX=4", "-DUser=4"])["verdict"], "holds");
}

#[test]
fn engines_and_depths_apply_to_any_number() {
    let proved = only(READERS_FIRST, "Writer_writes", &["--engine=ic3"]);
    assert_eq!((&proved["verdict"], &proved["engine"]), (&"holds".into(), &"ic3".into()));
    let crowd = format!("{READERS_FIRST}INVARSPEC NAME few := reads < 5;");
    assert_eq!(only(&crowd, "few", &["--depth=4"])["depth"], 4);
    assert_eq!(only(&crowd, "few", &["--depth=5"])["verdict"], "fails");
}

#[test]
fn counters_may_be_set_against_each_other() {
    let lax = CHILD_CARE.replace("spare >= RATIO", "spare >= RATIO - 1");
    assert_eq!(only(&lax, "results", &[])["verdict"], "fails");
}

#[test]
fn a_capped_counter_is_counted_up_to_its_cap() {
    for (claim, verdict) in [("due < 20", "fails"), ("due <= 20", "holds")] {
        let text = format!("{BUS}INVARSPEC NAME it := {claim};");
        assert_eq!(only(&text, "it", &["-DSEATS=20"])["verdict"], verdict);
    }
}

#[test]
fn with_numbers_a_counter_may_be_used_in_any_way() {
    let odd = READERS_FIRST.replace("WHEN reads > 1", "WHEN reads mod 3 != 1");
    assert_eq!(only(&odd, "results", &["-DReader=3", "-DWriter=1"])["verdict"], "holds");
    assert_eq!(only(&odd, "results", &["-DReader=4", "-DWriter=1"])["verdict"], "fails");
}
