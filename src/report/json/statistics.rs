//! The figures of `--stats`.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use serde::{Serialize, Serializer};

use crate::budget::Watch;
use crate::report::statistics::phases;

#[derive(Serialize)]
pub struct Statistics {
    seconds: f64,
    #[serde(serialize_with = "as_map")]
    phases: Vec<(&'static str, f64)>,
    most_nodes: usize,
    most_bytes: usize,
}

impl Statistics {
    pub fn new(watch: &Watch, wall: Duration) -> Self {
        Statistics {
            seconds: wall.as_secs_f64(),
            phases: phases(watch),
            most_nodes: watch.most_nodes.load(Relaxed),
            most_bytes: watch.most_bytes.load(Relaxed),
        }
    }
}

fn as_map<S: Serializer>(entries: &[(&str, f64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(entries.iter().copied())
}
