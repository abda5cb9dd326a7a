//! Results as one page that needs no other file and no network.
//!
//! All markup is written by `maud`, which escapes it. The exceptions are the page's own style and
//! script, and the data of a run, which `run` escapes.

mod check;
mod decision;
mod graph;
mod label;
mod layout;
mod run;
mod skeleton;
mod source;
mod synthesis;
mod viewer;
mod violation;

pub use check::{refusal, report};
pub use decision::decision;
pub use synthesis::synthesis;

use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sha2::{Digest, Sha256};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str =
    concat!(include_str!("timeline.js"), include_str!("viewer.js"), include_str!("page.js"));

/// What a page says about one input.
pub struct Section {
    title: String,
    /// The outcome in a few badges.
    summary: Markup,
    results: Markup,
    /// The graphs that follow a run. They stay in view beside the results.
    figures: Vec<Markup>,
    sources: Markup,
}

/// The whole page. `command` is the one that gave the results, and `constants` are its `-D`s.
pub fn page(command: &str, constants: &[(String, String)], sections: &[Section]) -> String {
    let title = match sections {
        [only] => only.title.clone(),
        _ => format!("{} files", sections.len()),
    };
    let options = constants.iter().map(|(name, value)| format!(" -D {name}={value}"));
    let options = String::from_iter(options);
    // A browser reads every line end as `\n`, and hashes what it read.
    let [style, script] = [STYLE, SCRIPT].map(|text| text.replace("\r\n", "\n"));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(policy(&style, &script));
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) (options) " · synskel " (command) }
                style { (PreEscaped(&style)) }
            }
            body {
                header {
                    span { b { "synskel" } " " (command) }
                    button #theme type="button" { "Light / dark" }
                }
                main {
                    @if sections.len() > 1 { (contents(sections)) }
                    @for (number, one) in (1..).zip(sections) { (section(number, one, options.trim_start())) }
                }
                script { (PreEscaped(&script)) }
            }
        }
    };
    page.into_string()
}

/// Lets the page load nothing, and use no style or script but these.
fn policy(style: &str, script: &str) -> String {
    let [style, script] = [style, script].map(|text| BASE64_STANDARD.encode(Sha256::digest(text)));
    format!(
        "default-src 'none'; base-uri 'none'; form-action 'none'; \
         style-src 'sha256-{style}'; script-src 'sha256-{script}'"
    )
}

fn contents(sections: &[Section]) -> Markup {
    html! {
        nav.card aria-label="Files" {
            @for (number, section) in (1..).zip(sections) {
                a href={ "#file-" (number) } { span { (section.title) } (section.summary) }
            }
        }
    }
}

fn section(number: usize, section: &Section, options: &str) -> Markup {
    html! {
        section id={ "file-" (number) } {
            div.title { h1 { (section.title) } (section.summary) }
            @if !options.is_empty() {
                p.constants { "Made with " code { (options) } ", whatever values the source gives." }
            }
            div.columns {
                div.results { (section.results) (section.sources) }
                @if !section.figures.is_empty() {
                    aside.card { @for figure in &section.figures { (figure) } }
                }
            }
        }
    }
}

/// A word that gives a result, in the colour of its meaning.
fn badge(word: &str, is_good: Option<bool>) -> Markup {
    let tone = is_good.map_or("open", |is_good| if is_good { "good" } else { "bad" });
    html! { span.badge.(tone) { (word) } }
}

/// A message, with what stands between backticks as code.
fn prose(text: &str) -> Markup {
    html! {
        @for (place, piece) in text.split('`').enumerate() {
            @if place % 2 == 1 { code { (piece) } } @else { (piece) }
        }
    }
}

/// A paragraph for each line that `write` has for a terminal.
fn printed(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Markup {
    let mut text = Vec::new();
    // Writing to memory cannot fail.
    let _ = write(&mut text);
    let text = anstream::adapter::strip_str(&String::from_utf8_lossy(&text)).to_string();
    html! { @for line in text.lines() { p.muted { (prose(line)) } } }
}

/// As in `1 warning` and `2 warnings`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
