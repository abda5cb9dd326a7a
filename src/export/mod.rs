//! A `.skel` program in other languages.

mod build;
mod ltl;
mod names;
mod smv;
mod smv_claim;
mod unfold;

use crate::budget::Limits;
use crate::diagnostic::{ErrorKind, Result};
use crate::model::{Model, Property, Skeleton, Warning};

/// A language that a program can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A model that NuSMV and synskel read.
    Smv,
    /// One LTL formula, which is valid just if the properties hold.
    Ltl,
}

/// What to export, and what may be spent on it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The names or numbers of the properties to keep; none means all.
    pub properties: Vec<String>,
    /// For the search for faults, which has ten seconds unless a timeout is given.
    pub limits: Limits,
}

/// A program in another language.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The whole file.
    pub text: String,
    /// Where it may not say what the program says.
    pub warnings: Vec<Warning>,
}

/// The properties to export, and whether they were asked for one by one.
pub struct Selection<'a> {
    pub properties: Vec<&'a Property>,
    pub is_explicit: bool,
}

/// The text is right about a program in which no run reaches a fault.
pub fn export(model: &Model, format: Format, selection: &Selection) -> Result<Export> {
    let skeleton = skeleton(model)?;
    match format {
        Format::Smv => smv::export(&skeleton.program, selection),
        Format::Ltl => ltl::export(model, skeleton, selection),
    }
}

fn skeleton(model: &Model) -> Result<&Skeleton> {
    model.skeleton.as_ref().ok_or_else(|| {
        let name = model.source.name();
        ErrorKind::Unsupported
            .at(None, format!("only a `.skel` program can be exported, and {name} is SMV"))
    })
}

/// A property as a message or a comment calls it.
fn title(property: &Property) -> String {
    match &property.name {
        Some(name) => format!("`{name}`"),
        None => format!("property {}", property.number),
    }
}
