//! The statements of a synchronizer, and the clauses around it, as core properties.

use super::layout::{Class, Layout};
use super::translate::{Scope, Visibility};
use crate::diagnostic::{ErrorKind, Result, Span};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{joined, named, quote};
use crate::syntax::synchronizer::{Demand, Statement};
use crate::syntax::tree::{Claim, Expression, Junction, Name, Specification};
use crate::typed::EXCLUSIVE_ACCESS;

/// Indices that range over the clients of classes. Two of one class stand for different clients.
pub struct ForAllClients<'a> {
    pub scope: Scope<'a>,
    indices: Vec<(String, &'a Class<'a>)>,
}

impl<'a> ForAllClients<'a> {
    /// With an index for each generic operation that one of `texts` names.
    pub fn over(layout: &'a Layout, visibility: Visibility, texts: &[&Expression]) -> Result<Self> {
        let mut universal = ForAllClients { scope: layout.scope(visibility), indices: Vec::new() };
        for operation in &layout.design.synchronizer.operations {
            if texts.iter().any(|text| text.mentions(&operation.name.text)) {
                universal.client(&operation.name)?;
            }
        }
        Ok(universal)
    }

    /// The class and the index of a generic operation, or a new index for a class.
    pub fn client(&mut self, subject: &Name) -> Result<(&'a Class<'a>, Expression)> {
        let layout = self.scope.layout;
        let span = subject.span;
        let class = layout.subject(subject)?;
        let operation = layout.operation(&subject.text);
        let index = match operation {
            Some(_) => subject.text.clone(),
            None => layout.index_of(class),
        };
        let client = Expression::from(named(span, &index));
        if self.indices.iter().all(|(other, _)| *other != index) {
            self.indices.push((index, class));
            self.scope.clients.extend(operation.map(|one| (&one.name.text[..], client.clone())));
        }
        Ok((class, client))
    }

    /// That no index stands for this client of this class.
    pub fn excepting(&self, span: Span, class: &Class, client: &Expression) -> Expression {
        let same_class = self.indices.iter().filter(|(_, other)| *other == class);
        let differs =
            same_class.map(|(index, _)| quote(span, &format!("{index} != $0"), &[client]));
        joined(span, Junction::And, differs.collect())
    }

    pub fn close(mut self, span: Span, mut body: Expression) -> Expression {
        while let Some((index, class)) = self.indices.pop() {
            let differs = self.excepting(span, class, &named(span, &index).into());
            let template = format!("forall({index} in 1..{} : $0 -> $1)", class.kept);
            body = quote(span, &template, &[&differs, &body]);
        }
        body
    }
}

impl Layout<'_> {
    /// The index that runs over the clients where a statement has the name of their class.
    pub fn index_of(&self, class: &Class) -> String {
        self.fresh(&format!("{}_client", class.name))
    }

    pub fn property(&self, Statement { name, demand, span }: &Statement) -> Result<Specification> {
        let claim = match demand {
            Demand::Constraint { subject, condition } => {
                Claim::Ctl(self.constraint(*span, subject, condition)?)
            }
            Demand::Invariant(holds) => {
                Claim::Invariant(self.scope(Visibility::Variables).translate(holds)?)
            }
            Demand::Exclusion(class, others) => {
                let apart = others.iter().map(|other| self.exclusion(*span, class, other));
                Claim::Invariant(joined(*span, Junction::And, apart.collect::<Result<_>>()?))
            }
            Demand::Priority { is_strict, higher, lower, condition } => {
                let condition = condition.clone().unwrap_or(quote(*span, "TRUE", &[]));
                Claim::Ctl(self.priority(*span, *is_strict, [higher, lower], &condition)?)
            }
            Demand::Scheduling(formula) => Claim::Ltl(self.generally(Visibility::Events, formula)?),
        };
        Ok(Specification { name: Some(name.clone().into()), claim, context: None })
    }

    /// What `READS` and `WRITES` stand for, if a class has either.
    pub fn exclusive_access(&self) -> Result<Option<Specification>> {
        let synchronizer = &self.design.synchronizer;
        let Some(span) = synchronizer.first_access() else { return Ok(None) };
        let mut apart = Vec::new();
        for (writer, rivals) in synchronizer.access_exclusions() {
            for rival in &rivals {
                apart.push(self.exclusion(span, &writer, rival)?);
            }
        }
        let claim = Claim::Invariant(joined(span, Junction::And, apart));
        Ok(Some(Specification {
            name: Some(named(span, EXCLUSIVE_ACCESS).into()),
            claim,
            context: None,
        }))
    }

    /// `written`, for all the operations that its generic names may stand for.
    pub fn generally(&self, visibility: Visibility, written: &Expression) -> Result<Expression> {
        let universal = ForAllClients::over(self, visibility, &[written])?;
        let body = universal.scope.translate(written)?;
        Ok(universal.close(written.span, body))
    }

    /// Stated with `AX`, so that a failure ends with the step that services the request.
    fn constraint(&self, span: Span, subject: &Name, condition: &Expression) -> Result<Expression> {
        let mut universal = ForAllClients::over(self, Visibility::Operations, &[condition])?;
        let (Class { status, .. }, client) = universal.client(subject)?;
        let template = format!("{status}[$0] = Req & !$1 -> AX {status}[$0] != Exec");
        let body = quote(span, &template, &[&client, &universal.scope.translate(condition)?]);
        Ok(quote(span, "AG $0", &[&universal.close(span, body)]))
    }

    fn exclusion(&self, span: Span, one: &Name, other: &Name) -> Result<Expression> {
        let written = match self.class(one)? == self.class(other)? {
            true => quote(span, "$0 <= 1", &[&Primitive::Active.of(one.clone())]),
            false => {
                let [one, other] = [one, other].map(|class| Primitive::Exec.of(class.clone()));
                quote(span, "!($0 & $1)", &[&one, &other])
            }
        };
        self.scope(Visibility::Operations).translate(&written)
    }

    fn priority(
        &self,
        span: Span,
        is_strict: bool,
        [higher, lower]: [&Name; 2],
        condition: &Expression,
    ) -> Result<Expression> {
        let mut universal = ForAllClients::over(self, Visibility::Operations, &[condition])?;
        let ((high, first), (low, second)) = (universal.client(higher)?, universal.client(lower)?);
        if high == low && (higher == lower || higher.text == high.name || lower.text == low.name) {
            let help =
                format!("declare `OPERATIONS a : {0}, b : {0};` and write `a > b`", low.name);
            let text = "priority within a class is between two of its operations";
            return Err(ErrorKind::Type.at(span, text).help(help));
        }
        let counts = match &high.excused {
            Some(excused) if !is_strict => format!("!{excused}[$0]"),
            _ => "TRUE".to_string(),
        };
        let (high, low) = (&high.status, &low.status);
        let template =
            format!("{high}[$0] = Req & {counts} & {low}[$1] = Req & $2 -> AX {low}[$1] != Exec");
        let body =
            quote(span, &template, &[&first, &second, &universal.scope.translate(condition)?]);
        Ok(quote(span, "AG $0", &[&universal.close(span, body)]))
    }
}
