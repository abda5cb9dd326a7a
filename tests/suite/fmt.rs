//! `synskel fmt`: the standard layout, and what it must leave as it is.

use std::path::{Path, PathBuf};

use fastrand::Rng;
use synskel::{Model, Source, SynthOptions, Synthesis};

use crate::support::synskel;

fn formatted(text: &str) -> String {
    Source::new("text.skel", text).formatted().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn examples() -> Vec<PathBuf> {
    let folders =
        ["models", "specs"].map(|folder| Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
    let paths =
        folders.iter().flat_map(walkdir::WalkDir::new).map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|it| it == "skel")).collect()
}

fn without_blanks(text: &str) -> String {
    text.split_whitespace().collect()
}

#[test]
fn the_examples_are_formatted() {
    let outcome = synskel(&["fmt", "--check", "../models", "../specs"], "");
    assert_eq!((outcome.code, outcome.output.as_str()), (0, ""));
}

#[test]
fn an_untidy_text_gets_the_standard_layout() {
    let untidy = "


-- A lock.
CONST N:=2;TOP:=N-1;
VAR
turn:1..N:=1; -- whose
-- about the word
    /-- two
    lines --/
bits:unsigned word[4];   -- four


TYPE Pair:=record{a:boolean;b:{x,y};};
FAIR PROCESS P [i:1..N] VAR n : - 1 .. 1:=0; STATES idle,trying#2,critical;

idle->trying#2 DO n:=- -1,bits:=bits[1:0]::bits[3:2];STRONGLY FAIR enter:trying#2->critical
WHEN turn=i∧
! ( n<0 )
DO n:=case n=0:1;
TRUE:0;
esac; *->* ;

-- the end
END JUSTICE turn=1 CTLSPEC NAME some:=forall(i in 1..N:
AG EF P[i].idle)
-- last";
    insta::assert_snapshot!(formatted(untidy));
}

/// With other blanks, line ends and comments in place of some blanks.
fn scrambled(text: &str, random: &mut Rng) -> String {
    let fillers =
        ["\n", "\n\n\n", "\t  ", " -- note\n", "\n-- note\n", " /-- aside --/ ", "\n/-- a\nb --/"];
    let mut scramble = |line: &str| {
        let (code, comment) = line.split_at(line.find("--").unwrap_or(line.len()));
        let mut filler =
            || if random.u8(..6) == 0 { fillers[random.usize(..fillers.len())] } else { " " };
        String::from_iter(code.split_whitespace().flat_map(|word| [word, filler()]))
            + comment
            + "\n"
    };
    text.lines().map(&mut scramble).collect()
}

#[test]
fn any_layout_comes_to_rest_at_once_and_keeps_its_comments_and_properties() {
    let (mut random, mut compared) = (Rng::with_seed(1), 0);
    let properties = |text: &str| {
        let model = Model::from_skel(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        Vec::from_iter(model.properties().iter().map(|property| without_blanks(&property.text)))
    };
    for path in examples() {
        let original = std::fs::read_to_string(path).unwrap();
        for round in 0..4 {
            let text = scrambled(&original, &mut random);
            let once = formatted(&text);
            assert_eq!(formatted(&once), once);
            assert_eq!(without_blanks(&once), without_blanks(&text));
            assert_eq!(
                once.matches("-- note\n").count() + once.matches("-- note ").count(),
                text.matches("-- note").count()
            );
            if round == 0 {
                assert_eq!(properties(&once), properties(&text));
            }
            compared += 1;
        }
    }
    assert!(compared >= 160, "{compared}");
}

#[test]
fn a_synthesized_program_is_formatted() {
    let text = "FAIR PROCESS P[i:1..2] STATES out,asks,inside; out->asks; asks->inside WHEN ?; inside->out; END
        INVARSPEC !(P[1].inside&P[2].inside) LTLSPEC forall(i in 1..2:G(P[i].asks->F P[i].inside))";
    let synthesis = Model::from_skel(text).unwrap().synthesize(&SynthOptions::default()).unwrap();
    let Synthesis::Synthesized(solution) = synthesis else { panic!("a lock exists") };
    assert_eq!(formatted(&solution.program), solution.program);
}

#[test]
fn files_are_rewritten_in_their_manner_unless_they_have_errors() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("a_syntax.skel", "PROCESS P STATES  a; a -> ; END"),
        ("b_type.skel", "PROCESS P STATES  a; a -> b; END"),
        ("c_windows.skel", "\u{feff}PROCESS P\r\nSTATES a;\r\na->a;\r\nEND"),
        ("d_model.smv", "MODULE  main"),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let path = |place: usize| folder.path().join(files[place].0).display().to_string();
    let contents = || [0, 1, 2, 3].map(|place| std::fs::read_to_string(path(place)).unwrap());

    let listed = synskel(&["fmt", "--check", "--json", &path(2)], "");
    assert_eq!((listed.code, &listed.json()["changed"][0]), (1, &path(2).into()));
    assert_eq!(synskel(&["fmt", &path(3)], "").code, 2);
    assert_eq!(contents(), files.map(|(_, text)| text));

    assert_eq!(synskel(&["fmt", &folder.path().display().to_string()], "").code, 2);
    let tidy = "\u{feff}PROCESS P\r\n  STATES a;\r\n  a -> a;\r\nEND\r\n";
    assert_eq!(contents(), [files[0].1, files[1].1, tidy, files[3].1]);
    assert_eq!(synskel(&["fmt", "--check", &path(2)], "").code, 0);
}

#[test]
fn standard_input_goes_to_standard_output() {
    let outcome = synskel(&["fmt", "-"], "PROCESS P STATES a;END");
    assert_eq!((outcome.code, outcome.output.as_str()), (0, "PROCESS P\n  STATES a;\nEND\n"));
}
