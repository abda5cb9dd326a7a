//! Exported programs at work. Each file of `harness/` is the root of a crate of its own, which is
//! compiled with fresh exports beside it.

mod misuse;
mod random;
mod text;

use std::fs;
use std::path::{Path, PathBuf};

use crate::export_code::run;
use crate::support::synskel;

const LOCK: &str = include_str!("../../../specs/lock.skel");
const TIMED_LOCK: &str = include_str!("../../../specs/timed_lock.skel");
const CACHE: &str = include_str!("../../../examples/cache/cache.skel");
const PETERSON: &str = include_str!("../../../models/peterson.skel");
const SWAPPED: &str = include_str!("../../../models/peterson_swapped.skel");
const READ_WRITE: &str = include_str!("../../../models/mutex_read_write.skel");
const SHOP: &str = include_str!("shop.skel");

/// Makes a program too large for one word.
const BALLAST: &str = "VAR ballast : array 1..70 of boolean := FALSE;";

fn output(arguments: &[&str], input: &str) -> String {
    let outcome = synskel(arguments, input);
    assert_eq!(outcome.code, 0, "{}", outcome.errors);
    outcome.output
}

fn synthesized(specification: &str, options: &[&str]) -> String {
    output(&[&["synth", "-"], options].concat(), specification)
}

fn blocking(program: &str) -> String {
    output(&["export", "-", "--to", "rust"], program)
}

fn asynchronous(program: &str) -> String {
    output(&["export", "-", "--to", "rust", "--async"], program)
}

fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old}");
    text.replace(old, new)
}

fn write_modules(folder: &Path, modules: &[(&str, String)]) {
    for (name, text) in modules {
        fs::write(folder.join(format!("{name}.rs")), text).unwrap();
    }
}

/// Runs the tests of a harness, which must be that many.
fn pass(harness: &str, modules: &[(&str, String)], options: &str, tests: usize) {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write_modules(folder, modules);
    fs::write(folder.join("main.rs"), harness).unwrap();
    run(folder, "rustc", &format!("--edition 2024 --test {options} main.rs"));
    let report = run(folder, "timeout", "300 ./main");
    assert!(report.contains(&format!("{tests} passed; 0 failed")), "{report}");
}

/// The options by which rustc finds the `loom` that cargo has built for these tests.
fn with_loom() -> String {
    let folder = std::env::current_exe().unwrap().parent().unwrap().to_path_buf();
    let is_loom = |path: &PathBuf| {
        let name = path.file_name().unwrap().to_string_lossy();
        name.starts_with("libloom-") && name.ends_with(".rlib")
    };
    let built = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).filter(is_loom);
    let newest = built.max_by_key(|path| path.metadata().unwrap().modified().unwrap()).unwrap();
    format!("-L {} --extern loom={}", folder.display(), newest.display())
}

/// The module on `loom`'s types. One that can sleep does so at once, and one that polls never yields.
fn on_loom(module: &str) -> String {
    let spins = if module.contains("struct Register") { "1 << 30" } else { "0" };
    let line = |line: &str| match line.trim_start() {
        it if it.starts_with("const SPINS") => format!("const SPINS: u32 = {spins};\n"),
        it if it.starts_with("const YIELDS") => "const YIELDS: u32 = 0;\n".into(),
        _ => line.replace("use std::", "use crate::platform::") + "\n",
    };
    module.lines().map(line).collect()
}

/// The read/write lock, with the write to `x` before the change of state.
pub fn read_write_swapped() -> String {
    READ_WRITE
        .replace("idle, trying#1", "idle, idle#2")
        .replace("-> trying#1;", "-> idle#2 DO x := 3 - i;")
        .replace("trying#1 -> trying#2 DO x := 3 - i", "idle#2 -> trying#2")
}

fn tournament() -> String {
    let mutex = include_str!("../../../specs/mutex.skel");
    synthesized(mutex, &["--atomicity", "read-write", "-DN=3"])
}

#[test]
fn handles_that_keep_their_state_at_run_time_work_as_released() {
    let modules = [
        ("lock", blocking(&synthesized(LOCK, &["--atomicity", "read-write"]))),
        ("lock_for_three", blocking(&tournament())),
        ("peterson", blocking(PETERSON)),
        ("peterson_swapped", blocking(SWAPPED)),
    ];
    pass(include_str!("harness/dynamic.rs"), &modules, "-D warnings", 6);
}

#[test]
fn states_as_types_guard_their_data() {
    let timed = synthesized(TIMED_LOCK, &["-DN=4"]);
    let modules = [
        ("timed", blocking(&timed)),
        ("wide", blocking(&format!("{timed}{BALLAST}"))),
        ("polled", blocking(&synthesized(LOCK, &["--atomicity", "read-write"]))),
        ("cache", blocking(&synthesized(CACHE, &[]))),
        ("shop", blocking(SHOP)),
    ];
    pass(include_str!("harness/typed.rs"), &modules, "-D warnings", 13);
}

#[test]
fn a_future_may_be_dropped_at_every_point() {
    let timed = synthesized(TIMED_LOCK, &["-DN=3"]);
    let modules = [
        ("narrow", asynchronous(&timed)),
        ("wide", asynchronous(&format!("{timed}{BALLAST}"))),
        (
            "stays",
            edited(
                &asynchronous(&timed),
                "(self.skeleton.leave)(self);",
                "if self.region() == 2 { (self.skeleton.leave)(self) }",
            ),
        ),
    ];
    pass(include_str!("harness/futures.rs"), &modules, "-D warnings", 4);
}

#[test]
fn loom_passes_each_kind_of_module_and_catches_a_broken_one() {
    let timed = synthesized(TIMED_LOCK, &[]);
    let (word, tasks) = (blocking(&timed), asynchronous(&timed));
    let giving_up = edited(SWAPPED, "END", "waiting -> idle DO wants := FALSE; END");
    let modules = [
        ("word", word.clone()),
        ("mutex", blocking(&format!("{timed}{BALLAST}"))),
        ("tasks", tasks.clone()),
        ("registers", blocking(&synthesized(LOCK, &["--atomicity", "read-write"]))),
        ("tournament", blocking(&tournament())),
        ("cache", blocking(&synthesized(CACHE, &["-DN=3"]))),
        ("word_swapped", blocking(SWAPPED)),
        ("mutex_swapped", blocking(&format!("{SWAPPED}{BALLAST}"))),
        ("tasks_swapped", asynchronous(&giving_up)),
        ("registers_swapped", blocking(&read_write_swapped())),
        ("relaxed", edited(&word, "next, AcqRel, Acquire", "next, Acquire, Acquire")),
        ("sleepy", edited(&word, "fetch_or(SLEEPING, AcqRel)", "load(Acquire)")),
    ];
    let mut modules = Vec::from(modules.map(|(name, module)| (name, on_loom(&module))));
    modules.push(("platform", include_str!("harness/platform.rs").into()));
    pass(
        include_str!("harness/schedules.rs"),
        &modules,
        &format!("-A warnings {}", with_loom()),
        7,
    );
}

/// `INSTA_UPDATE=always` renews them.
#[test]
fn the_checked_in_modules_are_current() {
    let current =
        |path: &str, specification: &str, options: &[&str], export: fn(&str) -> String| {
            crate::export_code::assert_current(path, &export(&synthesized(specification, options)))
        };
    let sizes = ["-DREADERS=4", "-DWRITERS=4"];
    let readers_writers = include_str!("../../../specs/readers_writers.skel");
    current("benches/threads/lock.rs", LOCK, &["-DN=8"], blocking);
    current("benches/threads/readers_writers.rs", readers_writers, &sizes, blocking);
    current("examples/lock/lock.rs", LOCK, &["--atomicity", "read-write"], blocking);
    current("examples/cache/cache.rs", CACHE, &[], blocking);
    let channel = include_str!("../../../examples/channel/channel.skel");
    current("examples/channel/channel.rs", channel, &[], blocking);
    let pool = include_str!("../../../examples/pool/pool.skel");
    current("examples/pool/pool.rs", pool, &[], asynchronous);
}
