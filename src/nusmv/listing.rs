//! The command `show_property`, as a list or as XML.

use quick_xml::escape::escape;

use super::checking::kind_in;
use super::failure::{Result, misuse};
use super::options::Options;
use super::properties::Entry;
use super::workspace::Workspace;
use crate::{PropertyKind, Verdict};

const HEADING: &str = "\
**** PROPERTY LIST [ Type, Status, Counter-example Number, Name ] ****
--------------------------  PROPERTY LIST  -------------------------
";

const XML_HEADING: &str = r#"<?xml version="1.0"?>
<properties xmlns="http://es.fbk.eu"
xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
xsi:schemaLocation="http://es.fbk.eu/xsd properties.xsd">
"#;

pub fn show_property(workspace: &mut Workspace, options: &Options) -> Result {
    workspace.model()?;
    let (named, properties) = (workspace.named(options)?, &workspace.work.properties);
    let shown = properties.iter().enumerate().filter(|&(index, entry)| {
        named.is_none_or(|named| named == index) && is_wanted(entry, options)
    });
    let text = match options.value('F') {
        _ if options.has('s') => {
            format!("Current number of stored properties: {}\n", properties.len())
        }
        None | Some("tabular") => table(shown),
        Some("xml") => {
            format!("{XML_HEADING}\n{}</properties>\n", String::from_iter(shown.map(element)))
        }
        Some(_) => return misuse("the formats are `tabular` and `xml`"),
    };
    workspace.redirected(options.value('o'), |workspace| workspace.console.print(&text))
}

fn is_wanted(entry: &Entry, options: &Options) -> bool {
    let statuses = [('u', None), ('t', Some(Verdict::Holds)), ('f', Some(Verdict::Fails))];
    kind_in(options).is_none_or(|kind| kind == entry.kind)
        && statuses.iter().all(|(letter, status)| !options.has(*letter) || entry.verdict == *status)
}

pub fn table<'e>(entries: impl Iterator<Item = (usize, &'e Entry)>) -> String {
    let row = |(index, entry): (usize, &Entry)| {
        let trace = entry.trace.map_or_else(|| "N/A".into(), |number| number.to_string());
        let (kind, name) = (kind_name(entry.kind), entry.name.as_deref().unwrap_or("N/A"));
        format!("{index:03} :{}\n  [{kind:<15}{:<15}{trace:<7}{name}]\n", entry.text, status(entry))
    };
    HEADING.to_string() + &String::from_iter(entries.map(row))
}

fn element((index, entry): (usize, &Entry)) -> String {
    let status = match entry.verdict {
        Some(Verdict::Value(_)) => "NUMBER".into(),
        _ => status(entry).to_uppercase(),
    };
    format!(
        "  <property>\n    <name>{}</name>\n    <index>{index}</index>\n    \
         <formula><![CDATA[\n{}\n]]>\n</formula>\n    <type>{}</type>\n    \
         <status>{status}</status>\n    <bound>-1</bound>\n    <trace>{}</trace>\n </property>\n\n",
        escape(entry.name.as_deref().unwrap_or_default()),
        entry.text,
        kind_name(entry.kind),
        entry.trace.unwrap_or(0),
    )
}

fn kind_name(kind: PropertyKind) -> &'static str {
    match kind {
        PropertyKind::Ctl => "CTL",
        PropertyKind::Ltl => "LTL",
        PropertyKind::Invariant => "Invar",
        PropertyKind::Compute => "Quantitative",
        PropertyKind::Psl => "PSL",
    }
}

fn status(entry: &Entry) -> String {
    match &entry.verdict {
        Some(Verdict::Holds) => "True".into(),
        Some(Verdict::Fails) => "False".into(),
        Some(Verdict::Value(delay)) => delay.to_string(),
        Some(Verdict::Unknown(_)) | None => "Unchecked".into(),
    }
}
