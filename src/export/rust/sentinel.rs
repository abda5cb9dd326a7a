//! A sentinel as a Rust module: a thread that takes its arcs, and a method for each class.

use super::arcs::Memory;
use super::handle::arm;
use super::spelling::{self, fill, snake};
use super::{initial_field, initial_state};
use crate::budget::Limits;
use crate::diagnostic::Result;
use crate::elaborate;
use crate::export::build::{self, all};
use crate::export::imperative::{Dialect, bounds, require_integers};
use crate::export::names::Names;
use crate::export::unfold::{Arc, Member, Sort, Variable, unfold};
use crate::model::{Model, Skeleton};
use crate::sentinel::{FIRST_TERMINATION, Layout, REQUEST};
use crate::syntax::skel::Part;
use crate::syntax::synchronizer::{Class, Design};

const MODULE: &str = include_str!("templates/sentinel.txt");
const OPERATION: &str = include_str!("templates/operation.txt");

/// The clients of all classes are numbered from 0, and the sentinel comes after them.
struct Writer<'a> {
    memory: Memory<'a>,
    layout: Layout<'a>,
}

pub fn export(
    model: &Model,
    skeleton: &Skeleton,
    design: &Design,
    limits: &Limits,
) -> Result<String> {
    let mut program = skeleton.program.as_ref().clone();
    program.parts.retain(|part| !matches!(part, Part::Specification(_)));
    let unfolded = unfold(&program, &mut Names::new(|word| word == "arguments"))?;
    require_integers(&unfolded, &[], 64)?;
    // Unlike `model`, this calls the variables what the program calls them.
    let start = initial_state(&elaborate::skel(&model.source, program.into())?, limits)?;
    let writer = Writer {
        memory: Memory::new(&unfolded, false),
        layout: Layout::new(&model.source, design)?,
    };
    let (memory, variables) = (&writer.memory, || unfolded.variables.iter());
    let field =
        |one: &Variable| format!("    {}: {},\n", memory.name(&one.name), memory.type_name(one));
    let symbols = unfolded.all_symbols().into_iter().enumerate();
    let symbol = |(code, symbol)| format!("const {}: i64 = {code};\n", memory.name(symbol));
    let arcs = unfolded.members.iter().map(|member| member.arcs.len());
    let values = [
        ("name", &design.synchronizer.name.text[..]),
        ("classes", &design.synchronizer.classes.len().to_string()),
        ("server", &(unfolded.members.len() - 1).to_string()),
        ("arcs", &arcs.max().unwrap_or(0).to_string()),
        ("request", &REQUEST.to_string()),
        ("termination", &FIRST_TERMINATION.to_string()),
        ("fields", &variables().map(field).collect::<String>()),
        ("values", &variables().map(|one| initial_field(memory, one, &start)).collect::<String>()),
        ("symbols", &symbols.map(symbol).collect::<String>()),
        ("methods", &writer.methods()),
        ("statuses", &writer.statuses()),
        ("running", &memory.name("Exec")),
        ("arms", &writer.arms()),
    ];
    Ok(fill(MODULE, &values))
}

impl Writer<'_> {
    fn variable(&self, path: &str) -> (usize, &Variable) {
        let mut variables = self.memory.program.variables.iter().enumerate();
        variables
            .find(|(_, variable)| variable.path == path)
            .expect("the layout names its variables")
    }

    fn parameters(&self, class: &Class, client: &Member) -> Vec<(usize, &Variable)> {
        let names = class.parameters.iter().map(|parameter| &parameter.index.text);
        names.map(|name| self.variable(&format!("{}.{name}", client.path))).collect()
    }

    fn methods(&self) -> String {
        let (mut names, mut first, mut text) = (spelling::names(), 0, Vec::new());
        for (number, class) in self.layout.classes.iter().enumerate() {
            let (mut locals, mut declared, mut checks, mut passed) =
                (spelling::names(), String::new(), String::new(), Vec::new());
            locals.unique("operation".into());
            let variables = self.parameters(class.declared, &self.memory.program.members[first]);
            for (parameter, (_, variable)) in class.declared.parameters.iter().zip(variables) {
                let (name, (low, high)) = (
                    locals.unique(snake(&parameter.index.text)),
                    bounds(variable).unwrap_or_default(),
                );
                declared += &format!("{name}: i64, ");
                checks += &format!(
                    "        assert!(({low}..={high}).contains(&{name}), \"`{name}` is outside {low}..{high}\");\n"
                );
                passed.push(name);
            }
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
                    assignments.insert(
                        variable,
                        Sort::Integer.of(build::name(&format!("arguments[{at}]"))).into(),
                    );
                }
                let is_there = class.is_none().then(|| program.is_at(member, arc.source));
                let guard = all(is_there.into_iter().chain([arc.guard.clone()]));
                let arc = Arc { source: arc.source, target: arc.target, guard, assignments };
                text += &arm(&number.to_string(), place, &self.memory.block(member, &arc));
            }
        }
        text
    }
}
