//! Files as people save them, and text pasted from papers and from other tools.

use crate::support::{Outcome, synskel};

const MODEL: &str =
    "-- café\nMODULE main\nVAR on : boolean;\nINIT !on\nINVARSPEC on | !on\nSPEC on\n";
const PROGRAM: &str = "-- café\nPROCESS P\n STATES up, down;\n up -> down;\nEND\nINVARSPEC P.up\n";
const FORMULAS: &str = "-- café\nalways := G p;\nnever := F !p\n";
const ORDER: &str = "-- café\n second\n first\n";

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let spaced = text.replace(' ', "\u{a0}");
    vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16LE", utf16(text, u16::to_le_bytes)),
        ("unmarked UTF-16BE", utf16(text, u16::to_be_bytes)),
        ("UTF-32", marked.chars().flat_map(|one| u32::from(one).to_le_bytes()).collect()),
        ("Windows-1252", spaced.chars().map(|one| one as u8).collect()),
        ("Shift JIS beside UTF-8", [b"--\x93\xfa\x96\x7b", spaced.as_bytes()].concat()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("line separators", text.replace('\n', "\u{2028}").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", spaced.into()),
        ("spaces without width", text.replace('\n', "\n\u{200b}\u{feff}").into()),
        ("no final newline", text.trim_end().into()),
        ("DOS end of file", format!("{text}\u{1a}").into()),
    ]
}

/// Runs `arguments`, and then a file of that name and content.
fn on_file(arguments: &[&str], name: &str, content: impl AsRef<[u8]>, input: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    synskel(&[&["--json", "--threads=1"], arguments, &[path.to_str().unwrap()]].concat(), input)
}

#[test]
fn each_notation_reads_alike_however_it_is_saved() {
    let notations =
        [("check", "a.smv", MODEL), ("check", "a.skel", PROGRAM), ("sat", "a.ltl", FORMULAS)];
    for (command, name, text) in notations {
        let clean = on_file(&[command], name, text, "");
        assert_eq!(clean.code, 1, "{clean:?}");
        for (variant, bytes) in variants(text) {
            assert_eq!(
                on_file(&[command], name, bytes, "").output,
                clean.output,
                "{name}: {variant}"
            );
        }
        for name in [&name.to_uppercase(), "bare", "a.txt", &format!("mon modèle {name}")] {
            assert_eq!(on_file(&[command], name, text, "").output, clean.output, "{name}");
        }
    }
}

#[test]
fn an_order_reads_alike_however_it_is_saved() {
    let model = "MODULE main VAR first : boolean; second : boolean; INVARSPEC first | second";
    let folder = tempfile::tempdir().unwrap();
    let written = folder.path().join("new.ord");
    let arguments = ["check", "-", "--write-order", written.to_str().unwrap(), "--order"];
    for (variant, bytes) in variants(ORDER) {
        assert_eq!(on_file(&arguments, "A.ORD", bytes, model).code, 1, "{variant}");
        assert_eq!(std::fs::read_to_string(&written).unwrap(), "second\nfirst\n", "{variant}");
    }
}

#[test]
fn symbols_of_logic_are_read_in_models_and_programs() {
    let pasted = "LTLSPEC □ (¬(n ≤ 1) ∧ n ≠ 3 ∨ ⊥ → ◇ n × 2 ≥ 4) ↔ ○ (⊤ ⊕ n ∈ {1})";
    let typed = "LTLSPEC G (!(n <= 1) & n != 3 | FALSE -> F n * 2 >= 4) <-> X (TRUE xor n in {1})";
    for start in ["MODULE main VAR n : 0..3;", "VAR n : 0..3; PROCESS P STATES s; END"] {
        let listed = |claim| synskel(&["check", "-", "--list"], format!("{start} {claim}"));
        assert_eq!((listed(pasted).code, listed(pasted)), (0, listed(typed)));
    }
}

/// What follows the declarations of a model, and a text in the error or its help.
const MISTAKES: &[(&str, &str)] = &[
    ("INVARSPEC n − 1 < 3", "typographic dash"),
    ("– a comment", "typographic dash"),
    ("INVARSPEC “on”", "typographic quote"),
    ("TRANS on’ = on", "next(x)"),
    ("VAR m : 0…3;", "write `..`"),
    ("VAR état : boolean;", "ASCII"),
    ("VAR ﬂag : boolean;", "ligature"),
    ("SPEC ∀□ on", "`A` or `E`"),
    ("INVARSPEC on => on", "`->`"),
    ("INVARSPEC on and on", "`&`"),
    ("\u{1b}[0m", "not plain text"),
    ("assign next(on) := on;", "`ASSIGN`"),
    ("spec AG on", "`SPEC`"),
    ("SPEC ag on", "`AG`"),
    ("SPEC ag(on)", "`AG`"),
    ("LTLSPEC on u on", "`U`"),
    ("INVARSPEC true", "`TRUE`"),
    ("init on", "`INIT`"),
    ("ASSIGN NEXT(on) := on;", "`next`"),
    ("ASSIGN INIT(on) := TRUE;", "lower case"),
    ("DEFINE d := CASE on : 1; ESAC;", "`case`"),
    ("PROCESS P STATES s; END", ".skel"),
    ("#include \"other.smv\"", "--preprocess cpp"),
    ("#ifndef N", "--preprocess cpp"),
    ("# a comment", "`--`"),
    ("@TIME_DOMAIN continuous", "nuXmv"),
    ("FUN f : boolean -> boolean;", "nuXmv"),
    ("INVAR on URGENT on", "nuXmv"),
    ("VAR t : clock;", "give a range"),
    ("VAR m : array integer of boolean;", "nuXmv"),
    ("INVARSPEC floor(n) = 1", "nuXmv"),
    ("INVARSPEC n < 1.5", "real numbers"),
    ("INVARSPEC n < f'1/2", "real numbers"),
    ("LTLSPEC X~ on", "nuXmv"),
    ("input request : boolean;", "Cadence"),
    ("typedef byte 0..255;", "Cadence"),
    ("safe : assert G on;", "Cadence"),
    ("SPEC on; safe : assert G on;", "Cadence"),
    ("ASSIGN if (on) next(n) := 0;", "Cadence"),
    ("module cell(a, b) { }", "Cadence"),
    ("DEFINE d := case on : 1; default : 0; esac;", "`TRUE : "),
    ("VAR input : boolean; DEFINE d := input e := on;", "add `;`"),
];

fn assert_named(command: &str, name: &str, text: &str, wanted: &str) {
    let outcome = on_file(&[command], name, text, "");
    let error = &outcome.json()["error"];
    let said = format!("{} {}", error["message"], error["help"]);
    assert!(
        outcome.code == 2 && error["line"].is_u64() && said.contains(wanted),
        "{text}: {error}"
    );
}

#[test]
fn what_cannot_be_read_is_named_with_the_way_out() {
    for (text, wanted) in MISTAKES {
        assert_named(
            "check",
            "a.smv",
            &format!("MODULE main VAR on : boolean; n : 0..3;\n{text}"),
            wanted,
        );
    }
    assert_named("check", "a.smv", "module main VAR on : boolean;", "`MODULE`");
    assert_named("check", "a.smv", "module main(a) { input a : boolean; }", "Cadence");
    assert_named("check", "bare", "process P states s; end", "`PROCESS`");
    assert_named("check", "a.skel", "PROCESS P STATES s; s -> s when TRUE; END", "`WHEN`");
    assert_named("check", "a.skel", "#include \"other.skel\"", "cpp -P");
    assert_named("check", "a.skel", MODEL, ".smv");
    assert_named("sat", "a.ctl", "ag (p -> af q)", "`AG`");
    assert_named("sat", "a.ltl", "G (p –> F q)", "typographic dash");
}
