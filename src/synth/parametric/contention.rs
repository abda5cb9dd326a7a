//! Where processes wait for an open arc, and the words by which a guard asks who does.

use crate::syntax::build::name;
use crate::syntax::skel::{Arc, Numbering, Part, Process, Program, region};
use crate::syntax::tree::{Expression, Form, Operator};
use crate::synth::families::title;

/// The members of one process that wait in one place.
#[derive(Clone, Copy)]
pub struct Waiters<'a> {
    /// The place of the process.
    pub number: usize,
    pub process: &'a Process,
    /// The members of its family. In a single process, the values of a `FOR` stand for them.
    pub family: Option<Numbering<'a>>,
    pub wait: Wait<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Wait<'a> {
    InState(&'a str),
    /// Without states, a member waits while the written guard of the arc at that place holds.
    AtArc(usize),
}

/// Members that have no numbers cannot take turns, and are left out.
pub fn waiters(program: &Program) -> Vec<Waiters<'_>> {
    let mut found = Vec::<Waiters>::new();
    for (number, process) in program.processes().enumerate() {
        for place in (0..process.arcs.len()).filter(|&place| process.arcs[place].open.is_some()) {
            let Some(class) = Waiters::new(program, number, process, place) else { continue };
            let seats = |one: &Waiters| {
                one.family.map(|family| (family.index.clone(), family.range.clone()))
            };
            let mut earlier = found.iter().filter(|known| known.number == number);
            if earlier.all(|known| known.wait != class.wait && seats(known) == seats(&class)) {
                found.push(class);
            }
        }
    }
    found
}

impl<'a> Waiters<'a> {
    /// Those that wait for the open arc at `place`. A state in which a process may stay by itself is
    /// no wait.
    fn new(
        program: &'a Program,
        number: usize,
        process: &'a Process,
        place: usize,
    ) -> Option<Self> {
        let Arc { source, parameters, guard, .. } = &process.arcs[place];
        let may_stay =
            process.arcs.iter().any(|own| own.source == *source && own.target == *source);
        let (wait, parameters) = match process.has_states() {
            true => ((!may_stay).then(|| Wait::InState(region(&source.text)))?, &[][..]),
            false => (guard.as_ref().map(|_| Wait::AtArc(place))?, &parameters[..]),
        };
        let family = match (&process.family[..], parameters) {
            ([], []) => None,
            ([only], []) | ([], [only]) => Some(program.numbered(only)?),
            _ => return None,
        };
        Some(Waiters { number, process, family, wait })
    }

    pub fn is_at(&self, process: usize, wait: Wait) -> bool {
        self.number == process && self.wait == wait
    }

    /// Whether the arc at that place in that process starts where they wait.
    pub fn leave_by(&self, process: usize, arc: usize) -> bool {
        self.is_at(process, Wait::AtArc(arc))
            || self.number == process
                && self.wait == Wait::InState(region(&self.process.arcs[arc].source.text))
    }

    /// Whether they give up by the arc at that place in that process: it ends their wait, and
    /// nothing may hold it back.
    pub fn give_up_by(&self, process: usize, arc: usize) -> bool {
        self.leave_by(process, arc) && self.process.arcs[arc].open.is_none()
    }

    /// As in `P.trying`.
    pub fn title(&self) -> String {
        let place = match self.wait {
            Wait::InState(state) => state.to_string(),
            Wait::AtArc(place) => title(&self.process.arcs[place]),
        };
        format!("{}.{place}", self.process.name.text)
    }

    /// What a comment calls one of them.
    pub fn noun(&self) -> String {
        match self.family {
            Some(family) if self.process.family.is_empty() => {
                format!("`{}` of `{}`", family.index.text, self.title())
            }
            _ => format!("`{}`", self.process.name.text),
        }
    }

    /// That the one with that index waits, in words that mean the same in every scope.
    fn test(&self, index: &str) -> String {
        let member = member(self, index);
        let place = match self.wait {
            Wait::InState(state) => return format!("{member}.{state}"),
            Wait::AtArc(place) => place,
        };
        let mut from_outside = |part: &Expression| match part.as_name()? {
            own if self.family.is_some_and(|family| family.index.text == own) => {
                Some(name(&format!("({index})")))
            }
            own => declares(self.process, own).then(|| name(&format!("{member}.{own}"))),
        };
        let guard = self.process.arcs[place].guard.clone().expect("without a guard, nobody waits");
        format!("({})", guard.replaced(&mut from_outside))
    }
}

fn declares(process: &Process, name: &str) -> bool {
    process.parts.iter().any(|part| match part {
        Part::Variables(all) => all.iter().any(|one| one.name.text == name),
        Part::Definitions(all) => all.iter().any(|one| one.name.as_name() == Some(name)),
        _ => false,
    })
}

/// The waiters of `classes`, process by process.
pub fn by_process<'c, 'a>(classes: &'c [Waiters<'a>]) -> impl Iterator<Item = &'c [Waiters<'a>]> {
    classes.chunk_by(|one, other| one.number == other.number)
}

/// The member of the process of `class` with that index, or the process itself if it is no family.
pub fn member(class: &Waiters, index: &str) -> String {
    let name = &class.process.name.text;
    if class.process.family.is_empty() { name.clone() } else { format!("{name}[{index}]") }
}

/// That the member with that index waits in one of `classes`, which are of one process.
pub fn waits(classes: &[Waiters], index: &str) -> String {
    let each = classes.iter().map(|class| class.test(index));
    format!("({})", Vec::from_iter(each).join(" | "))
}

/// That some member waits in one of `classes` and meets `also`, which is given that member.
pub fn someone_waits(
    classes: &[Waiters],
    bound: &str,
    also: impl Fn(&str) -> Option<String>,
) -> String {
    let of_process = |own: &[Waiters]| {
        let tests = [Some(waits(own, bound)), also(&member(&own[0], bound))];
        let body = Vec::from_iter(tests.into_iter().flatten()).join(" & ");
        match own[0].family {
            Some(family) => format!("exists({bound} in {} : {body})", family.range),
            None => body,
        }
    };
    format!("({})", Vec::from_iter(by_process(classes).map(of_process)).join(" | "))
}

/// The number of members of a family, or of a single process.
pub fn size(family: Option<Numbering>) -> String {
    match family {
        None => "1".to_string(),
        Some(Numbering { low, high, .. }) => match (&low.form, &high.form) {
            (Form::Integer(1), _) => format!("({high})"),
            (Form::Integer(0), Form::Binary(Operator::Subtract, sides))
                if sides[1].form == Form::Integer(1) =>
            {
                format!("({})", sides[0])
            }
            _ => format!("(({high}) - ({low}) + 1)"),
        },
    }
}

/// The sum of `sizes`, in which equal neighbours are multiplied out.
pub fn sum(sizes: &[String]) -> String {
    let term = |equal: &[String]| match equal {
        [only] => only.clone(),
        [first, ..] if first == "1" => equal.len().to_string(),
        _ => format!("{} * {}", equal.len(), equal[0]),
    };
    format!("({})", Vec::from_iter(sizes.chunk_by(PartialEq::eq).map(term)).join(" + "))
}

/// The index that follows `index` round the circle of a family.
pub fn successor(family: Numbering, index: &str) -> String {
    match family.low.form {
        Form::Integer(1) => format!("{index} mod {} + 1", size(Some(family))),
        Form::Integer(0) => format!("({index} + 1) mod {}", size(Some(family))),
        _ => format!("{index} = ({}) ? ({}) : {index} + 1", family.high, family.low),
    }
}
