//! The round-robin pointer: its type, and the ways in which an arc may move it on.

use super::problem::Problem;
use crate::diagnostic::Result;
use crate::syntax::skel::{Declaration, parse_expression};
use crate::syntax::tree::{Name, Type};

/// A variable that names the eventuality being pursued.
#[derive(Clone, Debug)]
pub struct Pointer {
    pub name: String,
    /// The eventualities that it goes round.
    pub turns: Vec<usize>,
    /// The processes with a run of turns, one for each member, and where that run starts.
    pub runs: Vec<Run>,
    /// The value of the first turn.
    pub first: i128,
    /// The bounds of its type, as text.
    bounds: [String; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub process: usize,
    /// The pointer's value for a member, less that member's index.
    pub offset: i128,
    /// Whether the pointer has no other turns, and so is an index of the family.
    pub is_whole: bool,
}

/// What an arc does to the pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    Keep,
    /// Name the member after the one that moves.
    Yield,
    Advance,
    /// Advance unless the eventuality still needs pursuit. On all arcs, this is always right.
    AdvanceIfSettled,
}

impl Pointer {
    pub fn new(name: String, turns: Vec<usize>, problem: &Problem) -> Pointer {
        let (members, owners) = (
            &problem.skeleton.members,
            Vec::from_iter(turns.iter().map(|&turn| problem.owner(turn))),
        );
        let mut pointer = Pointer {
            name,
            runs: Vec::new(),
            first: 1,
            bounds: ["1".to_string(), turns.len().to_string()],
            turns,
        };
        for (process, declared) in problem.skeleton.program.processes().enumerate() {
            let own: Vec<_> = (0..members.len())
                .filter(|&member| members[member].process == process)
                .map(Some)
                .collect();
            let Some(start) = owners.windows(own.len().max(1)).position(|window| window == own)
            else {
                continue;
            };
            let (Some(family), Some(low)) =
                (&declared.family, own[0].and_then(|member| members[member].index))
            else {
                continue;
            };
            let is_whole = own.len() == owners.len();
            if is_whole {
                (pointer.first, pointer.bounds) =
                    (low, [&family.low, &family.high].map(|bound| format!("({bound})")));
            }
            pointer.runs.push(Run {
                process,
                offset: pointer.first + start as i128 - low,
                is_whole,
            });
        }
        pointer
    }

    pub fn declaration(&self) -> Result<Declaration> {
        let [low, high] = self.bounds.each_ref().map(|bound| parse_expression(bound));
        let name = Name { text: self.name.clone(), span: Default::default() };
        Ok(Declaration { name, initial: Some(low.clone()?), of: Type::Range(low?, high?) })
    }

    /// The text of the value after `value`, round the circle.
    pub fn after(&self, value: &str) -> String {
        successor(value, self.first, self.turns.len(), &self.bounds[1])
    }
}

/// The text of the value after `value` among `count` from `first` up to `last`, round the circle.
pub fn successor(value: &str, first: i128, count: usize, last: &str) -> String {
    match first {
        _ if count == 2 => format!("{} - {value}", 2 * first + 1),
        1 => format!("{value} mod {last} + 1"),
        0 => format!("({value} + 1) mod {count}"),
        _ => format!("{value} = {last} ? {first} : {value} + 1"),
    }
}
