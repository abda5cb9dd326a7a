//! Results as JSON. Traces are in the Informal Trace Format.

use serde_json::{Map, Value as Json, json};

use super::{audit, reasons};
use crate::check::{Answer, Report, Verdict};
use crate::diagnostic::{Message, Source};
use crate::system::{Property, Relevance, Trace, Value, Warning};

const SCHEMA: u32 = 1;

const TRACE_FORMAT: &str = "https://apalache-mc.org/docs/adr/015adr-trace.html";

/// An object of `fields`, without those that are null, after the schema's number.
pub fn document<const N: usize>(fields: [(&str, Json); N]) -> Json {
    extended(json!({ "schema": SCHEMA }), fields)
}

pub fn extended<const N: usize>(mut object: Json, fields: [(&str, Json); N]) -> Json {
    fields
        .into_iter()
        .filter(|(_, value)| !value.is_null())
        .for_each(|(key, value)| object[key] = value);
    object
}

pub fn list(properties: &[&Property], all: &[Warning], source: &Source) -> Json {
    document([
        ("properties", properties.iter().copied().map(property).collect()),
        ("warnings", warnings(all, source)),
    ])
}

pub fn report(report: &Report, source: &Source) -> Json {
    let reachable = report.reachable.as_ref().and_then(|count| count.as_ref().ok());
    let reason = report.reachable.as_ref().and_then(|count| count.as_ref().err());
    document([
        ("properties", report.answers.iter().map(answer).collect()),
        ("reachable", reachable.map(ToString::to_string).into()),
        ("reachable_reason", reason.cloned().into()),
        ("reachable_audit", audit::json(report.reachable_audit.as_ref())),
        ("warnings", warnings(&report.warnings, source)),
    ])
}

/// `run` leads to the first of `messages`.
pub fn errors(messages: &[Message], source: &Source, mut run: Option<&Trace>) -> Json {
    let all =
        Vec::from_iter(messages.iter().map(|one| located(json!({}), one, source, run.take())));
    document([("error", all.first().cloned().into()), ("errors", all.into())])
}

fn property(property: &Property) -> Json {
    let Property { number, name, instance, text, .. } = property;
    let kind = property.kind().to_string();
    json!({ "number": number, "kind": kind, "name": name, "instance": instance, "text": text })
}

fn answer(answer: &Answer) -> Json {
    let (verdict, reason) = match &answer.verdict {
        Verdict::Holds => (("verdict", "holds".into()), answer.remark.clone()),
        Verdict::Fails => (("verdict", "fails".into()), answer.remark.clone()),
        Verdict::Value(delay) => (("value", delay.to_string().into()), None),
        Verdict::Unknown(reason) => (("verdict", "unknown".into()), Some(reason.clone())),
    };
    extended(
        property(&answer.property),
        [
            verdict,
            ("reason", reason.into()),
            ("audit", audit::json(answer.audit.as_ref())),
            ("trace", answer.trace.as_ref().map(trace).into()),
            ("explanation", answer.explanation.as_ref().map(reasons::json).into()),
        ],
    )
}

pub fn warnings(warnings: &[Warning], source: &Source) -> Json {
    warnings.iter().map(|one| warning(one, source)).collect()
}

pub fn warning(warning: &Warning, source: &Source) -> Json {
    let code = json!({ "code": warning.code.to_string() });
    located(code, &warning.message, source, warning.trace.as_ref())
}

fn located(object: Json, message: &Message, source: &Source, run: Option<&Trace>) -> Json {
    let (line, column) = message.span.map(|span| source.position(span)).unzip();
    let (text, help) = (message.text.clone().into(), message.help.clone().into());
    extended(
        object,
        [
            ("message", text),
            ("help", help),
            ("line", line.into()),
            ("column", column.into()),
            ("trace", run.map(trace).into()),
        ],
    )
}

pub fn trace(trace: &Trace) -> Json {
    let columns = Vec::from_iter(trace.names().enumerate());
    let (variables, definitions) = columns.split_at(trace.variables().len());
    let values = |index, columns: &[(usize, &str)]| {
        let entry =
            |&(column, name): &(usize, &str)| (name.into(), value(trace.cell(index, column)));
        Map::from_iter(columns.iter().map(entry))
    };
    let state = |index| {
        let meta = ("#meta".to_string(), json!({ "index": index }));
        Map::from_iter([meta].into_iter().chain(values(index, variables)))
    };
    let defined = || Json::from_iter((0..trace.length()).map(|index| values(index, definitions)));
    let read = columns.iter().filter(|&&(column, _)| trace.relevance(column) == Relevance::Read);
    let read = Vec::from_iter(read.map(|&(_, name)| name));
    let steps: Vec<Json> = trace
        .steps()
        .iter()
        .map(|step| json!({ "process": step.process, "arc": step.arc, "line": step.line }))
        .collect();
    let fields = [
        ("states", (0..trace.length()).map(state).collect()),
        ("loop", trace.loop_start().into()),
        ("steps", (!steps.is_empty()).then_some(steps).into()),
        ("definitions", (!definitions.is_empty()).then(defined).into()),
        ("read", (!read.is_empty()).then_some(read).into()),
    ];
    let meta = json!({ "format": "ITF", "format-description": TRACE_FORMAT });
    extended(json!({ "#meta": meta, "vars": trace.variables().collect::<Vec<_>>() }), fields)
}

fn value(value: Value) -> Json {
    match value {
        Value::Boolean(truth) => truth.into(),
        Value::Integer(number) => json!({ "#bigint": number.to_string() }),
        Value::Symbol(name) => (*name).into(),
    }
}
