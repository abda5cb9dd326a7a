//! Checks a model, and then each CTL formula on standard input, without exploring it again.
//! Ctrl-C stops the present question.
//!
//! ```sh
//! echo 'AG EF P[2].critical' | cargo run --example ask models/peterson.skel
//! ```

use std::sync::{Arc, Mutex};

use anyhow::{Context, Result};
use synskel::{Answer, CheckOptions, Model, PropertyKind, Session};

fn main() -> Result<()> {
    let path = std::env::args().nth(1).context("usage: ask FILE")?;
    let mut session = Session::new(Model::read(path)?);
    let present = Arc::new(Mutex::new(session.canceller()));
    let for_handler = Arc::clone(&present);
    ctrlc::set_handler(move || for_handler.lock().unwrap().cancel())?;

    let mut options = CheckOptions::default();
    session.check_streaming(&options, print)?;
    for line in std::io::stdin().lines() {
        let added = session.add_property(PropertyKind::Ctl, &line?).map(|property| property.number);
        let checked = added.and_then(|number| {
            options.properties = vec![number.to_string()];
            *present.lock().unwrap() = session.canceller();
            session.check_streaming(&options, print)
        });
        if let Err(error) = checked {
            eprintln!("{}", error.excerpt());
        }
    }
    Ok(())
}

fn print(answer: &Answer) {
    println!("{}: {:?}", answer.property.text, answer.verdict);
    if let Some(trace) = &answer.trace {
        println!("  shown by a run of {} states", trace.length());
    }
}
