//! The list of properties as NuSMV numbers it, from 0, with what is known of each.

use rustc_hash::FxHashMap;

use super::cones::Place;
use super::formula::printed;
use super::reading::modules;
use crate::syntax::smv::Item;
use crate::{Model, Property, PropertyKind, Verdict};

/// The order in which NuSMV numbers and decides the kinds, each with the variable that skips it.
pub const KINDS: [(PropertyKind, &str); 5] = [
    (PropertyKind::Ctl, "ignore_spec"),
    (PropertyKind::Compute, "ignore_compute"),
    (PropertyKind::Ltl, "ignore_ltlspec"),
    (PropertyKind::Psl, "ignore_pslspec"),
    (PropertyKind::Invariant, "ignore_invariant"),
];

pub struct Entry {
    /// Its number in the session's model.
    pub number: usize,
    pub kind: PropertyKind,
    /// With the path of its instance.
    pub name: Option<String>,
    /// The formula and a blank, and then `IN instance` unless that is `main`.
    pub text: String,
    pub place: Place,
    pub verdict: Option<Verdict>,
    /// The number of its counterexample.
    pub trace: Option<usize>,
}

/// Those of the model's properties that come after the first `known`.
pub fn entries(model: &Model, known: usize) -> Vec<Entry> {
    let modules = modules(model);
    let stated = modules.iter().flat_map(|module| &module.items).filter_map(|item| match item {
        Item::Specification(stated) => Some((stated.claim.span(), &stated.claim)),
        _ => None,
    });
    let claims = FxHashMap::from_iter(stated);
    let entry = |property: &Property| {
        let claim = property.span().and_then(|span| claims.get(&span));
        Entry::new(property, claim.map_or_else(|| property.text.clone(), |claim| printed(claim)))
    };
    let mut entries = Vec::from_iter(model.properties()[known..].iter().map(entry));
    entries.sort_by_key(|entry| KINDS.iter().position(|&(kind, _)| kind == entry.kind));
    entries
}

impl Entry {
    fn new(property: &Property, formula: String) -> Entry {
        let Property { number, name, instance, .. } = property;
        let (context, prefix) = match instance.is_empty() {
            true => Default::default(),
            false => (format!("IN {instance}"), format!("{instance}.")),
        };
        Entry {
            number: *number,
            kind: property.kind(),
            name: name.as_ref().map(|name| prefix + name),
            text: format!("{formula} {context}"),
            place: (property.span().unwrap_or_default().start, instance.clone()),
            verdict: None,
            trace: None,
        }
    }

    /// Its text for a message.
    pub fn formula(&self) -> String {
        self.text.trim().into()
    }
}
