//! Indexes an SMV file: each module once for every instance, or else once by itself.

use rustc_hash::{FxHashMap, FxHashSet};

use super::indexer::Indexer;
use super::table::{Index, Nature};
use crate::diagnostic::{Source, Span};
use crate::syntax::smv::{Instance, Item, Module, Section};
use crate::syntax::tree::Name;
use crate::syntax::{Joined, Token};
use crate::typed::instantiate::Unfolding;
use crate::typed::names::{Entity, Key, NodeId, ROOT};

struct Modules<'a> {
    indexer: Indexer<'a>,
    by_name: FxHashMap<&'a str, &'a Module>,
    /// Of each module, by the place of its name.
    extents: FxHashMap<Span, Span>,
    /// The scopes in which each module has been indexed.
    done: FxHashMap<Span, FxHashSet<NodeId>>,
}

pub fn index(source: &Source, tokens: &[Token], all: &[Module]) -> Index {
    let indexer = Indexer::new(source, tokens);
    let by_name = all.iter().rev().map(|module| (&*module.name.text, module)).collect();
    let extent = |Module { name, .. }: &Module| (name.span, indexer.until(name.span, &["MODULE"]));
    let extents = all.iter().map(extent).collect();
    let mut modules = Modules { indexer, by_name, extents, done: FxHashMap::default() };
    if let Some(main) = modules.by_name.get("main") {
        modules.unfold(main, ROOT);
    }
    // Those that no other holds come first, since they give the others their arguments.
    let items = all.iter().flat_map(|module| &module.items);
    let held = FxHashSet::from_iter(items.filter_map(held_module).map(|name| &name.text));
    let (inner, outer): (Vec<_>, Vec<_>) = all.iter().partition(|it| held.contains(&it.name.text));
    for module in outer.into_iter().chain(inner) {
        if !modules.done.contains_key(&module.name.span) {
            let names = &mut modules.indexer.typer.names;
            let scope = names.inner_scope(ROOT, module.name.span);
            (names[scope].entity, names[scope].outer) =
                (Entity::Instance { is_process: false }, None);
            modules.unfold(module, scope);
        }
    }
    modules.indexer.finish()
}

fn held_module(item: &Item) -> Option<&Name> {
    match item {
        Item::Instance(Instance { module, .. }) | Item::Inclusion(module) => Some(module),
        _ => None,
    }
}

impl<'a> Modules<'a> {
    fn unfold(&mut self, top: &'a Module, scope: NodeId) {
        for Name { text, span } in &top.parameters {
            self.indexer.leave_unknown(text, *span, scope);
        }
        let unfolded = self.indexer.ask(|typer| {
            let unfolding = Unfolding::from(top, scope, self.by_name.clone(), typer)?;
            // A model has one scheduler.
            let processes = if scope == ROOT { &unfolding.processes[..] } else { &[] };
            typer.regardless(|typer| typer.declare_items(&unfolding.items, processes));
            Ok(unfolding.instances)
        });
        for (module, scope) in unfolded.unwrap_or_else(|| vec![(top, scope)]) {
            self.module(module, scope);
        }
    }

    fn module(&mut self, module: &'a Module, scope: NodeId) {
        if !self.done.entry(module.name.span).or_default().insert(scope) {
            return;
        }
        let (indexer, extent) = (&mut self.indexer, self.extents[&module.name.span]);
        let outer = std::mem::replace(&mut indexer.visible, extent);
        let id = indexer.declare(&module.name, Nature::Module);
        let parameters = Joined(module.parameters.iter().map(|name| &name.text), ", ");
        indexer.sign(id, (!module.parameters.is_empty()).then(|| format!("({parameters})")));
        indexer.extend(id, extent);
        for name in &module.parameters {
            let id = indexer.declare(name, Nature::Parameter);
            let node = indexer.typer.names.child(scope, Key::Field(&name.text));
            let signature = node.and_then(|node| indexer.parameter_signature(node));
            indexer.sign(id, signature);
        }
        module.items.iter().for_each(|item| self.item(item, scope));
        self.indexer.visible = outer;
    }

    fn item(&mut self, item: &'a Item, scope: NodeId) {
        let indexer = &mut self.indexer;
        let held = held_module(item).and_then(|name| {
            let module = *self.by_name.get(&*name.text)?;
            indexer.refer(name, Some(&module.name));
            Some(module)
        });
        match item {
            Item::Variable { section, name, of } => {
                let nature = match section {
                    Section::State => Nature::Variable,
                    Section::Input => Nature::Input,
                    Section::Frozen => Nature::Frozen,
                };
                match indexer.declared_path(name, nature, scope) {
                    Some((id, _)) => indexer.typed_as(id, of, " : ", scope),
                    None => indexer.written_type(of, scope),
                }
            }
            Item::Instance(Instance { name, module, arguments, .. }) => {
                if let Some((id, _)) = indexer.declared_path(name, Nature::Instance, scope) {
                    indexer.sign(id, Some(format!(" : {}", module.text)));
                }
                indexer.expressions(arguments, scope);
            }
            Item::Definition(one) => indexer.definition(one, Nature::Definition, scope),
            Item::Constant(name) => indexer.symbol(name, scope),
            Item::Assignment { target: one, value: other, .. } | Item::Compassion(one, other) => {
                indexer.expressions([one, other], scope)
            }
            Item::Constraint(_, one) | Item::Justice(one) => indexer.expression(one, scope),
            Item::Specification(stated) => indexer.property(stated, scope),
            Item::Inclusion(_) => held.into_iter().for_each(|module| self.module(module, scope)),
        }
    }
}
