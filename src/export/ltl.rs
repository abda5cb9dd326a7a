//! Sherman and Pnueli's formula of a program: `initial & G steps -> (fairness -> properties)`.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::names::Names;
use super::options::{Export, Selection};
use crate::diagnostic::WarningCode;
use crate::diagnostic::{ErrorKind, Message, Result};
use crate::syntax::build::{self, all, any, boolean, iff, implies, linear, not};
use crate::syntax::formula::is_proposition;
use crate::syntax::tree::{Expression, Form, Junction, Modality, Operator};
use crate::system::logic::{Formula, Node};
use crate::system::{
    Bit, Domain, Gate, Property, Question, Role, Skeleton, Step, System, Time, VariableId,
    Vocabulary, Warning, Wire,
};

/// A part that is read twice gets a name above this size, so that the text stays linear.
const LARGEST_REPEATED: usize = 60;
/// Any part gets a name above this size, so that none nests too deeply to be read.
const LARGEST: usize = 400;

pub fn export(system: &System, skeleton: &Skeleton, selection: &Selection) -> Result<Export> {
    let mut writer = Writer::new(system.vocabulary.clone(), skeleton.scheduler);
    let (mut invariants, mut claims) = (Vec::new(), Vec::new());
    let (mut kept, mut warnings) = (Vec::new(), Vec::new());
    for &property in &selection.properties {
        match (property.question, writer.linear_formula(property)) {
            (Question::Invariant(holds, _), _) => invariants.push(always(writer.wire(holds))),
            (_, Some(formula)) => claims.push(writer.formula(formula)),
            (_, None) => {
                warnings.push(left_out(property, selection)?);
                continue;
            }
        }
        kept.push(property.title());
    }
    let start = writer.start(system);
    let steps = writer.steps(system, skeleton);
    let fairness = if claims.is_empty() { Vec::new() } else { writer.fairness(system) };
    let mut lines =
        vec![format!("-- Exported by synskel. Valid just if these hold: {}.", kept.join(", "))];
    lines.extend(warnings.iter().map(|warning| format!("-- WARNING: {}.", warning.message())));
    lines.extend(writer.legend());
    lines.extend([
        conjunction(
            &[("The start", start), ("The steps", steps), ("Names", writer.definitions)],
            "",
        ),
        "-> (".to_string(),
        // An invariant is about every reachable state, whether or not a fair run passes it.
        conjunction(&[("Invariants", invariants)], "  "),
        "  & (".to_string(),
        conjunction(&[("Fairness", fairness)], "    "),
        "    ->".to_string(),
        conjunction(&[("Properties of fair runs", claims)], "    "),
        "  )\n)\n".to_string(),
    ]);
    Ok(Export::new(lines.join("\n"), warnings))
}

fn left_out(property: &Property, selection: &Selection) -> Result<Warning> {
    let problem = format!("no LTL formula is known to say the same as {}", property.title());
    if selection.is_explicit {
        return Err(ErrorKind::Unsupported.at(None, problem).help("`--to smv` keeps CTL"));
    }
    let message = Message::new(None, format!("{problem}, so it is left out"));
    Ok(Warning::new(WarningCode::PropertyLeftOut, message))
}

/// All of the formulas in parentheses, one to a line, under the headings of their groups.
fn conjunction(groups: &[(&str, Vec<Expression>)], indent: &str) -> String {
    let mut lines = vec!["(".to_string()];
    let mut sign = ' ';
    for (heading, formulas) in groups.iter().filter(|(_, formulas)| !formulas.is_empty()) {
        lines.push(format!("  -- {heading}"));
        for formula in formulas {
            lines.push(match formula.form {
                Form::Binary(..) | Form::Chain(Junction::Or, _) => format!("  {sign} ({formula})"),
                _ if let Some((mover, arcs)) = as_arcs(formula) => {
                    let arcs: Vec<_> = arcs.iter().map(|arc| format!("({arc})")).collect();
                    let arcs = arcs.join(&format!("\n{indent}      | "));
                    format!("  {sign} G (({mover}) ->\n{indent}        {arcs})")
                }
                _ => format!("  {sign} {formula}"),
            });
            sign = '&';
        }
    }
    if sign == ' ' {
        return format!("{indent}TRUE");
    }
    format!("{indent}{}\n{indent})", lines.join(&format!("\n{indent}")))
}

/// The parts of `G (mover -> arc | arc | ...)`, which reads best with a line for each arc.
fn as_arcs(formula: &Expression) -> Option<(&Expression, &[Expression])> {
    let Form::Temporal(temporal) = &formula.form else { return None };
    let Form::Binary(Operator::Implies, pair) = &temporal.right.form else { return None };
    let Form::Chain(Junction::Or, arcs) = &pair[1].form else { return None };
    (temporal.modality == Modality::Globally).then_some((&pair[0], arcs))
}

fn always(formula: Expression) -> Expression {
    linear(Modality::Globally, formula)
}

fn again_and_again(formula: Expression) -> Expression {
    always(linear(Modality::Finally, formula))
}

/// Negates without parentheses round a junction.
fn negated(formula: Expression) -> Expression {
    match formula.form {
        Form::Chain(Junction::And, operands) => any(operands.into_iter().map(negated)),
        Form::Chain(Junction::Or, operands) => all(operands.into_iter().map(negated)),
        _ => not(formula),
    }
}

struct Writer {
    vocabulary: Vocabulary,
    /// The only other input is the one that selects a fair arc.
    scheduler: VariableId,
    names: Names,
    /// The proposition of each bit.
    bits: Vec<String>,
    wires: FxHashMap<Wire, Expression>,
    formulas: FxHashMap<Formula, Expression>,
    definitions: Vec<Expression>,
}

impl Writer {
    fn new(vocabulary: Vocabulary, scheduler: VariableId) -> Writer {
        let mut writer = Writer {
            vocabulary,
            scheduler,
            names: Names::new(|_| false),
            bits: Vec::new(),
            wires: FxHashMap::default(),
            formulas: FxHashMap::default(),
            definitions: Vec::new(),
        };
        for (id, variable) in writer.vocabulary.variables.clone().into_iter().enumerate() {
            let input = if id == scheduler { "mover" } else { "fair_arc" };
            let stem = if variable.role == Role::Input { input } else { &variable.name };
            for place in 0..variable.bits.len() {
                let is_whole = variable.domain == Domain::Boolean;
                let path = if is_whole { stem.to_string() } else { format!("{stem}.{place}") };
                let proposition = writer.proposition(&path);
                writer.bits.push(proposition);
            }
        }
        writer
    }

    fn proposition(&mut self, path: &str) -> String {
        let name = self.names.unique(path.replace('"', ""));
        if is_proposition(&name) { name } else { format!("\"{name}\"") }
    }

    /// Comments that say how the bits are to be read.
    fn legend(&self) -> Vec<String> {
        let variables = self.vocabulary.variables.iter().enumerate();
        let entries = variables.filter_map(|(id, variable)| match &variable.domain {
            _ if variable.bits.is_empty() => None,
            _ if id == self.scheduler => {
                Some("--   mover: the processes in their order, then none".to_string())
            }
            _ if variable.role == Role::Input => {
                Some("--   fair_arc: none, then the mover's fair arcs in their order".to_string())
            }
            Domain::Range { low, high } => Some(format!("--   {}: {low}..{high}", variable.name)),
            Domain::Enumeration(values) => {
                let values: Vec<_> = values.iter().map(ToString::to_string).collect();
                Some(format!("--   {}: {}", variable.name, values.join(", ")))
            }
            Domain::Boolean | Domain::Word { .. } => None,
        });
        let heading = "-- `x.0` is the lowest bit of the place of x's value, counted from 0:";
        std::iter::once(heading.to_string()).chain(entries).collect()
    }

    fn linear_formula(&mut self, property: &Property) -> Option<Formula> {
        match property.question {
            Question::Ltl(formula) => Some(formula),
            Question::Ctl(formula) => self.vocabulary.formulas.ltl_equivalent(formula),
            _ => None,
        }
    }

    fn start(&mut self, system: &System) -> Vec<Expression> {
        let state = system.vocabulary.variables.iter().filter(|variable| variable.is_state());
        let conditions =
            state.map(|one| one.valid).chain(system.initial.iter().map(|one| one.holds));
        conditions.filter(|&wire| wire != Wire::TRUE).map(|wire| self.wire(wire)).collect()
    }

    /// Someone moves, a mover takes one of its arcs, and what it never writes is kept.
    fn steps(&mut self, system: &System, skeleton: &Skeleton) -> Vec<Expression> {
        let mut by_mover = vec![Vec::new(); skeleton.members.len() + 1];
        for (place, step) in system.steps.iter().enumerate() {
            let arrow = skeleton.arrows.get(place);
            by_mover[arrow.map_or(skeleton.members.len(), |arrow| arrow.member)].push(step);
        }
        let mut writers = vec![Vec::new(); system.vocabulary.variables.len()];
        let (mut movers, mut rules) = (Vec::new(), Vec::new());
        for steps in by_mover.iter().filter(|steps| !steps.is_empty()) {
            let moves = self.is_chosen(steps[0], Some(skeleton.scheduler));
            let written: BTreeSet<_> = steps.iter().flat_map(|step| step.writes.clone()).collect();
            written.iter().for_each(|&variable| writers[variable].push(moves.clone()));
            let arcs = any(Vec::from_iter(steps.iter().map(|step| {
                all([self.is_chosen(step, skeleton.arc_selector), self.step(step, &written)])
            })));
            rules.push(implies(moves.clone(), arcs));
            movers.push(moves);
        }
        rules.insert(0, any(movers));
        let state = writers.into_iter().enumerate();
        let state = state.filter(|&(variable, _)| system.vocabulary.variables[variable].is_state());
        rules.extend(state.map(|(variable, writers)| any([any(writers), self.kept(variable)])));
        rules.into_iter().filter(|rule| *rule != boolean(true)).map(always).collect()
    }

    /// That `input`, if there is one, has the value that it has in the step.
    fn is_chosen(&self, step: &Step, input: Option<VariableId>) -> Expression {
        let own =
            step.chosen_by.iter().filter(|(bit, _)| Some(self.vocabulary.owner(*bit)) == input);
        all(own.map(|&(bit, value)| iff(self.bit(bit), boolean(value))))
    }

    fn step(&mut self, step: &Step, written: &BTreeSet<VariableId>) -> Expression {
        let mut parts: Vec<_> = step.rules.iter().rev().map(|rule| self.wire(rule.holds)).collect();
        let untouched = written.iter().filter(|variable| !step.writes.contains(variable));
        parts.extend(untouched.map(|&variable| self.kept(variable)));
        all(parts)
    }

    fn kept(&self, variable: VariableId) -> Expression {
        let bits = self.vocabulary.variables[variable].bits.clone();
        all(bits.map(|bit| iff(self.bit(bit), linear(Modality::Next, self.bit(bit)))))
    }

    fn fairness(&mut self, system: &System) -> Vec<Expression> {
        let mut recurs = |holds| again_and_again(self.wire(holds));
        let mut conditions: Vec<_> = system.justice.iter().map(|one| recurs(one.holds)).collect();
        let strong = system.compassion.iter();
        conditions
            .extend(strong.map(|[asks, gets]| implies(recurs(asks.holds), recurs(gets.holds))));
        conditions
    }

    fn bit(&self, bit: Bit) -> Expression {
        build::name(&self.bits[bit as usize])
    }

    /// The formula, or if it is larger than `most` a proposition that is defined to be it.
    fn shortened(&mut self, formula: Expression, most: usize) -> Expression {
        if build::size(&formula) <= most {
            return formula;
        }
        let name = build::name(&self.proposition(&format!("part.{}", self.definitions.len() + 1)));
        self.definitions.push(always(iff(name.clone(), formula)));
        name
    }

    fn wire(&mut self, wire: Wire) -> Expression {
        if wire.is_negated() {
            return negated(self.wire(!wire));
        } else if let Some(known) = self.wires.get(&wire) {
            return known.clone();
        }
        let formula = match self.vocabulary.circuit[wire] {
            Gate::True => boolean(true),
            Gate::Leaf(bit, Time::Present) => self.bit(bit),
            Gate::Leaf(bit, Time::Next) => linear(Modality::Next, self.bit(bit)),
            Gate::And(a, b) => all([self.wire(a), self.wire(b)]),
            Gate::Xor(a, b) => not(iff(self.wire(a), self.wire(b))),
            Gate::IfThenElse(test, then, otherwise) => {
                let test = self.wire(test);
                let test = self.shortened(test, LARGEST_REPEATED);
                any([
                    all([test.clone(), self.wire(then)]),
                    all([negated(test), self.wire(otherwise)]),
                ])
            }
        };
        let is_shared = !self.vocabulary.circuit.has_one_reader(wire);
        let formula = self.shortened(formula, if is_shared { LARGEST_REPEATED } else { LARGEST });
        self.wires.insert(wire, formula.clone());
        formula
    }

    fn formula(&mut self, formula: Formula) -> Expression {
        for part in self.vocabulary.formulas.closure([formula]) {
            if !self.formulas.contains_key(&part) {
                let written = self.operator(self.vocabulary.formulas[part]);
                let written = self.shortened(written, LARGEST);
                self.formulas.insert(part, written);
            }
        }
        self.formulas[&formula].clone()
    }

    /// Its operands are written already.
    fn operator(&mut self, node: Node<Wire>) -> Expression {
        use Modality::*;
        let known = |formula| self.formulas[&formula].clone();
        let infix = |modality, f, g| build::temporal(None, modality, Some(known(f)), known(g));
        match node {
            Node::Atom(wire) => self.wire(wire),
            Node::And(f, g) => all([known(f), known(g)]),
            Node::Or(f, g) => any([known(f), known(g)]),
            Node::Next(f) => linear(Next, known(f)),
            Node::Until(Formula::TRUE, f) => linear(Finally, known(f)),
            Node::Release(Formula::FALSE, f) => always(known(f)),
            Node::Until(f, g) => infix(Until, f, g),
            Node::Release(f, g) => infix(Releases, f, g),
            Node::Yesterday(f) => linear(Yesterday, known(f)),
            Node::WeakYesterday(f) => linear(WeakYesterday, known(f)),
            Node::Since(f, g) => infix(Since, f, g),
            Node::Triggered(f, g) => infix(Triggered, f, g),
            _ => unreachable!("an LTL formula has no path quantifier"),
        }
    }
}
