//! One mistake gives one error, the rest of the tree survives, and comments are kept.

use std::path::Path;

use super::driver::Recovered;
use super::formula::{FormulaNotation, recover_formulas};
use super::monitor::{is_monitor, recover_monitor};
use super::skel::recover_program;
use super::smv::recover_modules;
use super::synchronizer::{is_design, recover_design};
use super::token::{Dialect, tokenize};
use crate::diagnostic::MOST_ERRORS;
use crate::diagnostic::{Diagnostic, Source};

type Errors = fn(&str) -> Vec<Diagnostic>;

const MODULES: Errors = |text| recover_modules(text).errors;
const PROGRAM: Errors = |text| recover_program(text).errors;
const MONITOR: Errors = |text| recover_monitor(text).errors;
const DESIGN: Errors = |text| recover_design(text).errors;
const FORMULAS: Errors = |text| recover_formulas(text, FormulaNotation::Smv).errors;

/// Asserts one error on each line that ends in `--!`, and none elsewhere.
#[track_caller]
fn assert_marked(errors: Errors, text: &str) {
    let (source, errors) = (Source::new("", text), errors(text));
    let found = errors.iter().map(|error| source.position(error.message.span.unwrap()).0);
    let marked = text.lines().zip(1..).filter(|(line, _)| line.ends_with("--!")).map(|(_, at)| at);
    assert_eq!(Vec::from_iter(found), Vec::from_iter(marked), "{errors:#?}");
}

fn unread<T>(recovered: &Recovered<T>) -> String {
    let mut names = Vec::from_iter(recovered.unread.iter().cloned());
    names.sort();
    names.join(" ")
}

#[test]
fn mistakes_in_modules() {
    assert_marked(
        MODULES,
        "MODULE cell(a b) --!
        VAR x : boolean --!
            y : 0..3 --!
            z : {on, off; --!
            F : boolean; --!
        ASSIGN init(F) := TRUE;
            next(x) := case x & : y; TRUE : case y : z; esac; y : x; esac; --!
            next(y) = 1; --!
            next(z) := x : on; --!
                y : off;
            esac;
            init(x) := case y : x; TRUE : y;
            init(y) := 0; --!
            init(z) := (on; --!
        MODULE main
        VAR c : cell(1, 2);
            init(d) := 0; --!
            next(d) := 1;
        INVARSPEC c.x c.y --!
        CTLSPEC AG (c.x -> AF c.y
        LTLSPEC G c.x --!",
    );
}

#[test]
fn mistakes_in_a_program() {
    assert_marked(
        PROGRAM,
        "CONST N = 2; --!
        FAIR PROCESS P[i : 1..N]] --!
          VAR w : boolean := ; --!
          STATES a, b;
          a -> b WHEN (w; --!
          b -> a DO w := TRUE --!
          a -> a;
          b b; --!
          a -> a;
        PROCESS Q --!
          STATES a b; --!
          a -> b;
        END
        PROCES R --!
          VAR v : boolean;
          STATES a;
          a -> a;
        END
        INVARSPEC w & ; --!",
    );
}

#[test]
fn mistakes_in_a_monitor() {
    assert_marked(
        MONITOR,
        "MONITOR Lock
          STATES free := holds = ; --!
                 taken := holds = 1;
          SYNCH enter
            free -> taken --!
            taken -> taken WAIT queue; --!
          SYNCH leave
            taken -> free THEN RETRY queue; --!
            free -> free;
        PROCESS User --!
          thinks enter; --!
          holds CALL leave;
        END
        INVARSPEC (free; --!",
    );
}

#[test]
fn mistakes_in_a_synchronizer_and_its_sentinel() {
    assert_marked(
        DESIGN,
        "SYNCHRONIZER s
          CLASSES low[2], high; --!
          VAR n : 0..2 := ; --!
          ON Start(low) n := n + 1; --!
          EXCLUSION high high; --!
          PRIORITY high > low;
        SENTINEL --!
          QUEUES q : low;
          WHILE TRUE DO
            WAIT NONEMPTY(q); --!
            IF n < THEN --!
              EXECUTE q[1; --!
            ELSE
              n := 0;
            END
        INVARSPEC n < 2; --!",
    );
}

#[test]
fn mistakes_in_formulas() {
    assert_marked(
        FORMULAS,
        "one := G (p -> F q; --!
        two := p q; --!
        G p;
        three := p & & q --!
        four := F p
        five := (p)) --!",
    );
}

#[test]
fn a_process_survives_a_broken_arc_but_not_broken_states() {
    let recovered = recover_program(
        "PROCESS P STATES a, b; a -> b WHEN lost &; \n b -> a; END
         PROCESS Q VAR own : boolean; STATES c d; c -> d; END INVARSPEC kept; INVARSPEC n 1",
    );
    let processes =
        recovered.tree.processes().map(|process| (&*process.name.text, process.arcs.len()));
    assert_eq!(Vec::from_iter(processes), [("P", 1)]);
    assert_eq!(recovered.tree.parts.len(), 2);
    assert_eq!(unread(&recovered), "Q a b c d lost n own");
}

#[test]
fn a_module_survives_a_broken_item_but_not_a_broken_heading() {
    let recovered =
        recover_modules("MODULE m a) VAR b : boolean; MODULE main VAR c : 0..;\n d : m(1);");
    let modules = recovered.tree.iter().map(|module| (&*module.name.text, module.items.len()));
    assert_eq!(Vec::from_iter(modules), [("main", 1)]);
    assert_eq!(unread(&recovered), "a b c m");
}

#[test]
fn other_languages_and_binary_files_give_few_errors() {
    let mut random = fastrand::Rng::with_seed(1);
    let bytes = Vec::from_iter((0..20_000).map(|_| random.u8(..)));
    let binary = Source::from_bytes("", &bytes);
    let pascal = "VAR i: integer = 0;\nBEGIN\n  WHILE i <> 3 DO i += 1;\nEND.\n".repeat(200);
    for errors in [MODULES, PROGRAM, MONITOR, DESIGN, FORMULAS] {
        for text in [binary.text(), &pascal, include_str!("token.rs")] {
            let count = errors(text).len();
            assert!((1..=20).contains(&count), "{count}");
        }
    }
}

#[test]
fn errors_are_capped_and_a_long_misplaced_section_is_one() {
    let broken = "a : boolean;\nb : boolean;\nc : ;\n".repeat(1000);
    assert_eq!(MODULES(&format!("MODULE main VAR {broken}")).len(), MOST_ERRORS);
    let misplaced = "next(a) := b;\n".repeat(20_000);
    assert_marked(MODULES, &format!("MODULE main VAR init(a) := b; --!\n{misplaced}INIT ) --!"));
}

#[test]
fn comments_are_kept_with_their_spans() {
    let text = "-- é\n# 1 \"m.smv\"\nMODULE /-- a\n -- b --/ main VAR \"--\" : ; --c\n/----/--";
    let comments = recover_modules(text).comments.into_iter().map(|span| &text[span.range()]);
    assert_eq!(Vec::from_iter(comments), ["-- é", "/-- a\n -- b --/", "--c", "/----/", "--"]);
}

/// `text` with one token deleted, doubled, or swapped with the next.
fn mutant(text: &str, dialect: Dialect, random: &mut fastrand::Rng) -> String {
    let tokens = tokenize(dialect, text).unwrap();
    let at = random.u32(..tokens.len() as u32 - 2) as usize;
    let (first, second) = (tokens[at].span.range(), tokens[at + 1].span.range());
    let (one, gap, other) =
        (&text[first.clone()], &text[first.end..second.start], &text[second.clone()]);
    let [left, right] = match random.u8(..3) {
        0 => [String::new(), other.into()],
        1 => [format!("{one} {one}"), other.into()],
        _ => [other.into(), one.into()],
    };
    format!("{} {left} {gap} {right} {}", &text[..first.start], &text[second.end..])
}

/// Each file has the number of its mutants that a parser without recovery rejects.
#[test]
fn one_wrong_token_rarely_gives_two_errors() {
    const MUTANTS: usize = 300;
    let files = [
        ("models/alternating_bit.smv", MODULES, Dialect::Smv, 291),
        ("models/mesi.smv", MODULES, Dialect::Smv, 295),
        ("models/token_ring.smv", MODULES, Dialect::Smv, 294),
        ("models/peterson.skel", PROGRAM, Dialect::Skel, 282),
        ("models/handoff_lock.skel", PROGRAM, Dialect::Skel, 291),
        ("specs/smokers.skel", PROGRAM, Dialect::Skel, 289),
        ("models/monitors/bounded_buffer.skel", MONITOR, Dialect::Skel, 293),
        ("models/monitors/writers_first.skel", MONITOR, Dialect::Skel, 295),
        ("models/low_high.skel", DESIGN, Dialect::Skel, 285),
        ("specs/print_shop.skel", DESIGN, Dialect::Skel, 288),
        ("specs/arbiter.ltl", FORMULAS, Dialect::Formula, 209),
        ("specs/mutual_exclusion.ctl", FORMULAS, Dialect::Formula, 253),
    ];
    for (path, errors, dialect, rejected) in files {
        let text =
            std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert_eq!(errors(&text), [], "{path}");
        let mut random = fastrand::Rng::with_seed(1);
        let counts = [(); MUTANTS].map(|()| errors(&mutant(&text, dialect, &mut random)).len());
        let with_at_least = |least| counts.iter().filter(|&&count| count >= least).count();
        assert_eq!(with_at_least(1), rejected, "{path}");
        assert!(with_at_least(2) <= MUTANTS / 25, "{path}: {}", with_at_least(2));
    }
}

/// The text of each model and specification of the project, with its parser.
fn examples() -> Vec<(String, Errors, Dialect)> {
    let folder = |name| Path::new(env!("CARGO_MANIFEST_DIR")).join(name).read_dir().unwrap();
    let entries = ["models", "models/monitors", "specs"].into_iter().flat_map(folder);
    let mut paths = Vec::from_iter(entries.map(|entry| entry.unwrap().path()));
    paths.sort();
    let example = |path: &Path| {
        let text = std::fs::read_to_string(path).ok()?;
        let (errors, dialect) = match path.extension()?.to_str()? {
            "smv" => (MODULES, Dialect::Smv),
            "skel" if is_monitor(&text) => (MONITOR, Dialect::Skel),
            "skel" if is_design(&text) => (DESIGN, Dialect::Skel),
            "skel" => (PROGRAM, Dialect::Skel),
            "ctl" | "ltl" => (FORMULAS, Dialect::Formula),
            _ => return None,
        };
        Some((text, errors, dialect))
    };
    paths.iter().filter_map(|path| example(path)).collect()
}

#[test]
fn errors_come_in_order_and_rarely_outnumber_the_wrong_tokens() {
    let (mut random, mut compared, mut cascades) = (fastrand::Rng::with_seed(2), 0, 0);
    for (original, errors, dialect) in examples() {
        for _ in 0..8 {
            let mut text = original.clone();
            for mistakes in 1..=10 {
                text = mutant(&text, dialect, &mut random);
                let errors = errors(&text);
                assert!(errors.is_sorted_by_key(|error| error.message.span), "{text}");
                cascades += usize::from(errors.len() > mistakes);
                compared += 1;
            }
        }
    }
    assert!(compared >= 3000 && cascades <= compared / 100, "{cascades} of {compared}");
}

#[test]
fn an_error_of_the_lexer_leaves_every_name_unread() {
    let recovered = recover_formulas("p & 1; /--", FormulaNotation::Smv);
    assert_eq!((recovered.tree.len(), recovered.errors.len()), (0, 1));
    assert_eq!(unread(&recovered), "p");
}
