//! Reads both forms of AIGER, and turns a graph into an SMV model with an invariant for each output.

use crate::support::{in_shell, synskel};

#[derive(Debug, Default, PartialEq)]
pub struct Graph {
    inputs: usize,
    latches: Vec<usize>,
    outputs: Vec<usize>,
    gates: Vec<[usize; 3]>,
}

fn numbers(line: &str) -> Vec<usize> {
    line.split(' ').filter_map(|word| word.parse().ok()).collect()
}

impl Graph {
    pub fn from_ascii(text: &str) -> Graph {
        let mut lines = text.lines().map(numbers);
        let [_, inputs, latches, outputs, gates] = lines.next().unwrap()[..] else {
            panic!("{text}")
        };
        let mut lines = lines.skip(inputs);
        Graph {
            inputs,
            latches: lines.by_ref().take(latches).map(|line| line[1]).collect(),
            outputs: lines.by_ref().take(outputs).map(|line| line[0]).collect(),
            gates: lines.take(gates).map(|line| line.try_into().unwrap()).collect(),
        }
    }

    pub fn from_binary(bytes: &[u8]) -> Graph {
        let mut bytes = bytes.iter().copied();
        let mut line = || {
            numbers(&String::from_iter(
                bytes.by_ref().take_while(|&one| one != b'\n').map(char::from),
            ))
        };
        let [_, inputs, latches, outputs, gates] = line()[..] else { panic!("no header") };
        let [latches, outputs] =
            [latches, outputs].map(|count| Vec::from_iter((0..count).map(|_| line()[0])));
        let mut difference = || {
            let (mut value, mut shift) = (0, 0);
            loop {
                let byte = bytes.next().unwrap();
                (value, shift) = (value | usize::from(byte & 0x7f) << shift, shift + 7);
                if byte < 0x80 {
                    return value;
                }
            }
        };
        let gate = |place| {
            let own = 2 * (1 + inputs + latches.len() + place);
            let first = own - difference();
            [own, first, first - difference()]
        };
        let gates = (0..gates).map(gate).collect();
        Graph { inputs, latches, outputs, gates }
    }

    pub fn to_smv(&self) -> String {
        let name = |literal: usize| format!("{}v{}", ["", "!"][literal % 2], literal / 2);
        let mut text = "MODULE main DEFINE v0 := FALSE;\n".to_string();
        text.extend((1..=self.inputs).map(|input| format!("VAR v{input} : boolean;\n")));
        for (own, &next) in (self.inputs + 1..).zip(&self.latches) {
            text += &format!(
                "VAR v{own} : boolean; ASSIGN init(v{own}) := FALSE; next(v{own}) := {};\n",
                name(next)
            );
        }
        let gate = |&[own, a, b]: &[usize; 3]| {
            format!("DEFINE {} := {} & {};\n", name(own), name(a), name(b))
        };
        text.extend(self.gates.iter().map(gate));
        text.extend(self.outputs.iter().map(|&output| format!("INVARSPEC {}\n", name(output ^ 1))));
        text
    }
}

#[test]
fn the_form_follows_the_name_of_the_file_and_a_pipe_gets_every_byte() {
    let script = "set -e; export='synskel export models/mesi.smv --to aiger'
        $export -o mesi.aig; $export -o mesi.aag; $export > piped; cmp piped mesi.aig
        head -c 3 mesi.aig; head -c 3 mesi.aag";
    let outcome = in_shell(script, env!("CARGO_MANIFEST_DIR").as_ref());
    assert_eq!((outcome.code, outcome.output.as_str()), (0, "aigaag"), "{}", outcome.errors);
}

#[test]
fn faults_have_an_output_and_branching_properties_have_none() {
    let model = "MODULE main VAR n : 0..2; ASSIGN init(n) := 0; next(n) := n + 1;
        INVARSPEC NAME small := n < 9; CTLSPEC NAME back := AG EF n = 0";
    let outcome = synskel(&["export", "-", "--to", "aiger", "--json"], model);
    assert_eq!(outcome.warning_codes(), ["property_left_out"]);
    let text = outcome.json()["text"].as_str().unwrap().to_string();
    assert!(text.ends_with("o0 small\no1 fault\n"), "{text}");
    let verdicts = crate::support::check(Graph::from_ascii(&text).to_smv(), &["--json"]).answers();
    assert_eq!(verdicts, ["holds", "fails"]);
    assert_eq!(synskel(&["export", "-", "--to", "aiger", "--property", "back"], model).code, 2);
}
