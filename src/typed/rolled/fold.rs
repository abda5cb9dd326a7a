//! The operators on terms. They fold literals and leave out what changes nothing, and keep the
//! names of constants.

use super::term::{Binder, BinderId, Kind, Term};
use crate::syntax::tree::{Extreme, Junction, Operator, Quantifier};
use crate::typed::{Constant, Interval, Sort};

impl Term {
    /// An integer 0 or 1 may stand for a truth value.
    pub fn truth(self) -> Term {
        match &*self.kind {
            _ if self.sort == Sort::Boolean => self,
            Kind::Number(truth) => truth.clone(),
            _ => self.compared(Operator::Equal, Term::integer(1)),
        }
    }

    pub fn code(self) -> Term {
        match &*self.kind {
            _ if self.sort != Sort::Boolean => self,
            &Kind::Literal(code) => Term::integer(code),
            Kind::Binary(Operator::Equal, [bit, one])
                if one.is_true() && bit.sort == Sort::Integer && bit.interval == self.interval =>
            {
                bit.clone()
            }
            _ => Term::new(Kind::Number(self.clone()), Sort::Integer, self.interval),
        }
    }

    /// As a value of that sort.
    pub fn of_sort(self, sort: Sort) -> Term {
        if sort == Sort::Boolean { self.truth() } else { self.code() }
    }

    pub fn denied(self) -> Term {
        match &*self.kind {
            &Kind::Literal(truth) => Term::boolean(truth == 0),
            Kind::Not(operand) => operand.clone(),
            Kind::Binary(comparison, pair) => {
                Term::condition(Kind::Binary(opposite(*comparison), pair.clone()))
            }
            Kind::Chain(junction, operands) => {
                let dual = if *junction == Junction::And { Junction::Or } else { Junction::And };
                Term::chain(dual, operands.iter().cloned().map(Term::denied))
            }
            _ => Term::condition(Kind::Not(self)),
        }
    }

    pub fn chain(junction: Junction, operands: impl IntoIterator<Item = Term>) -> Term {
        let (settling, mut kept) = (junction == Junction::Or, Vec::<Term>::new());
        for operand in operands {
            match &*operand.kind {
                &Kind::Literal(truth) if truth == settling.into() => return operand,
                Kind::Literal(_) => {}
                Kind::Chain(inner, all) if *inner == junction => kept.extend_from_slice(all),
                _ if kept.last() == Some(&operand) => {}
                _ => kept.push(operand),
            }
        }
        match kept.len() {
            0 => Term::boolean(!settling),
            1 => kept.remove(0),
            _ => Term::condition(Kind::Chain(junction, kept)),
        }
    }

    pub fn and(self, other: Term) -> Term {
        Term::chain(Junction::And, [self, other])
    }

    pub fn or(self, other: Term) -> Term {
        Term::chain(Junction::Or, [self, other])
    }

    pub fn compared(self, comparison: Operator, other: Term) -> Term {
        use Operator::*;
        match (self.sort, comparison, other.sort) {
            (Sort::Boolean, Equal, Sort::Boolean) => return self.iff(other),
            (Sort::Boolean, NotEqual, Sort::Boolean) => return self.iff(other).denied(),
            _ => {}
        }
        let [left, right] = [self.code(), other.code()];
        let holds =
            |[left, right]: [i128; 2]| Term::boolean(exactly(left, comparison, right) == Some(1));
        match (comparison, left.as_literal().zip(right.as_literal())) {
            _ if left.sort != right.sort => Term::boolean(comparison == NotEqual),
            (_, Some(codes)) => holds(codes.into()),
            _ if left == right => holds([0, 0]),
            _ => Term::condition(Kind::Binary(comparison, [left, right])),
        }
    }

    fn iff(self, other: Term) -> Term {
        match (&*self.kind, &*other.kind) {
            (Kind::Literal(0), _) => other.denied(),
            (Kind::Literal(_), _) => other,
            (Kind::Not(inner), _) => inner.clone().iff(other).denied(),
            (_, Kind::Literal(_) | Kind::Not(_)) => other.iff(self),
            _ if self == other => Term::boolean(true),
            _ => Term::condition(Kind::Binary(Operator::Equal, [self, other])),
        }
    }

    pub fn between(self, low: Term, high: Term) -> Term {
        match (self.as_literal(), low.as_literal(), high.as_literal()) {
            _ if self.sort == Sort::Symbolic => Term::boolean(false),
            (Some(code), Some(low), Some(high)) => Term::boolean((low..=high).contains(&code)),
            _ => Term::condition(Kind::Between([self.code(), low, high])),
        }
    }

    pub fn plus(self, other: Term) -> Term {
        self.calculated(Operator::Add, other)
    }

    pub fn minus(self, other: Term) -> Term {
        self.calculated(Operator::Subtract, other)
    }

    /// Division by zero gives zero, and so does its remainder.
    pub fn calculated(self, operator: Operator, other: Term) -> Term {
        use Operator::*;
        let [left, right] = [self.code(), other.code()];
        let exact = |left, right| exactly(left, operator, right).unwrap_or(0);
        match (left.as_literal(), operator, right.as_literal()) {
            (Some(left), _, Some(right)) => Term::integer(exact(left, right)),
            (_, Add | Subtract, Some(0)) | (_, Multiply | Divide, Some(1)) => left,
            (Some(0), Add, _) | (Some(1), Multiply, _) => right,
            (Some(0), Subtract, _) | (Some(-1), Multiply, _) => right.negated(),
            (_, Multiply | Divide, Some(-1)) => left.negated(),
            (Some(0), ..) | (.., Some(0)) | (_, Remainder, Some(1 | -1)) => Term::integer(0),
            (_, Add, Some(code @ ..0)) => left.minus(Term::integer(-code)),
            (_, Subtract, Some(code @ ..0)) => left.plus(Term::integer(-code)),
            (_, Subtract, _) if left == right => Term::integer(0),
            _ => {
                let interval = match (left.only_code(), right.only_code()) {
                    (Some(left), Some(right)) => Interval::single(exact(left, right)),
                    _ => left.interval.apply(operator, right.interval),
                };
                Term::new(Kind::Binary(operator, [left, right]), Sort::Integer, interval)
            }
        }
    }

    /// Its code, if it can have no other.
    pub fn only_code(&self) -> Option<i128> {
        (self.interval.low == self.interval.high).then_some(self.interval.low)
    }

    pub fn negated(self) -> Term {
        match &*self.kind {
            &Kind::Literal(number) => Term::integer(-number),
            Kind::Negate(operand) => operand.clone(),
            _ => {
                Term::new(Kind::Negate(self.clone().code()), Sort::Integer, self.interval.negated())
            }
        }
    }

    pub fn magnitude(self) -> Term {
        let Interval { low, high } = self.interval;
        let interval = Interval { low: low.max(-high).max(0), high: self.interval.magnitude() };
        match self.as_literal() {
            Some(number) => Term::integer(number.abs()),
            None => Term::new(Kind::Magnitude(self.code()), Sort::Integer, interval),
        }
    }

    pub fn extreme(self, extreme: Extreme, other: Term) -> Term {
        let pick = if extreme == Extreme::Most { i128::max } else { i128::min };
        let [one, two] = [self.interval, other.interval];
        let interval = Interval { low: pick(one.low, two.low), high: pick(one.high, two.high) };
        match self.as_literal().and(other.as_literal()) {
            Some(_) => Term::integer(interval.low),
            None => Term::new(
                Kind::Extreme(extreme, [self.code(), other.code()]),
                Sort::Integer,
                interval,
            ),
        }
    }

    /// `then` if it holds, and else `otherwise`. Both are symbols, or neither is.
    pub fn choose(self, then: Term, otherwise: Term) -> Term {
        let sort = if then.sort == otherwise.sort { then.sort } else { Sort::Integer };
        let [then, otherwise] = [then.of_sort(sort), otherwise.of_sort(sort)];
        match (self.as_literal(), &*then.kind, &*otherwise.kind) {
            (Some(0), ..) => otherwise,
            (Some(_), ..) => then,
            _ if then == otherwise => then,
            (_, _, Kind::If([test, next, rest])) if *next == then => {
                self.or(test.clone()).choose(then, rest.clone())
            }
            (_, Kind::Literal(0), _) if sort == Sort::Boolean => self.denied().and(otherwise),
            (_, Kind::Literal(_), _) if sort == Sort::Boolean => self.or(otherwise),
            (_, _, Kind::Literal(0)) if sort == Sort::Boolean => self.and(then),
            (_, _, Kind::Literal(_)) if sort == Sort::Boolean => self.denied().or(then),
            _ => {
                let interval = then.interval.hull(otherwise.interval);
                Term::new(Kind::If([self, then, otherwise]), sort, interval)
            }
        }
    }

    /// The least or greatest of nothing is zero.
    pub fn quantified(quantifier: Quantifier, binder: Binder, body: Term) -> Term {
        use Quantifier::*;
        let (most, neutral) = (binder.domain.count(), i128::from(quantifier == ForAll));
        let (sort, body) = match quantifier {
            ForAll | Exists => (Sort::Boolean, body.truth()),
            Count => (Sort::Integer, body.truth()),
            Sum | Min | Max => (Sort::Integer, body.code()),
        };
        let least = binder.domain.least_count();
        let interval = match quantifier {
            _ if most == 0 || body.as_literal() == Some(neutral) => {
                return Term::literal(neutral, sort);
            }
            ForAll | Exists => Interval { low: 0, high: 1 },
            Count | Sum => {
                body.interval.apply(Operator::Multiply, Interval { low: least, high: most })
            }
            Min | Max if least == 0 => body.interval.hull(Interval::single(0)),
            Min | Max => body.interval,
        };
        Term::new(Kind::Quantified(quantifier, binder, body), sort, interval)
    }

    /// With what `change` gives in place of each outermost part for which it gives something.
    pub fn replaced(&self, change: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        if let Some(changed) = change(self) {
            return changed;
        }
        let mut inner = |term: &Term| term.replaced(change);
        let with = |kind| Term::new(kind, self.sort, self.interval);
        match &*self.kind {
            Kind::Literal(_) | Kind::Constant(_) | Kind::Bound(_) => self.clone(),
            Kind::Read(column, all) => with(Kind::Read(*column, all.iter().map(inner).collect())),
            Kind::Call(called, all) => with(Kind::Call(*called, all.iter().map(inner).collect())),
            &Kind::At { process, region, ref indices } => {
                with(Kind::At { process, region, indices: indices.iter().map(inner).collect() })
            }
            Kind::Not(only) => inner(only).denied(),
            Kind::Negate(only) => inner(only).negated(),
            Kind::Magnitude(only) => inner(only).magnitude(),
            Kind::Number(only) => inner(only).code(),
            Kind::Chain(junction, all) => Term::chain(*junction, all.iter().map(inner)),
            Kind::Binary(operator, [left, right]) if self.sort == Sort::Boolean => {
                inner(left).compared(*operator, inner(right))
            }
            Kind::Binary(operator, [left, right]) => {
                inner(left).calculated(*operator, inner(right))
            }
            Kind::Extreme(extreme, [left, right]) => inner(left).extreme(*extreme, inner(right)),
            Kind::Between([value, low, high]) => inner(value).between(inner(low), inner(high)),
            Kind::If([test, then, otherwise]) => inner(test).choose(inner(then), inner(otherwise)),
            Kind::Quantified(quantifier, binder, body) => {
                let binder = Binder { domain: binder.domain.map(&mut inner), ..binder.clone() };
                Term::quantified(*quantifier, binder, inner(body))
            }
        }
    }

    /// With these codes for these binders.
    pub fn substituted(&self, binders: &[BinderId], codes: &[Term]) -> Term {
        self.replaced(&mut |term| match *term.kind {
            Kind::Bound(id) => Some(codes[binders.iter().position(|&one| one == id)?].clone()),
            _ => None,
        })
    }
}

fn exactly(left: i128, operator: Operator, right: i128) -> Option<i128> {
    let right = (&Constant::Integer(right), Sort::Integer);
    Constant::Integer(left).binary(operator, right, Sort::Integer)?.as_integer()
}

fn opposite(comparison: Operator) -> Operator {
    use Operator::*;
    match comparison {
        Equal => NotEqual,
        NotEqual => Equal,
        Less => AtLeast,
        AtLeast => Less,
        Greater => AtMost,
        _ => Greater,
    }
}
