//! Comparisons with NuSMV itself, where it is on the `PATH`.

use assert_cmd::Command;

use super::networks::NETWORK;
use super::{COUNTER, Folder, formulas};
use crate::support::Outcome;

const PROCESSES: &str = "MODULE switch VAR on : boolean;
    ASSIGN init(on) := FALSE; next(on) := !on; FAIRNESS running
    MODULE main VAR a : process switch; b : process switch;
    LTLSPEC G !(a.on & b.on) SPEC AF (a.on & b.on) INVARSPEC !b.on";

/// No package has NuSMV, so even CI may lack it. A link to synskel does not count.
fn is_installed() -> bool {
    let help = Command::new("NuSMV").arg("-h").output().map(|help| help.stdout);
    let help = String::from_utf8(help.unwrap_or_default()).unwrap();
    let found = help.contains("This is NuSMV") && !help.contains("synskel");
    if !found {
        eprintln!("skipped: NuSMV is not installed");
    }
    found
}

fn nusmv(folder: &Folder, flags: &str, input: &str) -> Outcome {
    folder.run(Command::new("NuSMV"), &format!("-quiet {flags} model.smv"), input)
}

#[test]
fn it_replays_our_traces() {
    for (model, count) in [(COUNTER, 2), (PROCESSES, 3)].into_iter().filter(|_| is_installed()) {
        let folder = Folder::with(model);
        assert_eq!(folder.script("go; check_property; show_traces -a -p 4 -o t.xml").code, 0);
        for number in 1..=count {
            let commands =
                format!("go\nread_trace {number}_t.xml\nexecute_traces -e bdd 1\nquit\n");
            let replay = nusmv(&folder, "-int", &commands);
            assert!(replay.output.contains("completed successfully"), "{replay:?}");
        }
    }
}

#[test]
fn it_prints_the_same() {
    let calls = [
        (COUNTER, "-dcx -r -ctt"),
        (COUNTER, "-lp"),
        (&formulas::model(), "-dcx"),
        (NETWORK, "-df"),
    ];
    for (model, flags) in calls.into_iter().filter(|_| is_installed()) {
        let folder = Folder::with(model);
        assert_eq!(folder.call(flags, "").output, nusmv(&folder, flags, "").output);
    }
}
