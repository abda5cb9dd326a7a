//! Types, and the variables that are declared with them.

use super::assign::Equation;
use super::encoding::Encoding;
use super::integer::MOST_BITS;
use super::names::{Entity, Key, NodeId};
use super::value::{Symbol, Term, Value};
use super::{Context, Elaborator};
use crate::diagnostic::{ErrorKind, Result, Span, ceilings};
use crate::model::{self, Domain, Fault, Role, Time, VariableId};
use crate::syntax::check_word_width;
use crate::syntax::tree::{Expression, Form, Type};

/// Narrower variables gain nothing from having their bits interleaved.
const WIDE: usize = 4;

pub struct Declared<'a> {
    pub node: NodeId,
    pub encoding: Encoding,
    /// Its assignment `x := ...`, which holds in every state.
    pub always: Option<Equation<'a>>,
}

impl<'a> Elaborator<'a> {
    /// Makes the symbols of a type usable as constants, before any type is evaluated.
    pub fn collect_symbols(&mut self, of: &Type) {
        match of {
            Type::Array(_, _, element) => self.collect_symbols(element),
            Type::Enumeration(members) => {
                members
                    .iter()
                    .filter(|member| is_symbol(member))
                    .for_each(|member| _ = self.declare_constant(member));
            }
            _ => {}
        }
    }

    pub fn declare_constant(&mut self, name: &Expression) -> Symbol {
        let symbol = self.symbol(&name.to_string());
        self.constants.insert(symbol);
        symbol
    }

    /// Turns `node` into a variable, or an array of them.
    pub fn declare_typed(
        &mut self,
        node: NodeId,
        of: &'a Type,
        role: Role,
        scope: NodeId,
    ) -> Result<()> {
        let (context, span) = (Context::present(scope), self.names[node].span);
        let encoding = match of {
            Type::Boolean => Encoding::Boolean,
            Type::Range(low, high) => {
                self.range(low, high, context).map(|(low, high)| Encoding::Range(low, high))?
            }
            Type::Enumeration(members) => self.enumeration(members, context)?,
            Type::Word { signed, width } => Encoding::Word {
                signed: *signed,
                width: check_word_width(self.constant(width, context)?, width.span)?,
            },
            Type::Array(low, high, element) => {
                let (low, high) = self.range(low, high, context)?;
                ceilings::ARRAY_ELEMENTS.admit(high - low + 1, span)?;
                self.names[node].entity = Entity::Array { low, high };
                return (low..=high).try_for_each(|index| {
                    let child =
                        self.names.declare(node, Key::Index(index), span, Entity::Pending)?;
                    self.names[child].place = (index - low) as u32;
                    self.declare_typed(child, element, role, scope)
                });
            }
        };
        self.declare_variable(node, encoding, role).map(drop)
    }

    pub fn declare_variable(
        &mut self,
        node: NodeId,
        encoding: Encoding,
        role: Role,
    ) -> Result<VariableId> {
        let domain = match encoding {
            Encoding::Boolean => Domain::Boolean,
            Encoding::Range(low, high) => Domain::Range { low, high },
            Encoding::Word { signed, width } => Domain::Word { signed, width },
            Encoding::Listed { ref symbols, ref integers } => {
                let symbols = symbols
                    .iter()
                    .map(|&symbol| model::Value::Symbol(self.symbols[symbol].as_str().into()));
                Domain::Enumeration(
                    symbols
                        .chain(integers.iter().map(|&n| model::Value::Integer(n.into())))
                        .collect(),
                )
            }
        };
        let bits = self.model.vocabulary.bit_count() + domain.width().max(1);
        ceilings::STATE_BITS.admit(bits, self.names[node].span)?;
        let id = self.model.vocabulary.declare(self.names[node].path.clone(), domain, role);
        self.model.vocabulary.variables[id].span = self.names[node].span;
        self.declared.push(Declared { node, encoding, always: None });
        self.names[node].entity = Entity::Variable(id);
        Ok(id)
    }

    /// Constant bounds with at least one integer between them.
    pub fn range(
        &mut self,
        low: &'a Expression,
        high: &'a Expression,
        context: Context,
    ) -> Result<(i128, i128)> {
        let (first, last) = (self.constant(low, context)?, self.constant(high, context)?);
        if first > last {
            return Err(ErrorKind::Type
                .at(low.span.to(high.span), format!("the range {first}..{last} is empty")));
        }
        debug_assert!(first.abs().max(last.abs()) <= 1 << MOST_BITS);
        Ok((first, last))
    }

    fn enumeration(&mut self, members: &'a [Expression], context: Context) -> Result<Encoding> {
        if let [
            Expression { form: Form::Boolean(one), .. },
            Expression { form: Form::Boolean(other), .. },
        ] = members
            && one != other
        {
            return Ok(Encoding::Boolean);
        }
        let (mut symbols, mut integers) = (Vec::new(), Vec::new());
        for member in members {
            match member.form {
                Form::Boolean(_) => {
                    return Err(
                        ErrorKind::Type.at(member.span, "an enumeration holds no truth values")
                    );
                }
                _ if is_symbol(member) => symbols.push((self.declare_constant(member), member)),
                _ => integers.push((self.constant(member, context)?, member)),
            }
        }
        let (symbols, integers) = (ascending(symbols)?, ascending(integers)?);
        Ok(match integers[..] {
            [low, .., high] | [low @ high]
                if symbols.is_empty() && high - low + 1 == integers.len() as i128 =>
            {
                Encoding::Range(low, high)
            }
            _ => Encoding::Listed { symbols: symbols.into(), integers: integers.into() },
        })
    }

    /// The value that a variable's own bits hold.
    pub fn variable(&mut self, id: VariableId, span: Span, time: Time) -> Result<Term> {
        let variable = &self.model.vocabulary.variables[id];
        let (bits, role) = (variable.bits.clone(), variable.role);
        if role == Role::Input && time == Time::Next {
            let error = ErrorKind::Type
                .at(span, format!("the input `{}` has no next value", variable.name));
            return Err(
                error.help("an input belongs to one step; declare it under `VAR` to make it state")
            );
        } else if role == Role::Input {
            self.uses.input.get_or_insert((span, id));
        }
        let code =
            self.circuit().leaves(bits, if role == Role::Frozen { Time::Present } else { time });
        let scalar = self.declared[id].encoding.decode(&mut self.model.vocabulary.circuit, code);
        Ok(Term { value: Value::Scalar(scalar), fault: Fault::NEVER, carrier: self.carrier(id) })
    }

    pub fn carrier(&self, id: VariableId) -> Option<VariableId> {
        (self.model.vocabulary.variables[id].bits.len() >= WIDE).then_some(id)
    }
}

fn is_symbol(member: &Expression) -> bool {
    matches!(member.form, Form::Name(_) | Form::Field(..))
}

fn ascending<T: Ord + Copy>(mut members: Vec<(T, &Expression)>) -> Result<Vec<T>> {
    members.sort_by_key(|&(member, _)| member);
    match members.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some([_, (_, again)]) => {
            Err(ErrorKind::Type.at(again.span, format!("`{again}` is listed twice")))
        }
        _ => Ok(members.into_iter().map(|(member, _)| member).collect()),
    }
}
