//! The module of a random program reaches just the states that `check` finds.

use std::cell::RefCell;
use std::fs;

use synskel::{CheckOptions, ExportOptions, Format, Model, Verdict};

use super::edited;
use crate::export_code::run;
use crate::support::{assert_compared, seeded, sentences};

const MOST_STATES: u32 = 1500;

/// Goes into the runtime. It takes every arc with every argument, which the interface hides.
const SEARCH: &str = "
    pub fn reachable(start: fn(&mut Step), members: &[(&[Leg], Indices)]) -> Vec<(Step<'static>, Vec<usize>)> {
        let mut found = vec![(State::at_start(start), vec![0; members.len()])];
        let mut seen = std::collections::HashSet::from([(found[0].0.0, found[0].1.clone())]);
        for done in 0..5000 {
            let Some((state, at)) = found.get(done).cloned() else { break };
            for (member, (legs, indices)) in members.iter().enumerate() {
                for arrow in legs[0].last.iter().filter(|arrow| arrow.source == at[member]) {
                    let take = |arguments: &Arguments| {
                        let mut step = Step::from_state(state);
                        ((arrow.take)(&mut step, *indices, arguments), step.after)
                    };
                    let mut all = vec![[None; ARGUMENTS]];
                    for slot in 0..ARGUMENTS {
                        let with = |mut others: Arguments, code| { others[slot] = Some(code); others };
                        all = all.into_iter().flat_map(|others| match take(&with(others, 99)).0 {
                            Outcome::Refused => (-1..=2).map(|code| with(others, code)).collect(),
                            _ => vec![others],
                        }).collect();
                    }
                    for (_, next) in all.iter().map(take).filter(|it| it.0 == Outcome::Taken) {
                        let mut at = at.clone();
                        at[member] = arrow.target;
                        if seen.insert((next.0, at.clone())) { found.push((next, at)) }
                    }
                }
            }
        }
        found.into_iter().map(|(state, at)| (Step::from_state(state), at)).collect()
    }";

/// Prints each state that the module reaches as a condition, by the public getters, on one line.
const PRINT: &str = r#"
    pub fn print() {
        let members = [(program::P_STEP_ROUTE, [1]), (program::P_STEP_ROUTE, [2]), (program::Q_STEP_ROUTE, [0])];
        for (step, at) in runtime::reachable(program::initialize, &members) {
            let it = Variables(step);
            let note = |kind: Kind, from| format!("Note({}, {from})", format!("{kind:?}").to_lowercase());
            let notes = Vec::from_iter((1..=it.box_length()).map(|k| note(it.box_kind(k), it.box_from(k))));
            let [flag, get, put] = [it.flag(), it.seen(Kind::Get), it.seen(Kind::Put)].map(|it| if it { "" } else { "!" });
            print!("n = {} & {flag}flag & {get}seen[get] & {put}seen[put]", it.n());
            print!(" & box = [{}] & last = {}", notes.join(", "), note(it.last_kind(), it.last_from()));
            for i in [1, 2] {
                let state = ["idle", "busy", "busy", "done"][at[usize::from(i) - 1]];
                print!(" & cells[{i}] = {} & P[{i}].mine = {} & P[{i}].{state}", it.cells(i), it.p_mine(i));
            }
            print!(";");
        }
        println!();
    }"#;

/// Whether its first property holds, and how many states it has. `None` if it reaches a fault.
fn checked(program: &str) -> Option<(bool, u32)> {
    let mut options = CheckOptions::default();
    (options.count, options.no_traces, options.limits.threads) = (true, true, Some(1));
    options.properties.push("1".into());
    let report = Model::from_skel(program).unwrap().check(&options).ok()?;
    Some((report.answers[0].verdict == Verdict::Holds, report.reachable?.ok()?.try_into().ok()?))
}

#[test]
fn random_modules_reach_the_states_of_their_programs() {
    let (folder, programs) = (tempfile::tempdir().unwrap(), RefCell::new(Vec::new()));
    let folder = folder.path();
    assert_compared(14, seeded(18, 30), sentences(include_str!("random.txt"), "program"), |text| {
        let Some((_, states @ ..MOST_STATES)) = checked(&text) else { return Ok(0) };
        let module =
            Model::from_skel(&text).unwrap().export(Format::Rust, &ExportOptions::default());
        let module =
            edited(&module.unwrap().text, "mod runtime {", &format!("mod runtime {{ {SEARCH}"));
        fs::write(folder.join(format!("m{}.rs", programs.borrow().len())), module + PRINT).unwrap();
        programs.borrow_mut().push((text, states));
        Ok(1)
    });
    let programs = programs.into_inner();
    let each = |line: fn(usize) -> String| String::from_iter((0..programs.len()).map(line));
    let (modules, calls) =
        (each(|at| format!("mod m{at};")), each(|at| format!("m{at}::print();")));
    fs::write(folder.join("main.rs"), format!("{modules} fn main() {{ {calls} }}")).unwrap();
    run(folder, "rustc", "--edition 2024 -D warnings main.rs");
    let printed = run(folder, folder.join("main"), "");
    assert_eq!(printed.lines().count(), programs.len());
    for ((text, states), line) in programs.iter().zip(printed.lines()) {
        let mut found = Vec::from_iter(line.split_terminator(';'));
        assert_eq!(found.len(), *states as usize, "{text}");
        // Each state of the module is compared only if they are few. Their number always is.
        found.sort_unstable();
        found.dedup();
        if found.len() <= 200 {
            let claim = format!("{text}\nINVARSPEC {};", found.join("\n| "));
            assert_eq!(checked(&claim), Some((true, *states)), "{claim}");
        }
    }
}
