//! Finds the module of an SMV file at which checking starts.

use rustc_hash::FxHashSet;

use super::names::ROOT;
use super::typer::{Failure, Result, Typer, refuse};
use crate::diagnostic::{self, Diagnostic, ErrorKind, Source};
use crate::syntax::smv::{Item, Module, parse_top};
use crate::syntax::tree::Expression;
use crate::syntax::{Joined, Recovered};

/// A message lists no more modules.
const MOST_LISTED: usize = 8;

/// The module that stands for `main`.
pub struct Top {
    /// Its place among the modules.
    pub module: usize,
    /// One for each of its parameters.
    pub arguments: Vec<Expression>,
}

impl Top {
    /// The module that `wanted` names, as `ring` or `ring(4)` does, or else `main`. Its error comes
    /// with those of the parser.
    pub fn of(
        source: &Source,
        parsed: &Recovered<Vec<Module>>,
        wanted: Option<&str>,
    ) -> diagnostic::Result<Top> {
        let mut typer = Typer::after_parsing(source, parsed);
        let top = typer.recording(ROOT, |typer| Top::among(&parsed.tree, wanted, typer));
        top.map_err(|_| typer.require_no_errors().expect_err("a failure is on record"))
    }

    fn among(modules: &[Module], wanted: Option<&str>, typer: &Typer) -> Result<Top> {
        let written = wanted.unwrap_or("main");
        let name = written.split('(').next().unwrap_or_default().trim();
        let Some(module) = modules.iter().position(|module| module.name.text == name) else {
            if modules.is_empty() || typer.doubtful.contains(name) {
                return Err(Failure::Reported);
            }
            return refuse(missing(name, modules));
        };
        let Module { name: declared, parameters, .. } = &modules[module];
        let arguments = parse_top(written, declared.span).map_err(|error| {
            ErrorKind::Option.at(declared.span, format!("`--top {written}`: {error}"))
        })?;
        if arguments.len() == parameters.len() {
            return Ok(Top { module, arguments });
        }
        let span = parameters.first().unwrap_or(declared).span;
        let error = match (wanted, parameters.len(), arguments.len()) {
            (None, ..) => ErrorKind::Type.at(span, "`main` takes no parameters"),
            (_, count, given) => {
                let plural = if count == 1 { "" } else { "s" };
                let text = format!("`{name}` has {count} parameter{plural}, but gets {given}");
                ErrorKind::Option.at(span, text)
            }
        };
        refuse(error.help(match parameters.len() {
            0 => format!("write `--top {name}`"),
            _ => format!(
                "give a constant for each, as in `--top '{}'`; for a free input, pass it a \
                 variable of another module",
                heading(&modules[module])
            ),
        }))
    }
}

fn missing(name: &str, modules: &[Module]) -> Diagnostic {
    let candidates = candidates(modules);
    let error = ErrorKind::Name.at(candidates[0].name.span, format!("there is no `MODULE {name}`"));
    let listed = candidates.iter().take(MOST_LISTED).map(|&it| format!("`{}`", heading(it)));
    let more = if candidates.len() > MOST_LISTED { ", ..." } else { "" };
    error.help(format!(
        "name the module to start at with `--top`; the candidates are {}{more}",
        Joined(Vec::from_iter(listed).iter(), ", ")
    ))
}

/// The modules that no other one holds, or all if there is none.
fn candidates(modules: &[Module]) -> Vec<&Module> {
    let held = modules.iter().flat_map(|module| &module.items).filter_map(|item| match item {
        Item::Instance(instance) => Some(&instance.module.text),
        Item::Inclusion(name) => Some(&name.text),
        _ => None,
    });
    let held = FxHashSet::from_iter(held);
    let outermost = Vec::from_iter(modules.iter().filter(|it| !held.contains(&it.name.text)));
    if outermost.is_empty() { modules.iter().collect() } else { outermost }
}

fn heading(Module { name, parameters, .. }: &Module) -> String {
    match parameters.len() {
        0 => name.text.clone(),
        _ => format!("{}({})", name.text, Joined(parameters.iter().map(|it| &it.text), ", ")),
    }
}
