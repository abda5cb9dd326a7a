//! What a second property costs on a session, against checking it afresh.

use std::time::Instant;

use anyhow::{Result, ensure};
use synskel::{CheckOptions, Model, PropertyKind, Session, Source, Verdict};

const SECOND: &str = "AG (P[2].eating -> EF P[2].thinking)";

fn main() -> Result<()> {
    let source = Source::read(concat!(env!("CARGO_MANIFEST_DIR"), "/models/philosophers.skel"))?;
    println!(
        "{:>4} {:>10} {:>10} {:>7} {:>12} {:>12} {:>7}",
        "N", "fresh s", "kept s", "ratio", "fresh steps", "kept steps", "ratio"
    );
    for size in ["25", "50", "100", "200"] {
        let model = Model::parse_with(&source, &[("N", size)])?;
        let mut session = Session::new(model.clone());
        ask(&mut session, PropertyKind::Ctl, "AG (P[1].eating -> EF P[1].thinking)")?;
        let (kept_seconds, kept_steps) = ask(&mut session, PropertyKind::Ctl, SECOND)?;
        let (seconds, steps) = ask(&mut Session::new(model), PropertyKind::Ctl, SECOND)?;
        println!(
            "{size:>4} {seconds:10.4} {kept_seconds:10.4} {:7.1} {steps:12} {kept_steps:12} {:7.1}",
            seconds / kept_seconds,
            steps as f64 / kept_steps as f64
        );
    }
    Ok(())
}

/// The seconds and the steps that it takes to add and prove a property.
fn ask(session: &mut Session, kind: PropertyKind, text: &str) -> Result<(f64, u64)> {
    let (began, steps) = (Instant::now(), session.steps());
    let mut options = CheckOptions::default();
    options.properties = vec![session.add_property(kind, text)?.number.to_string()];
    options.limits.threads = Some(1);
    ensure!(session.check(&options)?.answers[0].verdict == Verdict::Holds, "{text} must hold");
    Ok((began.elapsed().as_secs_f64(), session.steps() - steps))
}
