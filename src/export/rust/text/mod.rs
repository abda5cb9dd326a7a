//! From the tokens of a module to its text.

mod comments;
mod prune;
mod public;

pub use comments::{comment, documentation, runtime};

use proc_macro2::TokenStream;

use crate::diagnostic::{ErrorKind, Result};

/// The items of these files in `runtime/`, which are named without their ending.
macro_rules! runtime_files {
    ($($name:literal),*) => {
        [$(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/runtime/", $name, ".rs"))),*]
            .into_iter()
            .map($crate::export::rust::text::runtime)
            .collect::<proc_macro2::TokenStream>()
    };
}

pub(super) use runtime_files;

/// `prettyplease` and rustfmt break lines in different places.
const AS_PRINTED: &str = "#![cfg_attr(rustfmt, rustfmt::skip)]";

/// The module with this documentation, which is Markdown, and without the private items that it
/// does not use. The first blank line follows the documentation.
pub fn module(heading: &str, items: TokenStream) -> Result<String> {
    let mut file: syn::File = syn::parse2(items).map_err(|error| {
        let text = format!("the module is no Rust, which is a bug in synskel: {error}");
        ErrorKind::Unsupported.at(None, text)
    })?;
    prune::unused(&mut file);
    file.items.push(public::mention(&file));
    let heading = comments::wrapped(heading).into_iter();
    let heading = String::from_iter(heading.map(|line| format!("//!{line}\n")));
    let body = spaced(&comments::restored(&prettyplease::unparse(&file)));
    Ok(format!("{heading}\n{AS_PRINTED}\n\n{body}"))
}

/// With a blank line between items, which `prettyplease` leaves out.
fn spaced(text: &str) -> String {
    const STARTS: [&str; 8] = ["//", "#[", "pub ", "fn ", "async ", "impl", "struct ", "mod "];
    let (mut spaced, mut previous) = (String::new(), "");
    for line in text.lines() {
        let code = line.trim_start();
        let starts_item = STARTS.iter().any(|start| code.starts_with(start))
            || matches!(previous, "}" | "};" | "];") && code.starts_with("const ");
        if starts_item && previous.ends_with([';', '}']) && !previous.starts_with("//") {
            spaced.push('\n');
        }
        spaced.extend([line, "\n"]);
        previous = code;
    }
    spaced
}
