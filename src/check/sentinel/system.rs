//! The system of a synchronizer and its sentinel, whose traces and faults use their words.

use super::wording::reworded;
use crate::diagnostic::{ErrorKind, Result, Source};
use crate::syntax::skel::Program;
use crate::syntax::synchronizer::{Design, parse_design};
use crate::system::{System, lower};
use crate::typed::Notation;
use crate::typed::sentinel::{Layout, Lowered};

/// The system of a file with a synchronizer, with the values of these `CONST`s replaced.
pub fn read(source: &Source, constants: &[(&str, &str)]) -> Result<(System, Notation)> {
    let mut design = parse_design(source.text())?;
    constants.iter().try_for_each(|(name, value)| design.surroundings.define(name, value))?;
    let (system, program) = system_and_program(&Layout::new(source, &design)?)?;
    Ok((system, Notation::Synchronizer(design.into(), program.into())))
}

/// Refuses a synchronizer that stands alone.
pub fn require_sentinel(design: &Design) -> Result<()> {
    if design.sentinel.is_some() {
        return Ok(());
    }
    let name = &design.synchronizer.name;
    let error = ErrorKind::Unsupported.at(name.span, format!("`{}` has no sentinel", name.text));
    Err(error.help("write a `SENTINEL` after it, or let `synskel synth` write one"))
}

pub fn system_and_program(layout: &Layout) -> Result<(System, Program)> {
    let lowered = layout.lower()?;
    let mut system = system_of(layout, &lowered)?;
    for (property, text) in system.properties.iter_mut().zip(layout.property_texts()) {
        property.text = text;
        property.outline = property.outline.take().map(|it| reworded(layout, &it).into());
    }
    if let Some(span) = layout.design.synchronizer.first_access() {
        system.adopt_exclusive_access(span);
    }
    Ok((system, lowered.program))
}

pub fn system_of(layout: &Layout, Lowered { program, captions }: &Lowered) -> Result<System> {
    let mut system = lower::program(layout.source, program)?;
    if let Some(skeleton) = &mut system.skeleton {
        for arrow in &mut skeleton.arrows {
            let process = skeleton.members[arrow.member].process;
            arrow.caption = Some(captions[process][arrow.arc].clone());
        }
    }
    show_statuses(layout, &mut system);
    explain_missing_requests(layout, &mut system);
    Ok(system)
}

/// A client has a single state, so its status takes the place of that in a trace.
fn show_statuses(layout: &Layout, system: &mut System) {
    for variable in &mut system.vocabulary.variables {
        let Some((array, index)) = variable.name.split_once('[') else { continue };
        if layout.class_named(array).is_some() && index.ends_with(']') {
            variable.name.clear();
        } else if let Some(class) = layout.classes.iter().find(|class| class.status == array) {
            variable.name = format!("{}[{index}", class.name);
        }
    }
}

/// An empty position of a queue holds the client 0, which is outside its class.
fn explain_missing_requests(layout: &Layout, system: &mut System) {
    for message in system.faults.messages_mut() {
        let Some(text) = message.span.map(|span| layout.excerpt(span)) else { continue };
        let array = text.split_once('[').filter(|_| text.ends_with(']'));
        if array.is_some_and(|(queue, _)| layout.class_with_queue(queue).is_some()) {
            message.text = format!("there is no request at `{text}`");
        }
    }
}
