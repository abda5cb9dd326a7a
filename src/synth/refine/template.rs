//! A program whose arcs are decomposed into steps, with choices still to make.

use crate::syntax::skel::{Arc, Declaration, Process, Program, region};
use crate::syntax::tree::{Definition, Expression, Form, Junction, Name, Operator, Type};
use crate::synth::phrase::joined;

/// The place of a choice in [`Template::choices`].
pub type ChoiceId = usize;

pub struct Choice {
    pub name: String,
    /// `None` for whether a term stays in its guard, else the number of orders to choose from.
    pub orders: Option<usize>,
}

pub struct Template {
    /// All but the arcs.
    pub frame: Program,
    /// Beside each process.
    pub arcs: Vec<Vec<Decomposed>>,
    pub choices: Vec<Choice>,
}

/// An arc between two states, by their places in the process's list.
pub struct Decomposed {
    pub source: usize,
    pub target: usize,
    pub is_open: bool,
    /// The guard: disjunctions that are read one after the other.
    pub reads: Vec<Vec<Disjunct>>,
    /// The ways to serialize the writes, the plainest first. Each is a set of paths, which part
    /// where a value is read or chosen.
    pub orders: Vec<Vec<Vec<Step>>>,
    pub order: Option<ChoiceId>,
}

/// A test of one variable.
pub struct Disjunct {
    pub whole: Expression,
    /// The simple terms that it consists of and that may each be deleted; none if it must stay.
    pub terms: Vec<(ChoiceId, Expression)>,
}

#[derive(Clone, PartialEq)]
pub enum Step {
    Read(Expression),
    Write(Definition),
    /// The change of state that others can see.
    Enter,
}

#[derive(Clone, Copy)]
pub enum Style<'a> {
    /// Each choice is a variable.
    Open,
    Chosen(&'a [usize]),
    /// And reads that always succeed are left out.
    Tidy(&'a [usize]),
}

/// A state of the decomposed process: an original one, or a copy on the way into or out of it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Arriving(usize),
    Resting,
    Leaving(usize),
}

type Place = (usize, Stage);

struct Edge {
    from: Place,
    to: Place,
    /// The choice of order that it belongs to.
    chosen: Option<Expression>,
    step: Option<Step>,
}

pub fn tree(form: Form) -> Expression {
    Expression { form, span: Default::default() }
}

impl Template {
    pub fn add_choice(&mut self, prefix: &str, orders: Option<usize>) -> ChoiceId {
        self.choices.push(Choice { name: format!("{prefix}{}", self.choices.len() + 1), orders });
        self.choices.len() - 1
    }

    pub fn program(&self, style: Style) -> Program {
        let mut program = self.frame.clone();
        for (process, arcs) in program.processes_mut().zip(&self.arcs) {
            let mut edges = Vec::new();
            arcs.iter().for_each(|arc| self.add_edges(arc, style, &mut edges));
            merge_alike(&mut edges);
            number(process, &edges);
        }
        for Choice { name, orders } in self.choices.iter().filter(|_| matches!(style, Style::Open))
        {
            let of = orders.map_or(Type::Boolean, |count| {
                Type::Range(tree(Form::Integer(0)), tree(Form::Integer(count as u64 - 1)))
            });
            program.declare(Declaration {
                name: Name { text: name.clone(), span: Default::default() },
                of,
                initial: None,
            });
        }
        program
    }

    fn choice(&self, id: ChoiceId) -> Expression {
        tree(Form::Name(self.choices[id].name.clone()))
    }

    fn guard(&self, disjuncts: &[Disjunct], style: Style) -> Expression {
        let kept = |Disjunct { whole, terms }: &Disjunct| match style {
            Style::Open if !terms.is_empty() => terms
                .iter()
                .map(|(id, term)| joined(Junction::And, vec![self.choice(*id), term.clone()]))
                .collect(),
            Style::Chosen(values) | Style::Tidy(values)
                if terms.iter().any(|(id, _)| values[*id] == 0) =>
            {
                terms
                    .iter()
                    .filter(|(id, _)| values[*id] == 1)
                    .map(|(_, term)| term.clone())
                    .collect()
            }
            _ => vec![whole.clone()],
        };
        joined(Junction::Or, disjuncts.iter().flat_map(kept).collect())
    }

    fn add_edges(&self, arc: &Decomposed, style: Style, edges: &mut Vec<Edge>) {
        let guards = arc.reads.iter().map(|disjuncts| self.guard(disjuncts, style));
        let reads: Vec<_> = guards
            .filter(|guard| !matches!(style, Style::Tidy(_)) || guard.form != Form::Boolean(true))
            .map(|guard| (None, Some(Step::Read(guard))))
            .collect();
        let first_own = edges.len();
        for (number, paths) in arc.orders.iter().enumerate() {
            let chosen = match (arc.order, style) {
                (Some(id), Style::Open) => Some(tree(Form::Binary(
                    Operator::Equal,
                    Box::new([self.choice(id), tree(Form::Integer(number as u64))]),
                ))),
                (Some(id), Style::Chosen(values) | Style::Tidy(values)) if values[id] != number => {
                    continue;
                }
                _ => None,
            };
            for path in paths {
                let mut steps = reads.clone();
                steps.extend(path.iter().map(|step| (chosen.clone(), Some(step.clone()))));
                steps.extend(
                    (steps.is_empty() || path.is_empty() && chosen.is_some())
                        .then(|| (chosen.clone(), None)),
                );
                add_path(arc, steps, edges, first_own);
            }
        }
    }
}

/// Adds a path from the arc's source to its target. It shares what it can with the arc's own edges.
fn add_path(
    arc: &Decomposed,
    steps: Vec<(Option<Expression>, Option<Step>)>,
    edges: &mut Vec<Edge>,
    first_own: usize,
) {
    let (mut from, mut has_entered, last) = ((arc.source, Stage::Resting), false, steps.len() - 1);
    for (place, (chosen, step)) in steps.into_iter().enumerate() {
        has_entered |= step == Some(Step::Enter);
        let is_same = |edge: &&Edge| {
            (edge.from, &edge.chosen, &edge.step) == (from, &chosen, &step)
                && (edge.to.1 == Stage::Resting) == (place == last)
        };
        from = edges[first_own..].iter().find(is_same).map(|edge| edge.to).unwrap_or_else(|| {
            let to = match has_entered {
                _ if place == last => (arc.target, Stage::Resting),
                true => (arc.target, Stage::Arriving(edges.len())),
                false => (arc.source, Stage::Leaving(edges.len())),
            };
            edges.push(Edge { from, to, chosen, step });
            to
        });
    }
}

/// Merges copies of a state from which the same steps lead to the same places.
fn merge_alike(edges: &mut Vec<Edge>) {
    // Edges were added from the front of each path, so going backward meets the ends first.
    let copies: Vec<Place> =
        edges.iter().rev().map(|edge| edge.to).filter(|place| place.1 != Stage::Resting).collect();
    for (number, &copy) in copies.iter().enumerate() {
        let future = |place: Place| {
            edges
                .iter()
                .filter(move |edge| edge.from == place)
                .map(|edge| (edge.to, &edge.chosen, &edge.step))
        };
        let Some(&twin) = copies[..number]
            .iter()
            .find(|&&other| other.0 == copy.0 && future(other).eq(future(copy)))
        else {
            continue;
        };
        edges.retain(|edge| edge.from != copy);
        edges.iter_mut().filter(|edge| edge.to == copy).for_each(|edge| edge.to = twin);
    }
}

/// Gives `process` the states and arcs of `edges`. Copies of a state are numbered in the order in
/// which they are passed.
fn number(process: &mut Process, edges: &[Edge]) {
    let mut places: Vec<Place> = (0..process.states.len())
        .map(|state| (state, Stage::Resting))
        .chain(edges.iter().map(|edge| edge.to))
        .collect();
    places.sort_unstable();
    places.dedup();
    let name = |place: &Place| {
        let Name { text, span } = &process.states[place.0];
        let copies: Vec<_> = places
            .iter()
            .filter(|other| region(&process.states[other.0].text) == region(text))
            .collect();
        let number = copies.iter().position(|&copy| copy == place).filter(|_| copies.len() > 1);
        Name {
            text: number
                .map_or_else(|| text.clone(), |number| format!("{}#{}", region(text), number + 1)),
            span: *span,
        }
    };
    let arc = |Edge { from, to, chosen, step }: &Edge| {
        let read = if let Some(Step::Read(guard)) = step { Some(guard.clone()) } else { None };
        let guard = Some(joined(Junction::And, chosen.iter().cloned().chain(read).collect()))
            .filter(|guard| guard.form != Form::Boolean(true));
        let assignments = if let Some(Step::Write(assignment)) = step {
            vec![assignment.clone()]
        } else {
            Vec::new()
        };
        Arc { source: name(from), target: name(to), guard, open: None, assignments }
    };
    // A process starts in its first state.
    let start = (0, Stage::Resting);
    let states = [&start]
        .into_iter()
        .chain(places.iter().filter(|&&place| place != start))
        .map(name)
        .collect();
    (process.arcs, process.states) = (edges.iter().map(arc).collect(), states);
}
