//! The time from a change in an editor to its errors, and to a hover, in models of 5,000 lines.

#[path = "../tests/suite/lsp/editor.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod editor;

use std::time::Instant;

use editor::Editor;
use serde_json::json;

const LINES: usize = 5000;
const CHANGES: usize = 11;

/// Ten lines for each stage of a pipeline, every one a module of its own.
fn smv() -> String {
    let stages = LINES / 10;
    let module = |k| {
        format!(
            "MODULE stage{k}(ready)
VAR state : {{idle, busy, done}}; load : 0..15;
DEFINE full := load >= 12; offers := state = done & !full;
ASSIGN init(state) := idle; init(load) := 0;
  next(state) := case state = idle & ready : busy; state = busy : {{busy, done}};
    offers : idle; TRUE : state; esac;
  next(load) := case state = busy & load < 15 : load + 1;
    state = idle & load > 0 : load - 1; TRUE : load; esac;
CTLSPEC AG (state = busy -> EF state = done)\n"
        )
    };
    let instance = |k| format!("  s{k} : stage{k}(s{}.offers);\n", (k + 1) % stages);
    let [modules, instances]: [String; 2] =
        [(0..stages).map(module).collect(), (0..stages).map(instance).collect()];
    format!("{modules}MODULE main VAR\n{instances}INVARSPEC s0.load < 16\n")
}

/// Ten lines for each process of a ring.
fn skel() -> String {
    let stages = LINES / 10;
    let process = |k| {
        let next = (k + 1) % stages;
        format!(
            "VAR load{k} : 0..15 := 0;
FAIR PROCESS Stage{k}
  VAR tries : 0..3 := 0;
  STATES idle, busy, done;
  idle -> busy WHEN load{k} > 0 & !Stage{next}.busy DO load{k} := load{k} - 1;
  busy -> busy WHEN tries < 3 DO tries := tries + 1;
  busy -> done WHEN load{next} < 15 DO load{next} := load{next} + 1, tries := 0;
  done -> idle;
END
CTLSPEC AG (Stage{k}.busy -> AF Stage{k}.done);\n"
        )
    };
    (0..stages).map(process).collect()
}

fn main() {
    println!(
        "{:10} {:>6} {:>10} {:>10} {:>10}",
        "file", "lines", "median ms", "worst ms", "hover ms"
    );
    for (name, text) in [("ring.smv", smv()), ("ring.skel", skel())] {
        let mut editor = Editor::with(name, &text);
        assert!(editor.diagnostics().is_empty());
        let milliseconds = |since: Instant| since.elapsed().as_secs_f64() * 1e3;
        let change = |number| {
            let (changed, started) = (format!("{text}INIT missing{number};\n"), Instant::now());
            editor.change(&changed);
            assert_eq!(editor.diagnostics().len(), 1);
            milliseconds(started)
        };
        let mut times = Vec::from_iter((0..CHANGES).map(change));
        times.sort_by(f64::total_cmp);
        let started = Instant::now();
        assert!(editor.ask("hover", editor.find("|load"), json!({})).unwrap().is_object());
        let (median, worst, hover) =
            (times[CHANGES / 2], times[CHANGES - 1], milliseconds(started));
        println!("{name:10} {:6} {median:10.1} {worst:10.1} {hover:10.1}", text.lines().count());
    }
}
