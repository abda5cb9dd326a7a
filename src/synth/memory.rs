//! The round-robin pointer: its type, and the ways in which an arc may move it on.

use super::arcs::members_of;
use super::names::added_name;
use super::problem::Problem;
use crate::diagnostic::Result;
use crate::syntax::skel::{Declaration, parse_expression};
use crate::syntax::tree::{Binder, Form, Operator, Type};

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

#[derive(Clone, Debug)]
pub struct Run {
    pub process: usize,
    /// The text that turns a member's index into the pointer's value for it, such as ` + N`.
    pub offset: String,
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
    pub fn new(name: String, turns: &[usize], problem: &Problem) -> Pointer {
        let turns = by_families(turns, problem);
        let owners: Vec<_> = turns.iter().map(|&turn| problem.owner(turn)).collect();
        let mut runs = Vec::new();
        let mut passed = Sum::default();
        let mut rest = &owners[..];
        while !rest.is_empty() {
            let Some((process, family, low, size)) = leading_family(rest, problem) else {
                passed.number += 1;
                rest = &rest[1..];
                continue;
            };
            if size == owners.len() {
                let runs = vec![Run { process, offset: String::new(), is_whole: true }];
                let bounds = [&family.low, &family.high].map(|bound| format!("({bound})"));
                return Pointer { name, turns, runs, first: low, bounds };
            }
            passed.number += 1 - low;
            runs.push(Run { process, offset: passed.as_summands(), is_whole: false });
            match family.high.form {
                Form::Integer(_) => passed.number += low + size as i128 - 1,
                _ => passed.names += &format!(" + ({})", family.high),
            }
            rest = &rest[size..];
        }
        let last = passed.as_summands();
        let last = last.strip_prefix(" + ").unwrap_or("1");
        Pointer { name, turns, runs, first: 1, bounds: ["1".to_string(), format!("({last})")] }
    }

    pub fn declaration(&self) -> Result<Declaration> {
        let [low, high] = self.bounds.each_ref().map(|bound| parse_expression(bound));
        let name = added_name(&self.name);
        Ok(Declaration { name, initial: Some(low.clone()?), of: Type::Range(low?, high?) })
    }

    /// The text of the value after `value`, round the circle.
    pub fn after(&self, value: &str) -> String {
        successor(value, self.first, self.turns.len(), &self.bounds[1])
    }
}

/// A number of turns, in the program's constants as far as it has them.
#[derive(Default)]
struct Sum {
    names: String,
    number: i128,
}

impl Sum {
    /// Each summand follows its sign.
    fn as_summands(&self) -> String {
        match self.number {
            0 => self.names.clone(),
            ..0 => format!("{} - {}", self.names, -self.number),
            _ => format!("{} + {}", self.names, self.number),
        }
    }
}

/// Orders eventualities so that the members of a family follow each other, as often as they can.
fn by_families(turns: &[usize], problem: &Problem) -> Vec<usize> {
    let owners: Vec<_> = turns.iter().map(|&turn| problem.owner(turn)).collect();
    let mut places: Vec<usize> = (0..turns.len()).collect();
    places.sort_by_key(|&place| {
        let round = owners[..place].iter().filter(|&&owner| owner == owners[place]).count();
        (owners[place].is_none(), round, owners[place])
    });
    places.into_iter().map(|place| turns[place]).collect()
}

/// The family whose members are the first of `owners`: its process, its first index and its size.
fn leading_family<'a>(
    owners: &[Option<usize>],
    problem: &'a Problem,
) -> Option<(usize, &'a Binder, i128, usize)> {
    let members = &problem.skeleton.members;
    let first = (*owners.first()?)?;
    let process = members[first].process;
    let own: Vec<_> = members_of(&problem.skeleton, process).map(Some).collect();
    let family = problem
        .program
        .processes()
        .nth(problem.skeleton.members[first].process)?
        .family
        .as_ref()?;
    owners.starts_with(&own).then_some((process, family, members[first].index?, own.len()))
}

/// The text of the value after `value` among `count` from `first` up to `last`, round the circle.
pub fn successor(value: &str, first: i128, count: usize, last: &str) -> String {
    match first {
        _ if count == 2 => format!("{} - {value}", 2 * first + 1),
        1 => format!("{value} mod {last} + 1"),
        0 => format!("({value} + 1) mod ({})", one_more(last).unwrap_or_else(|| count.to_string())),
        _ => format!("{value} = {last} ? {first} : {value} + 1"),
    }
}

/// `N` for `N - 1`, and `N + 1` for `N`.
fn one_more(number: &str) -> Option<String> {
    let number = parse_expression(number).ok()?;
    match (&number.form, &number.operands()[..]) {
        (Form::Integer(_), _) => None,
        (Form::Binary(Operator::Subtract, _), [size, less]) if less.form == Form::Integer(1) => {
            Some(size.to_string())
        }
        _ => Some(format!("({number}) + 1")),
    }
}
