//! The trees of expressions, types and properties, which all notations share.
//!
//! Two trees are equal when they say the same, wherever in a text they stand.

use num_bigint::BigUint;

use super::psl::operator::PslOperator;
use crate::budget::checkpoint;
use crate::diagnostic::Span;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

#[derive(Debug)]
pub struct Expression {
    pub form: Form,
    pub span: Span,
}

/// Copies of copies are how a tree outgrows memory.
impl Clone for Expression {
    fn clone(&self) -> Self {
        checkpoint();
        Expression { form: self.form.clone(), span: self.span }
    }
}

impl PartialEq for Expression {
    fn eq(&self, other: &Self) -> bool {
        self.form == other.form
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Boolean(bool),
    Integer(u64),
    Word(Box<Word>),
    Name(String),
    /// `self`
    Itself,
    Field(Box<Expression>, Name),
    Index(Box<[Expression; 2]>),
    /// `word[high : low]`
    Slice(Box<[Expression; 3]>),
    Not(Box<Expression>),
    Negate(Box<Expression>),
    /// Two or more operands of `&` or `|`. Generated files chain thousands.
    Chain(Junction, Vec<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
    Conditional(Box<[Expression; 3]>),
    Case(Vec<[Expression; 2]>),
    Set(Vec<Expression>),
    Array(Vec<Expression>),
    Next(Box<Expression>),
    Call(Function, Vec<Expression>),
    /// A definition, a record type or a function on queues, with its arguments. Typing tells which.
    Apply(Box<Expression>, Vec<Expression>),
    /// The first argument of `CONSTARRAY`.
    Type(Box<Type>),
    Temporal(Box<Temporal>),
    Quantified(Box<Quantified>),
    /// `E [ f ]`, where `f` has operators of LTL.
    Path(PathQuantifier, Box<Expression>),
    Psl(Box<Psl>),
}

impl From<Name> for Expression {
    fn from(Name { text, span }: Name) -> Expression {
        Expression { form: Form::Name(text), span }
    }
}

/// An index and the values that it runs over.
#[derive(Clone, Debug, PartialEq)]
pub struct Binder {
    pub index: Name,
    /// A range, an enumeration, `boolean`, or the name of one of these.
    pub domain: Type,
}

impl Binder {
    pub fn between(index: Name, low: Expression, high: Expression) -> Binder {
        Binder { index, domain: Type::Range(low, high) }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Quantified {
    pub quantifier: Quantifier,
    pub binder: Binder,
    pub body: Expression,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Word {
    pub signed: bool,
    pub width: u32,
    pub bits: BigUint,
}

/// The steps from `low` to `high`, both included, that a bounded operator looks at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub low: u32,
    pub high: u32,
}

/// A temporal operator with its operands.
#[derive(Clone, Debug)]
pub struct Temporal {
    /// CTL's operators have one; LTL's have none.
    pub quantifier: Option<PathQuantifier>,
    pub modality: Modality,
    pub window: Option<Window>,
    /// The process in `EX{P}` or `AX{P}`.
    pub process: Option<Expression>,
    /// The left operand of a binary operator.
    pub left: Option<Expression>,
    pub right: Expression,
    pub operator_span: Span,
}

impl PartialEq for Temporal {
    fn eq(&self, other: &Self) -> bool {
        (self.quantifier, self.modality, self.window, &self.left, &self.right)
            == (other.quantifier, other.modality, other.window, &other.left, &other.right)
            && self.process == other.process
    }
}

/// An operator of PSL with its operands.
#[derive(Clone, Debug, PartialEq)]
pub struct Psl {
    pub operator: PslOperator,
    /// As it is written. A `!` makes it strong, and a final `_` inclusive.
    pub word: String,
    pub count: Option<Count>,
    pub operands: Vec<Expression>,
}

/// The steps, events or repetitions that an operator of PSL counts.
#[derive(Clone, Debug, PartialEq)]
pub enum Count {
    Exactly(Expression),
    Between(Expression, Expression),
    AtLeast(Expression),
}

/// Declares an enumeration together with the spelling of each member.
macro_rules! spelled {
    ($(#[$note:meta])* $name:ident { $($member:ident = $spelling:literal,)* }) => {
        $(#[$note])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($member,)* }

        impl $name {
            pub fn spelling(self) -> &'static str {
                match self { $($name::$member => $spelling,)* }
            }

            pub fn spelled(text: &str) -> Option<Self> {
                match text { $($spelling => Some($name::$member),)* _ => None }
            }
        }
    };
}
pub(super) use spelled;

spelled!(Junction { And = "&", Or = "|", });

spelled!(Operator {
    Implies = "->", Iff = "<->", Xor = "xor", Xnor = "xnor",
    Equal = "=", NotEqual = "!=", Less = "<", AtMost = "<=", Greater = ">", AtLeast = ">=",
    In = "in", Union = "union", Range = "..", ShiftLeft = "<<", ShiftRight = ">>",
    Add = "+", Subtract = "-", Multiply = "*", Divide = "/", Remainder = "mod", Concatenate = "::",
});

spelled!(Function {
    Abs = "abs", Max = "max", Min = "min", Count = "count", Bool = "bool", ToInt = "toint",
    Word1 = "word1", SignedConstant = "swconst", UnsignedConstant = "uwconst", Signed = "signed",
    Unsigned = "unsigned", SizeOf = "sizeof", Extend = "extend", Resize = "resize",
});

spelled!(Quantifier {
    ForAll = "forall", Exists = "exists", Count = "count", Sum = "sum", Min = "min", Max = "max",
});

spelled!(QueueFunction { Length = "length", Head = "head", Tail = "tail", Append = "append", });

spelled!(ArrayFunction { Read = "READ", Write = "WRITE", Constant = "CONSTARRAY", TypeOf = "typeof", });

spelled!(PathQuantifier { All = "A", Exists = "E", });

spelled!(Modality {
    Next = "X", Finally = "F", Globally = "G",
    Yesterday = "Y", WeakYesterday = "Z", Once = "O", Historically = "H",
    Until = "U", Releases = "V", WeakUntil = "W", StrongReleases = "M", Since = "S",
    Triggered = "T",
});

impl Modality {
    pub fn is_binary(self) -> bool {
        use Modality::*;
        matches!(self, Until | Releases | WeakUntil | StrongReleases | Since | Triggered)
    }
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Implies,
    Iff,
    Conditional,
    Or,
    And,
    Until,
    Compare,
    In,
    Union,
    Range,
    Shift,
    Add,
    Multiply,
    Concatenate,
    Prefix,
    Primary,
}

impl Precedence {
    pub fn tighter(self) -> Precedence {
        use Precedence::*;
        #[rustfmt::skip]
        const NEXT: [Precedence; 16] = [
            Iff, Conditional, Or, And, Until, Compare, In, Union, Range, Shift, Add, Multiply,
            Concatenate, Prefix, Primary, Primary,
        ];
        NEXT[self as usize]
    }
}

impl Junction {
    pub fn precedence(self) -> Precedence {
        if self == Junction::And { Precedence::And } else { Precedence::Or }
    }
}

impl Operator {
    pub fn precedence(self) -> Precedence {
        use Operator::*;
        match self {
            Implies => Precedence::Implies,
            Iff => Precedence::Iff,
            Xor | Xnor => Precedence::Or,
            Equal | NotEqual | Less | AtMost | Greater | AtLeast => Precedence::Compare,
            In => Precedence::In,
            Union => Precedence::Union,
            Range => Precedence::Range,
            ShiftLeft | ShiftRight => Precedence::Shift,
            Add | Subtract => Precedence::Add,
            Multiply | Divide | Remainder => Precedence::Multiply,
            Concatenate => Precedence::Concatenate,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Boolean,
    Range(Expression, Expression),
    Enumeration(Vec<Expression>),
    Word {
        signed: bool,
        width: Expression,
    },
    /// The domain of its indices, and the type of its cells.
    Array(Box<Type>, Box<Type>),
    Named(Name),
    Record(Vec<NamedType>),
    /// Its capacity, and the type of its elements.
    Queue(Expression, Box<Type>),
}

impl Type {
    /// The ends of a range, if it is written as one.
    pub fn bounds(&self) -> Option<(&Expression, &Expression)> {
        if let Type::Range(low, high) = self { Some((low, high)) } else { None }
    }
}

/// An entry of a `TYPE` section, or a field of a record.
#[derive(Clone, Debug, PartialEq)]
pub struct NamedType {
    pub name: Name,
    pub of: Type,
}

/// `name := value`, as a definition or as an assignment.
#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    /// That of a definition with parameters is its application to them.
    pub name: Expression,
    pub value: Expression,
    /// The `forall`s around an assignment, outermost first.
    pub binders: Vec<Binder>,
}

impl Definition {
    pub fn new(name: Expression, value: Expression) -> Definition {
        Definition { name, value, binders: Vec::new() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Specification {
    pub name: Option<Expression>,
    pub claim: Claim,
    /// The instance after `IN`, whose names the claim uses.
    pub context: Option<Expression>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Claim {
    Ctl(Expression),
    Ltl(Expression),
    Invariant(Expression),
    Compute(Extreme, Box<[Expression; 2]>),
    /// It keeps its text, since SMV's operators bind differently in it.
    Psl {
        text: Name,
        formula: Expression,
    },
}

impl Claim {
    pub fn span(&self) -> Span {
        match self {
            Claim::Ctl(formula) | Claim::Ltl(formula) | Claim::Invariant(formula) => formula.span,
            Claim::Compute(_, pair) => pair[0].span.to(pair[1].span),
            Claim::Psl { text, .. } => text.span,
        }
    }
}

spelled!(Extreme { Least = "MIN", Most = "MAX", });
