//! The names that a monitor declares, the errors among them, and fresh ones for its programs.

use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, ErrorKind, Result};
use crate::syntax::monitor::{Branch, Call, Conditional, Monitor, Synch};
use crate::syntax::skel::Part;
use crate::syntax::tree::{Binder, Name};
use crate::typed::apply::defined_name;
use crate::typed::errors::require_none;

pub fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

fn unknown<'n>(
    what: &str,
    mentions: impl Iterator<Item = &'n Name>,
    known: Vec<&Name>,
) -> Vec<Diagnostic> {
    let error = |name: &Name| {
        let error = ErrorKind::Name.at(name.span, format!("there is no {what} `{}`", name.text));
        error.suggest(&name.text, known.iter().map(|name| name.text.as_str()))
    };
    distinct(mentions).into_iter().filter(|name| !known.contains(name)).map(error).collect()
}

fn duplicates<'n>(names: impl IntoIterator<Item = &'n Name>) -> Vec<Diagnostic> {
    let names = Vec::from_iter(names);
    let duplicate = |(place, name): (usize, &&Name)| {
        let first = names[..place].iter().find(|&other| other == name)?;
        let error = ErrorKind::Name.at(name.span, format!("`{}` is declared twice", name.text));
        Some(error.note(first.span, "here too"))
    };
    names.iter().enumerate().filter_map(duplicate).collect()
}

impl Call {
    /// The index of the caller's `family`, if the arguments mention it.
    pub(super) fn member<'b>(&self, family: Option<&'b Binder>) -> Option<&'b Binder> {
        family.filter(|binder| self.arguments.iter().any(|one| one.mentions(&binder.index.text)))
    }
}

impl Synch {
    /// Whether this is the specialized function for that call from that family.
    pub(super) fn serves(&self, call: &Call, family: Option<&Binder>) -> bool {
        (&self.name, &self.arguments) == (&call.name, &call.arguments)
            && self.member.as_ref() == call.member(family)
    }
}

impl Monitor {
    pub(crate) fn wait_sets(&self) -> Vec<&Name> {
        distinct(self.conditionals().filter_map(|conditional| conditional.waits_in.as_ref()))
    }

    /// The sections and the wait sets. Sections of one name count as one.
    pub(crate) fn counters(&self) -> Vec<&Name> {
        let sections = self.types.iter().flat_map(|one| &one.sections);
        [distinct(sections.map(|section| &section.name)), self.wait_sets()].concat()
    }

    /// Whether the processes of some type start in a section of that name.
    pub(crate) fn is_first(&self, counter: &Name) -> bool {
        self.types.iter().any(|one| one.sections[0].name == *counter)
    }

    pub(crate) fn branches(&self) -> impl Iterator<Item = &Branch> {
        self.conditionals().flat_map(|conditional| conditional.priorities.iter().flatten())
    }

    /// The specialized function for a call by a process of that family.
    pub(super) fn function(&self, call: &Call, family: Option<&Binder>) -> &Synch {
        self.functions.iter().find(|one| one.serves(call, family)).expect("it is specialized")
    }

    fn written_function(&self, name: &Name) -> &Synch {
        self.functions.iter().find(|one| one.name == *name).expect("the names are resolved")
    }

    fn calls(&self) -> impl Iterator<Item = &Call> {
        let sections = self.types.iter().flat_map(|one| &one.sections);
        sections.map(|one| &one.call).chain(self.conditionals().flat_map(|one| &one.gives_up_by))
    }

    fn waits_in(&self, set: &Name) -> impl Iterator<Item = &Conditional> {
        self.conditionals().filter(move |one| one.waits_in.as_ref() == Some(set))
    }

    /// The function by which one who has called `function` may give up in `set`.
    pub(crate) fn way_out(&self, function: &Synch, set: &Name) -> Option<&Synch> {
        let wait = function.conditionals.iter().find(|one| one.waits_in.as_ref() == Some(set))?;
        Some(self.function(wait.gives_up_by.as_ref()?, function.member.as_ref()))
    }

    fn state_names(&self) -> impl Iterator<Item = &Name> {
        self.states.iter().map(|(name, _)| name)
    }

    fn function_names(&self) -> impl Iterator<Item = &Name> {
        self.functions.iter().map(|function| &function.name)
    }

    pub(super) fn check_names(&self) -> Result<()> {
        require_none([self.declared_twice(), self.undeclared(), self.unmatched_calls()].concat())?;
        let ways_out = self.wait_sets().into_iter().filter_map(|set| self.faulty_way_out(set));
        require_none(
            ways_out.chain(self.calls().filter_map(|call| self.miscounted_arguments(call))),
        )
    }

    fn miscounted_arguments(&self, Call { name, arguments }: &Call) -> Option<Diagnostic> {
        let function = self.written_function(name);
        let wanted = match function.parameters.len() {
            count if count == arguments.len() => return None,
            0 => "no arguments".into(),
            1 => "one argument".into(),
            count => format!("{count} arguments"),
        };
        let text = format!("`{}` takes {wanted}, but has {}", name.text, arguments.len());
        Some(ErrorKind::Type.at(name.span, text).note(function.name.span, "declared here"))
    }

    /// A waiter does not remember the conditional that made it wait, and giving up ends the wait.
    fn faulty_way_out(&self, set: &Name) -> Option<Diagnostic> {
        let named = &self.waits_in(set).find_map(|one| one.gives_up_by.as_ref())?.name;
        let differing = self.functions.iter().find_map(|function| {
            let mut waits =
                function.conditionals.iter().filter(|one| one.waits_in.as_ref() == Some(set));
            let first = &waits.clone().next()?.gives_up_by;
            waits.find(|one| {
                one.gives_up_by != *first || first.as_ref().is_none_or(|it| it.name != *named)
            })
        });
        if let Some(other) = differing {
            let text = format!("the waits in `{}` differ in how a waiter gives up", set.text);
            let help = format!("write `WAIT IN {} OR CALL {}` in each", set.text, named.text);
            let error = ErrorKind::Name.at(other.span, text);
            return Some(error.note(named.span, "this one names a function").help(help));
        }
        let wait = self
            .written_function(named)
            .conditionals
            .iter()
            .find_map(|one| one.waits_in.as_ref())?;
        let text = format!("`{}` ends a wait, so it cannot begin one", named.text);
        Some(ErrorKind::Type.at(wait.span, text).note(named.span, "a waiter gives up by it"))
    }

    fn declared_twice(&self) -> Vec<Diagnostic> {
        let types = self.types.iter().map(|one| &one.name);
        let mut errors = duplicates(self.state_names().chain(self.counters()).chain(types));
        errors.extend(duplicates(self.function_names()));
        for function in &self.functions {
            errors.extend(duplicates(function.parameters.iter().map(|one| &one.index)));
        }
        let declared = self.declared_names();
        let indices = self.types.iter().filter_map(|one| Some(&one.family.as_ref()?.index));
        errors.extend(indices.filter(|index| declared.contains(&index.text)).map(|index| {
            let text = format!("the index `{}` would hide what else has that name", index.text);
            ErrorKind::Name.at(index.span, text).help("choose another name")
        }));
        for one in &self.types {
            errors.extend(duplicates(one.sections.iter().map(|section| &section.name)));
        }
        errors
    }

    /// For each state and wait set that does not exist, at its first mention.
    fn undeclared(&self) -> Vec<Diagnostic> {
        let states = self.conditionals().flat_map(|one| one.sources.iter().chain(&one.target));
        let sets = self.branches().flatten().map(|action| &action.set);
        let of_states = unknown("state", states, Vec::from_iter(self.state_names()));
        [of_states, unknown("wait set", sets, self.wait_sets())].concat()
    }

    /// A misspelled call may be why a function is never called, so it is reported alone.
    fn unmatched_calls(&self) -> Vec<Diagnostic> {
        let calls = || self.calls().map(|call| &call.name);
        let misspelled = unknown("synch function", calls(), self.function_names().collect());
        if !misspelled.is_empty() {
            return misspelled;
        }
        let uncalled = self.function_names().filter(|&name| calls().all(|call| call != name));
        let error = |name: &Name| {
            ErrorKind::Name.at(name.span, format!("no process calls `{}`", name.text))
        };
        uncalled.map(error).collect()
    }

    pub(super) fn declared_names(&self) -> FxHashSet<String> {
        let of_part = |part: &Part| match part {
            Part::Constants(all) | Part::Definitions(all) => {
                all.iter().map(|one| defined_name(&one.name).to_string()).collect()
            }
            Part::Types(all) => {
                all.iter().flat_map(|one| [one.name.text.clone(), one.of.to_string()]).collect()
            }
            Part::Variables(all) => {
                all.iter().flat_map(|one| [one.name.text.clone(), one.of.to_string()]).collect()
            }
            _ => Vec::new(),
        };
        // A type's text holds the members of its enumerations.
        let texts: Vec<String> = self.core.parts.iter().flat_map(of_part).collect();
        let words =
            texts.iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
        let own =
            self.states.iter().map(|(name, _)| name).chain(self.types.iter().map(|one| &one.name));
        words
            .chain(texts.iter().map(String::as_str))
            .chain(own.chain(self.counters()).map(|name| name.text.as_str()))
            .map(String::from)
            .collect()
    }
}

/// Takes `wanted`, or else the first of `wanted_2`, `wanted_3` and so on that is free.
pub fn reserve(taken: &mut FxHashSet<String>, wanted: &str) -> String {
    let mut names = (1..)
        .map(|count| if count == 1 { wanted.to_string() } else { format!("{wanted}_{count}") })
        .map(|name| compound_name(&name));
    names.find(|name| taken.insert(name.clone())).unwrap_or_default()
}

/// One name from a text that joins several. It is in quotes if one of those is.
pub fn compound_name(joined: &str) -> String {
    if joined.contains('"') { format!("\"{}\"", joined.replace('"', "")) } else { joined.into() }
}
