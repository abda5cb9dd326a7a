//! The condition for service of a class: what the statements ask of the state in which one of its
//! requests is serviced.

use super::invariants::{Ranges, Resource};
use super::layout::{Class, Layout};
use crate::diagnostic::Result;
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{joined, named, quote};
use crate::syntax::synchronizer::Demand;
use crate::syntax::tree::{Expression, Form, Junction, Modality, Name};

/// A part of a condition, in the synchronizer's words. It holds for all other operations it names.
#[derive(Clone, PartialEq)]
pub struct Clause {
    /// The generic name that it has for the operation to be serviced.
    pub subject: Option<String>,
    pub holds: Expression,
}

impl Clause {
    /// Whether it says that no request but the first in the queue may be serviced.
    pub fn asks_for_head(&self) -> bool {
        self.subject.as_ref().is_some_and(|it| self.holds == is_first(&named(self.holds.span, it)))
    }
}

pub fn has_eventuality(formula: &Expression) -> bool {
    use Modality::{Finally, StrongReleases, Until};
    formula.contains(&|part| match &part.form {
        Form::Temporal(temporal) => matches!(temporal.modality, Finally | Until | StrongReleases),
        _ => false,
    })
}

fn is_first(operation: &Name) -> Expression {
    quote(operation.span, "$0 = 1", &[&Primitive::Place.of(operation.clone())])
}

impl Layout<'_> {
    /// For each class, what it needs besides a request. Priority is read strictly, which meets
    /// either reading.
    pub fn conditions(&self, ranges: Ranges) -> Result<Vec<Vec<Clause>>> {
        let mut resource = Resource::new(self, ranges)?;
        let condition = |(number, class)| self.condition(class, resource.preconditions(number));
        Ok(self.classes.iter().enumerate().map(condition).collect())
    }

    fn condition(&self, class: &Class, preconditions: Vec<Expression>) -> Vec<Clause> {
        let statements = &self.design.synchronizer.statements;
        let of_access = self.design.synchronizer.access_exclusions();
        let of_access =
            Vec::from_iter(of_access.map(|(one, rivals)| Demand::Exclusion(one, rivals)));
        let demands = statements.iter().map(|statement| &statement.demand).chain(&of_access);
        let stated = demands.flat_map(|demand| self.demanded(class, demand));
        let subject = self.subject_of_changes(class);
        let preconditions = preconditions.into_iter().map(|holds| self.clause(subject, holds));
        let mut clauses = Vec::new();
        for clause in stated.chain(preconditions) {
            if !clauses.contains(&clause) {
                clauses.push(clause);
            }
        }
        clauses
    }

    /// Whether a `SCHEDULING` without eventualities speaks of what the class does. It may then forbid
    /// a service that the condition allows.
    pub fn is_ordered(&self, class: &Class) -> bool {
        let is_about_class = |part: &Expression| {
            let subject = part.as_primitive().filter(|(word, _)| {
                matches!(word, Primitive::Start | Primitive::Exec | Primitive::Active)
            });
            let is_own =
                |it: &Expression| it.as_name().and_then(|it| self.class_of(it)) == Some(class);
            subject.is_some_and(|(_, subject)| subject.contains(&is_own))
        };
        let statements = self.design.synchronizer.statements.iter();
        let mut conjuncts = statements.flat_map(|statement| match &statement.demand {
            Demand::Scheduling(formula) => formula.conjuncts(),
            _ => Vec::new(),
        });
        conjuncts.any(|one| !has_eventuality(one) && one.contains(&is_about_class))
    }

    /// As a constraint, with one name for the operation throughout.
    pub fn describe(&self, class: &Class, clauses: &[Clause]) -> String {
        let span = class.declared.name.span;
        let subject =
            clauses.iter().find_map(|clause| clause.subject.as_deref()).unwrap_or(class.name);
        let renamed = |clause: &Clause| {
            let own = clause.subject.as_deref().unwrap_or(subject);
            clause.holds.clone().replaced(&mut |part| match part.as_name()? {
                name if name == own => Some(named(span, subject).into()),
                name => (name == subject).then(|| named(span, own).into()),
            })
        };
        let parts = std::iter::once(Primitive::Req.of(named(span, subject)))
            .chain(clauses.iter().map(renamed));
        format!(
            "Start({subject}) ONLYIF {}",
            joined(span, Junction::And, parts.collect()).as_written()
        )
    }

    fn clause(&self, subject: &Name, holds: Expression) -> Clause {
        let is_named = self.operation(&subject.text).is_some() && holds.mentions(&subject.text);
        Clause { subject: is_named.then(|| subject.text.clone()), holds }
    }

    fn demanded(&self, class: &Class, demand: &Demand) -> Vec<Clause> {
        match demand {
            Demand::Constraint { subject, condition } if self.is_of(subject, class) => {
                let parts = condition.conjuncts().into_iter();
                parts
                    .map(|part| self.clause(subject, self.by_class(class, subject, part)))
                    .collect()
            }
            Demand::Exclusion(one, others) => {
                let pairs = others.iter().flat_map(|other| [(one, other), (other, one)]);
                let rivals = pairs.filter(|(own, _)| own.text == class.name);
                let none_runs =
                    |rival: &Name| quote(rival.span, "!$0", &[&Primitive::Exec.of(rival.clone())]);
                rivals.map(|(own, rival)| self.clause(own, none_runs(rival))).collect()
            }
            Demand::Priority { lower, .. } if self.is_first_come(class, demand) => {
                vec![self.clause(lower, is_first(lower))]
            }
            Demand::Priority { higher, lower, condition, .. } if self.is_of(lower, class) => {
                let rival = std::iter::once(Primitive::Req.of(higher.clone()));
                let parts = rival.chain(condition.iter().flat_map(Expression::conjuncts).cloned());
                let outranks = joined(higher.span, Junction::And, parts.collect());
                let holds = quote(higher.span, "!$0", &[&outranks]);
                vec![self.clause(lower, self.by_class(class, lower, &holds))]
            }
            _ => Vec::new(),
        }
    }

    /// Whether `demand` is first come, first served, and the class overtakes no other in its queue.
    fn is_first_come(&self, class: &Class, demand: &Demand) -> bool {
        let statements = &self.design.synchronizer.statements;
        let is_respected = |sharer: &&Class| {
            let mut favoured = statements.iter().filter_map(|it| self.earlier(class, &it.demand));
            *sharer == class || favoured.any(|one| one == *sharer)
        };
        self.earlier(class, demand).is_some() && self.sharers(&class.queue).iter().all(is_respected)
    }

    /// The class whose requests `demand` favours if they are ahead of one of `class` in its queue.
    fn earlier(&self, class: &Class, demand: &Demand) -> Option<&Class<'_>> {
        let Demand::Priority { higher, lower, condition: Some(condition), .. } = demand else {
            return None;
        };
        let places = [higher, lower].map(|name| Primitive::Place.of(name.clone()));
        let says = |template| *condition == quote(lower.span, template, &[&places[0], &places[1]]);
        let is_by_place = self.is_of(lower, class) && (says("$0 < $1") || says("$1 > $0"));
        self.class_of(&higher.text).filter(|other| is_by_place && other.queue == class.queue)
    }

    /// That no operation `b` runs or waits is about its class, unless the subject could be `b`.
    fn by_class(&self, class: &Class, subject: &Name, holds: &Expression) -> Expression {
        let generalized = || {
            let Form::Not(denied) = &holds.form else { return None };
            let (word, other) = denied.as_primitive()?;
            let other =
                &self.operation(other.as_name().filter(|&name| name != subject.text)?)?.class;
            let is_exact =
                word == Primitive::Exec || word == Primitive::Req && other.text != class.name;
            is_exact.then(|| quote(holds.span, "!$0", &[&word.of(other.clone())]))
        };
        generalized().unwrap_or_else(|| holds.clone())
    }
}
