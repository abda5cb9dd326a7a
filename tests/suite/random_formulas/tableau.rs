//! A textbook tableau for both logics: all truth assignments to the elementary formulas, from
//! which the impossible ones are deleted one by one.

use super::generate::{Form, Formula, not};

/// The truth of each elementary formula, as a bit.
type Node = usize;

#[derive(Default)]
pub struct Tableau {
    elementary: Vec<Formula>,
    eventualities: Vec<Formula>,
    processes: Vec<Option<usize>>,
}

/// The elementary formula that carries a fixpoint to the next or the previous state.
fn carrier(formula: &Formula) -> Formula {
    Formula::new(match **formula {
        Form::Until(..) => Form::Next(formula.clone()),
        Form::Since(..) => Form::Yesterday(formula.clone()),
        Form::ExistsUntil(..) => Form::ExistsNext(None, formula.clone()),
        _ => Form::ExistsNext(None, not(formula.clone())),
    })
}

fn insert<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

impl Tableau {
    pub fn new<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Tableau {
        let mut tableau = Tableau::default();
        formulas.into_iter().for_each(|formula| tableau.add(formula));
        if tableau.processes.is_empty() {
            tableau.processes.push(None);
        }
        tableau
    }

    pub fn nodes(&self) -> usize {
        1 << self.elementary.len().min(30)
    }

    fn add(&mut self, formula: &Formula) {
        use Form::*;
        match &**formula {
            True | Proposition(_) => {}
            Not(f) | Next(f) | Yesterday(f) | ExistsNext(_, f) => self.add(f),
            And(f, g) | Until(f, g) | Since(f, g) | ExistsUntil(f, g) | AllUntil(f, g) => {
                self.add(f);
                self.add(g);
            }
        }
        match **formula {
            True | Not(_) | And(..) => {}
            Proposition(_) | Next(_) | Yesterday(_) | ExistsNext(..) => {
                insert(&mut self.elementary, formula.clone())
            }
            _ => insert(&mut self.elementary, carrier(formula)),
        }
        match **formula {
            Until(..) | ExistsUntil(..) | AllUntil(..) => {
                insert(&mut self.eventualities, formula.clone())
            }
            ExistsNext(process @ Some(_), _) => insert(&mut self.processes, process),
            _ => {}
        }
    }

    fn holds(&self, node: Node, formula: &Formula) -> bool {
        use Form::*;
        let holds = |operand: &Formula| self.holds(node, operand);
        match &**formula {
            True => true,
            Not(f) => !holds(f),
            And(f, g) => holds(f) && holds(g),
            Until(f, g) | Since(f, g) | ExistsUntil(f, g) => {
                holds(g) || holds(f) && holds(&carrier(formula))
            }
            AllUntil(f, g) => holds(g) || holds(f) && !holds(&carrier(formula)),
            _ => node >> self.elementary.iter().position(|own| own == formula).unwrap() & 1 == 1,
        }
    }

    /// The bits of the elementary formulas that `wanted` accepts.
    fn bits(&self, wanted: impl Fn(&Form) -> bool) -> usize {
        let formulas = self.elementary.iter().enumerate();
        formulas.filter(|(_, formula)| wanted(formula)).map(|(bit, _)| 1 << bit).sum()
    }

    /// For each node its possible successors, each with the `EX` formulas that it bears out.
    fn successors(&self) -> Vec<Vec<(Node, usize)>> {
        use Form::*;
        let operands = |node| {
            self.bits(
                |f| matches!(f, Next(f) | Yesterday(f) | ExistsNext(_, f) if self.holds(node, f)),
            )
        };
        let operands: Vec<usize> = (0..self.nodes()).map(operands).collect();
        let future = self.bits(|f| matches!(f, Next(_)));
        let past = self.bits(|f| matches!(f, Yesterday(_)));
        let mut successors = vec![Vec::new(); self.nodes()];
        for mover in &self.processes {
            let met = self.bits(|f| matches!(f, ExistsNext(by, _) if by.is_none() || by == mover));
            for (from, own) in successors.iter_mut().enumerate() {
                let steps = (0..self.nodes()).map(|to| (to, operands[to] & met));
                own.extend(steps.filter(|&(to, borne)| {
                    (from ^ operands[to]) & future == 0
                        && (to ^ operands[from]) & past == 0
                        && borne & !from == 0
                }));
            }
        }
        successors
    }

    /// The nodes in which a model can start.
    pub fn roots(&self) -> Vec<Node> {
        let successors = self.successors();
        let demands = self.bits(|f| matches!(f, Form::ExistsNext(..)));
        let goes_on = |node: Node, within: &[bool]| {
            let steps = successors[node].iter().filter(|&&(to, _)| within[to]);
            steps.map(|&(_, borne)| borne).reduce(|a, b| a | b) == Some(node & demands)
        };
        let alive = self.fixpoint(true, |alive| {
            let mut kept = self.each(|node| alive[node] && goes_on(node, alive));
            for formula in &self.eventualities {
                let fulfilled = self.fulfilling(formula, alive, |node, closer| match **formula {
                    Form::AllUntil(..) => goes_on(node, closer),
                    _ => successors[node].iter().any(|&(to, _)| closer[to]),
                });
                kept =
                    self.each(|node| kept[node] && (fulfilled[node] || !self.holds(node, formula)));
            }
            kept
        });
        let past = self.bits(|f| matches!(f, Form::Yesterday(_)));
        (0..self.nodes()).filter(|&node| alive[node] && node & past == 0).collect()
    }

    fn fulfilling(
        &self,
        formula: &Formula,
        alive: &[bool],
        steps_into: impl Fn(Node, &[bool]) -> bool,
    ) -> Vec<bool> {
        let (Form::Until(_, goal) | Form::ExistsUntil(_, goal) | Form::AllUntil(_, goal)) =
            &**formula
        else {
            unreachable!("an eventuality is an until formula")
        };
        let owing = self.each(|node| alive[node] && self.holds(node, formula));
        let done = self.each(|node| self.holds(node, goal));
        self.fixpoint(false, |closer| {
            self.each(|node| owing[node] && (done[node] || steps_into(node, closer)))
        })
    }

    fn each(&self, is_in: impl Fn(Node) -> bool) -> Vec<bool> {
        (0..self.nodes()).map(is_in).collect()
    }

    fn fixpoint(&self, start: bool, step: impl Fn(&[bool]) -> Vec<bool>) -> Vec<bool> {
        let mut set = vec![start; self.nodes()];
        loop {
            let next = step(&set);
            if next == set {
                return set;
            }
            set = next;
        }
    }

    /// Whether `formulas`, which are among the tableau's or negate them, hold in one of `roots`.
    pub fn has_model(&self, roots: &[Node], formulas: &[Formula]) -> bool {
        roots.iter().any(|&root| formulas.iter().all(|formula| self.holds(root, formula)))
    }
}
