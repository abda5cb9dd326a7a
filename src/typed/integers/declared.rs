//! Recognises the declarations of the type `integer`.

use crate::syntax::is_integer_type;
use crate::syntax::smv::{Instance, Item, Module, Section};
use crate::syntax::tree::Type;

/// `x : integer;` is parsed as an instance, which it is only if a module has that name.
pub fn read_integers_as_variables(modules: &mut [Module]) {
    let names = modules.iter().map(|module| module.name.text.clone());
    let taken = Vec::from_iter(names.filter(|name| is_integer_type(name)));
    for item in modules.iter_mut().flat_map(|module| &mut module.items) {
        if let Item::Instance(Instance { name, module, arguments, is_process: false }) = item
            && arguments.is_empty()
            && is_integer_type(&module.text)
            && !taken.contains(&module.text)
        {
            let (name, of) = (name.clone(), Type::Named(module.clone()));
            *item = Item::Variable { section: Section::State, name, of };
        }
    }
}

/// `integer` is the only type that SMV names.
pub fn holds_integers(of: &Type) -> bool {
    match of {
        Type::Array(_, cell) => holds_integers(cell),
        _ => matches!(of, Type::Named(_)),
    }
}
