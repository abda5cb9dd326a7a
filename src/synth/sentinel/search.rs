//! Tries sentinels from the most eager to the most elaborate, until one passes its trial.

use super::formulas::applied_to_class;
use super::game::{Game, Goals};
use super::order::{Order, orders};
use super::plan::Plan;
use super::template::Template;
use super::trial::{Cause, Failure, Trial, Written};
use crate::syntax::tree::Expression;
use crate::synth::outcome::{Result, Stop};
use crate::typed::sentinel::{Layout, Ranges};

/// The polls that one game may take: some seconds.
const GAME_EFFORT: usize = 20_000;

/// The polls that a scan may take to check, where a sentinel without one is correct.
const SCAN_EFFORT: usize = 10_000;

/// A kind of sentinel. Each is tried with growing patience.
#[derive(Clone)]
pub enum Shape {
    /// It keeps the orders among classes. With `true`, it takes those among requests for such.
    Orders(bool),
    /// These groups of classes share a queue, and are serviced as they came.
    Shared(Vec<Vec<usize>>),
    /// These classes are serviced in batches.
    Batches(Vec<usize>),
    /// It keeps apart the classes whose terminations it follows.
    Apart,
    Game(Goals),
    /// These classes are serviced in rounds of all their clients, and so act as one client each.
    Rounds(Vec<usize>),
}

pub struct Search<'a> {
    trial: &'a Trial<'a>,
    /// What the sentinels are derived from. It may have fewer statements than the trial's file.
    layout: &'a Layout<'a>,
    orders: Vec<Order>,
    ranges: Ranges,
    /// Each text that failed, with the cause.
    tried: Vec<(String, Cause)>,
    /// Why the first sentinel failed.
    pub first_reason: Option<String>,
}

impl<'a> Search<'a> {
    pub fn new(trial: &'a Trial<'a>, layout: &'a Layout<'a>) -> Self {
        let (tried, first_reason) = Default::default();
        Search {
            trial,
            layout,
            orders: orders(layout),
            ranges: Ranges::Ignored,
            tried,
            first_reason,
        }
    }

    /// From now on, conditions also keep the variables within their types.
    pub fn keep_ranges(&mut self) {
        self.ranges = Ranges::Kept;
    }

    pub fn has_orders(&self) -> bool {
        !self.orders.is_empty()
    }

    /// The shapes that need no game, and that can make a difference here.
    pub fn derived_shapes(&self) -> Vec<Shape> {
        let mut shapes = vec![Shape::Orders(false)];
        let watching = Vec::from_iter(self.orders.iter().filter(|one| one.watches_requests()));
        if !watching.is_empty() {
            let mut groups = self.related_classes(&watching);
            let related = groups.concat();
            groups.retain(|group| group.len() > 1);
            shapes.push(Shape::Shared(groups));
            shapes.extend(related.iter().map(|&class| Shape::Batches(vec![class])));
            shapes.extend([Shape::Batches(related), Shape::Orders(true)]);
        }
        shapes.push(Shape::Apart);
        shapes
    }

    /// The shapes that make each client wait for all others of its class, which is a last resort.
    pub fn round_shapes(&self) -> Vec<Shape> {
        let per_client = Vec::from_iter(self.orders.iter().filter(|order| order.is_per_client));
        let mut classes = self.related_classes(&per_client).concat();
        if self.orders.is_empty() {
            // An order among the clients of one class, such as a barrier, says nothing of classes.
            let is_ordered = |&class: &usize| self.layout.is_ordered(&self.layout.classes[class]);
            classes.extend((0..self.layout.classes.len()).filter(is_ordered));
        }
        classes.retain(|&class| self.layout.classes[class].size > 1);
        let alone = Vec::from_iter(classes.iter().map(|&class| vec![class]));
        alone.into_iter().chain([classes]).map(Shape::Rounds).collect()
    }

    /// The groups of classes whose places a statement compares. Only a shared queue makes that the
    /// order of arrival.
    pub fn classes_in_one_order(&self) -> Vec<Vec<usize>> {
        let layout = self.layout;
        let statements = layout.design.synchronizer.statements.iter();
        let mut open = Vec::from_iter(statements.filter_map(|one| one.demand.expression()));
        let mut groups = Vec::new();
        while let Some(part) = open.pop() {
            open.extend(part.operands());
            if let Some(pair) = layout.compared_places(part).filter(|[one, other]| one != other) {
                let is_compared = |&class: &usize| pair.contains(&&layout.classes[class]);
                join(&mut groups, (0..layout.classes.len()).filter(is_compared).collect());
            }
        }
        groups
    }

    /// The groups of classes that `orders` join.
    fn related_classes(&self, orders: &[&Order]) -> Vec<Vec<usize>> {
        let mut groups = Vec::new();
        for order in orders {
            let is_named = |&class: &usize| {
                let is_about = |part: &Expression| {
                    applied_to_class(self.layout, part).is_some_and(|(_, own)| own == class)
                };
                order.events.iter().any(|&(_, own)| own == class)
                    || order.facts.iter().any(|fact| fact.contains(&is_about))
            };
            join(&mut groups, (0..self.layout.classes.len()).filter(is_named).collect());
        }
        groups
    }

    pub fn among(&mut self, shapes: impl IntoIterator<Item = Shape>) -> Result<Option<Written>> {
        shapes.into_iter().find_map(|shape| self.with_shape(&shape).transpose()).transpose()
    }

    fn with_shape(&mut self, shape: &Shape) -> Result<Option<Written>> {
        let Some(eager) = self.template(shape)? else { return Ok(None) };
        for patient in self.patience() {
            match self.best(Template { patient, ..eager.clone() })? {
                Ok(written) => return Ok(Some(written)),
                Err(Cause::Fault) if self.ranges == Ranges::Ignored => {
                    self.keep_ranges();
                    self.first_reason = None;
                    return self.with_shape(shape);
                }
                Err(Cause::Starvation) => {}
                Err(_) => break,
            }
        }
        Ok(None)
    }

    /// The most eager sentinel of that shape, if there is one.
    pub fn template(&self, shape: &Shape) -> Result<Option<Template>> {
        let (layout, budget) = (self.layout, self.trial.budget);
        let orders = Vec::from_iter(self.orders.iter().filter(|order| match shape {
            Shape::Orders(true) | Shape::Rounds(_) => true,
            Shape::Shared(_) | Shape::Batches(_) => !order.watches_requests(),
            _ => !order.is_per_request,
        }));
        let conditions = layout.conditions(self.ranges)?;
        let mut template = Template::new(Plan::new(layout, conditions.clone(), &orders));
        match shape {
            Shape::Orders(_) => {}
            Shape::Shared(groups) => template.shared.clone_from(groups),
            Shape::Batches(classes) => template.batched.clone_from(classes),
            Shape::Apart => template.plan.keep_apart(layout),
            Shape::Rounds(classes) => template.in_rounds.clone_from(classes),
            &Shape::Game(goals) => {
                let game = Game { layout, conditions, orders: &orders, goals };
                return match game.plan(&budget.with_effort(GAME_EFFORT)) {
                    Err(Stop::Over(_)) => Ok(budget.check().map(|()| None)?),
                    played => Ok(played?.map(Template::new)),
                };
            }
        }
        Ok(Some(template))
    }

    /// With no class patient, with each alone, and with all.
    pub fn patience(&self) -> Vec<Vec<usize>> {
        let classes = 0..self.layout.classes.len();
        let alone = classes.clone().map(|class| vec![class]);
        let mut choices =
            Vec::from_iter([Vec::new()].into_iter().chain(alone).chain([classes.collect()]));
        choices.dedup();
        choices
    }

    /// Scanning the queues is preferred only where servicing them in order fails or holds back.
    fn best(&mut self, in_order: Template) -> Result<Result<Written, Cause>> {
        let scanning = Template { scans: true, ..in_order.clone() };
        let may_scan = scanning.candidate(self.layout).text != in_order.candidate(self.layout).text;
        Ok(match self.judge(&in_order)? {
            judged if !may_scan => judged,
            Ok(written) => Ok(self.without_holding_back(&written, &scanning)?.unwrap_or(written)),
            Err(first) => self.judge(&scanning)?.map_err(|second| match (first, second) {
                (Cause::Other, _) | (_, Cause::Fault) => second,
                _ => first,
            }),
        })
    }

    /// The `scanning` sentinel, if `written` holds a request back. As that one is correct, the other
    /// is worth only a fixed effort.
    fn without_holding_back(
        &self,
        written: &Written,
        scanning: &Template,
    ) -> Result<Option<Written>> {
        if !self.trial.holds_back(written) {
            return Ok(None);
        }
        let budget = &self.trial.budget.with_effort(SCAN_EFFORT);
        match (Trial { budget, ..self.trial.clone() }).judge(scanning) {
            Err(Stop::Over(_)) => Ok(None),
            judged => Ok(judged?.ok()),
        }
    }

    fn judge(&mut self, template: &Template) -> Result<Result<Written, Cause>> {
        let text = template.candidate(self.layout).text;
        if let Some(&(_, cause)) = self.tried.iter().find(|(known, _)| *known == text) {
            return Ok(Err(cause));
        }
        Ok(self.trial.judge(template)?.map_err(|Failure { reason, cause }| {
            self.first_reason.get_or_insert(reason);
            self.tried.push((text, cause));
            cause
        }))
    }
}

/// Adds `group`, merged with those of `groups` that it overlaps.
fn join(groups: &mut Vec<Vec<usize>>, mut group: Vec<usize>) {
    let overlaps = |other: &mut Vec<usize>| other.iter().any(|class| group.contains(class));
    let touched = Vec::from_iter(groups.extract_if(.., overlaps));
    group.extend(touched.concat());
    group.sort();
    group.dedup();
    groups.push(group);
}
