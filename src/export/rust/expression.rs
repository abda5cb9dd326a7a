//! The terms and effects of a rolled program as Rust, in the forms that clippy asks for. An integer
//! or a symbol is an `i64`. Columns and functions are methods of a receiver.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::spelling::{is_reserved, snake};
use super::vocabulary::Vocabulary;
use crate::budget::checkpoint;
use crate::syntax::tree::{Extreme, Junction, Operator, Quantifier};
use crate::typed::Sort;
use crate::typed::rolled::{BinderId, Domain, Effect, Kind, Term, Values};

/// How tightly a piece of code binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    If,
    Or,
    And,
    Compare,
    Add,
    Multiply,
    Prefix,
}

/// The functions of `runtime/arithmetic.rs` and the locals around an expression, which no index may hide.
const OWN_NAMES: &str = "\
    forall exists count sum minimum maximum smaller larger between quotient remainder for_some \
    step arguments value members";

#[derive(Clone)]
pub struct Speller<'a> {
    vocabulary: &'a Vocabulary,
    receiver: Ident,
    /// The binders in scope, innermost last.
    bound: Vec<(BinderId, Ident)>,
}

pub fn number(number: i128) -> TokenStream {
    let magnitude = Literal::u128_unsuffixed(number.unsigned_abs());
    if number < 0 { quote!(-#magnitude) } else { quote!(#magnitude) }
}

pub fn place(place: usize) -> Literal {
    Literal::usize_unsuffixed(place)
}

/// Of the values of a term.
pub fn code_type(sort: Sort) -> TokenStream {
    if sort == Sort::Boolean { quote!(bool) } else { quote!(i64) }
}

impl<'a> Speller<'a> {
    pub fn new(vocabulary: &'a Vocabulary, receiver: &str) -> Self {
        Speller { vocabulary, receiver: format_ident!("{receiver}"), bound: Vec::new() }
    }

    /// Brings a binder into scope, and gives its pattern, which is `_` unless it `is_used`.
    pub fn bind(&mut self, id: BinderId, name: &str, is_used: bool) -> TokenStream {
        if !is_used {
            return quote!(_);
        }
        let mut name = snake(name);
        let is_own = |name: &str| is_reserved(name) || OWN_NAMES.split(' ').any(|own| own == name);
        while is_own(&name) || self.bound.iter().any(|(_, other)| *other == name) {
            name.push('_');
        }
        let (_, name) = self.bound.push_mut((id, format_ident!("{name}")));
        quote!(#name)
    }

    pub fn expression(&self, term: &Term) -> TokenStream {
        self.within(Binding::If, term)
    }

    /// An iterator, or an array.
    pub fn values(&self, domain: &Domain) -> TokenStream {
        let terms =
            Vec::from_iter(domain.terms().iter().map(|term| self.within(Binding::Add, term)));
        match &domain.values {
            Values::Range(_) => quote!(#(#terms)..=*),
            Values::Listed(_) => quote!([#(#terms),*]),
        }
    }

    /// A statement for each, but one loop for neighbours that have the same binder.
    pub fn effects(&self, effects: &[Effect]) -> TokenStream {
        self.loops(effects, 0)
    }

    fn loops(&self, effects: &[Effect], depth: usize) -> TokenStream {
        let id = |effect: &Effect| effect.binders.get(depth).map(|binder| binder.id);
        let groups = effects.chunk_by(|one, other| id(one).is_some() && id(one) == id(other));
        let statement = |group: &[Effect]| {
            let Some(binder) = group[0].binders.get(depth) else { return self.store(&group[0]) };
            let is_used = group.iter().flat_map(Effect::terms).any(|term| term.mentions(binder.id));
            let mut inner = self.clone();
            let (index, values) =
                (inner.bind(binder.id, &binder.name, is_used), self.values(&binder.domain));
            let body = inner.loops(group, depth + 1);
            quote!(for #index in #values { #body })
        };
        groups.map(statement).collect()
    }

    fn store(&self, Effect { column, indices, value, .. }: &Effect) -> TokenStream {
        let operands = Vec::from_iter(indices.iter().chain([value]).cloned());
        let call = self.method(&self.vocabulary.columns[*column].setter, &operands);
        quote!(#call;)
    }

    fn method(&self, name: &Ident, operands: &[Term]) -> TokenStream {
        let receiver = &self.receiver;
        self.call(quote!(#receiver.#name), operands)
    }

    fn call(&self, function: TokenStream, operands: &[Term]) -> TokenStream {
        let operands = operands.iter().map(|operand| self.expression(operand));
        quote!(#function(#(#operands),*))
    }

    fn within(&self, loosest: Binding, term: &Term) -> TokenStream {
        checkpoint();
        let (binding, code) = match &*term.kind {
            Kind::Chain(junction, operands) => self.chain(*junction, operands),
            Kind::Binary(operator, pair) if term.sort == Sort::Boolean => {
                (Binding::Compare, self.comparison(*operator, pair))
            }
            Kind::Binary(operator, pair) => self.arithmetic(*operator, pair),
            Kind::If(parts) => (Binding::If, self.choice(parts)),
            _ => (Binding::Prefix, self.atom(term)),
        };
        if binding < loosest { quote!((#code)) } else { code }
    }

    fn atom(&self, term: &Term) -> TokenStream {
        let (vocabulary, named) = (self.vocabulary, |name: &Ident| quote!(#name));
        let only = std::slice::from_ref;
        match &*term.kind {
            &Kind::Literal(code) => match term.sort {
                Sort::Boolean if code == 0 => quote!(false),
                Sort::Boolean => quote!(true),
                Sort::Symbolic => named(&vocabulary.symbols[code as usize]),
                _ => number(code),
            },
            &Kind::Constant(place) => named(&vocabulary.constants[place]),
            Kind::Bound(id) => {
                named(&self.bound.iter().rfind(|(other, _)| other == id).expect("it is in scope").1)
            }
            Kind::Read(column, indices) => {
                self.method(&vocabulary.columns[*column].getter, indices)
            }
            Kind::Call(function, codes) => self.method(&vocabulary.functions[*function], codes),
            Kind::Not(operand) => {
                [quote!(!), self.within(Binding::Prefix, operand)].into_iter().collect()
            }
            Kind::Negate(operand) => {
                [quote!(-), self.within(Binding::Prefix, operand)].into_iter().collect()
            }
            Kind::Magnitude(operand) => self.call(quote!(i64::abs), only(operand)),
            Kind::Number(truth) => self.call(quote!(i64::from), only(truth)),
            Kind::Extreme(Extreme::Least, pair) => self.call(quote!(smaller), pair),
            Kind::Extreme(Extreme::Most, pair) => self.call(quote!(larger), pair),
            Kind::Between(parts) => self.call(quote!(between), parts),
            Kind::Quantified(quantifier, binder, body) => {
                let function = match quantifier {
                    Quantifier::Min => format_ident!("minimum"),
                    Quantifier::Max => format_ident!("maximum"),
                    _ => format_ident!("{}", quantifier.spelling()),
                };
                let mut inner = self.clone();
                let index = inner.bind(binder.id, &binder.name, body.mentions(binder.id));
                let (values, body) = (self.values(&binder.domain), inner.expression(body));
                quote!(#function(#values, |#index| #body))
            }
            _ => unreachable!("states are stored, and no other term is an atom"),
        }
    }

    fn chain(&self, junction: Junction, operands: &[Term]) -> (Binding, TokenStream) {
        let operands = with_ranges(junction, operands);
        let operands = operands.iter().map(|operand| self.within(Binding::Compare, operand));
        match junction {
            Junction::And => (Binding::And, quote!(#(#operands)&&*)),
            Junction::Or => (Binding::Or, quote!(#(#operands)||*)),
        }
    }

    fn comparison(&self, operator: Operator, [left, right]: &[Term; 2]) -> TokenStream {
        use Operator::*;
        let (operator, pair) = match operator {
            AtLeast if let Some(pair) = strictly(right, left) => (Greater, [pair[1], pair[0]]),
            AtMost if let Some(pair) = strictly(left, right) => (Less, pair),
            _ => (operator, [left, right]),
        };
        let sign = if operator == Equal { "==" } else { operator.spelling() };
        self.infix(sign, pair, [Binding::Add; 2])
    }

    fn arithmetic(
        &self,
        operator: Operator,
        pair @ [left, right]: &[Term; 2],
    ) -> (Binding, TokenStream) {
        use Binding::*;
        // Clippy also refuses a remainder by a constant that is 1 or -1.
        let is_awkward =
            right.interval.contains(0) || right.only_code().is_some_and(|it| it.abs() == 1);
        let sign = if operator == Operator::Remainder { "%" } else { operator.spelling() };
        match operator {
            Operator::Add | Operator::Subtract => {
                (Add, self.infix(sign, [left, right], [Add, Multiply]))
            }
            Operator::Divide if is_awkward => (Prefix, self.call(quote!(quotient), pair)),
            Operator::Remainder if is_awkward => (Prefix, self.call(quote!(remainder), pair)),
            _ => (Multiply, self.infix(sign, [left, right], [Multiply, Prefix])),
        }
    }

    fn infix(
        &self,
        sign: &str,
        [left, right]: [&Term; 2],
        [first, second]: [Binding; 2],
    ) -> TokenStream {
        let sign: TokenStream = sign.parse().expect("an operator is a token");
        let (left, right) = (self.within(first, left), self.within(second, right));
        quote!(#left #sign #right)
    }

    fn choice(&self, [test, then, otherwise]: &[Term; 3]) -> TokenStream {
        let (test, rest) = (self.expression(test), self.expression(otherwise));
        // Among literals alone, Rust would calculate with 32 bits.
        let then = match (then.as_literal(), otherwise.as_literal()) {
            (Some(code), Some(_)) if then.sort == Sort::Integer => {
                format!("{code}_i64").parse().expect("a number is a token")
            }
            _ => self.expression(then),
        };
        match *otherwise.kind {
            Kind::If(_) => quote!(if #test { #then } else #rest),
            _ => quote!(if #test { #then } else { #rest }),
        }
    }
}

/// `a` and `b`, if `small <= large` is `a + 1 <= b` or `a <= b - 1`, and so says `a < b`.
fn strictly<'t>(small: &'t Term, large: &'t Term) -> Option<[&'t Term; 2]> {
    match (&*small.kind, &*large.kind) {
        (Kind::Binary(Operator::Add, [rest, one]), _) if one.is_true() => Some([rest, large]),
        (Kind::Binary(Operator::Add, [one, rest]), _) if one.is_true() => Some([rest, large]),
        (_, Kind::Binary(Operator::Subtract, [rest, one])) if one.is_true() => Some([small, rest]),
        _ => None,
    }
}

/// The operands, with a lower and an upper bound on one index made one test.
fn with_ranges(junction: Junction, operands: &[Term]) -> Vec<Term> {
    let signed = |term: Term| if junction == Junction::And { term } else { term.denied() };
    let mut joined = Vec::<Term>::new();
    for operand in operands {
        let own = bound_on_index(&signed(operand.clone()));
        let range = |earlier: &Term| match (own.clone()?, bound_on_index(&signed(earlier.clone()))?)
        {
            ((index, Extreme::Least, low), (other, Extreme::Most, high))
            | ((index, Extreme::Most, high), (other, Extreme::Least, low)) => {
                (index == other).then(|| signed(index.between(low, high)))
            }
            _ => None,
        };
        let earlier = joined.iter().enumerate().take_while(|_| own.is_some());
        match earlier.into_iter().find_map(|(place, earlier)| Some((place, range(earlier)?))) {
            Some((place, range)) => joined[place] = range,
            None => joined.push(operand.clone()),
        }
    }
    joined
}

/// The index, and the least or greatest value that a comparison with a constant leaves it.
fn bound_on_index(comparison: &Term) -> Option<(Term, Extreme, Term)> {
    use Operator::*;
    let Kind::Binary(operator, [left, right]) = &*comparison.kind else { return None };
    let (small, large) =
        if matches!(operator, Less | AtMost) { (left, right) } else { (right, left) };
    let gap = Term::integer(matches!(operator, Less | Greater).into());
    match (&*small.kind, &*large.kind) {
        _ if matches!(operator, Equal | NotEqual) => None,
        (Kind::Bound(_), _) if large.only_code().is_some() => {
            Some((small.clone(), Extreme::Most, large.clone().minus(gap)))
        }
        (_, Kind::Bound(_)) if small.only_code().is_some() => {
            Some((large.clone(), Extreme::Least, small.clone().plus(gap)))
        }
        _ => None,
    }
}
