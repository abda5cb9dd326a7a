//! Unfolds the modules of an SMV file from the top one, and declares the names of every instance.

use rustc_hash::FxHashMap;

use super::names::{Entity, Key, NodeId, ROOT};
use super::top::Top;
use super::typer::{Result, Typer, refuse};
use crate::budget::checkpoint;
use crate::diagnostic::{Diagnostic, ErrorKind, ceilings};
use crate::syntax::smv::{Instance, Item, Module};
use crate::syntax::tree::{Form, Name};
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
    /// Each instance, with its module.
    pub instances: Vec<(&'a Module, NodeId)>,
}

impl<'a> Unfolding<'a> {
    pub fn of(modules: &'a [Module], top: &'a Top, typer: &mut Typer<'a>) -> Result<Self> {
        let mut by_name = FxHashMap::<&str, &Module>::default();
        for module @ Module { name, .. } in modules {
            let first = *by_name.entry(&name.text).or_insert(module);
            if !std::ptr::eq(first, module) {
                let error =
                    ErrorKind::Name.at(name.span, format!("two modules are named `{}`", name.text));
                typer.report(error.note(first.name.span, "the first"), ROOT);
            }
        }
        let main = &modules[top.module];
        for (Name { text, span }, value) in main.parameters.iter().zip(&top.arguments) {
            let parameter = Entity::Parameter { value, scope: ROOT };
            typer.names.declare(ROOT, Key::Field(text), *span, parameter)?;
        }
        Unfolding::from(main, ROOT, by_name, typer)
    }

    /// From any module, whose parameters are declared in `scope` already.
    pub fn from(
        module: &'a Module,
        scope: NodeId,
        modules: FxHashMap<&'a str, &'a Module>,
        typer: &mut Typer<'a>,
    ) -> Result<Self> {
        let mut unfolding = Unfolding {
            modules,
            open: vec![&module.name],
            entered: 0,
            items: Vec::new(),
            processes: vec![scope],
            instances: Vec::new(),
        };
        unfolding.unfold(module, scope, 0, typer)?;
        Ok(unfolding)
    }

    /// Runs `work` on the module of that name, which must not hold itself.
    fn entering<T>(
        &mut self,
        name: &'a Name,
        work: impl FnOnce(&mut Self, &'a Module) -> Result<T>,
    ) -> Result<T> {
        if self.open.contains(&name) {
            let cycle = self.open.iter().skip_while(|&&open| open != name).skip(1).chain([&name]);
            let error = Diagnostic::circular(cycle.map(|name| (name.text.clone(), name.span)));
            return refuse(error.help("a module cannot hold itself"));
        }
        self.entered += 1;
        ceilings::INSTANCES.admit(self.entered, name.span)?;
        ceilings::STRUCTURE_DEPTH.admit(self.open.len(), name.span)?;
        let module =
            self.modules.get(name.text.as_str()).copied().ok_or_else(|| self.unknown(name))?;
        self.open.push(name);
        let result = work(self, module);
        self.open.pop();
        result
    }

    fn unknown(&self, name: &Name) -> Diagnostic {
        unbounded_type(&name.text, name.span, true).unwrap_or_else(|| {
            let error = ErrorKind::Name
                .at(name.span, format!("there is no module or type `{}`", name.text));
            error.suggest(&name.text, self.modules.keys().copied().chain(["boolean"]))
        })
    }

    /// The items of a module, with those that `ISA` brings in.
    fn body(&mut self, module: &'a Module) -> Result<Vec<&'a Item>> {
        let mut items = Vec::new();
        for item in &module.items {
            checkpoint();
            match item {
                Item::Inclusion(name) => items.extend(self.entering(name, Self::body)?),
                _ => items.push(item),
            }
        }
        Ok(items)
    }

    fn unfold(
        &mut self,
        module: &'a Module,
        scope: NodeId,
        process: usize,
        typer: &mut Typer<'a>,
    ) -> Result<()> {
        self.instances.push((module, scope));
        let items = self.body(module)?;
        // Definitions come first, since an index in the name of a variable may use them.
        for item in &items {
            match item {
                Item::Definition(definition) if matches!(definition.name.form, Form::Name(_)) => {
                    typer.declare_definition(definition, scope)
                }
                Item::Constant(name) => _ = typer.declare_constant(name),
                Item::Variable { of, .. } => typer.collect_symbols(of),
                _ => {}
            }
        }
        for item in items {
            typer.attempt(scope, |typer| {
                let mut node = scope;
                if let Item::Variable { name, .. } | Item::Instance(Instance { name, .. }) = item {
                    let (owner, key) = typer.declared_path(name, scope)?;
                    node = typer.names.declare(owner, key, name.span, Entity::Pending)?;
                }
                let placed = Placed { item, scope, process, node };
                if let Item::Instance(instance) = item {
                    self.entering(&instance.module, |this, module| {
                        this.instantiate(instance, module, placed, typer)
                    })
                    .inspect_err(|_| typer.names[node].entity = Entity::Broken)?;
                }
                self.items.push(placed);
                Ok(())
            });
        }
        Ok(())
    }

    fn instantiate(
        &mut self,
        instance: &'a Instance,
        module: &'a Module,
        placed: Placed<'a>,
        typer: &mut Typer<'a>,
    ) -> Result<()> {
        let (Instance { arguments, is_process, .. }, Placed { scope, node, mut process, .. }) =
            (instance, placed);
        if module.parameters.len() != arguments.len() {
            let (wanted, given) = (module.parameters.len(), arguments.len());
            let plural = if wanted == 1 { "" } else { "s" };
            let text =
                format!("`{}` takes {wanted} argument{plural}, but gets {given}", module.name.text);
            return refuse(
                ErrorKind::Type
                    .at(instance.module.span, text)
                    .note(module.name.span, "declared here"),
            );
        }
        typer.names[node].entity = Entity::Instance { is_process: *is_process };
        for (Name { text, span }, value) in module.parameters.iter().zip(arguments) {
            typer.names.declare(
                node,
                Key::Field(text),
                *span,
                Entity::Parameter { value, scope },
            )?;
        }
        if *is_process {
            process = self.processes.len();
            self.processes.push(node);
        }
        typer.recording(node, |typer| self.unfold(module, node, process, typer))
    }
}
