//! The choices in which sentinels differ.

use super::plan::Plan;

/// A plan, and how the queues are visited. Classes go by their numbers.
#[derive(Clone)]
pub struct Template {
    pub plan: Plan,
    /// The classes that share a queue, for each such queue.
    pub shared: Vec<Vec<usize>>,
    /// When it is the turn of one of these and a request waits, nothing else is serviced until that
    /// request is allowed or every operation has terminated.
    pub patient: Vec<usize>,
    /// The turn of one of these begins once it is allowed, and is for all requests of that moment.
    pub batched: Vec<usize>,
    /// One of these waits until all its clients do. Then it services all, and waits for their end.
    pub in_rounds: Vec<usize>,
    /// Where a condition tells the requests of a class apart, look beyond the first.
    pub scans: bool,
}

impl Template {
    /// The most eager one.
    pub fn new(plan: Plan) -> Template {
        let (shared, patient, batched, in_rounds) = Default::default();
        Template { plan, shared, patient, batched, in_rounds, scans: false }
    }
}
