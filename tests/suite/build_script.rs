//! `Build`: the module that it writes, what it tells Cargo, and where its errors point.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use synskel::{Atomicity, Build, BuildError, ErrorKind, Limits};
use tempfile::TempDir;

const LAMP: &str = "CONST N := 1;
PROCESS Lamp[i : 1..N] STATES off, on; off -> on WHEN ?; on -> off; END\n";

const OPEN_DOOR: &str = "PROCESS P[i : 1..2] STATES out, inside;
  out -> inside; inside -> out;
END
INVARSPEC NAME alone := !(P[1].inside & P[2].inside);\n";

struct Package(TempDir);

impl Package {
    fn new() -> Package {
        Package(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn build(&self, name: &str, text: &str) -> Build {
        fs::write(self.path(name), text).unwrap();
        Build::new(self.path(name)).out_dir(self.path("out"))
    }

    fn output(&self, name: &str) -> String {
        fs::read_to_string(self.path("out").join(name)).unwrap()
    }

    /// The error for `text`, which must leave no module.
    fn refusal(&self, text: &str, options: impl Fn(Build) -> Build) -> BuildError {
        let refusal = options(self.build("wrong.skel", text)).run().unwrap_err();
        assert!(!self.path("out/wrong.rs").exists());
        refusal
    }
}

fn printed_by(command: &mut Command) -> String {
    let finished = command.output().unwrap();
    let [output, errors] =
        [finished.stdout, finished.stderr].map(|it| String::from_utf8(it).unwrap());
    assert!(finished.status.success(), "{command:?}\n{output}{errors}");
    output
}

#[test]
fn each_kind_of_file_gives_a_module_to_include() {
    let package = Package::new();
    let lock = package.build("lock.skel", include_str!("../../specs/lock.skel"));
    let builds = [
        lock.clone().define("N", 3),
        lock.atomicity(Atomicity::ReadWrite).module("registers"),
        package.build("Street-Lamp.skel", LAMP).define("N", 5),
        package.build("match.skel", include_str!("../../models/peterson.skel")),
        package.build("2.skel", include_str!("../../models/monitors/pool.skel")),
        package.build(
            "shop.skel",
            "SYNCHRONIZER shop CLASSES buy[2]; EXCLUSION buy EXCLUDES buy; END",
        ),
    ];
    builds.iter().for_each(|build| build.run().unwrap());
    assert!(package.output("lock.synthesized.skel").contains("CONST N := 3;"));
    assert!(package.output("registers.synthesized.skel").contains("trying#1"));
    assert!(package.output("shop.synthesized.skel").contains("SENTINEL"));
    assert!(!package.path("out/match.synthesized.skel").exists());

    let files = ["lock", "registers", "Street-Lamp", "match", "2", "shop"];
    let includes =
        files.map(|stem| format!("include!(concat!(env!(\"OUT_DIR\"), \"/{stem}.rs\"));\n"));
    let main = "pub use {lock as a, match_ as b, registers as c, shop as d, skel_2 as e};
        fn main() {
            let mut lamps = street_lamp::start().lamp;
            lamps[4].off_to_on();
            print!(\"{} {:?}\", lamps.len(), lamps[4].state());
        }";
    fs::write(package.path("main.rs"), includes.concat() + main).unwrap();
    let mut rustc = Command::new("rustc");
    rustc.current_dir(&package.0).env("OUT_DIR", package.path("out"));
    printed_by(rustc.args(["--edition", "2024", "-D", "warnings", "main.rs"]));
    assert_eq!(printed_by(&mut Command::new(package.path("main"))), "5 On");
}

/// It runs itself again as the build script, to see what that prints.
#[test]
fn cargo_is_told_of_the_input_and_of_each_warning() {
    const AS_SCRIPT: &str = "SYNSKEL_TEST_AS_BUILD_SCRIPT";
    if std::env::var_os(AS_SCRIPT).is_some() {
        Build::new("door.skel").allow_unproved(true).run().unwrap();
        return Build::new("dark.skel").run().unwrap();
    }
    let package = Package::new();
    let dark =
        "PROCESS Lamp STATES off, on; off -> off;\n off -> on WHEN ?; END INVARSPEC Lamp.off;";
    fs::write(package.path("door.skel"), OPEN_DOOR).unwrap();
    fs::write(package.path("dark.skel"), dark).unwrap();
    let mut script = Command::new(std::env::current_exe().unwrap());
    script.current_dir(&package.0).env(AS_SCRIPT, "").env("OUT_DIR", package.path("out"));
    let printed = printed_by(script.args(["cargo_is_told_of_the_input", "--nocapture"]));
    let told =
        Vec::from_iter(printed.lines().filter_map(|line| Some(line.split_once("cargo::")?.1)));
    let expected = [
        "rerun-if-changed=door.skel",
        "warning=door.skel:4:25: `alone` fails",
        "rerun-if-changed=dark.skel",
        "warning=dark.skel:2:",
    ];
    assert_eq!(told.len(), expected.len(), "{printed}");
    assert!(told.iter().zip(expected).all(|(line, start)| line.starts_with(start)), "{printed}");
    assert!(package.output("door.rs").contains("`alone` FAILS."));
}

#[test]
fn an_error_points_into_the_users_file() {
    use ErrorKind::*;
    let (package, plain) = (Package::new(), |build| build);
    let unguarded = OPEN_DOOR.replace("END", "  WRITES inside;\nEND");
    let two_writes = "VAR a : boolean := FALSE; b : boolean := FALSE;
        PROCESS Q STATES s, t; s -> t DO a := TRUE, b := TRUE; END INVARSPEC a = b;";
    let mut no_time = Limits::default();
    no_time.timeout = Some(Duration::ZERO);
    let cases = [
        (package.refusal(&LAMP.replace("on -> off", "on -> ofg"), plain), Name, 2, "`ofg`"),
        (package.refusal(OPEN_DOOR, plain), NotProved, 4, "`alone` fails"),
        (
            package.refusal(&unguarded, |it| it.allow_unproved(true)),
            NotProved,
            3,
            "exclusive_access",
        ),
        (
            package.refusal("\nPROCESS P STATES a; a -> a WHEN FALSE; END", plain),
            NotProved,
            2,
            "deadlock",
        ),
        (
            package.refusal(two_writes, |it| it.atomicity(Atomicity::ReadWrite)),
            NotProved,
            2,
            "no program",
        ),
    ];
    for (refusal, kind, line, words) in cases {
        let error = refusal.error();
        assert_eq!((error.kind(), error.position().unwrap().0), (kind, line), "{refusal:?}");
        assert!(error.message().contains(words), "{refusal:?}");
        assert!(refusal.to_string().contains(&format!("wrong.skel:{line}:")), "{refusal}");
    }
    assert_eq!(package.refusal(LAMP, |it| it.limits(no_time.clone())).error().kind(), OverBudget);
}

#[test]
fn an_error_in_the_synthesized_text_shows_none_of_its_lines() {
    let lock = include_str!("../../specs/lock.skel");
    let text = lock.replace("END", "END\nVAR bits : unsigned word[2] := 0ud2_0;");
    let refusal = Package::new().refusal(&text, |build| build);
    let (line, shown) = (refusal.error().position().unwrap().0, format!("{refusal:?}"));
    assert!(shown.contains(text.lines().nth(line - 1).unwrap()), "{shown}");
    assert!(shown.contains("wrong.synthesized.skel") && !shown.contains("turn"), "{shown}");
}

#[test]
fn a_conflict_shows_the_line_of_each_property() {
    let folder = tempfile::tempdir().unwrap();
    let shown = ["impossible", "shared_file_conflict"].map(|name| {
        format!(
            "{:?}",
            Build::new(format!("specs/{name}.skel")).out_dir(&folder).run().unwrap_err()
        )
    });
    insta::assert_snapshot!(shown.join("\n"));
}

#[test]
fn a_fault_comes_with_its_run() {
    let counter = "VAR n : 0..1 := 0; PROCESS P STATES a; a -> a DO n := n + 1; END";
    let shown = format!("{:?}", Package::new().refusal(counter, |build| build));
    assert!(shown.contains("n := n + 1") && shown.contains("this run reaches it"), "{shown}");
}

#[test]
fn wrong_options_and_files_are_errors() {
    let package = Package::new();
    let lamp = package.build("lamp.rs", LAMP);
    let cases = [
        (lamp.clone().define("M", 2), ErrorKind::Option),
        (lamp.clone().module("fn"), ErrorKind::Option),
        (lamp.clone().module("../up"), ErrorKind::Option),
        (lamp.clone().out_dir(package.path("lamp.rs")), ErrorKind::Input),
        (lamp.out_dir(&package.0), ErrorKind::Input),
        (Build::new(package.path("absent.skel")), ErrorKind::Input),
    ];
    for (build, kind) in cases {
        assert_eq!(build.run().unwrap_err().error().kind(), kind, "{build:?}");
    }
    assert_eq!(fs::read_to_string(package.path("lamp.rs")).unwrap(), LAMP);
}
