//! Finds the reasons for a CTL verdict, part by part of the formula as the user wrote it.
//!
//! A part that rests on a path follows the run that it is on, where that will do, and else branches
//! off. Here the `state` of a position counts steps, which may go round a loop.

use super::explanation::{Ground, Position, Reason};
use crate::budget::OverBudget;
use crate::engine::{Labelling, Walk};
use crate::syntax::tree::{Modality, PathQuantifier};
use crate::system::logic::{Formula, TemporalOperator};
use crate::system::{Connective, Outline, PartId, Wire};

type Result<T> = std::result::Result<T, OverBudget>;

/// No reader wants more. Past this many, reasons are given without theirs.
const MOST_REASONS: usize = 200;

pub struct Reasoner<'e> {
    pub labelling: &'e dyn Labelling,
    outline: &'e Outline,
    /// Beside each part, unless no examples are wanted of what holds on all paths.
    examples: &'e [Formula],
    /// The first is the answer's own.
    pub walks: Vec<Walk>,
    /// Beside each walk but the first: where it branches off.
    pub origins: Vec<Position>,
    count: usize,
}

/// That a part holds, or that it fails.
#[derive(Clone, Copy)]
struct Claim {
    part: PartId,
    holds: bool,
    /// A formula that is true only where the claim is.
    test: Formula,
}

/// What a path must do to bear out a claim.
struct Demand {
    along: Option<Claim>,
    /// It is done where all of these are met; with none, it never is.
    goal: Vec<Claim>,
    /// Whether it may instead keep to `along` forever, or to the end of the window.
    may_stay: bool,
    /// The first and the last step that count.
    window: (usize, usize),
    steps: Wire,
}

/// How a run meets a demand.
enum Course {
    Arrives(usize, Vec<Claim>),
    Stays,
}

impl<'e> Reasoner<'e> {
    pub fn new(
        labelling: &'e dyn Labelling,
        outline: &'e Outline,
        examples: &'e [Formula],
        walk: Walk,
    ) -> Self {
        Reasoner { labelling, outline, examples, walks: vec![walk], origins: Vec::new(), count: 0 }
    }

    /// Why the whole formula holds, or fails, at the start of the walk.
    pub fn whole(&mut self, holds: bool) -> Result<Reason> {
        self.explain(self.claim(self.outline.whole(), holds), Position { run: 0, state: 0 })
    }

    fn claim(&self, part: PartId, holds: bool) -> Claim {
        let formula = self.outline.parts[part].formula;
        Claim { part, holds, test: if holds { formula } else { !formula } }
    }

    fn explain(&mut self, claim: Claim, at: Position) -> Result<Reason> {
        let (part, holds) = (&self.outline.parts[claim.part], claim.holds);
        self.count += 1;
        let (ground, parts) = match part.connective {
            _ if self.count > MOST_REASONS => (Ground::State, Vec::new()),
            Connective::Temporal(operator) => self.over_time(claim, operator, at)?,
            _ => {
                let claims = self.deciding(claim, at)?;
                (Ground::State, self.explain_each(&claims, at)?)
            }
        };
        let (text, binding) = (part.text.clone(), part.binding.clone());
        Ok(Reason { text, binding, holds, at, lasts: false, ground, parts })
    }

    fn explain_each(&mut self, claims: &[Claim], at: Position) -> Result<Vec<Reason>> {
        claims.iter().take(MOST_REASONS).map(|&claim| self.explain(claim, at)).collect()
    }

    /// The claims about the operands of a connective that bear out `claim`.
    fn deciding(&self, claim: Claim, at: Position) -> Result<Vec<Claim>> {
        let (part, holds) = (&self.outline.parts[claim.part], claim.holds);
        let alike =
            || Vec::from_iter(part.operands.iter().map(|&operand| self.claim(operand, holds)));
        match (part.connective, &part.operands[..]) {
            (Connective::Not, &[only]) => match self.outline.parts[only].connective {
                Connective::Temporal(_) => Ok(vec![self.claim(only, !holds)]),
                _ => self.deciding(self.claim(only, !holds), at),
            },
            (Connective::And, _) if holds => Ok(alike()),
            (Connective::Or, _) if !holds => Ok(alike()),
            (Connective::And | Connective::Or, _) => {
                self.first_met(alike().into_iter().map(|one| vec![one]), at)
            }
            (Connective::Implies, &[premise, conclusion]) => {
                let applies = vec![self.claim(premise, true), self.claim(conclusion, holds)];
                if holds {
                    self.first_met([applies, vec![self.claim(premise, false)]], at)
                } else {
                    Ok(applies)
                }
            }
            (Connective::Iff | Connective::Xor, &[left, right]) => {
                let agree = matches!(part.connective, Connective::Iff) == holds;
                let sides = |one| vec![self.claim(left, one), self.claim(right, one == agree)];
                self.first_met([sides(true), sides(false)], at)
            }
            _ => Ok(Vec::new()),
        }
    }

    /// The first of `choices` whose claims are all true.
    fn first_met(
        &self,
        choices: impl IntoIterator<Item = Vec<Claim>>,
        at: Position,
    ) -> Result<Vec<Claim>> {
        let so_far = self.walks[at.run].prefix(at.state);
        'choices: for claims in choices {
            for claim in &claims {
                if !self.labelling.holds_at_end(&so_far, claim.test)? {
                    continue 'choices;
                }
            }
            return Ok(claims);
        }
        Ok(Vec::new())
    }

    fn over_time(
        &mut self,
        claim: Claim,
        operator: TemporalOperator<Wire>,
        at: Position,
    ) -> Result<(Ground, Vec<Reason>)> {
        if (operator.quantifier == Some(PathQuantifier::All)) == claim.holds {
            return Ok((Ground::AllPaths, self.example(claim, operator, at)?));
        }
        let demand = self.demand(claim, operator);
        let (run, course) = match self.course(&demand, &self.walks[at.run], at.state)? {
            Some(course) => (at.run, Some(course)),
            None => (self.walks.len(), self.branch(claim, &demand, at)?),
        };
        let ground = match course {
            Some(Course::Arrives(state, _)) if state > at.state => {
                Ground::Path(Position { run, state })
            }
            Some(Course::Stays) => Ground::Loop(run),
            _ => Ground::State,
        };
        Ok((ground, self.explain_course(&demand, course, Position { run, ..at })?))
    }

    /// For a claim that holds on all paths, how it does on the one at hand.
    fn example(
        &mut self,
        claim: Claim,
        operator: TemporalOperator<Wire>,
        at: Position,
    ) -> Result<Vec<Reason>> {
        if !claim.holds || self.examples.is_empty() {
            return Ok(Vec::new());
        }
        let mut demand = self.demand(claim, operator);
        if let (Modality::Globally, Some(always)) = (operator.modality, demand.along) {
            let goal = vec![Claim { test: self.examples[always.part], ..always }];
            demand = Demand { along: None, goal, may_stay: false, ..demand };
        }
        let course = self.course(&demand, &self.walks[at.run], at.state)?;
        self.explain_course(&demand, course, at)
    }

    fn explain_course(
        &mut self,
        demand: &Demand,
        course: Option<Course>,
        start: Position,
    ) -> Result<Vec<Reason>> {
        let (end, arrival) = match course {
            None => return Ok(Vec::new()),
            Some(Course::Stays) => (usize::MAX, Vec::new()),
            Some(Course::Arrives(state, claims)) => (state, claims),
        };
        let excused = if demand.may_stay { demand.window.0 } else { 0 };
        let first = Position { state: start.state + excused, ..start };
        let mut reasons = Vec::new();
        if let Some(along) = demand.along.filter(|_| first.state < end) {
            reasons.push(Reason { lasts: true, ..self.explain(along, first)? });
        }
        reasons.extend(self.explain_each(&arrival, Position { state: end, ..start })?);
        Ok(reasons)
    }

    fn demand(&self, claim: Claim, operator: TemporalOperator<Wire>) -> Demand {
        let operands = &self.outline.parts[claim.part].operands;
        let [left, right] =
            [0, operands.len() - 1].map(|side| self.claim(operands[side], claim.holds));
        let (along, goal, may_stay) = match (operator.modality, claim.holds) {
            (Modality::Globally, true) | (Modality::Finally, false) => (Some(right), vec![], true),
            (Modality::Until, true) | (Modality::Releases, false) => {
                (Some(left), vec![right], false)
            }
            (Modality::Until, false) | (Modality::Releases, true) => {
                (Some(right), vec![left, right], true)
            }
            (Modality::WeakUntil, true) => (Some(left), vec![right], true),
            (Modality::WeakUntil, false) => (Some(right), vec![left, right], false),
            _ => (None, vec![right], false),
        };
        let window = match (operator.modality, operator.window) {
            (Modality::Next, _) => (1, 1),
            (_, Some(window)) => (window.low as usize, window.high as usize),
            (_, None) => (0, usize::MAX),
        };
        Demand { along, goal, may_stay, window, steps: operator.steps }
    }

    /// How `walk` meets `demand` after its first `start` steps, if it does.
    fn course(&self, demand: &Demand, walk: &Walk, start: usize) -> Result<Option<Course>> {
        let (low, high) = demand.window;
        let farthest = if high == usize::MAX { walk.len() } else { high };
        for distance in 0..=farthest {
            let Some(position) = walk.position_after(start + distance) else { return Ok(None) };
            if distance > 0 && demand.steps != Wire::TRUE && walk.demand(position) != demand.steps {
                return Ok(None);
            }
            // Before its window, a release asks nothing of `along`, and an until cannot end.
            let is_excused = |claim: &Claim| {
                demand.may_stay
                    && distance < low
                    && demand.along.is_some_and(|along| along.part == claim.part)
            };
            let goal =
                Vec::from_iter(demand.goal.iter().copied().filter(|claim| !is_excused(claim)));
            let along = Vec::from_iter(demand.along.filter(|claim| !is_excused(claim)));
            if !goal.is_empty()
                && (demand.may_stay || distance >= low)
                && self.are_met(&goal, walk, position)?
            {
                return Ok(Some(Course::Arrives(start + distance, goal)));
            } else if !self.are_met(&along, walk, position)? {
                return Ok(None);
            } else if demand.may_stay && distance == high {
                return Ok(Some(Course::Arrives(start + distance, along)));
            }
        }
        Ok(demand.may_stay.then_some(Course::Stays))
    }

    fn are_met(&self, claims: &[Claim], walk: &Walk, position: usize) -> Result<bool> {
        for &Claim { test, .. } in claims {
            if !self.labelling.holds_at(walk, position, test)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Adds a walk that leaves at `origin` to meet `demand`.
    fn branch(
        &mut self,
        claim: Claim,
        demand: &Demand,
        origin: Position,
    ) -> Result<Option<Course>> {
        if self.first_met([vec![claim]], origin)?.is_empty() {
            return Ok(None);
        }
        let mut walk = self.walks[origin.run].prefix(origin.state);
        self.labelling.extend(&mut walk, claim.test)?;
        let course = self.course(demand, &walk, origin.state)?;
        if course.is_some() {
            self.walks.push(walk);
            self.origins.push(origin);
        }
        Ok(course)
    }
}
