//! The condition for service of a class: what the statements ask of the state in which one of its
//! requests is serviced.

use super::layout::{Class, Layout};
use super::linear::Sum;
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{joined, named, quote};
use crate::syntax::skel::Part;
use crate::syntax::synchronizer::{Change, Demand};
use crate::syntax::tree::{Expression, Form, Junction, Name, Operator, Type};

/// A part of a condition, in the synchronizer's words. It holds for all other operations it names.
#[derive(Clone, PartialEq)]
pub struct Clause {
    /// The generic name that it has for the operation to be serviced.
    pub subject: Option<String>,
    pub holds: Expression,
}

/// Whether to count the ranges of the resource's variables as invariants.
#[derive(Clone, Copy, PartialEq)]
pub enum Ranges {
    Ignored,
    Kept,
}

impl Layout<'_> {
    /// Besides that there is a request. Priority is read strictly, which meets either reading.
    pub fn condition(&self, class: &Class, ranges: Ranges) -> Vec<Clause> {
        let statements = &self.design.synchronizer.statements;
        let stated =
            statements.iter().flat_map(|statement| self.demanded(class, &statement.demand));
        let invariants = self.invariants(ranges);
        let preconditions = invariants.iter().flat_map(|holds| self.preconditions(class, holds));
        let mut clauses = Vec::new();
        for clause in stated.chain(preconditions) {
            if !clauses.contains(&clause) {
                clauses.push(clause);
            }
        }
        clauses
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

    fn is_of(&self, subject: &Name, class: &Class) -> bool {
        self.class_of(&subject.text).is_some_and(|own| own == class)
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

    fn invariants(&self, ranges: Ranges) -> Vec<Expression> {
        let synchronizer = &self.design.synchronizer;
        let mut invariants = Vec::new();
        for statement in &synchronizer.statements {
            if let Demand::Invariant(holds) = &statement.demand {
                invariants.extend(self.expanded(holds).conjuncts().into_iter().cloned());
            }
        }
        for variable in synchronizer.variables.iter().filter(|_| ranges == Ranges::Kept) {
            if let Type::Range(low, high) = &variable.of {
                let holes = [low, &variable.name.clone().into(), high];
                invariants.extend(["$0 <= $1", "$1 <= $2"].map(|end| quote(low.span, end, &holes)));
            }
        }
        invariants
    }

    /// With each `DEFINE` written out. The design has been elaborated, so none is circular.
    fn expanded(&self, written: &Expression) -> Expression {
        written.clone().replaced(&mut |part| {
            let mut definitions =
                self.design.surroundings.parts.iter().flat_map(|part| {
                    if let Part::Definitions(all) = part { &all[..] } else { &[] }
                });
            definitions.find(|one| one.name == *part).map(|one| self.expanded(&one.value))
        })
    }

    /// What keeps `invariant` true when an operation starts, and when it terminates.
    fn preconditions(&self, class: &Class, invariant: &Expression) -> Vec<Clause> {
        if let Some(exact) = self.counted_precondition(class, invariant) {
            return exact.into_iter().map(|holds| Clause { subject: None, holds }).collect();
        }
        let at_end = self.before(Primitive::Term, class, invariant);
        let candidates = [Some(invariant), at_end.as_ref()].into_iter().flatten();
        let candidates = candidates.filter_map(|holds| self.before(Primitive::Start, class, holds));
        let subject = self.changer(class);
        candidates
            .filter(|holds| !says_the_same(holds, invariant))
            .map(|holds| self.clause(subject.unwrap_or(&class.declared.name), holds))
            .collect()
    }

    /// For an inequality that every change moves by a constant, it must hold even if just those
    /// running operations terminate that bring it nearer to failing. `Some(None)` asks nothing.
    fn counted_precondition(
        &self,
        class: &Class,
        invariant: &Expression,
    ) -> Option<Option<Expression>> {
        let excess = Sum::excess(invariant)?;
        let rise =
            |event, class| Sum::excess(&self.before(event, class, invariant)?)?.above(&excess);
        let own =
            rise(Primitive::Start, class)?.saturating_add(rise(Primitive::Term, class)?.max(0));
        let mut worst = excess.clone();
        worst.constant = worst.constant.saturating_add(own);
        for other in &self.classes {
            let running = Sum::of(&Primitive::Active.of(other.declared.name.clone()));
            worst = worst.plus(&running, rise(Primitive::Term, other)?.max(0));
        }
        Some((own > 0).then(|| worst.at_most_zero(invariant.span)))
    }

    /// The first generic name that the changes use for an operation of the class.
    fn changer(&self, class: &Class) -> Option<&Name> {
        let changes = self.design.synchronizer.changes.iter();
        let mut subjects = changes.map(|change| &change.subject);
        subjects.find(|name| name.text != class.name && self.is_of(name, class))
    }

    /// The weakest precondition of `holds`; `None` if a free choice or an array's cell bears on it.
    fn before(&self, event: Primitive, class: &Class, holds: &Expression) -> Option<Expression> {
        let subject = self.changer(class);
        let mut values = Vec::new();
        let is_made =
            |change: &&Change| change.event == event && self.is_of(&change.subject, class);
        for change in self.design.synchronizer.changes.iter().filter(is_made) {
            for assignment in &change.assignments {
                let value = self.expanded(&assignment.value).replaced(&mut |part| {
                    subject
                        .filter(|_| part.as_name() == Some(&change.subject.text))
                        .cloned()
                        .map(Into::into)
                });
                let is_plain = assignment.name.as_name().is_some() && !is_choice(&value);
                let bears = assignment
                    .name
                    .contains(&|part| part.as_name().is_some_and(|name| holds.mentions(name)));
                if bears && !is_plain {
                    return None;
                }
                values.push((&assignment.name, value));
            }
        }
        Some(holds.clone().replaced(&mut |part| {
            values.iter().find(|(variable, _)| *variable == part).map(|(_, value)| value.clone())
        }))
    }
}

fn is_choice(value: &Expression) -> bool {
    value.contains(&|part| {
        matches!(part.form, Form::Set(_) | Form::Binary(Operator::Range | Operator::Union, _))
    })
}

fn says_the_same(one: &Expression, other: &Expression) -> bool {
    match (Sum::difference(one), Sum::difference(other)) {
        (Some(one), Some(other)) => one.0 == other.0 && one.1.above(&other.1) == Some(0),
        _ => one == other,
    }
}
