//! Names stay names: awkward ones in every role, through the tools that read each export.

use std::fs;
use std::path::Path;
use std::time::Duration;

use proptest::prelude::Strategy;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::Value as Json;

use crate::export_code::{is_installed, run, text};
use crate::support::{check, seeded, synskel};

/// Words of the target languages, of their libraries, and of the code that the exports write.
const WORDS: &str = "\
    rand Pinit uchar now Air0 linux __LINE__ _pid d_step step _ Some None Ok Vec Self Drop Runner \
    State state Arguments index P p Q1 q1 node graph running the a_b Result Handles runtime count";

const QUOTED: [&str; 11] = [
    "my proc",
    "a b",
    "a */ b",
    "/* c",
    "ends\\",
    "{a|<b>}",
    "&lt;\\N",
    "$State",
    "é",
    "",
    "a\tb\u{202e}",
];

/// A process, a state, a variable, a symbol, a definition and a property.
const ROLES: usize = 6;
const NAMES: usize = 60;

fn names() -> Vec<String> {
    let mut runner = TestRunner::new(seeded(11, 1));
    let random =
        std::iter::repeat_with(|| "[ !$-~é→]{3,8}".new_tree(&mut runner).unwrap().current());
    let quoted = QUOTED.map(String::from).into_iter().chain(["long".repeat(300)]).chain(random);
    let words = WORDS.split(' ').map(String::from);
    words.chain(quoted.map(|name| format!("\"{name}\""))).take(NAMES).collect()
}

/// A program for each way to rotate the names through the roles. Its processes take one step each,
/// in their order. All its properties hold but `unfinished`, the last that it states.
fn programs() -> Vec<String> {
    let program = |rotation| {
        let mut names = names();
        names.rotate_left(rotation);
        let (groups, _) = names.as_chunks::<ROLES>();
        let parts: String =
            groups.iter().enumerate().map(|(turn, group)| part(turn, group)).collect();
        let last = groups.len();
        format!("VAR turn : 0..{last} := 0;\n{parts}INVARSPEC NAME unfinished := turn < {last};")
    };
    (0..ROLES).map(program).collect()
}

fn part(turn: usize, names: &[String; ROLES]) -> String {
    let [process, state, variable, symbol, definition, property] = names;
    format!(
        "VAR {variable} : boolean := FALSE; kind{turn} : {{other, {symbol}}} := {symbol};
        DEFINE {definition} := !{variable} & kind{turn} != other & turn = {turn};
        PROCESS {process} STATES {state}, done;
          {state} -> done WHEN {definition} DO {variable} := TRUE, turn := {turn} + 1;
        END
        INVARSPEC NAME {property} := {variable} = {process}.done;\n"
    )
}

/// `template` with names for `@0`, `@1` and so on to `@9`, once for each `step` along the list.
fn instances(template: &str, names: &[String], step: usize) -> Vec<String> {
    let instance = |first: usize| {
        let mut pieces = template.split('@');
        let head = pieces.next().unwrap().to_string();
        pieces.fold(head, |text, piece| {
            let place = first + piece[..1].parse::<usize>().unwrap();
            text + &names[place % names.len()] + &piece[1..]
        })
    };
    (0..names.len()).step_by(step).map(instance).collect()
}

fn monitors() -> Vec<String> {
    let template = "
        MONITOR @0 VAR kind : {other, @1} := @1; STATES @2 := @3 = 0; taken := @3 > 0;
          SYNCH @4 @2 -> taken WHEN kind = @1; * -> * WAIT IN @5;
          SYNCH @6 taken -> @2 THEN RETRY ONE @5;
        END
        PROCESS @7 @8 CALL @4; @3 AT MOST 1 CALL @6; END";
    instances(template, &names(), 4)
}

fn sentinels() -> Vec<String> {
    let template = "
        SYNCHRONIZER @0 CLASSES @1[1](@2 : 1..2), @3[1]; OPERATIONS @4 : @1;
          PRIORITY NAME @5 := @4 > @3 WHEN @4.@2 = 1;
        END
        SENTINEL QUEUES @6 : @1, @7 : @3; VAR @8 : 0..1 := 0; WHILE TRUE DO
          WHILE NONEMPTY(@6) DO EXECUTE @6[1]; END
          IF NONEMPTY(@7) THEN DETACH EXECUTE @7[1] COUNT @8; END
        END END";
    // Classes, operations and queues may not have quoted names.
    let words: Vec<_> = WORDS.split(' ').map(String::from).collect();
    instances(template, &words, 2)
}

/// Compiles the Rust exports of `inputs` as the modules `m0`, `m1` and so on.
fn compile(folder: &Path, inputs: &[String], main: &str, options: &str) {
    let mut root = format!("fn main() {{ {main} }}\n");
    for (number, input) in inputs.iter().enumerate() {
        fs::write(folder.join(format!("m{number}.rs")), text(input, "rust")).unwrap();
        root += &format!("pub mod m{number};\n");
    }
    fs::write(folder.join("main.rs"), root).unwrap();
    run(folder, "rustc", &format!("--edition 2024 -D warnings {options} main.rs"));
}

#[test]
fn rustc_builds_programs_that_run_to_their_end() {
    let (folder, programs) = (tempfile::tempdir().unwrap(), programs());
    let mut main = String::new();
    for (number, program) in programs.iter().enumerate() {
        main += &format!("let mut all = m{number}::start();");
        let module = text(program, "rust");
        let fields = module.split("pub struct Processes {").nth(1).unwrap().split("\n}").next();
        let fields = fields.unwrap().lines().filter_map(|line| line.strip_prefix("    pub "));
        for (field, _) in fields.filter_map(|line| line.strip_suffix(',')?.split_once(':')) {
            main += &format!("print!(\"{{:?}}\", all.{field}.step().unwrap());");
        }
    }
    compile(folder.path(), &programs, &main, "");
    let mut built = assert_cmd::Command::new(folder.path().join("main"));
    built.timeout(Duration::from_secs(60)).assert().success().stdout("Done".repeat(NAMES));
}

#[test]
fn rustc_accepts_monitors_and_sentinels() {
    let inputs = [monitors(), sentinels()].concat();
    assert!(inputs.len() >= 25);
    compile(tempfile::tempdir().unwrap().path(), &inputs, "", "--emit metadata");
}

#[test]
fn spin_finds_just_the_violation() {
    if !is_installed("spin") {
        return;
    }
    let mut compared = 0;
    for program in programs() {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        fs::write(folder.join("model.pml"), text(&program, "promela")).unwrap();
        run(folder, "spin", "-a model.pml");
        run(folder, "cc", "-w -DSAFETY -o pan pan.c");
        let report = run(folder, folder.join("pan"), "-w16");
        assert!(report.contains("assertion violated (the.v_turn<10)"), "{report}");
        compared += 1;
    }
    assert_eq!(compared, ROLES);
}

/// The texts that Graphviz draws.
fn drawn(graph: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("graph.dot"), graph).unwrap();
    let layout: Json =
        serde_json::from_str(&run(folder.path(), "dot", "-Tjson graph.dot")).unwrap();
    let items = ["objects", "edges"].into_iter().filter_map(|key| layout[key].as_array()).flatten();
    let operations = items.filter_map(|item| item["_ldraw_"].as_array()).flatten();
    operations.filter_map(|operation| Some(operation["text"].as_str()?.to_string())).collect()
}

#[test]
fn graphviz_draws_each_name_as_it_is_written() {
    if !is_installed("dot") {
        return;
    }
    let texts: Vec<_> =
        programs().iter().flat_map(|program| drawn(&text(program, "dot"))).collect();
    let mut compared = 0;
    for name in names().iter().filter(|name| !name.contains(char::is_control)) {
        assert_eq!(texts.iter().filter(|text| *text == name).count(), 2, "{name}");
        assert!(texts.iter().any(|text| text.contains(&format!("DO {name} := TRUE"))), "{name}");
        compared += 1;
    }
    assert_eq!(compared, NAMES - 1);
    let model = synskel(&["sat", "--dot", "-f", r#""&lt;\N {a|b}\""#], "").output;
    assert!(drawn(&model).iter().any(|text| text.contains(r"&lt;\N {a|b}\")), "{model}");
}

#[test]
fn synskel_reads_its_own_exports_with_the_same_verdicts() {
    let answers = |input: &str| check(input, &["--json", "--no-trace"]).answers();
    let mut compared = 0;
    for program in programs() {
        assert_eq!(answers(&text(&program, "smv")), answers(&program));
        for (property, code) in [("1", 0), ("unfinished", 1)] {
            let formula =
                synskel(&["export", "-", "--to", "ltl", "--property", property], &program);
            assert_eq!(synskel(&["valid", "-"], formula.output).code, code, "{program}");
        }
        compared += 1;
    }
    let reader = "VAR @0 : {@1, other} := @1; PROCESS @2 STATES @3#1, @3#2, @4;
        @3#1 -> @3#2 WHEN @0 = @1; @3#2 -> @4; END INVARSPEC NAME @5 := !@2.@4;";
    for program in instances(reader, &names(), 4) {
        assert_eq!(answers(&text(&program, "registers")), ["fails", "holds", "holds"], "{program}");
        compared += 1;
    }
    for monitor in monitors() {
        let verdicts = answers(&text(&monitor, "semaphores"));
        assert!(verdicts.len() > 2 && verdicts.iter().all(|one| one == "holds"), "{monitor}");
        compared += 1;
    }
    assert_eq!(compared, ROLES + 2 * NAMES.div_ceil(4));
}
