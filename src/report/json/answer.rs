//! Properties, and the answers of `check`.

use serde::Serialize;

use super::delegate::serialize_as;
use crate::check::{Answer, Delay, Explanation, Report, Verdict};
use crate::engine::audit::Audit;
use crate::system::{Property, PropertyKind, Trace};

#[derive(Serialize)]
pub struct ReportFields {
    properties: Vec<Answer>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reachable: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reachable_reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reachable_audit: Option<Audit>,
}

impl From<&Report> for ReportFields {
    fn from(report: &Report) -> Self {
        let count = report.reachable.as_ref();
        ReportFields {
            properties: report.answers.clone(),
            reachable: count.and_then(|count| count.as_ref().ok()).map(ToString::to_string),
            reachable_reason: count.and_then(|count| count.as_ref().err()).cloned(),
            reachable_audit: report.reachable_audit.clone(),
        }
    }
}

#[derive(Serialize)]
struct PropertyObject<'a> {
    number: usize,
    kind: PropertyKind,
    name: &'a Option<String>,
    instance: &'a str,
    text: &'a str,
}

serialize_as!(Property, |property| PropertyObject {
    number: property.number,
    kind: property.kind(),
    name: &property.name,
    instance: &property.instance,
    text: &property.text,
});
serialize_as!(PropertyKind, |kind| kind.to_string());

#[derive(Serialize)]
struct AnswerObject<'a> {
    #[serde(flatten)]
    property: &'a Property,
    #[serde(flatten)]
    verdict: VerdictFields<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    engine: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    depth: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    audit: &'a Option<Audit>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: &'a Option<Trace>,
    #[serde(skip_serializing_if = "Option::is_none")]
    explanation: &'a Option<Explanation>,
}

serialize_as!(Answer, |answer| AnswerObject {
    property: &answer.property,
    verdict: VerdictFields::new(&answer.verdict, answer.remark.as_deref()),
    engine: answer.engine,
    depth: answer.depth,
    audit: &answer.audit,
    trace: &answer.trace,
    explanation: &answer.explanation,
});

#[derive(Serialize)]
#[serde(untagged)]
enum VerdictFields<'a> {
    Verdict {
        verdict: &'static str,
        #[serde(skip_serializing_if = "Option::is_none")]
        reason: Option<&'a str>,
    },
    Value {
        value: Delay,
    },
}

impl<'a> VerdictFields<'a> {
    fn new(verdict: &'a Verdict, remark: Option<&'a str>) -> Self {
        match verdict {
            Verdict::Holds => Self::Verdict { verdict: "holds", reason: remark },
            Verdict::Fails => Self::Verdict { verdict: "fails", reason: remark },
            Verdict::Unknown(reason) => Self::Verdict { verdict: "unknown", reason: Some(reason) },
            Verdict::Value(delay) => Self::Value { value: *delay },
        }
    }
}

serialize_as!(Verdict, |verdict| VerdictFields::new(verdict, None));
serialize_as!(Delay, |delay| delay.to_string());

#[derive(Serialize)]
#[serde(tag = "result", rename_all = "snake_case")]
enum AuditObject<'a> {
    Confirmed,
    Unaudited { reason: &'a str },
}

serialize_as!(Audit, |audit| match audit {
    Audit::Confirmed => AuditObject::Confirmed,
    Audit::Unaudited(reason) => AuditObject::Unaudited { reason },
});
