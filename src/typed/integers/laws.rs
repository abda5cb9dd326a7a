//! What the assignments and constraints say of the unknowns, in negation normal form, with each
//! comparison solved for the unknowns that it adds up.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::unknowns::{Timed, Unknowns};
use crate::budget::checkpoint;
use crate::syntax::tree::{Junction, Operator};
use crate::typed::{Kind, Sort, Statement, TermId, VariableId};

/// A longer sum is solved only for the terms nearest to its root.
const MOST_SUMMANDS: usize = 16;

/// A place among the laws.
pub type LawId = usize;

pub enum Law {
    Chain(Junction, Vec<LawId>),
    /// The condition has that truth value, and then each of the bounds is met.
    Atom(Timed, bool, Vec<Bound>),
    /// It holds if its process runs.
    Assignment(Bound),
}

/// The subject stands in that relation to a sum.
pub struct Bound {
    pub subject: Subject,
    /// `=` or an inequality. With `=`, a summand may be a set.
    pub relation: Operator,
    pub sum: Vec<Summand>,
}

pub enum Subject {
    Unknown(VariableId),
    /// An element at a computed index, and the unknowns that it may be.
    Element(Timed, Vec<VariableId>),
}

#[derive(Clone, Copy)]
pub struct Summand {
    pub value: Timed,
    pub is_negated: bool,
}

pub struct Laws {
    /// Each comes after its parts. The last is the conjunction of all that is stated.
    pub all: Vec<Law>,
    /// Whether there is any constraint, and not only assignments.
    pub are_constrained: bool,
}

struct Reader<'u> {
    unknowns: &'u Unknowns<'u>,
    laws: Vec<Law>,
    known: FxHashMap<(Timed, bool), LawId>,
}

impl Laws {
    pub fn of(unknowns: &Unknowns) -> Laws {
        let mut reader = Reader { unknowns, laws: Vec::new(), known: FxHashMap::default() };
        let (mut stated, mut assignments) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for statement in &unknowns.model.statements {
            match *statement {
                Statement::Constraint(moment, condition, _) => {
                    let timed = unknowns.choice.timed(moment, condition.holds);
                    stated.extend(timed.map(|timed| reader.law(timed, true)));
                }
                Statement::Assignment(one) if unknowns.all.binary_search(&one.variable).is_ok() => {
                    let Some(value) = unknowns.choice.timed(one.moment, one.value) else {
                        continue;
                    };
                    let law = reader.assignment(one.variable, value);
                    assignments.entry(one.variable).or_default().push(law);
                }
                _ => {}
            }
        }
        let are_constrained = !stated.is_empty();
        stated.extend(assignments.into_values().map(|rivals| reader.chain(Junction::Or, rivals)));
        reader.chain(Junction::And, stated);
        Laws { all: reader.laws, are_constrained }
    }

    pub fn bounds(&self) -> impl Iterator<Item = &Bound> {
        self.all.iter().flat_map(Law::bounds)
    }

    pub fn assignments(&self) -> impl Iterator<Item = &Bound> {
        self.all.iter().filter(|law| matches!(law, Law::Assignment(_))).flat_map(Law::bounds)
    }
}

impl Law {
    pub fn bounds(&self) -> &[Bound] {
        match self {
            Law::Chain(..) => &[],
            Law::Atom(.., bounds) => bounds,
            Law::Assignment(bound) => std::slice::from_ref(bound),
        }
    }
}

impl Subject {
    pub fn unknowns(&self) -> &[VariableId] {
        match self {
            Subject::Unknown(id) => std::slice::from_ref(id),
            Subject::Element(_, cells) => cells,
        }
    }
}

impl Reader<'_> {
    fn add(&mut self, law: Law) -> LawId {
        checkpoint();
        self.laws.push(law);
        self.laws.len() - 1
    }

    fn chain(&mut self, junction: Junction, parts: Vec<LawId>) -> LawId {
        self.add(Law::Chain(junction, parts))
    }

    fn assignment(&mut self, id: VariableId, value: Timed) -> LawId {
        let (subject, sum) = (Subject::Unknown(id), vec![Summand { value, is_negated: false }]);
        self.add(Law::Assignment(Bound { subject, relation: Operator::Equal, sum }))
    }

    /// That the condition has that truth value.
    fn law(&mut self, condition: Timed, truth: bool) -> LawId {
        let condition = self.unknowns.bare(condition);
        if let Some(&known) = self.known.get(&(condition, truth)) {
            return known;
        }
        let law = self.by_kind(condition, truth);
        *self.known.entry((condition, truth)).or_insert(law)
    }

    fn by_kind(&mut self, condition: Timed, truth: bool) -> LawId {
        use Operator::*;
        let terms = &self.unknowns.model.terms;
        let junction = |is_and| if is_and == truth { Junction::And } else { Junction::Or };
        let mut part = |term, truth| self.law(condition.with(term), truth);
        let (junction, parts) = match terms[condition.term].kind {
            _ if let Some(value) = terms.constant_truth(condition.term) => {
                (junction(value), vec![])
            }
            Kind::Not(operand) => return part(operand, !truth),
            Kind::Chain(own, ref all) => {
                (junction(own == Junction::And), all.iter().map(|&one| part(one, truth)).collect())
            }
            Kind::Binary(Implies, [premise, conclusion]) => {
                (junction(false), vec![part(premise, !truth), part(conclusion, truth)])
            }
            Kind::Binary(operator @ (Iff | Xnor | Xor | Equal | NotEqual), [left, right])
                if terms[left].sort == Sort::Boolean =>
            {
                let agree = matches!(operator, Iff | Xnor | Equal) == truth;
                let cases = [true, false].map(|it| vec![part(left, it), part(right, it == agree)]);
                (Junction::Or, cases.map(|both| self.chain(Junction::And, both)).into())
            }
            Kind::Case(ref arms) => (Junction::Or, self.arms(arms, condition, truth)),
            _ => return self.add(Law::Atom(condition, truth, self.solved(condition, truth))),
        };
        self.chain(junction, parts)
    }

    /// For each arm of `case`, that it is chosen and has that truth value.
    fn arms(&mut self, arms: &[[TermId; 2]], case: Timed, truth: bool) -> Vec<LawId> {
        let mut is_reached = self.chain(Junction::And, Vec::new());
        let arm = |&[test, value]: &[TermId; 2]| {
            let [holds, fails] = [true, false].map(|it| self.law(case.with(test), it));
            let parts = vec![is_reached, holds, self.law(case.with(value), truth)];
            is_reached = self.chain(Junction::And, vec![is_reached, fails]);
            self.chain(Junction::And, parts)
        };
        arms.iter().map(arm).collect()
    }

    /// A comparison of integers, solved for each summand that is an unknown.
    fn solved(&self, comparison: Timed, truth: bool) -> Vec<Bound> {
        let terms = &self.unknowns.model.terms;
        let &Kind::Binary(operator, sides) = &terms[comparison.term].kind else { return vec![] };
        let are_integers = sides.iter().all(|&side| terms[side].sort == Sort::Integer);
        let relation =
            relation(operator, truth).filter(|_| are_integers && !terms[sides[0]].is_set);
        let Some(relation) = relation else { return vec![] };
        let difference = self.difference(sides.map(|side| comparison.with(side)));
        let bound = |(place, own): (usize, &Summand)| {
            let subject = self.subject(own.value)?;
            let others = difference.iter().enumerate().filter(|&(other, _)| other != place);
            let moved =
                |it: &Summand| Summand { is_negated: it.is_negated == own.is_negated, ..*it };
            let relation = if own.is_negated { converse(relation) } else { relation };
            Some(Bound { subject, relation, sum: others.map(|(_, it)| moved(it)).collect() })
        };
        difference.iter().enumerate().filter_map(bound).collect()
    }

    /// The summands of the left side less the right.
    fn difference(&self, [left, right]: [Timed; 2]) -> Vec<Summand> {
        let (mut pending, mut summands) = (VecDeque::from([(left, false), (right, true)]), vec![]);
        while let Some((value, is_negated)) = pending.pop_front() {
            let value = self.unknowns.bare(value);
            let may_split =
                summands.len() + pending.len() < MOST_SUMMANDS && self.unknowns.are_read_by(value);
            match *self.unknowns.kind(value) {
                Kind::Negate(only) => pending.push_back((value.with(only), !is_negated)),
                Kind::Binary(sign @ (Operator::Add | Operator::Subtract), [one, other])
                    if may_split =>
                {
                    let is_other_negated = is_negated != (sign == Operator::Subtract);
                    pending.push_back((value.with(one), is_negated));
                    pending.push_back((value.with(other), is_other_negated));
                }
                _ => summands.push(Summand { value, is_negated }),
            }
        }
        summands
    }

    fn subject(&self, value: Timed) -> Option<Subject> {
        let Kind::Element(element) = self.unknowns.kind(value) else {
            return self.unknowns.named_by(value).map(Subject::Unknown);
        };
        let cells =
            element.cells.iter().map(|&cell| self.subject(self.unknowns.bare(value.with(cell))));
        let cells = cells.collect::<Option<Vec<_>>>()?;
        Some(Subject::Element(value, cells.iter().flat_map(Subject::unknowns).copied().collect()))
    }
}

/// What the operator says where it has that truth value, if that bounds anything.
fn relation(operator: Operator, truth: bool) -> Option<Operator> {
    use Operator::*;
    Some(match (operator, truth) {
        (Equal | In, true) | (NotEqual, false) => Equal,
        (Less, true) | (AtLeast, false) => Less,
        (AtMost, true) | (Greater, false) => AtMost,
        (Greater, true) | (AtMost, false) => Greater,
        (AtLeast, true) | (Less, false) => AtLeast,
        _ => return None,
    })
}

fn converse(relation: Operator) -> Operator {
    use Operator::*;
    match relation {
        Less => Greater,
        AtMost => AtLeast,
        Greater => Less,
        AtLeast => AtMost,
        _ => relation,
    }
}
