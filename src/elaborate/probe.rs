//! The values of expressions as plain codes: of definitions for traces, and of further expressions
//! for those who write programs.

use super::names::{Entity, NodeId, ROOT};
use super::skel::Running;
use super::value::{Scalar, Value};
use super::{Context, Elaborator};
use crate::model::{self, Definition, Domain, Fault, Member, Time, Wire};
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
        self.coded(&term.value).filter(|reading| !matches!(reading.domain, Domain::Word { .. }))
    }

    fn coded(&self, value: &Value) -> Option<Reading> {
        let Value::Scalar(scalar) = value else { return None };
        let (domain, code) = match scalar {
            &Scalar::Boolean(truth) => (Domain::Boolean, vec![truth]),
            Scalar::Integer(integer) => {
                (Domain::Range { low: integer.low, high: integer.high }, integer.bits.clone())
            }
            Scalar::Symbolic(symbolic) => {
                let name =
                    |&symbol: &usize| model::Value::Symbol(self.symbols[symbol].as_str().into());
                (
                    Domain::Enumeration(symbolic.table.iter().map(name).collect()),
                    symbolic.code.clone(),
                )
            }
            Scalar::Word { signed, bits } => {
                (Domain::Word { signed: *signed, width: bits.len() }, bits.clone())
            }
            Scalar::Mixed { .. } => return None,
        };
        Some(Reading { domain, code })
    }

    /// Those that have one value in each state, and not the same in all.
    pub fn definitions(&self) -> Vec<Definition> {
        let definition = |node: NodeId| {
            let Entity::Definition { .. } = self.names[node].entity else { return None };
            let (term, uses) = self.known.get(&(node, Time::Present))?;
            let Reading { domain, code } =
                self.coded(&term.value).filter(|_| uses.next.is_none())?;
            let (name, faults, reads_input) =
                (self.names[node].path.clone(), term.fault.when, uses.input.is_some());
            code.iter().any(|wire| wire.as_constant().is_none()).then_some(Definition {
                name,
                domain,
                code,
                faults,
                reads_input,
            })
        };
        (0..self.names.count()).filter_map(definition).collect()
    }
}
