//! A program whose arcs are decomposed into steps, with choices still to make.

use super::graph::Graph;
use super::steps::{ChoiceId, Decomposed, Disjunct, Step};
use crate::syntax::build::{all, any, binary, integer, name};
use crate::syntax::skel::{Declaration, Program};
use crate::syntax::tree::{Expression, Form, Operator, Type};
use crate::synth::wording::added_name;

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

#[derive(Clone, Copy)]
pub enum Style<'a> {
    /// Each choice is a variable.
    Open,
    Chosen(&'a [usize]),
    /// And reads that always succeed are left out.
    Tidy(&'a [usize]),
}

impl Template {
    pub fn add_choice(&mut self, prefix: &str, orders: Option<usize>) -> ChoiceId {
        self.choices.push(Choice { name: format!("{prefix}{}", self.choices.len() + 1), orders });
        self.choices.len() - 1
    }

    /// The steps of each process.
    pub fn graphs(&self, style: Style) -> Vec<Graph> {
        let graph = |arcs: &Vec<Decomposed>| {
            let mut graph = Graph::default();
            for (origin, arc) in arcs.iter().enumerate() {
                self.add_edges(origin, arc, style, &mut graph);
            }
            graph.keep_alternatives(arcs);
            graph.merge_alike();
            graph
        };
        self.arcs.iter().map(graph).collect()
    }

    pub fn program(&self, style: Style) -> Program {
        self.program_of(&self.graphs(style), style)
    }

    pub fn program_of(&self, graphs: &[Graph], style: Style) -> Program {
        let mut program = self.frame.clone();
        program.processes_mut().zip(graphs).for_each(|(process, graph)| graph.write(process));
        if let Style::Open = style {
            for Choice { name, orders } in &self.choices {
                let numbered = |count| Type::Range(integer(0), integer(count as i128 - 1));
                let of = orders.map_or(Type::Boolean, numbered);
                program.declare(Declaration { name: added_name(name), of, initial: None });
            }
        }
        program
    }

    fn choice(&self, id: ChoiceId) -> Expression {
        name(&self.choices[id].name)
    }

    fn guard(&self, disjuncts: &[Disjunct], style: Style) -> Expression {
        let kept = |Disjunct { whole, terms }: &Disjunct| match style {
            Style::Open if !terms.is_empty() => {
                terms.iter().map(|(id, term)| all([self.choice(*id), term.clone()])).collect()
            }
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
        any(disjuncts.iter().flat_map(kept))
    }

    fn add_edges(&self, origin: usize, arc: &Decomposed, style: Style, graph: &mut Graph) {
        let guards = arc.reads.iter().map(|disjuncts| self.guard(disjuncts, style));
        let reads: Vec<_> = guards
            .filter(|guard| !matches!(style, Style::Tidy(_)) || guard.form != Form::Boolean(true))
            .map(|guard| (None, Some(Step::Await(guard))))
            .collect();
        for (number, paths) in arc.orders.iter().enumerate() {
            let chosen = match (arc.order, style) {
                (Some(id), Style::Open) => {
                    Some(binary(Operator::Equal, self.choice(id), integer(number as i128)))
                }
                (Some(id), Style::Chosen(values) | Style::Tidy(values)) if values[id] != number => {
                    continue;
                }
                _ => None,
            };
            for path in paths {
                let mut steps = reads.clone();
                steps.extend(path.iter().map(|step| (chosen.clone(), Some(step.clone()))));
                // An arc takes at least one step, and a choice of order needs a step to guard.
                if steps.is_empty() || path.is_empty() && chosen.is_some() {
                    steps.push((chosen.clone(), None));
                }
                graph.add_path(origin, arc, steps);
            }
        }
    }
}
