//! Unfolds the modules of an SMV file from `main`, and declares the names of every instance.

use rustc_hash::FxHashMap;

use super::Elaborator;
use super::cycles::circular;
use super::names::{Entity, Key, NodeId, ROOT};
use crate::budget::checkpoint;
use crate::diagnostic::{ErrorKind, Result, ceilings};
use crate::syntax::smv::{Instance, Item, Module};
use crate::syntax::tree::{Definition, Form, Name};
use crate::syntax::unbounded_type;

/// An item of a module, in one instance of it.
#[derive(Clone, Copy)]
pub struct Placed<'a> {
    pub item: &'a Item,
    pub scope: NodeId,
    /// The number of the process whose steps it belongs to; `main` is 0.
    pub process: usize,
    /// The node of the variable, if it declares one.
    pub node: NodeId,
}

pub struct Unfolding<'a> {
    modules: FxHashMap<&'a str, &'a Module>,
    /// The modules being unfolded, outermost first.
    open: Vec<&'a Name>,
    /// The modules entered so far, by an instance or by `ISA`.
    entered: usize,
    pub items: Vec<Placed<'a>>,
    pub processes: Vec<NodeId>,
}

impl<'a> Unfolding<'a> {
    pub fn of(modules: &'a [Module], elaborator: &mut Elaborator<'a>) -> Result<Self> {
        let mut by_name = FxHashMap::default();
        for module in modules {
            if let Some(first) = by_name.insert(module.name.text.as_str(), module) {
                let error = ErrorKind::Name
                    .at(module.name.span, format!("two modules are named `{}`", module.name.text));
                return Err(error.note(first.name.span, "the first"));
            }
        }
        let Some(&main) = by_name.get("main") else {
            return Err(ErrorKind::Name
                .at(modules[0].name.span, "there is no `MODULE main`")
                .help("checking starts at `main`"));
        };
        if let Some(parameter) = main.parameters.first() {
            return Err(ErrorKind::Type.at(parameter.span, "`main` takes no parameters"));
        }
        let mut unfolding = Unfolding {
            modules: by_name,
            open: vec![&main.name],
            entered: 0,
            items: Vec::new(),
            processes: vec![ROOT],
        };
        unfolding.unfold(main, ROOT, 0, elaborator)?;
        Ok(unfolding)
    }

    /// The module of that name, which stays open until the caller pops it.
    fn enter(&mut self, name: &'a Name) -> Result<&'a Module> {
        if self.open.contains(&name) {
            let cycle = self.open.iter().skip_while(|&&open| open != name).skip(1).chain([&name]);
            return Err(circular(cycle.map(|name| (name.text.clone(), name.span)))
                .help("a module cannot hold itself"));
        }
        self.entered += 1;
        ceilings::INSTANCES.admit(self.entered, name.span)?;
        ceilings::STRUCTURE_DEPTH.admit(self.open.len(), name.span)?;
        self.open.push(name);
        self.modules.get(name.text.as_str()).copied().ok_or_else(|| {
            unbounded_type(&name.text, name.span).unwrap_or_else(|| {
                let error = ErrorKind::Name
                    .at(name.span, format!("there is no module or type `{}`", name.text));
                error.suggest(&name.text, self.modules.keys().copied().chain(["boolean"]))
            })
        })
    }

    /// The items of a module, with those that `ISA` brings in.
    fn body(&mut self, module: &'a Module) -> Result<Vec<&'a Item>> {
        let mut items = Vec::new();
        for item in &module.items {
            checkpoint();
            if let Item::Inclusion(name) = item {
                let included = self.enter(name)?;
                items.extend(self.body(included)?);
                self.open.pop();
            } else {
                items.push(item);
            }
        }
        Ok(items)
    }

    fn unfold(
        &mut self,
        module: &'a Module,
        scope: NodeId,
        process: usize,
        elaborator: &mut Elaborator<'a>,
    ) -> Result<()> {
        let items = self.body(module)?;
        // Definitions come first, since an index in the name of a variable may use them.
        for item in &items {
            match item {
                Item::Definition(definition) if matches!(definition.name.form, Form::Name(_)) => {
                    _ = elaborator.define(definition, scope)?
                }
                Item::Constant(name) => _ = elaborator.declare_constant(name),
                Item::Variable { of, .. } => elaborator.collect_symbols(of),
                _ => {}
            }
        }
        for item in items {
            checkpoint();
            let mut node = scope;
            if let Item::Variable { name, .. } = item {
                let (owner, key) = elaborator.declared_path(name, scope)?;
                node = elaborator.names.declare(owner, key, name.span, Entity::Pending)?;
            } else if let Item::Instance(instance) = item {
                self.instantiate(instance, scope, process, elaborator)?;
            }
            self.items.push(Placed { item, scope, process, node });
        }
        Ok(())
    }

    fn instantiate(
        &mut self,
        instance: &'a Instance,
        scope: NodeId,
        mut process: usize,
        elaborator: &mut Elaborator<'a>,
    ) -> Result<()> {
        let Instance { name, arguments, is_process, .. } = instance;
        let module = self.enter(&instance.module)?;
        if module.parameters.len() != arguments.len() {
            let (wanted, given) = (module.parameters.len(), arguments.len());
            let message = format!(
                "`{}` takes {wanted} argument{}, but gets {given}",
                module.name.text,
                if wanted == 1 { "" } else { "s" }
            );
            return Err(ErrorKind::Type
                .at(instance.module.span, message)
                .note(module.name.span, "declared here"));
        }
        let (owner, key) = elaborator.declared_path(name, scope)?;
        let node = elaborator.names.declare(
            owner,
            key,
            name.span,
            Entity::Instance { is_process: *is_process },
        )?;
        for (parameter, value) in module.parameters.iter().zip(arguments) {
            elaborator.names.declare(
                node,
                Key::Field(&parameter.text),
                parameter.span,
                Entity::Parameter { value, scope },
            )?;
        }
        if *is_process {
            process = self.processes.len();
            self.processes.push(node);
        }
        elaborator.inside(node, |elaborator| self.unfold(module, node, process, elaborator))?;
        self.open.pop();
        Ok(())
    }
}

impl<'a> Elaborator<'a> {
    pub fn define(
        &mut self,
        Definition { name, value }: &'a Definition,
        scope: NodeId,
    ) -> Result<NodeId> {
        let (owner, key) = self.declared_path(name, scope)?;
        self.names.declare(owner, key, name.span, Entity::Definition { value, scope })
    }
}
