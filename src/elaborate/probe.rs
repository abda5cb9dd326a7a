//! The values of further expressions in the scopes of a program, for those who write programs.

use super::names::{NodeId, ROOT};
use super::skel::Running;
use super::value::{Scalar, Value};
use super::{Context, Elaborator};
use crate::model::{self, Domain, Fault, Member, Wire};
use crate::syntax::tree::Expression;

/// An expression, and the process in whose scope it is read; `None` for the program's own.
pub type Probe<'a> = (Option<usize>, &'a Expression);

/// The value of an expression: a truth value, an integer or a symbol, by its code.
#[derive(Clone, Debug)]
pub struct Reading {
    pub domain: Domain,
    pub code: Vec<Wire>,
}

impl<'a> Elaborator<'a> {
    /// One reading for each member of the process; `None` if one is an error or may fault.
    pub fn probe(
        &mut self,
        (process, expression): Probe<'a>,
        running: &[Running],
        members: &[Member],
    ) -> Option<Vec<Reading>> {
        let own = running.iter().zip(members).filter(|(_, member)| Some(member.process) == process);
        let scopes = own.map(|(running, _)| running.scope).chain(process.is_none().then_some(ROOT));
        scopes.map(|scope| self.reading(expression, scope)).collect()
    }

    fn reading(&mut self, expression: &'a Expression, scope: NodeId) -> Option<Reading> {
        let legacy = self.first_legacy_boolean.take();
        let term = self.tracking(|this| this.term(expression, Context::present(scope)));
        let is_legacy = std::mem::replace(&mut self.first_legacy_boolean, legacy).is_some();
        let (term, _) = term.ok().filter(|(term, uses)| {
            term.fault == Fault::NEVER && uses.next.is_none() && !is_legacy
        })?;
        let (domain, code) = match term.value {
            Value::Scalar(Scalar::Boolean(truth)) => (Domain::Boolean, vec![truth]),
            Value::Scalar(Scalar::Integer(integer)) => {
                (Domain::Range { low: integer.low, high: integer.high }, integer.bits)
            }
            Value::Scalar(Scalar::Symbolic(symbolic)) => {
                let names = symbolic
                    .table
                    .iter()
                    .map(|&symbol| model::Value::Symbol(self.symbols[symbol].as_str().into()));
                (Domain::Enumeration(names.collect()), symbolic.code)
            }
            _ => return None,
        };
        Some(Reading { domain, code })
    }
}
