//! Every operation against truth tables over three bits, with sifting before each one.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::budget::{Budget, Limits};

/// Row `present + 8 * next` of a table holds the function's value there.
type Table = u64;

fn with_manager<T: Send>(work: impl FnOnce(&Manager) -> Result<T> + Send) -> T {
    let order = Order { bits: vec![1, 0, 2], groups: vec![0, 0, 1] };
    Manager::with(order, Reordering::Always, &Budget::new(&Limits::default()), work).unwrap()
}

fn variable(position: u32) -> Variable {
    if position < 3 { Variable::present(position) } else { Variable::next(position - 3) }
}

fn rows(table: Table) -> impl Iterator<Item = u32> {
    (0..64).filter(move |row| table >> row & 1 == 1)
}

fn table(holds: impl Fn(u32) -> bool) -> Table {
    (0..64).filter(|&row| holds(row)).map(|row| 1 << row).sum()
}

fn bdd(manager: &Manager, table: Table) -> Bdd {
    let minterm =
        |row: u32| manager.cube((0..6).map(|n| (variable(n), row >> n & 1 == 1))).unwrap();
    manager.any(rows(table).map(minterm).collect()).unwrap()
}

fn states(manager: &Manager, set: u8) -> Bdd {
    bdd(manager, table(|row| set >> (row % 8) & 1 == 1))
}

fn variables(manager: &Manager, mask: u32) -> Bdd {
    manager.variables((0..6).filter(|n| mask >> n & 1 == 1).map(variable)).unwrap()
}

fn exists(function: Table, mask: u32) -> Table {
    table(|row| rows(function).any(|other| (other ^ row) & !mask == 0))
}

/// The explicit image of `set` under relations that each write the bits of a mask.
fn step(events: &[(Table, u32)], direction: Direction, set: u8) -> u8 {
    let arrows = events.iter().flat_map(|&(relation, written)| {
        rows(relation)
            .map(|row| (row % 8, row / 8))
            .filter(move |(from, to)| (from ^ to) & !written == 0)
    });
    arrows
        .map(|(from, to)| if direction == Direction::Forward { (from, to) } else { (to, from) })
        .filter(|(from, _)| set >> from & 1 == 1)
        .fold(0, |reached, (_, to)| reached | 1 << to)
}

fn sparse() -> impl Strategy<Value = Table> {
    (any::<[Table; 4]>(), 0..64u32, 0..64u32)
        .prop_map(|([a, b, c, d], one, other)| exists(a & b & c & d, one & other))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn boolean_operations_match_tables(f in any::<Table>(), g in sparse(), h in sparse(), mask in 0..64u32) {
        with_manager(|manager| {
            let [first, second, third] = [f, g, h].map(|table| bdd(manager, table));
            let cube = variables(manager, mask);
            assert!(first.and(&second)? == bdd(manager, f & g));
            assert!(first.xor(&second)? == bdd(manager, f ^ g));
            assert!(first.if_then_else(&second, &third)? == bdd(manager, f & g | !f & h));
            assert!(second.exists(&cube)? == bdd(manager, exists(g, mask)));
            assert!(first.and_exists(&second, &cube)? == bdd(manager, exists(f & g, mask)));
            assert!(first.restrict(&second)?.and(&second)? == bdd(manager, f & g));
            assert_eq!(second.intersects(&third)?, g & h != 0);
            assert_eq!(second.count(6), g.count_ones().into());
            let support = (0..6).filter(|n| exists(g, 1 << n) != g).map(variable);
            assert!(manager.variables(second.support())? == manager.variables(support)?);
            match second.pick(|_| true) {
                Some(values) => assert!(manager.cube(values)?.implies(&second)?),
                None => assert_eq!(g, 0),
            }
            Ok(())
        });
    }

    #[test]
    fn renaming_moves_written_bits(set in any::<u8>(), written in 0..8u32) {
        with_manager(|manager| {
            let primed = states(manager, set).prime(&variables(manager, written))?;
            let expected = table(|row| set >> ((row % 8) & !written | (row / 8) & written) & 1 == 1);
            assert!(primed == bdd(manager, expected));
            assert!(primed.unprime()? == states(manager, set));
            Ok(())
        });
    }

    #[test]
    fn events_match_explicit_search(
        relations in prop::collection::vec((sparse(), 0..8u32), 1..4),
        (one, other, within) in any::<(u8, u8, u8)>(),
    ) {
        let set = one & other;
        let relations: Vec<_> = relations
            .into_iter()
            .map(|(relation, written)| (exists(relation, (7 & !written) << 3), written))
            .collect();
        with_manager(|manager| {
            let mut events = Events::default();
            for &(relation, written) in &relations {
                events.add(bdd(manager, relation), variables(manager, written));
            }
            let (start, bound) = (states(manager, set), states(manager, within));
            for direction in [Direction::Forward, Direction::Backward] {
                let next = |set| step(&relations, direction, set) & within;
                assert!(events.step(direction, &start, &bound)? == states(manager, next(set)));
                let closure = (0..8).fold(set, |reached, _| reached | next(reached));
                assert!(events.saturate(direction, &start, &bound)? == (states(manager, closure), true));
            }
            Ok(())
        });
    }
}

#[test]
fn sifting_interleaves_equal_words() {
    let order = Order { bits: (0..48).collect(), groups: (0..48).collect() };
    let size =
        Manager::with(order, Reordering::Eager, &Budget::new(&Limits::default()), |manager| {
            let bit = |n| manager.variables([Variable::present(n)]);
            let mut equal = manager.constant(true);
            for n in 0..24 {
                equal = equal.without(&bit(n)?.xor(&bit(24 + n)?)?)?;
            }
            Result::Ok(equal.size())
        });
    // In the given order it has 3 * 2^24 nodes.
    assert!(size.unwrap() < 100_000);
}
