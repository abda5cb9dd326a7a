//! What became of an audit, as text.

use std::io::{Result, Write};

use super::style::outcome;
use crate::check::Report;
use crate::engine::audit::Audit;

pub fn text(out: &mut impl Write, audit: Option<&Audit>) -> Result<()> {
    match audit {
        None => Ok(()),
        Some(Audit::Confirmed) => writeln!(out, "audited: the second engine agrees"),
        Some(Audit::Unaudited(reason)) => writeln!(out, "{}: {reason}", outcome("unaudited", None)),
    }
}

/// A line for each answer that is unaudited, and one for the rest.
pub fn summary(out: &mut impl Write, report: &Report) -> Result<()> {
    let answers =
        report.answers.iter().map(|one| (format!("property {}", one.property.number), &one.audit));
    let (mut confirmed, mut audited) = (0, 0);
    for (subject, audit) in answers.chain([("the count".into(), &report.reachable_audit)]) {
        audited += usize::from(audit.is_some());
        match audit {
            Some(Audit::Confirmed) => confirmed += 1,
            Some(Audit::Unaudited(reason)) => {
                writeln!(out, "{}: {subject}, since {reason}", outcome("unaudited", None))?
            }
            None => {}
        }
    }
    match confirmed {
        0 => Ok(()),
        _ if confirmed == audited => text(out, Some(&Audit::Confirmed)),
        _ => writeln!(out, "audited: the second engine agrees with the rest"),
    }
}
