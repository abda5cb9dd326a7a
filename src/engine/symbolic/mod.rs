//! Machines as decision diagrams: variable order, relations, images, fixpoints and fair cycles.

mod cluster;
mod cycles;
mod encode;
mod fair;
mod indices;
mod lasso;
mod order;
mod projection;
mod relation;
mod rings;
mod search;
mod system;
mod walk;

pub use super::walk::Walk;
pub use crate::system::Fairness;
pub use encode::{Binding, Encoder, Space, is_in};
pub use fair::{Recurrence, fair_hull};
pub use order::{Layout, place_auxiliary, static_order};
pub use relation::Relation;
pub use search::{Search, greatest_fixpoint};
pub use system::{Detached, Observer, SymbolicSystem};
