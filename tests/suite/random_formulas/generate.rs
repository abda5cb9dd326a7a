//! Random formulas, each as text and in the few operators that the explicit tableau knows.

use std::fmt;
use std::rc::Rc;

use proptest::prelude::*;

const PROPOSITIONS: [&str; 3] = ["p", "q", "r"];

pub type Formula = Rc<Form>;

#[derive(PartialEq, Eq)]
pub enum Form {
    True,
    Proposition(usize),
    Not(Formula),
    And(Formula, Formula),
    Next(Formula),
    Until(Formula, Formula),
    Yesterday(Formula),
    Since(Formula, Formula),
    /// By a step of that process, or of any.
    ExistsNext(Option<usize>, Formula),
    ExistsUntil(Formula, Formula),
    AllUntil(Formula, Formula),
}

#[derive(Clone)]
pub struct Written {
    pub text: String,
    pub formula: Formula,
}

impl fmt::Debug for Written {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

pub fn not(f: Formula) -> Formula {
    Form::Not(f).into()
}

fn and(f: Formula, g: Formula) -> Formula {
    Form::And(f, g).into()
}

fn truth() -> Formula {
    Form::True.into()
}

/// An operator with `#` and `@` for its operands, and its meaning.
type Operator = (&'static str, fn(Formula, Formula) -> Formula);

const CONNECTIVES: &[Operator] = &[
    ("!#", |f, _| not(f)),
    ("# & @", and),
    ("# | @", |f, g| not(and(not(f), not(g)))),
    ("# -> @", |f, g| not(and(f, not(g)))),
    ("# <-> @", |f, g| and(not(and(f.clone(), not(g.clone()))), not(and(g, not(f))))),
];

/// Each logic's operator for "always" comes first.
pub const LTL: &[Operator] = &[
    ("G #", |f, _| not(Form::Until(truth(), not(f)).into())),
    ("F #", |f, _| Form::Until(truth(), f).into()),
    ("X #", |f, _| Form::Next(f).into()),
    ("F G #", |f, _| Form::Until(truth(), LTL[0].1(f, truth())).into()),
    ("# U @", |f, g| Form::Until(f, g).into()),
    ("# R @", |f, g| not(Form::Until(not(f), not(g)).into())),
    ("# W @", |f, g| not(Form::Until(not(g.clone()), and(not(f), not(g))).into())),
    ("Y #", |f, _| Form::Yesterday(f).into()),
    ("Z #", |f, _| not(Form::Yesterday(not(f)).into())),
    ("O #", |f, _| Form::Since(truth(), f).into()),
    ("H #", |f, _| not(Form::Since(truth(), not(f)).into())),
    ("# S @", |f, g| Form::Since(f, g).into()),
    ("# T @", |f, g| not(Form::Since(not(f), not(g)).into())),
];

pub const CTL: &[Operator] = &[
    ("AG #", |f, _| not(Form::ExistsUntil(truth(), not(f)).into())),
    ("EG #", |f, _| not(Form::AllUntil(truth(), not(f)).into())),
    ("AF #", |f, _| Form::AllUntil(truth(), f).into()),
    ("EF #", |f, _| Form::ExistsUntil(truth(), f).into()),
    ("A [# U @]", |f, g| Form::AllUntil(f, g).into()),
    ("E [# U @]", |f, g| Form::ExistsUntil(f, g).into()),
    ("A [# R @]", |f, g| not(Form::ExistsUntil(not(f), not(g)).into())),
    ("E [# W @]", |f, g| not(Form::AllUntil(not(g.clone()), and(not(f), not(g))).into())),
    ("EX #", |f, _| Form::ExistsNext(None, f).into()),
    ("AX #", |f, _| not(Form::ExistsNext(None, not(f)).into())),
    ("EX{P} #", |f, _| Form::ExistsNext(Some(0), f).into()),
    ("EX{Q} #", |f, _| Form::ExistsNext(Some(1), f).into()),
    ("AX{P} #", |f, _| not(Form::ExistsNext(Some(0), not(f)).into())),
    ("AX{Q} #", |f, _| not(Form::ExistsNext(Some(1), not(f)).into())),
];

fn apply((pattern, meaning): Operator, left: Written, right: Written) -> Written {
    let text = pattern.replace('#', &left.text).replace('@', &right.text);
    Written { text: format!("({text})"), formula: meaning(left.formula, right.formula) }
}

fn literal() -> impl Strategy<Value = Written> {
    let constant = Written { text: "TRUE".into(), formula: truth() };
    let proposition = prop::sample::select(&[0, 0, 0, 0, 1, 1, 1, 2][..]).prop_map(|number| {
        Written { text: PROPOSITIONS[number].into(), formula: Form::Proposition(number).into() }
    });
    perhaps(CONNECTIVES[0], prop_oneof![1 => Just(constant), 15 => proposition])
}

fn perhaps(
    operator: Operator,
    operand: impl Strategy<Value = Written>,
) -> impl Strategy<Value = Written> {
    (operand, any::<bool>())
        .prop_map(move |(f, is_applied)| if is_applied { apply(operator, f.clone(), f) } else { f })
}

/// Half are invariants, which makes conflicts common.
pub fn conjunct(logic: &'static [Operator]) -> impl Strategy<Value = Written> {
    let formula = literal().prop_recursive(3, 12, 2, move |operand| {
        let operator =
            prop_oneof![2 => prop::sample::select(CONNECTIVES), 3 => prop::sample::select(logic)];
        (operator, operand.clone(), operand).prop_map(|(operator, f, g)| apply(operator, f, g))
    });
    perhaps(logic[0], formula)
}
