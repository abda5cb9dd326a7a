//! A model as an and-inverter graph, with an output for each property that can become true just if
//! the property fails.
//!
//! It keeps to the first version of the format, which every tool reads: all latches start at 0, and
//! there are no constraints.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::options::{Export, Selection};
use crate::budget::Budget;
use crate::check::{Reduced, Use};
use crate::diagnostic::{ErrorKind, Message, Result, WarningCode};
use crate::engine::Linear;
use crate::engine::netlist::{Netlist, Stepping, Target, Wiring};
use crate::system::{Bit, Gate, Property, Question, System, Vocabulary, Warning, Wire};

/// Twice the number of a variable, plus one if it is negated.
type Literal = usize;

const FALSE: Literal = 0;

pub fn export(system: &System, selection: &Selection, budget: &Budget) -> Result<Export> {
    let Reduced { mut vocabulary, machine, faults, .. } =
        Reduced::new(system, &selection.properties, Use::Anything, budget);
    let linear = |property: &&Property| Linear::of(property.question, &mut vocabulary);
    let linears = Vec::from_iter(selection.properties.iter().map(linear));
    let mut wiring = Wiring::new(system, &vocabulary, &machine);
    let (mut targets, mut warnings) = (Vec::new(), Vec::new());
    for (property, linear) in selection.properties.iter().zip(linears) {
        match target(&mut wiring, property.question, linear) {
            Some(target) => targets.push((property.label(), target)),
            None => warnings.push(left_out(property, selection)?),
        }
    }
    targets.extend(faults.map(|search| ("fault".to_string(), wiring.fault(&search))));
    let mut netlist = Netlist::new(&mut wiring, Stepping::Interleaved);
    let include =
        |(name, target): (String, Target)| (name, netlist.include(&mut wiring, target.wire));
    let outputs = Vec::from_iter(targets.into_iter().map(include));
    let graph = Graph::new(&netlist, &outputs, &system.vocabulary);
    Ok(Export { text: graph.ascii(), binary: Some(graph.binary()), warnings })
}

fn target(wiring: &mut Wiring, question: Question, linear: Option<Linear>) -> Option<Target> {
    if let Question::Invariant(holds, point) = question {
        return Some(wiring.meeting(!holds, point));
    }
    let (Linear { formula, is_safety }, fairness) = (linear?, wiring.system.fairness_of(question));
    Some(if is_safety && wiring.machine.is_always_fair(fairness) {
        wiring.bad_prefix(!formula)
    } else {
        wiring.lasso(!formula, fairness, &FixedBitSet::new())
    })
}

fn left_out(property: &Property, selection: &Selection) -> Result<Warning> {
    let problem = format!("no single run refutes {}", property.title());
    if selection.is_explicit {
        return Err(ErrorKind::Unsupported.at(None, format!("{problem}, so it has no output")));
    }
    let message = Message::new(None, format!("{problem}, so it is left out"));
    Ok(Warning::new(WarningCode::PropertyLeftOut, message))
}

/// Its variables are numbered from 1: the inputs, then the latches, then the gates.
#[derive(Default)]
struct Graph {
    inputs: usize,
    /// The next value of each.
    latches: Vec<Literal>,
    outputs: Vec<Literal>,
    /// The greater operand of each comes first.
    gates: Vec<[Literal; 2]>,
    known: FxHashMap<[Literal; 2], Literal>,
    symbols: String,
}

impl Graph {
    /// A latch that starts at 1 is stored negated. One that may start at either value reads an input
    /// of its own at first. Two more latches tell that a step was taken, and that the first state
    /// was not initial, which silences the outputs.
    fn new(netlist: &Netlist, outputs: &[(String, Wire)], vocabulary: &Vocabulary) -> Graph {
        let free = netlist.latches.iter().filter(|latch| latch.start.is_none()).count();
        let latches = vec![FALSE; netlist.latches.len() + 2];
        let mut graph = Graph { inputs: netlist.inputs.len() + free, latches, ..Graph::default() };
        let [has_begun, was_wrong] = [0, 1].map(|place| graph.latch(netlist.latches.len() + place));
        let literals = graph.copy(netlist, has_begun);
        let literal = |wire: Wire| literals[wire.gate()] ^ usize::from(wire.is_negated());
        let is_right = graph.if_then_else(has_begun, was_wrong ^ 1, literal(netlist.initial));
        let stored =
            netlist.latches.iter().map(|one| literal(one.next.negate_if(one.start == Some(true))));
        graph.latches = stored.chain([FALSE ^ 1, is_right ^ 1]).collect();
        graph.outputs =
            outputs.iter().map(|&(_, wire)| graph.and(is_right, literal(wire))).collect();
        graph.name('i', netlist.inputs.iter().map(|&(bit, _)| name_of(bit, false, vocabulary)));
        graph.name(
            'l',
            netlist.latches.iter().map(|one| name_of(one.bit, one.start == Some(true), vocabulary)),
        );
        graph.name('o', outputs.iter().map(|(name, _)| Some(name.clone())));
        graph
    }

    fn latch(&self, place: usize) -> Literal {
        2 * (1 + self.inputs + place)
    }

    /// The literal of each gate of `netlist`.
    fn copy(&mut self, netlist: &Netlist, has_begun: Literal) -> Vec<Literal> {
        let mut literals = vec![FALSE ^ 1; netlist.circuit.len()];
        let mut inputs = (1..).map(|variable| 2 * variable);
        for (&(_, wire), input) in netlist.inputs.iter().zip(inputs.by_ref()) {
            literals[wire.gate()] = input;
        }
        for (place, latch) in netlist.latches.iter().enumerate() {
            literals[latch.now.gate()] = match latch.start {
                Some(start) => self.latch(place) ^ usize::from(start),
                None => {
                    self.if_then_else(has_begun, self.latch(place), inputs.next().unwrap_or(FALSE))
                }
            };
        }
        for wire in netlist.circuit.wires() {
            let of = |input: Wire| literals[input.gate()] ^ usize::from(input.is_negated());
            literals[wire.gate()] = match netlist.circuit[wire] {
                Gate::True | Gate::Leaf(..) => continue,
                Gate::And(a, b) => self.and(of(a), of(b)),
                Gate::Xor(a, b) => self.if_then_else(of(a), of(!b), of(b)),
                Gate::IfThenElse(test, then, otherwise) => {
                    self.if_then_else(of(test), of(then), of(otherwise))
                }
            };
        }
        literals
    }

    fn and(&mut self, a: Literal, b: Literal) -> Literal {
        match [a.max(b), a.min(b)] {
            [_, FALSE] => FALSE,
            [other, 1] => other,
            operands => {
                let fresh = self.latch(self.latches.len() + self.gates.len());
                *self.known.entry(operands).or_insert_with(|| {
                    self.gates.push(operands);
                    fresh
                })
            }
        }
    }

    fn if_then_else(&mut self, test: Literal, then: Literal, otherwise: Literal) -> Literal {
        let (then, otherwise) = (self.and(test, then), self.and(test ^ 1, otherwise));
        self.and(then ^ 1, otherwise ^ 1) ^ 1
    }

    fn name(&mut self, kind: char, names: impl Iterator<Item = Option<String>>) {
        let line =
            |(place, name): (usize, Option<String>)| Some(format!("{kind}{place} {}\n", name?));
        self.symbols.extend(names.enumerate().filter_map(line));
    }

    fn header(&self, format: &str) -> String {
        let (inputs, latches, gates) = (self.inputs, self.latches.len(), self.gates.len());
        format!(
            "{format} {} {inputs} {latches} {} {gates}\n",
            inputs + latches + gates,
            self.outputs.len()
        )
    }

    /// Each gate's own literal, with its operands.
    fn numbered_gates(&self) -> impl Iterator<Item = (Literal, [Literal; 2])> {
        (self.latch(self.latches.len())..).step_by(2).zip(self.gates.iter().copied())
    }

    fn ascii(&self) -> String {
        let mut text = self.header("aag");
        text.extend((1..=self.inputs).map(|variable| format!("{}\n", 2 * variable)));
        let latches = self.latches.iter().enumerate();
        text.extend(latches.map(|(place, next)| format!("{} {next}\n", self.latch(place))));
        text.extend(self.outputs.iter().map(|output| format!("{output}\n")));
        text.extend(self.numbered_gates().map(|(own, [a, b])| format!("{own} {a} {b}\n")));
        text + &self.symbols
    }

    fn binary(&self) -> Vec<u8> {
        let mut text = self.header("aig");
        text.extend(self.latches.iter().chain(&self.outputs).map(|literal| format!("{literal}\n")));
        let mut bytes = text.into_bytes();
        // A gate is two differences, each in groups of seven bits from the lowest on.
        for mut difference in self.numbered_gates().flat_map(|(own, [a, b])| [own - a, a - b]) {
            while difference >= 0x80 {
                bytes.push(difference as u8 | 0x80);
                difference >>= 7;
            }
            bytes.push(difference as u8);
        }
        [bytes, self.symbols.clone().into_bytes()].concat()
    }
}

/// As in `x.0` for the lowest bit of `x`, if the bit is the model's own.
fn name_of(bit: Bit, is_negated: bool, vocabulary: &Vocabulary) -> Option<String> {
    let is_own = (bit as usize) < vocabulary.bit_count();
    let variable = is_own.then(|| &vocabulary.variables[vocabulary.owner(bit)])?;
    let (sign, place) = (if is_negated { "!" } else { "" }, bit - variable.bits.start);
    (!variable.name.is_empty())
        .then(|| format!("{sign}{}.{place}", variable.name.replace('\n', " ")))
}
