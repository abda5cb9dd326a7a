//! Reads the model, and the earlier forms of it that a [`Model`] does not keep.

use super::failure::{Result, misuse};
use super::settings::Settings;
use crate::syntax::smv::{Module, recover_modules};
use crate::typed::{self, Notation, SmvOptions, TypedModel};
use crate::{Error, Limits, Model, Preprocessor, Source};

pub fn read_model(settings: &Settings, limits: &Limits) -> Result<Model> {
    let Some(path) = settings.get("input_file") else {
        return misuse("no model is given: name its file, or use `read_model -i FILE`");
    };
    let mut source = Source::read(path)?;
    for name in settings.get("pp_list").unwrap_or_default().split_whitespace() {
        source = source.preprocessed(preprocessor(name)?, limits)?;
    }
    let model = Model::parse_within(&source, &[], limits)?;
    match model.notation {
        Notation::Smv => Ok(model),
        _ => misuse(format!("{path} is no SMV model; `synskel check` reads it")),
    }
}

fn preprocessor(name: &str) -> Result<Preprocessor> {
    match [Preprocessor::Cpp, Preprocessor::M4].into_iter().find(|known| known.name() == name) {
        Some(known) => Ok(known),
        None => misuse(format!("the preprocessors are `cpp` and `m4`, not `{name}`")),
    }
}

pub fn modules(model: &Model) -> Vec<Module> {
    recover_modules(model.source().text()).tree
}

pub fn typed_form(model: &Model) -> Result<TypedModel> {
    let typed = typed::smv(model.source(), &SmvOptions::default());
    Ok(typed.map_err(|error| Error::new(error, model.source()))?)
}
