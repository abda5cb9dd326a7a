//! Phase 4: the deletion rules, applied to all choices at once, and the pick among the rest.

use num_bigint::BigUint;

use super::template::Template;
use crate::engine::bdd::{Bdd, Direction, Result, Variable};
use crate::engine::diagrams::Checker;
use crate::engine::symbolic::{Fairness, Observer, Search, Space, SymbolicSystem};
use crate::engine::tableau::{Promises, Tableau};
use crate::system::logic::{Formula, Node};
use crate::system::{Bit, Machine, Property, Question, Vocabulary, Wire};

/// A property in the form that is cheapest to delete by.
pub enum Rule {
    Invariant(Wire),
    Branching(Formula),
    /// An observer of the paths that break an LTL property with no CTL equivalent.
    Linear(Observer),
}

impl Rule {
    pub fn new(property: &Property, vocabulary: &mut Vocabulary) -> Rule {
        let formula = match property.question {
            Question::Invariant(holds, _) => return Rule::Invariant(holds),
            Question::Ctl(formula) => formula,
            Question::Ltl(formula) => match vocabulary.formulas.ctl_equivalent(formula) {
                Some(equivalent) => equivalent,
                None => {
                    return Rule::Linear(
                        Tableau::new(vocabulary, !formula, Promises::Exact).observer,
                    );
                }
            },
            // A program states no other kind.
            _ => Formula::TRUE,
        };
        let always = match vocabulary.formulas[formula] {
            Node::AllRelease(Formula::FALSE, always) => vocabulary.formulas.as_atom(always),
            _ => None,
        };
        always.map_or(Rule::Branching(formula), Rule::Invariant)
    }
}

pub struct Deleter<'a> {
    engine: Checker<'a>,
    choice_bits: &'a [Bit],
    /// The bits that are no choice.
    state: Bdd,
    /// The choices that are not ruled out.
    left: Bdd,
}

impl<'a> Deleter<'a> {
    pub fn new(space: Space<'a>, machine: Machine, choice_bits: &'a [Bit]) -> Result<Self> {
        let bits = 0..space.vocabulary.bit_count();
        let system = SymbolicSystem::new(space, machine, &bits.clone().collect())?;
        let others = bits.map(|bit| bit as Bit).filter(|bit| !choice_bits.contains(bit));
        let state = space.present(others)?;
        let left = system.initial.exists(&state)?;
        Ok(Deleter { engine: Checker::new(system, Direction::Forward)?, choice_bits, state, left })
    }

    fn keep(&mut self, choices: &Bdd) -> Result<()> {
        self.left = self.left.and(choices)?;
        self.engine.narrow(&self.left)
    }

    /// Keeps to `choices` if any of them is left, and tells whether one was.
    fn prefer(&mut self, choices: &Bdd) -> Result<bool> {
        let can = self.left.intersects(choices)?;
        if can {
            self.keep(choices)?;
        }
        Ok(can)
    }

    /// Keeps to the choices that meet `wish`, if there are any and `effort` finds them.
    pub fn grant(&mut self, wish: &Rule, effort: u64) -> Result<()> {
        let breaking = self.engine.system.space.manager.within(effort, || self.breaking(wish))?;
        breaking.map_or(Ok(()), |breaking| self.prefer(&breaking.not()).map(drop))
    }

    /// The reachable pairs of a state and choices that are left, and those choices.
    pub fn counts(&self) -> Result<(BigUint, BigUint)> {
        let pairs = self.engine.reachable()?.count(self.engine.system.state_bits.len());
        Ok((pairs, self.left.count(self.choice_bits.len())))
    }

    /// Deletes the choices that break a property, and tells what deleted the last if none is left.
    /// Invariants come first: they are the Prop and EX rules, and need no finished search.
    pub fn delete(
        &mut self,
        faults: Wire,
        rules: &[Rule],
        properties: &[Property],
    ) -> Result<Option<String>> {
        let space = self.engine.system.space;
        let mut rules: Vec<_> = rules.iter().zip(properties).collect();
        rules.sort_by_key(|(rule, _)| !matches!(rule, Rule::Invariant(_)));
        self.avoid(&space.encode(faults)?)?;
        if self.left.is_false() {
            return Ok(Some("every way to split the arcs reaches a fault".to_string()));
        }
        for (rule, property) in rules {
            match rule {
                Rule::Invariant(holds) => self.avoid(&space.encode(!*holds)?)?,
                _ => self.keep(&self.breaking(rule)?.not())?,
            }
            if self.left.is_false() {
                return Ok(Some(format!("no way to split the arcs keeps {}", property.title())));
            }
        }
        let reachable = self.engine.reachable()?;
        self.avoid(&reachable.without(&self.engine.paths(Fairness::Full).fair(&reachable)?)?)?;
        let obstacle = "every way to split the arcs puts a `JUSTICE` out of reach";
        Ok(self.left.is_false().then(|| obstacle.to_string()))
    }

    /// Choices are deleted as soon as they are seen to reach `states`, so the search stays small.
    fn avoid(&mut self, states: &Bdd) -> Result<()> {
        while self.engine.reaches(states)? {
            self.keep(&self.engine.explored().and_exists(states, &self.state)?.not())?;
        }
        Ok(())
    }

    /// The choices under which a rule is broken: the AU and EX_i rules, and one for LTL.
    fn breaking(&self, rule: &Rule) -> Result<Bdd> {
        let system = &self.engine.system;
        let witnesses = match rule {
            Rule::Invariant(holds) => self.engine.reachable()?.and(&system.space.encode(!*holds)?),
            Rule::Branching(formula) => {
                system.initial.and(&self.engine.paths(Fairness::Full).states(!*formula)?)
            }
            Rule::Linear(observer) => {
                let product = system.observed_by(observer)?;
                let start = product.initial.and(&self.left)?;
                let anywhere = system.space.constant(true);
                let mut search = Search::new(Direction::Forward, &start, &anywhere);
                product.fair_hull(&search.complete(&product.relation)?, Fairness::Full)
            }
        };
        witnesses?.exists(&self.state)
    }

    /// The plainest order for each arc, and then as many terms in the guards as can stay.
    pub fn pick(&mut self, template: &Template, choices: &[Vec<Bit>]) -> Result<Vec<usize>> {
        let (orders, terms): (Vec<_>, Vec<_>) =
            (0..choices.len()).partition(|&id| template.choices[id].orders.is_some());
        let manager = self.engine.system.space.manager;
        let mut values = vec![0; choices.len()];
        for id in orders.into_iter().rev().chain(terms) {
            let preferred =
                template.choices[id].orders.map_or(vec![1, 0], |count| (0..count).collect());
            for value in preferred {
                values[id] = value;
                let bits = choices[id].iter().zip(0..);
                let code =
                    bits.map(|(&bit, place)| (Variable::present(bit), value >> place & 1 == 1));
                if self.prefer(&manager.cube(code)?)? {
                    break;
                }
            }
        }
        Ok(values)
    }
}
