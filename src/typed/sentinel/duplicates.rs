//! The names that a design declares twice.

use crate::diagnostic::{Diagnostic, ErrorKind, Span};
use crate::syntax::skel::Part;
use crate::syntax::synchronizer::Design;
use crate::syntax::tree::Name;

/// Only the parameters of different classes may share a name.
pub fn duplicates(
    design @ Design { surroundings, synchronizer, sentinel, .. }: &Design,
) -> Vec<Diagnostic> {
    let definitions = surroundings.parts.iter().flat_map(|part| match part {
        Part::Constants(all) | Part::Definitions(all) => &all[..],
        _ => &[],
    });
    let mut queues = Vec::from_iter(sentinel.iter().flat_map(|sentinel| &sentinel.queues));
    queues.dedup_by_key(|entry| entry.name.span);
    let names = (synchronizer.classes.iter().map(|class| &class.name))
        .chain(synchronizer.operations.iter().chain(queues).map(|entry| &entry.name))
        .chain(design.variables().map(|variable| &variable.name));
    let mut declared: Vec<(&str, Span)> =
        definitions.filter_map(|one| Some((one.name.as_name()?, one.name.span))).collect();
    let duplicate = |declared: &[(&str, Span)], name: &Name| {
        let &(_, other) = declared.iter().find(|(text, _)| *text == name.text)?;
        let text = format!("`{}` is declared twice", name.text);
        Some(ErrorKind::Name.at(name.span, text).note(other, "also here"))
    };
    let mut errors = Vec::new();
    for name in names {
        errors.extend(duplicate(&declared, name));
        declared.push((&name.text, name.span));
    }
    let parameters = synchronizer.classes.iter().flat_map(|class| &class.parameters);
    errors.extend(parameters.filter_map(|parameter| duplicate(&declared, &parameter.index)));
    errors
}
