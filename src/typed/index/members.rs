//! Finds what may follow each name after a dot.

use rustc_hash::FxHashMap;

use super::indexer::Indexer;
use super::table::EntryId;
use crate::typed::names::{Entity, NodeId};
use crate::typed::referent::Referent;
use crate::typed::shape::Shape;
use crate::typed::value::Place;

impl Indexer<'_> {
    /// Gives instances and families the names inside them, and parameters those of their arguments.
    pub fn link_members(&mut self) {
        let names = &self.typer.names;
        let entry =
            |(node, name)| Some((node, self.known(name, Referent::Declared(names[node].span))?));
        let entries: FxHashMap<NodeId, EntryId> = names.named().filter_map(entry).collect();
        let mut parameters = Vec::new();
        for (&node, &member) in &entries {
            if let Some(&owner) = entries.get(&self.whole_of(self.typer.names[node].parent)) {
                self.index.entries[owner].members.push(member);
            }
            if let Entity::Parameter { .. } = self.typer.names[node].entity {
                parameters.push((node, member));
            }
        }
        self.sort_members();
        for (node, parameter) in parameters {
            if let Some(Place::Node(argument)) = self.ask(|typer| typer.through_parameter(node))
                && let Some(&argument) = entries.get(&argument)
            {
                let members = self.index.entries[argument].members.clone();
                self.index.entries[parameter].members.extend(members);
                self.sort_members_of(parameter);
            }
        }
    }

    fn sort_members(&mut self) {
        (0..self.index.entries.len()).for_each(|id| self.sort_members_of(id));
    }

    fn sort_members_of(&mut self, id: EntryId) {
        let members = &mut self.index.entries[id].members;
        members.sort_unstable();
        members.dedup();
    }

    /// The family that `node` is a member of, or else itself.
    fn whole_of(&self, mut node: NodeId) -> NodeId {
        let names = &self.typer.names;
        while let Entity::Array { .. } = names[names[node].parent].entity {
            node = names[node].parent;
        }
        node
    }

    /// Gives `owner` the fields of its shape, or of the cells of that.
    pub fn link_fields(&mut self, owner: EntryId, shape: &Shape) {
        match shape {
            Shape::Scalar(_) => {}
            Shape::Array(_, cell) | Shape::Queue(_, cell) => self.link_fields(owner, cell),
            Shape::Record(fields) => {
                let known = |name| self.known(name, Referent::field_among(fields));
                let members = Vec::from_iter(fields.iter().filter_map(|it| known(&it.name)));
                self.index.entries[owner].members.extend(members);
            }
        }
    }
}
