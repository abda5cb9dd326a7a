//! Random families: whatever is proved for every size must hold at each small one.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::tests::{hold_at, proved_within};

/// A line is a symbol and one way to write it out.
const GRAMMAR: &str = "\
program CONST N := 3; VAR turn : 1..N := 1; flag : boolean := FALSE; $family $single $claims
family $fair PROCESS P[i : 1..N] VAR mark : boolean := FALSE; STATES a, b, c; $loop \
a -> b $seldom $effect; b -> c WHEN $guard $priority; c -> $state $seldom $effect; END
family PROCESS P[i : 1..N] VAR mark : boolean := FALSE; STATES a, b, c; $loop a -> b $effect; \
$fair b -> c WHEN $guard $priority; b -> a $passing; $fair c -> $state $seldom; END
passing
passing DO turn := turn = i ? $next : turn
passing DO turn := turn != i ? turn : $next
passing DO turn := turn = i ? turn : $next
single
single $fair PROCESS Q STATES x, y; x -> y WHEN $test DO flag := !flag; y -> x; END
claims INVARSPEC NAME invariant := $test | $test \
CTLSPEC NAME branching := forall(i in 1..N : $branching) \
LTLSPEC NAME linear := $linear
fair FAIR
fair FAIR
fair STRONGLY FAIR
fair
loop a -> a;
loop a -> a; c -> c WHEN $guard;
loop
state a
state a
state b
some a
some b
some c
seldom
seldom
seldom WHEN $guard
effect
effect
effect DO flag := $guard
effect DO mark := flag
effect DO mark := {TRUE, FALSE}
priority
priority & (turn = i | !P[turn].b) DO turn := turn mod N + 1
priority & (turn = i | !P[turn].b) DO turn := turn mod N + 1
priority & (turn = i | !P[turn].$some) DO turn := $next
priority & turn = i DO turn := $next
next turn mod N + 1
next i mod N + 1
next i
guard $test
guard count(j in 1..N : P[j].c) < $number
guard forall(j in 1..N : j != i -> !P[j].$some)
guard count(j in 1..N : j != i & P[j].$some) $relation $number
guard (mark | $test)
test count(j in 1..N : P[j].$some) $relation $number
test count(j in 1..N : P[j].c) <= $number
test 2 * count(j in 1..N : P[j].b) + count(j in 1..N : P[j].c) - 1 $relation $number
test forall(j in 1..N : forall(k in 1..N : P[j].c & P[k].$some -> j = k))
test !exists(j in 1..N : P[j].$some & P[j].mark)
test !flag
relation <
relation <=
relation !=
relation >=
number 1
number 2
number 3
branching AG (P[i].b -> AF P[i].c)
branching AG (P[i].$some -> AF !P[i].$some)
branching !EF (P[i].$some & EG P[i].$some)
branching AG (P[i].b -> A [P[i].b U $test])
branching EF P[i].c
linear G F $test
linear F G $test
linear forall(i in 1..N : G F $test -> G F !P[i].$some)
linear forall(i in 1..N : G (P[i].c -> F !P[i].c))
linear forall(i in 1..N : forall(m in 1..N : G (P[i].c & P[m].b -> (P[m].b W !P[i].c))))";

fn expand(symbol: &str, random: &mut Rng) -> String {
    let rules = GRAMMAR.lines().map(|line| line.split_once(' ').unwrap_or((line, "")));
    let ways = Vec::from_iter(rules.filter(|(name, _)| *name == symbol).map(|(_, way)| way));
    let mut pieces = ways[random.usize(..ways.len())].split('$');
    let mut text = pieces.next().unwrap().to_string();
    for piece in pieces {
        let end = piece.find(|letter: char| !letter.is_ascii_lowercase()).unwrap_or(piece.len());
        text += &(expand(&piece[..end], random) + &piece[end..]);
    }
    text
}

#[test]
fn what_is_proved_holds_at_sizes_one_to_five() {
    let scale = std::env::var("SYNSKEL_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let mut compared = BTreeMap::<_, usize>::new();
    for seed in 0..40 * scale {
        let text = expand("program", &mut Rng::with_seed(seed));
        let properties = proved_within(&text, 120);
        for size in (1..=5).filter(|_| !properties.is_empty()) {
            assert!(hold_at(&text, &properties, size), "{properties:?} at {size}:\n{text}");
        }
        properties.into_iter().for_each(|label| *compared.entry(label).or_default() += 1);
    }
    assert!(compared.len() == 4 && compared.values().all(|&count| count >= 8), "{compared:?}");
}
