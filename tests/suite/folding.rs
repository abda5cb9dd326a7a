//! Folded constants against the circuit: an expression means the same over constants as over
//! variables that have their values.

use std::cell::Cell;

use proptest::test_runner::TestRunner;
use synskel::{CheckOptions, ErrorKind, ExportOptions, Format, Model, Verdict};

use crate::support::{seeded, sentences};

const GRAMMAR: &str = "\
any $int
any $truth
any $unsigned
any $signed
int three
int minus_five
int zero
int ($int $arithmetic $int)
int (- $int)
int $extreme($int, $int)
int abs($int)
int count($truth, $truth)
int toint($unsigned)
int toint($signed)
int ($truth ? $int : $int)
int [$int, $int, 7, 1][$int]
int case $truth : $int; $truth : $int; esac
truth yes
truth !$truth
truth ($truth $connective $truth)
truth ($int $comparison $int)
truth ($signed $comparison $signed)
truth ($unsigned $comparison $unsigned)
truth ($int in {$int, 0..3})
truth bool($int)
truth bool($signed[3:3])
unsigned nine
unsigned two
unsigned ($unsigned $arithmetic $unsigned)
unsigned ($unsigned $connective $unsigned)
unsigned ($unsigned $shift $int)
unsigned ($signed[2:0] :: word1($truth))
unsigned ($signed :: $signed)[5:2]
unsigned unsigned($signed)
unsigned resize(resize($unsigned, 2), 4)
unsigned (!$unsigned)
signed minus_eight
signed minus_one
signed five
signed ($signed $arithmetic $signed)
signed ($signed $connective $signed)
signed ($signed $shift $unsigned)
signed (- $signed)
signed abs($signed)
signed $extreme($signed, $signed)
signed signed($unsigned)
signed extend(resize($signed, 2), 2)
arithmetic +
arithmetic -
arithmetic *
arithmetic /
arithmetic mod
connective &
connective |
connective xor
connective xnor
connective ->
comparison =
comparison !=
comparison <
comparison >=
comparison >
shift <<
shift >>
extreme max
extreme min";

const OPERANDS: [(&str, &str, &str); 9] = [
    ("three", "-8..7", "3"),
    ("minus_five", "-8..7", "-5"),
    ("zero", "-8..7", "0"),
    ("yes", "boolean", "TRUE"),
    ("nine", "unsigned word[4]", "0ud4_9"),
    ("two", "unsigned word[4]", "0ud4_2"),
    ("minus_eight", "signed word[4]", "0sb4_1000"),
    ("minus_one", "signed word[4]", "0sb4_1111"),
    ("five", "signed word[4]", "0sd4_5"),
];

/// The verdict on `claim` about the expression in both forms; `None` for a fault.
fn verdict(expression: &str, claim: &str) -> Option<Verdict> {
    let constants = OPERANDS.map(|(name, _, value)| format!("DEFINE {name} := {value};")).concat();
    let variables =
        OPERANDS.map(|(name, of, value)| format!("VAR {name} : {of}; ASSIGN {name} := {value};"));
    let model = format!(
        "MODULE folded {constants} DEFINE it := {expression};
         MODULE wired {} DEFINE it := {expression};
         MODULE main VAR folded : folded; wired : wired; INVARSPEC {claim}",
        variables.concat()
    );
    match Model::from_smv(&model).unwrap().check(&CheckOptions::default()) {
        Ok(report) => Some(report.answers[0].verdict.clone()),
        Err(error) if error.kind() == ErrorKind::Fault => None,
        Err(error) => panic!("{error}"),
    }
}

#[test]
fn constants_and_variables_agree() {
    let (values, faults) = (Cell::new(0), Cell::new(0));
    let agrees = |expression: String| {
        if verdict(&expression, "wired.it = wired.it").is_none() {
            assert_eq!(verdict(&expression, "folded.it = folded.it"), None, "{expression}");
            faults.set(faults.get() + 1);
        } else {
            let same = verdict(&expression, "folded.it = wired.it");
            assert_eq!(same, Some(Verdict::Holds), "{expression}");
            values.set(values.get() + 1);
        }
        Ok(())
    };
    TestRunner::new(seeded(41, 400)).run(&sentences(GRAMMAR, "any"), agrees).unwrap();
    assert!(values.get() >= 200 && faults.get() >= 20, "{values:?} values, {faults:?} faults");
}

#[test]
fn an_export_takes_every_constant_that_a_check_takes() {
    for (constant, value) in [
        ("toint(0ud4_3 + 0ud4_1)", 4),
        ("toint((0ud4_9 >> 1)[2:0])", 4),
        ("toint(max(0sd4_3, -0sd4_5)) + sizeof(0ud2_0)", 5),
        ("[2, 6][count(3 in {1, 3}, FALSE)]", 6),
    ] {
        let program = format!("CONST N := {constant}; VAR x : 0..N; PROCESS P STATES a; END");
        let export =
            Model::from_skel(&program).unwrap().export(Format::Smv, &ExportOptions::default());
        assert!(export.unwrap().text.contains(&format!("x : 0..{value};")), "{constant}");
    }
}
