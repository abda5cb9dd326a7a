//! The search of one method for the counterexamples of one problem, which can be taken up again.

use rustc_hash::FxHashMap;

use super::method::{Method, Progress, Quest};
use super::shorten::shorten;
use crate::engine::netlist::{Ending, Netlist, Stepping, Stimulus, Target, Wiring};
use crate::engine::sat::{Meter, Result};
use crate::engine::{Problem, Subject};
use crate::system::Wire;

pub struct Search<'a, M> {
    problem: &'a Problem<'a>,
    meter: Meter,
    pub wiring: Wiring<'a>,
    hunts: FxHashMap<Subject, Hunt>,
    workshops: FxHashMap<Sharing, Workshop<M>>,
}

/// How far the search for one kind of counterexample has come.
struct Hunt {
    target: Target,
    sharing: Sharing,
    /// The target in the netlist.
    bad: Wire,
    /// It takes at least so many of the netlist's steps.
    least: usize,
    /// In interleaved steps.
    found: Option<Stimulus>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sharing {
    /// With every target that has no monitor and is searched by these steps.
    Common(Stepping),
    Own(Subject),
}

/// A method with its netlist.
struct Workshop<M> {
    netlist: Netlist,
    method: M,
    /// How many of the problem's facts the netlist has been offered.
    facts: usize,
}

pub enum Conclusion {
    Unreachable,
    Reached,
    Undecided(String),
}

impl<'a, M: Method> Search<'a, M> {
    pub fn new(problem: &'a Problem<'a>, meter: &Meter) -> Self {
        let wiring = Wiring::new(&problem.system, &problem.vocabulary, &problem.machine);
        let (hunts, workshops) = Default::default();
        Search { problem, meter: meter.clone(), wiring, hunts, workshops }
    }

    /// Looks for such a counterexample. `target` is called only the first time.
    pub fn conclude(
        &mut self,
        subject: Subject,
        target: impl FnOnce(&mut Wiring) -> Target,
    ) -> Result<Conclusion> {
        if !self.hunts.contains_key(&subject) {
            let gates = self.wiring.circuit.len();
            let target = target(&mut self.wiring);
            self.begin(subject, target);
            self.meter.spend((self.wiring.circuit.len() - gates + gates / 8) as u64)?;
        }
        loop {
            if let Some(conclusion) = self.advance(subject)? {
                return Ok(conclusion);
            }
        }
    }

    fn begin(&mut self, subject: Subject, target: Target) {
        let Search { problem, meter, wiring, .. } = self;
        let stepping = if M::IS_SERIAL && problem.most_depth.is_none() {
            target.longest_stepping(wiring)
        } else {
            Stepping::Interleaved
        };
        let is_common = M::IS_SHARED && !target.has_monitor;
        let sharing = if is_common { Sharing::Common(stepping) } else { Sharing::Own(subject) };
        let Workshop { netlist, .. } = self.workshops.entry(sharing).or_insert_with(|| Workshop {
            netlist: Netlist::new(wiring, stepping),
            method: M::new(meter),
            facts: 0,
        });
        let bad = netlist.include(wiring, target.wire);
        if M::PROVES {
            problem.machine.valid.iter().for_each(|&valid| netlist.assume(wiring, valid));
        }
        self.hunts.insert(subject, Hunt { target, sharing, bad, least: 0, found: None });
    }

    fn advance(&mut self, subject: Subject) -> Result<Option<Conclusion>> {
        let Search { problem, meter, wiring, hunts, workshops } = self;
        let hunt = hunts.get_mut(&subject).expect("a hunt is begun before it advances");
        let workshop = workshops.get_mut(&hunt.sharing).expect("each hunt has its workshop");
        if hunt.found.is_some() {
            return Ok(Some(Conclusion::Reached));
        } else if M::PROVES {
            workshop.learn(wiring, problem);
        }
        if workshop.netlist.stepping == Stepping::Interleaved {
            hunt.least = hunt.least.max(hunt.least_by(problem, subject));
        }
        let Some(most) = hunt.most(problem).filter(|&most| most >= hunt.least) else {
            problem
                .most_depth
                .into_iter()
                .for_each(|depth| problem.facts.post_depth(subject, depth));
            return Ok(Some(Conclusion::Undecided("the depth limit was reached".into())));
        };
        let quest = Quest {
            netlist: &workshop.netlist,
            vocabulary: wiring.vocabulary,
            bad: hunt.bad,
            least: hunt.least,
            most,
        };
        match workshop.method.advance(quest)? {
            Progress::Cleared(depth) => {
                // Each further step counts for less.
                if (depth + 1).ilog2() > hunt.least.max(1).ilog2() && !hunt.is_for_lasso() {
                    meter.note_progress();
                }
                hunt.least = hunt.least.max(depth + 1);
                problem.facts.post_depth(subject, (depth + hunt.last_step()) as u64);
            }
            Progress::Reached(way) if quest.netlist.stepping == Stepping::Serial => {
                hunt.found = Some(wiring.interleaved(&way));
            }
            Progress::Reached(way) => hunt.found = Some(way),
            Progress::Unreachable(lemmas) => {
                problem.facts.post_lemmas(lemmas.into_iter().filter(|_| !hunt.target.has_monitor));
                return Ok(Some(Conclusion::Unreachable));
            }
            // Lassos are mostly settled by diagrams, so the search for one keeps no large share.
            Progress::Learnt if !hunt.is_for_lasso() => meter.note_progress(),
            Progress::Learnt | Progress::Continuing => {}
            Progress::Stuck(reason) => return Ok(Some(Conclusion::Undecided(reason.into()))),
        }
        Ok(None)
    }

    /// The counterexample that was reached, made short as far as time allows, with its target.
    pub fn shortened(&mut self, subject: Subject) -> (Stimulus, Target) {
        let hunt = self.hunts.get_mut(&subject).expect("only what was reached is shortened");
        let mut netlist = Netlist::new(&mut self.wiring, Stepping::Interleaved);
        let bad = netlist.include(&mut self.wiring, hunt.target.wire);
        let least = hunt.least_by(self.problem, subject);
        let found = hunt.found.as_mut().expect("only what was reached is shortened");
        self.meter.note_progress();
        let quest = Quest {
            netlist: &netlist,
            vocabulary: self.wiring.vocabulary,
            bad,
            least,
            most: usize::MAX,
        };
        let _cut_short = self.meter.unhurried(|| shorten(quest, found, &self.meter));
        (found.clone(), hunt.target.clone())
    }

    /// Frees what served only that search.
    pub fn abandon(&mut self, subject: Subject) {
        self.hunts.remove(&subject);
        self.workshops.remove(&Sharing::Own(subject));
    }
}

impl Hunt {
    /// Whether a counterexample also takes the step in which the target is true. A fault need not.
    fn last_step(&self) -> usize {
        usize::from(!matches!(self.target.ending, Ending::State | Ending::StateOrStep))
    }

    fn is_for_lasso(&self) -> bool {
        matches!(self.target.ending, Ending::Loop { .. })
    }

    /// The interleaved steps before the target, by what all engines have found.
    fn least_by(&self, problem: &Problem, subject: Subject) -> usize {
        problem.facts.depth(subject).map_or(0, |depth| depth as usize + 1 - self.last_step())
    }

    /// The most steps before the target that are of interest, if any are.
    fn most(&self, problem: &Problem) -> Option<usize> {
        let most = problem.most_depth.and_then(|depth| usize::try_from(depth).ok());
        most.unwrap_or(usize::MAX).checked_sub(self.last_step())
    }
}

impl<M> Workshop<M> {
    /// Takes in the invariants that have been proved since the last time.
    fn learn(&mut self, wiring: &mut Wiring, problem: &Problem) {
        for fact in problem.facts.since(self.facts) {
            let invariant = fact.wire(&mut wiring.circuit);
            self.netlist.assume(wiring, invariant);
            self.facts += 1;
        }
    }
}
