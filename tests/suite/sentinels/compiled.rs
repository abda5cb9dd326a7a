//! Exported sentinels before the compiler: lints, what must not compile, and a run.

use std::fs;

use super::access::CATALOG;
use super::{LOW_HIGH, design, edited, output};
use crate::export_code::run;
use crate::monitors::compiled::{assert_refused, assert_tidy};

/// Its changes read parameters. It never waits, and takes any request that fits.
const STORE: &str = "CONST N := 3;
    SYNCHRONIZER store CLASSES put[N](size : 1..2, mark : -1..0);
      OPERATIONS p : put; VAR used : 0..3 := 0; last : -1..0 := 0; latest : -1..0 := 0;
      ON Start(p) DO used := used + p.size, latest := p.mark;
      ON Term(p) DO used := used - p.size, last := p.mark;
    END
    SENTINEL QUEUES q : put; VAR n : 1..N := 1; WHILE TRUE DO
      IF n <= LENGTH(q) & used + q[n].size <= 3 THEN DETACH EXECUTE q[n]; END
      n := n > 1 ? n - 1 : N;
    END END";

/// Its classes share a queue, and its parameters are no numbers. It is proved for any number.
const DESK: &str = "CONST N := 1;
    SYNCHRONIZER desk CLASSES ask[N](topic : {tax, rent}), tell[N](loud : boolean);
      OPERATIONS t : tell; VAR noisy : boolean := FALSE;
      ON Start(t) DO noisy := t.loud;
      EXCLUSION tell EXCLUDES ask, tell;
    END
    SENTINEL QUEUES q : ask | tell; VAR asking : 0..N := 0; taxed : boolean := FALSE;
      WHILE TRUE DO
        WAIT UNTIL NONEMPTY(q);
        IF q[1].ask THEN taxed := q[1].topic = tax; DETACH EXECUTE q[1] COUNT asking; END
        IF NONEMPTY(q) & q[1].tell & asking = 0 THEN EXECUTE q[1]; END
      END END";

#[rustfmt::skip]
const WRONG: &[(&str, &str)] = &[
    ("*catalog::start(0).enter_lookup() = 1;", "E0594"),
    ("let _ = *paper::start().enter_low();", "E0614"),
    ("let c = catalog::start(0); let u = c.enter_update(); let n = &*u; drop(u); n + 1;", "E0505"),
    ("sync(catalog::start(std::cell::Cell::new(0)));", "E0277"),
    ("store::start().enter_put(1_i64, 0);", "E0308"),
];

fn exported(design: &str, options: &[&str]) -> String {
    output(&[&["export", "-", "--to", "rust"], options].concat(), design)
}

#[test]
fn modules_are_tidy_refuse_misuse_and_run() {
    let (folder, mut declarations) = (tempfile::tempdir().unwrap(), String::new());
    let folder = folder.path();
    for (name, module) in [
        ("paper", exported(LOW_HIGH, &["-DN=2"])),
        ("catalog", exported(&output(&["synth", "-"], CATALOG), &[])),
        ("store", exported(STORE, &[])),
        ("desk", exported(DESK, &[])),
        ("small_desk", exported(&edited(DESK, "& asking = 0", "& asking = 0 & N > 0"), &["-DN=2"])),
        ("idle", exported(&design("", "IF NONEMPTY(qa) THEN END"), &[])),
    ] {
        assert!(!module.contains("allow("));
        assert_eq!(module.contains("unsafe"), name == "catalog");
        fs::write(folder.join(format!("{name}.rs")), module).unwrap();
        declarations += &format!("mod {name};\n");
    }
    assert_tidy(folder, &declarations);
    assert_refused(folder, &declarations, WRONG);
    fs::write(folder.join("main.rs"), include_str!("compiled_main.rs")).unwrap();
    run(folder, "rustc", "--edition 2024 -D warnings --test main.rs");
    let mut tests = assert_cmd::Command::new(folder.join("main"));
    tests.timeout(std::time::Duration::from_secs(120)).assert().success();
}

#[test]
fn the_text_does_not_grow_with_the_clients() {
    let lines = |size| exported(STORE, &[size, "--property=deadlock_free"]).lines().count();
    assert_eq!(lines("-DN=2"), lines("-DN=3"));
}
