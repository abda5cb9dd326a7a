//! Rankings and symmetries on random families, most of them faulty, agree with the second engine.

use std::cell::Cell;
use std::path::Path;

use proptest::prelude::*;

use crate::support::{Outcome, assert_compared, in_shell, seeded, sentences};

/// The first way to write each symbol gives a correct lock. The others break it or its symmetry.
const GRAMMAR: &str = "\
program CONST N := $size; VAR turn : 1..N := $start; $scheduling PROCESS P[i : 1..N] STATES idle, trying, inside; $rest idle -> trying $request; trying -> inside WHEN $room & $priority $pass; $stay inside -> idle $leave; END $justice $claims
size 3
size 3
size 2
start 1
start 2
scheduling FAIR
scheduling FAIR
scheduling STRONGLY FAIR
scheduling
rest idle -> idle;
rest
rest idle -> idle WHEN i != N;
request
request
request
request WHEN i != 1
request WHEN i != N | turn = 1
room count(j in 1..N : P[j].inside) = 0
room count(j in 1..N : P[j].inside) < 2
room !P[i mod N + 1].inside
priority (turn = i | !P[turn].trying)
priority (turn = i | !P[turn].trying)
priority (turn = i | !P[turn].trying)
priority (turn = i | !P[turn].trying | turn = N)
priority (turn = i | !P[turn].trying | i = 1)
priority forall(j in 1..N : P[j].trying -> j >= i)
priority turn = i
priority TRUE
pass DO turn := turn mod N + 1
pass DO turn := turn mod N + 1
pass DO turn := i mod N + 1
pass DO turn := turn = 1 ? 2 : 1
pass
stay
stay
stay
stay inside -> inside WHEN i = N;
stay trying -> trying WHEN i = 2;
leave
leave
leave
leave DO turn := turn mod N + 1
justice
justice
justice
justice JUSTICE P[1].idle;
claims $claim $claim $claim
claim CTLSPEC forall(i in 1..N : AG (P[i].trying -> AF P[i].inside));
claim CTLSPEC forall(i in 1..N : AG (P[i].trying -> A [P[i].trying U P[i].inside]));
claim LTLSPEC forall(i in 1..N : G F P[i mod N + 1].idle -> G F !P[i].trying);
claim LTLSPEC forall(i in 1..N : G (P[i].trying -> F P[i].inside));
claim CTLSPEC forall(i in 1..N : AG EF (turn = i & P[i].inside));
claim CTLSPEC forall(i in 1..N : AG (turn = 1 -> EF (turn = i & P[i].idle)));
claim CTLSPEC forall(i in 1..N : AF turn = i);
claim CTLSPEC forall(i in 1..N : AG (turn = i | EF turn != i));
claim LTLSPEC forall(i in 1..N : G O turn = i);";

const RANKED: &str = "deleted steps that lie on no cycle";
const SYMMETRIC: &str = "proved by symmetry";

/// The log tells which methods were used.
fn audited(program: &str) -> Outcome {
    let check = "SYNSKEL_LOG=debug synskel check family.skel --audit --json --threads 1";
    let script = format!("echo '{program}' > family.skel; {check}");
    in_shell(&script, Path::new(env!("CARGO_MANIFEST_DIR")))
}

#[test]
fn random_families_agree_with_the_audit() {
    let [ranked, symmetric, failed] = [0; 3].map(Cell::new);
    assert_compared(240, seeded(15, 60), sentences(GRAMMAR, "program"), |program| {
        let outcome = audited(&program);
        prop_assert!(outcome.code <= 1, "{}\n{}", program, outcome.output);
        let reply = outcome.json();
        let properties = reply["properties"].as_array().unwrap();
        for property in properties {
            prop_assert_eq!(&property["audit"]["result"], "confirmed", "{}", program);
        }
        ranked.set(ranked.get() + i32::from(outcome.errors.contains(RANKED)));
        symmetric.set(symmetric.get() + i32::from(outcome.errors.contains(SYMMETRIC)));
        failed.set(failed.get() + outcome.code);
        Ok(properties.len())
    });
    let counts = [ranked, symmetric, failed].map(Cell::into_inner);
    assert!(counts[0] >= 25 && counts[1] >= 4 && counts[2] >= 15, "{counts:?}");
}

const LOCK: &str = "CONST N := 4; VAR turn : 1..N := 1;
    FAIR PROCESS P[i : 1..N] STATES idle, trying, inside;
      idle -> idle;
      idle -> trying;
      trying -> inside WHEN count(j in 1..N : P[j].inside) = 0 & (turn = i | !P[turn].trying)
        DO turn := turn mod N + 1;
      inside -> idle;
    END
    CTLSPEC forall(i in 1..N : AG (P[i].trying -> AF P[i].inside));";

#[test]
fn a_lock_is_ranked_for_one_member_and_proved_for_the_others() {
    let outcome = audited(LOCK);
    assert_eq!(outcome.answers(), ["holds", "holds"]);
    assert!(outcome.errors.contains(RANKED));
    assert!(outcome.errors.contains(&format!("{SYMMETRIC} conjuncts=3")));
}

/// Each holds for some member, and differs from a symmetric program or claim in one respect.
#[test]
fn no_proof_is_carried_to_a_member_that_differs() {
    let served = "AG (P[i].trying -> AF P[i].inside)";
    let unfair = LOCK.replace("FAIR", "");
    for member in 1..=4 {
        let alone = |condition: &str| format!("{condition} | i = {member}");
        for program in [
            LOCK.replace("!P[turn].trying", &format!("!P[turn].trying | turn = {member}")),
            LOCK.replace(served, &format!("AG (P[i].idle -> AF ({}))", alone("P[i].inside"))),
            LOCK.replace(served, "AF turn = i").replace(":= 1;", &format!(":= {member};")),
            LOCK.replace(served, "AG turn = i")
                .replace(":= 1;", &format!(":= {member};"))
                .replace("DO turn := turn mod N + 1", ""),
            unfair.replace(served, "AG AF P[i].idle") + &format!("JUSTICE P[{member}].idle;"),
        ] {
            assert_eq!(audited(&program).answers()[0], "fails", "{program}");
        }
    }
}
