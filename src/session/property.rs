//! Adds a property to a model, by reading its text again with one more line.

use super::{Error, Model};
use crate::diagnostic::{ErrorKind, Source, Span};
use crate::system::{Origin, Property, PropertyKind, System};
use crate::typed::Notation;

impl Model {
    /// The same model with one more property, and the place of that in its list.
    pub(super) fn with_property(
        &self,
        kind: PropertyKind,
        text: &str,
    ) -> Result<(Model, usize), Error> {
        let text = text.trim_end().trim_end_matches(';');
        // The semicolon has a line of its own, since the text may end in a comment.
        let source = self.source().extended(&format!("{} {text}\n;", keyword(kind)));
        let mut model = self.read_again(&source)?;
        // The numbers of the other notations are those of the programs that they are lowered to.
        if matches!(model.notation, Notation::Smv | Notation::Program(_)) {
            number_added_last(&mut model.system);
        }
        if !has_only_one_more_property(&model.system, &self.system) {
            let start = self.source().text().len() + 1;
            let span = Span::new(start, start + keyword(kind).len());
            let error = ErrorKind::Input.at(span, "the text must be one property, and no more");
            return Err(Error::new(error, &source));
        }
        let pairs = self.properties().iter().zip(model.properties());
        let place = pairs.take_while(|(old, new)| is_alike(old, new)).count();
        Ok((model, place))
    }
}

fn is_alike(one: &Property, other: &Property) -> bool {
    (one.kind(), &one.name, &one.text) == (other.kind(), &other.name, &other.text)
}

fn keyword(kind: PropertyKind) -> &'static str {
    match kind {
        PropertyKind::Ctl => "CTLSPEC",
        PropertyKind::Ltl => "LTLSPEC",
        PropertyKind::Invariant => "INVARSPEC",
        PropertyKind::Compute => "COMPUTE",
        PropertyKind::Psl => "PSLSPEC",
    }
}

/// Where its text starts, if that is not in the file itself.
fn added_at(property: &Property, source: &Source) -> Option<u32> {
    match property.origin {
        Origin::Stated(span) if source.is_added(span) => Some(span.start),
        _ => None,
    }
}

/// Lets the properties of the file, and those that were added earlier, keep their numbers.
fn number_added_last(system: &mut System) {
    let System { properties, source, .. } = system;
    properties.sort_by_key(|property| added_at(property, source));
    (1..).zip(properties).for_each(|(number, property)| property.number = number);
}

/// Whether the text that `extended` has beyond `original` declares and constrains nothing.
fn has_only_one_more_property(extended: &System, original: &System) -> bool {
    let sizes = |system: &System| {
        let System { steps, justice, compassion, .. } = system;
        [system.rules().count(), steps.len(), justice.len(), compassion.len()]
    };
    let variables = |system: &System| {
        let variables = system.vocabulary.variables.iter();
        Vec::from_iter(
            variables.map(|one| (one.name.clone(), one.domain.clone(), one.role, one.bits.clone())),
        )
    };
    extended.properties.len() == original.properties.len() + 1
        && sizes(extended) == sizes(original)
        && variables(extended) == variables(original)
}
