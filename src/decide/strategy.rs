//! The ways to search a tableau, and the form in which a search is handed over.

use super::layout::Placement;
use super::witness::{Found, Lack};
use crate::engine::bdd::{Direction, Manager, Reordering, Result};

#[derive(Clone, Copy)]
pub struct Strategy {
    /// Forward, fixpoints keep to the reachable nodes; backward, these are never computed.
    pub direction: Direction,
    pub placement: Placement,
    pub reordering: Reordering,
}

pub const STRATEGIES: [Strategy; 2] = [
    Strategy {
        direction: Direction::Forward,
        placement: Placement::ByConstraints,
        reordering: Reordering::Eager,
    },
    Strategy {
        direction: Direction::Backward,
        placement: Placement::AsWritten,
        reordering: Reordering::Eager,
    },
];

/// A model is known to exist; calling this builds it.
pub type Builder<'a> = Box<dyn FnOnce() -> std::result::Result<Found, Lack> + 'a>;

/// Gets a manager and a search in it. It runs the search, and makes of the result something that
/// can outlive the manager.
pub trait Judge<T>:
    for<'a> FnOnce(&Manager, &dyn Fn() -> Result<Option<Builder<'a>>>) -> T + Send
{
}

impl<T, F> Judge<T> for F where
    F: for<'a> FnOnce(&Manager, &dyn Fn() -> Result<Option<Builder<'a>>>) -> T + Send
{
}
