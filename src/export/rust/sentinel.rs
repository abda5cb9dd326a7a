//! A sentinel as a Rust module: a thread that takes its arcs, and a method for each class.

use super::arcs::{Memory, arm};

use super::spelling::{self, fill, snake};
use super::start::{initial_fields, initial_state};
use crate::budget::Limits;
use crate::diagnostic::Result;
use crate::export::flat::{Arc, Member, Term, Variable, flatten};
use crate::export::imperative::{Dialect, bounds, require_integers};
use crate::export::names::Names;
use crate::syntax::build::{self, all};
use crate::syntax::skel::{Part, Program};
use crate::syntax::synchronizer::{Class, Design};
use crate::system::System;
use crate::system::lower;
use crate::typed::Sort;
use crate::typed::sentinel::{FIRST_TERMINATION, Layout, REQUEST};

const MODULE: &str = include_str!("templates/sentinel.txt");
const OPERATION: &str = include_str!("templates/operation.txt");

/// The clients of all classes are numbered from 0, and the sentinel comes after them.
struct Writer<'a> {
    memory: Memory<'a>,
    layout: Layout<'a>,
}

/// The parameters of a class, in the three places where its method has them.
#[derive(Default)]
struct Signature {
    declared: String,
    checks: String,
    passed: Vec<String>,
}

pub fn export(
    system: &System,
    program: &Program,
    design: &Design,
    limits: &Limits,
) -> Result<String> {
    let mut program = program.clone();
    program.parts.retain(|part| !matches!(part, Part::Specification(_)));
    let flat = flatten(&system.source, &program, &mut Names::new(|_| false))?;
    require_integers(&flat, &[], 64)?;
    // Unlike `model`, this calls the variables what the program calls them.
    let start = initial_state(&lower::program(&system.source, &program)?, limits)?;
    let names = Names::new(|word| spelling::is_reserved(word) || word == "arguments");
    let writer = Writer {
        memory: Memory::new(&flat, false, names),
        layout: Layout::new(&system.source, design)?,
    };
    let memory = &writer.memory;
    let arcs = flat.members.iter().map(|member| member.arcs.len());
    let values = [
        ("name", &design.synchronizer.name.text[..]),
        ("classes", &design.synchronizer.classes.len().to_string()),
        ("server", &(flat.members.len() - 1).to_string()),
        ("arcs", &arcs.max().unwrap_or(0).to_string()),
        ("request", &REQUEST.to_string()),
        ("termination", &FIRST_TERMINATION.to_string()),
        ("fields", &memory.fields()),
        ("values", &initial_fields(memory, &start)),
        ("symbols", &memory.symbols()),
        ("methods", &writer.methods()),
        ("statuses", &writer.statuses()),
        ("running", &memory.name("Exec")),
        ("arms", &writer.arms()),
    ];
    Ok(fill(MODULE, &values))
}

impl Writer<'_> {
    /// A client's state has the path of a parameter called `state`, and comes before it.
    fn variable(&self, path: &str) -> (usize, &Variable) {
        let mut variables = self.memory.program.variables.iter().enumerate();
        variables
            .rfind(|(_, variable)| variable.path == path)
            .expect("the layout names its variables")
    }

    fn parameters(&self, class: &Class, client: &Member) -> Vec<(usize, &Variable)> {
        let names = class.parameters.iter().map(|parameter| &parameter.index.text);
        names.map(|name| self.variable(&format!("{}.{name}", client.path))).collect()
    }

    /// `first` is the number of the class's first client.
    fn signature(&self, class: &Class, first: usize) -> Signature {
        let mut locals = spelling::names();
        locals.unique("operation".into());
        let mut signature = Signature::default();
        let variables = self.parameters(class, &self.memory.program.members[first]);
        for (parameter, (_, variable)) in class.parameters.iter().zip(variables) {
            let name = locals.unique(snake(&parameter.index.text));
            let (low, high) = bounds(variable).unwrap_or_default();
            let test = format!("({low}..={high}).contains(&{name})");
            let message = format!("`{name}` is outside {low}..{high}");
            signature.declared += &format!("{name}: i64, ");
            signature.checks += &format!("        assert!({test}, \"{message}\");\n");
            signature.passed.push(name);
        }
        signature
    }

    fn methods(&self) -> String {
        let mut names = spelling::names();
        let mut first = 0;
        let mut text = Vec::new();
        for (number, class) in self.layout.classes.iter().enumerate() {
            let Signature { declared, checks, passed } = self.signature(class.declared, first);
            let values = [
                ("method", &names.unique(snake(class.name))[..]),
                ("class", class.name),
                ("size", &class.size.to_string()),
                ("parameters", &declared),
                ("checks", &checks),
                ("number", &number.to_string()),
                ("clients", &format!("{first}..{}", first + class.size)),
                ("arguments", &passed.join(", ")),
            ];
            text.push(fill(OPERATION, &values));
            first += class.size;
        }
        text.concat()
    }

    fn statuses(&self) -> String {
        let classes = self.layout.classes.iter();
        let paths = classes
            .flat_map(|class| (1..=class.size).map(|client| format!("{}[{client}]", class.status)));
        paths
            .map(|path| {
                format!("            self.{},\n", self.memory.name(&self.variable(&path).1.name))
            })
            .collect()
    }

    fn arms(&self) -> String {
        let program = self.memory.program;
        let classes = self
            .layout
            .classes
            .iter()
            .flat_map(|class| std::iter::repeat_n(Some(class.declared), class.size));
        let mut text = String::new();
        for (number, (member, class)) in
            program.members.iter().zip(classes.chain([None])).enumerate()
        {
            for (place, arc) in member.arcs.iter().enumerate().skip(class.map_or(0, |_| REQUEST)) {
                let mut assignments = arc.assignments.clone();
                let chosen =
                    class.filter(|_| place == REQUEST).map(|class| self.parameters(class, member));
                for (at, (variable, _)) in chosen.into_iter().flatten().enumerate() {
                    let argument = build::name(&format!("arguments[{at}]"));
                    assignments.insert(variable, Term::new(argument, Sort::Integer).into());
                }
                let is_there = class.is_none().then(|| program.is_at(member, arc.source));
                let guard = all(is_there.into_iter().chain([arc.guard.clone()]));
                let arc = Arc { guard, assignments, ..arc.clone() };
                text += &arm(&number.to_string(), place, &self.memory.block(member, &arc));
            }
        }
        text
    }
}
