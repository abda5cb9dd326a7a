//! The outline of a lowered property in the design's words, for its reasons and its vacuity.

use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::system::logic::Formula;
use crate::system::{Connective, Outline, Part, PartId};
use crate::typed::sentinel::Layout;

const MOST_BYTES: usize = 100;

/// What the user wrote has its text and its place. What the lowering has added has no place.
pub fn reworded(layout: &Layout, lowered: &Outline) -> Outline {
    let mut writer = Writer { layout, lowered, outline: Outline::default(), clients: Vec::new() };
    writer.add(lowered.whole(), None);
    let mut outline = writer.outline;
    // `TRIGGERS` repeats its operands, so that no one form of them is the strictest.
    let (polarities, mut by_place) = (outline.polarities(), FxHashMap::default());
    for (part, &polarity) in outline.parts.iter().zip(&polarities) {
        let common = by_place.entry(part.span).or_insert(polarity);
        *common = common.filter(|_| *common == polarity);
    }
    for (part, polarity) in outline.parts.iter_mut().zip(polarities) {
        if by_place[&part.span] != polarity {
            part.span = Span::default();
        }
    }
    outline
}

struct Writer<'a> {
    layout: &'a Layout<'a>,
    lowered: &'a Outline,
    outline: Outline,
    /// The index that the lowering gives each class, with the client that it stands for at present.
    clients: Vec<(String, String)>,
}

/// The body of the quantifiers over clients, with a binding such as `a = 1` for each of them.
type Instance<'a> = (PartId, Vec<&'a str>);

impl<'a> Writer<'a> {
    /// A part that the lowering has added has the place of the one around it.
    fn add(&mut self, id: PartId, around: Option<Span>) -> PartId {
        let part = &self.lowered.parts[id];
        let is_written = around != Some(part.span);
        let mut new = Part { operands: Vec::new(), ..part.clone() };
        if self.is_over_clients(part) {
            let instances = self.instances(id, Vec::new()).into_iter();
            new.operands = instances.map(|one| self.add_instance(one, part.span)).collect();
        } else if is_written && around.is_some() && self.is_one_word(part) {
            new.connective = Connective::Atom;
        } else {
            let is_filler = |operand: &Part| {
                matches!(part.connective, Connective::And)
                    && operand.formula == Formula::TRUE
                    && operand.span == part.span
            };
            let operands = part.operands.iter().filter(|&&it| !is_filler(&self.lowered.parts[it]));
            let operands = Vec::from_iter(operands);
            new.operands = operands.into_iter().map(|&it| self.add(it, Some(part.span))).collect();
        }
        let has_text = is_written || self.is_over_clients(part);
        new.text = abridged(if has_text { self.written(part.span) } else { self.added(&new) });
        new.span = if is_written { part.span } else { Span::default() };
        self.outline.parts.push(new);
        self.outline.whole()
    }

    /// Whether a part is a quantifier that a generic name or the name of a class has brought in.
    fn is_over_clients(&self, part: &Part) -> bool {
        let binding = part.operands.first().and_then(|&it| self.lowered.parts[it].binding.as_ref());
        binding.and_then(|it| it.split_once(" = ")).is_some_and(|(index, _)| {
            self.layout.operation(index).is_some() || self.class_with_index(index).is_some()
        })
    }

    fn class_with_index(&self, index: &str) -> Option<&'a str> {
        let mut classes = self.layout.classes.iter();
        classes.find(|class| self.layout.index_of(class) == index).map(|class| class.name)
    }

    /// Nested quantifiers over clients read as one. That two names stand for different clients goes
    /// without saying.
    fn instances(&self, id: PartId, outer: Vec<&'a str>) -> Vec<Instance<'a>> {
        let parts = &self.lowered.parts;
        if !self.is_over_clients(&parts[id]) {
            return vec![(id, outer)];
        }
        let of_operand = |&operand: &PartId| {
            let Part { operands, formula, binding, .. } = &parts[operand];
            let body = operands.last().filter(|&&body| parts[body].formula == *formula);
            let bindings = outer.iter().copied().chain(binding.as_deref()).collect();
            self.instances(*body.unwrap_or(&operand), bindings)
        };
        parts[id].operands.iter().flat_map(of_operand).collect()
    }

    /// A generic name stays, with its binding. The index of a class gives way to the client.
    fn add_instance(&mut self, (id, mut bindings): Instance, around: Span) -> PartId {
        let client = |binding: &str| {
            let (index, number) = binding.split_once(" = ")?;
            Some((index.to_string(), format!("{}[{number}]", self.class_with_index(index)?)))
        };
        let clients = bindings.iter().filter_map(|binding| client(binding)).collect();
        bindings.retain(|binding| client(binding).is_none());
        self.clients = clients;
        let added = self.add(id, Some(around));
        self.outline.parts[added].binding = (!bindings.is_empty()).then(|| bindings.join(", "));
        added
    }

    /// Whether all that is inside a part comes of lowering it.
    fn is_one_word(&self, part: &Part) -> bool {
        let mut operands = part.operands.iter().map(|&operand| &self.lowered.parts[operand]);
        operands.all(|operand| operand.span == part.span && self.is_one_word(operand))
    }

    /// In an `EXCLUSION`, the name of a class says that it runs.
    fn written(&self, span: Span) -> String {
        let text = self.layout.excerpt(span);
        if self.layout.class_named(&text).is_some() { format!("Exec({text})") } else { text }
    }

    fn added(&self, part: &Part) -> String {
        let operands = part.operands.iter().map(|&operand| &self.outline.parts[operand]);
        let enclosed = |operand: &Part| match operand.connective {
            Connective::Atom | Connective::Not | Connective::Temporal(_) => operand.text.clone(),
            _ => format!("({})", operand.text),
        };
        let texts = Vec::from_iter(operands.clone().map(enclosed));
        let varying = operands.clone().filter(|operand| !operand.formula.is_constant());
        let instance = varying.clone().find(|operand| operand.binding.is_some());
        let joined = |sign| Vec::from_iter(varying.clone().map(enclosed)).join(sign);
        match (part.connective, &texts[..]) {
            _ if let Some(instance) = instance => instance.text.clone(),
            (Connective::Not, [only]) => match only.strip_prefix('!') {
                Some(denied)
                    if operands.clone().all(|it| matches!(it.connective, Connective::Not)) =>
                {
                    denied.into()
                }
                _ => format!("!{only}"),
            },
            (Connective::And, _) => joined(" & "),
            (Connective::Or, _) => joined(" | "),
            (Connective::Implies, [premise, conclusion]) => format!("{premise} -> {conclusion}"),
            (Connective::Temporal(operator), [only]) => {
                let path = operator.quantifier.map_or("", |quantifier| quantifier.spelling());
                format!("{path}{} {only}", operator.modality.spelling())
            }
            (Connective::Atom, _) => self.about_client(&part.text).unwrap_or(part.text.clone()),
            _ => self.layout.excerpt(part.span),
        }
    }

    /// The words for an atom of a `CONSTRAINT` or a `PRIORITY`.
    fn about_client(&self, atom: &str) -> Option<String> {
        let (array, rest) = atom.split_once('[')?;
        let (client, test) = rest.split_once(']')?;
        let named = self.clients.iter().find(|(index, _)| index == client);
        let (classes, client) = (&self.layout.classes, named.map_or(client, |(_, name)| name));
        if classes.iter().any(|class| class.excused.as_deref() == Some(array)) {
            return Some(format!("({client} came after the look)"));
        }
        classes.iter().find(|class| class.status == array)?;
        let (sign, status) = test.trim().split_once("= ")?;
        Some(format!("{sign}{status}({client})"))
    }
}

fn abridged(mut text: String) -> String {
    if text.len() > MOST_BYTES {
        text.truncate(text.floor_char_boundary(MOST_BYTES));
        text.push_str(" ...");
    }
    text
}
