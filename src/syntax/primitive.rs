//! What synchronizers and sentinels add to expressions: primitives and derived connectives.

use super::tree::{Expression, Form, Name, Precedence, spelled};
use crate::diagnostic::{ErrorKind, Result, Span};

spelled!(
    /// In a tree, `Req(a)` is the field `a.Req`. The word is reserved, so no user writes that.
    Primitive {
        Idle = "Idle", Req = "Req", Start = "Start", Exec = "Exec", Term = "Term", Place = "Place",
        Active = "Active", Empty = "EMPTY", NonEmpty = "NONEMPTY", Length = "LENGTH",
    }
);

spelled!(Connective {
    Until = "UNTIL", OnlyIf = "ONLYIF", OnlyAfter = "ONLYAFTER", Triggers = "TRIGGERS",
});

impl Primitive {
    /// Applied to a class, an operation or a queue.
    pub fn of(self, subject: impl Into<Expression>) -> Expression {
        let subject = subject.into();
        let span = subject.span;
        let field = Name { text: self.spelling().to_string(), span };
        Expression { form: Form::Field(Box::new(subject), field), span }
    }
}

impl Expression {
    /// The primitive that it applies, and to what.
    pub fn as_primitive(&self) -> Option<(Primitive, &Expression)> {
        let Form::Field(subject, field) = &self.form else { return None };
        Some((Primitive::spelled(&field.text)?, subject))
    }

    /// Its text, with primitives as they are written.
    pub fn as_written(&self) -> String {
        let spell = &mut |part: &Expression| {
            let (primitive, subject) = part.as_primitive()?;
            let call = format!("{}({})", primitive.spelling(), subject.as_written());
            Some(Name { text: call, span: part.span }.into())
        };
        self.clone().replaced(spell).to_string()
    }
}

impl Connective {
    pub(super) fn precedence(self) -> Precedence {
        if self == Connective::OnlyIf { Precedence::Implies } else { Precedence::Until }
    }

    /// Its definition in LTL, as a template with `$0` for `left` and `$1` for `right`.
    pub(super) fn definition(
        self,
        left: &Expression,
        right: &Expression,
        span: Span,
    ) -> Result<&'static str> {
        let is_temporal = |part: &Expression| matches!(part.form, Form::Temporal(_));
        Ok(match self {
            Connective::Until => "$0 W $1",
            Connective::OnlyIf => "$0 -> $1",
            Connective::OnlyAfter => "!$0 W $1",
            // It repeats its operands, so nesting it would take exponential space.
            Connective::Triggers if left.contains(&is_temporal) || right.contains(&is_temporal) => {
                let text = format!(
                    "`{}` joins two conditions without temporal operators",
                    self.spelling()
                );
                return Err(ErrorKind::Type.at(span, text));
            }
            Connective::Triggers => "($0 -> F $1 & ($0 W $1)) & (!$1 -> (!$1 W $0))",
        })
    }
}
