//! Reads a trace from NuSMV's XML.

use num_bigint::BigInt;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Error, Reader};

use crate::Value;
use crate::syntax::formula::parse_formulas;
use crate::syntax::tree::Form;
use crate::system::Domain;

#[derive(Default)]
pub struct Written {
    pub description: String,
    pub is_simulation: bool,
    /// The names and values of each state, and of the step that leaves it.
    pub nodes: Vec<Vec<(String, String)>>,
    pub loop_start: Option<usize>,
}

pub fn read(text: &str) -> Result<Written, Error> {
    let (mut reader, mut written) = (Reader::from_str(text), Written::default());
    loop {
        let element = match reader.read_event()? {
            Event::Start(element) => element,
            Event::Eof => return Ok(written),
            _ => continue,
        };
        let mut content = || plain(&reader.read_text(element.name())?);
        match element.name().as_ref() {
            b"counter-example" => {
                written.description = attribute(&element, "desc")?;
                written.is_simulation = attribute(&element, "type")? == "1";
            }
            b"node" => written.nodes.push(Vec::new()),
            b"value" if let Some(node) = written.nodes.last_mut() => {
                node.push((attribute(&element, "variable")?, content()?))
            }
            b"loops" => {
                let first = content()?.split([' ', ',']).find_map(|id| id.parse::<usize>().ok());
                written.loop_start = first.and_then(|id| id.checked_sub(1));
            }
            _ => {}
        }
    }
}

fn plain(escaped: &[u8]) -> Result<String, Error> {
    Ok(unescape(&String::from_utf8_lossy(escaped))?.trim().to_string())
}

fn attribute(element: &BytesStart, name: &str) -> Result<String, Error> {
    element.try_get_attribute(name)?.map_or(Ok(String::new()), |found| plain(&found.value))
}

/// The value that `text` stands for, which need not be one of the domain's.
pub fn value(text: &str, domain: &Domain) -> Value {
    match (text, domain) {
        ("TRUE" | "FALSE", _) => Value::Boolean(text == "TRUE"),
        (_, Domain::Word { .. }) if let Some(number) = word(text, domain) => number,
        _ => text.parse().map_or_else(|_| Value::Symbol(text.into()), Value::Integer),
    }
}

fn word(text: &str, domain: &Domain) -> Option<Value> {
    let magnitude = text.strip_prefix('-');
    let parsed = parse_formulas(magnitude.unwrap_or(text)).ok()?.pop()?;
    let Form::Word(word) = parsed.formula.form else { return None };
    let bits = BigInt::from(word.bits) * if magnitude.is_some() { -1 } else { 1 };
    let bits = (0..u64::from(word.width)).map(move |place| BigInt::bit(&bits, place));
    let own = Domain::Word { signed: word.signed, width: word.width as usize };
    (own == *domain).then(|| domain.decode(bits))
}
