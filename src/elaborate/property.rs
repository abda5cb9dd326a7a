//! Properties and fairness conditions.

use std::collections::BTreeSet;

use super::names::NodeId;
use super::resolve::Place;
use super::temporal::{Logic, Reading};
use super::{Context, Elaborator, Uses};
use crate::diagnostic::{ErrorKind, Result};
use crate::logic::Formula;
use crate::model::{Condition, Fault, Hazard, Occasion, Property, Question};
use crate::syntax::tree::{Claim, Expression, Extreme, Specification};

impl Uses {
    fn occasion(self) -> Occasion {
        if self.input.is_some() || self.next.is_some() { Occasion::Step } else { Occasion::State }
    }
}

impl<'a> Elaborator<'a> {
    pub fn add_property(
        &mut self,
        specification: &'a Specification,
        mut scope: NodeId,
    ) -> Result<()> {
        if let Some(instance) = &specification.context {
            let Place::Node(node) = self.place(instance, Context::present(scope))? else {
                return Err(ErrorKind::Type
                    .at(instance.span, format!("`{instance}` is not an instance of a module")));
            };
            scope = node;
        }
        let (name, instance) =
            (specification.name.as_ref().map(ToString::to_string), self.names[scope].path.clone());
        if let Some(written) = &specification.name
            && let Some(first) =
                self.property_names.insert((scope, written.to_string()), written.span)
        {
            let error =
                ErrorKind::Name.at(written.span, format!("two properties are named `{written}`"));
            return Err(error.note(first, "the first"));
        }
        let (number, text) = (self.model.properties.len() + 1, specification.claim.to_string());
        let mut property =
            Property { name, instance, text, ..Property::implicit(number, Question::Psl) };
        self.mentioned = Some(Vec::new());
        property.question =
            self.question(&specification.claim, Context::present(scope), &mut property)?;
        property.hazards.retain(|hazard| hazard.fault != Fault::NEVER);
        let mentioned = BTreeSet::from_iter(self.mentioned.take().into_iter().flatten());
        property.mentions =
            mentioned.into_iter().map(|node| self.names[node].path.clone()).collect();
        self.model.properties.push(property);
        Ok(())
    }

    /// Gives `property` its hazards and its outline.
    fn question(
        &mut self,
        claim: &'a Claim,
        context: Context,
        property: &mut Property,
    ) -> Result<Question> {
        let mut formula =
            |formula, logic, first| self.formula(formula, logic, first, context, property);
        Ok(match claim {
            Claim::Ctl(stated) => Question::Ctl(formula(stated, Logic::Ctl, Occasion::Start)?),
            Claim::Ltl(stated) => Question::Ltl(formula(stated, Logic::Ltl, Occasion::Start)?),
            Claim::Compute(extreme, pair) => {
                let from = formula(&pair[0], Logic::Ctl, Occasion::State)?;
                let to = formula(&pair[1], Logic::Ctl, Occasion::State)?;
                property.outline = None;
                match extreme {
                    Extreme::Least => Question::LeastDelay(from, to),
                    Extreme::Most => Question::MostDelay(from, to),
                }
            }
            Claim::Invariant(stated) => self.invariant(stated, context, property)?,
            Claim::Psl(_) => Question::Psl,
        })
    }

    fn invariant(
        &mut self,
        stated: &'a Expression,
        context: Context,
        property: &mut Property,
    ) -> Result<Question> {
        let (truth, uses) = self.tracking(|this| this.truth(stated, context))?;
        property.hazards.push(Hazard { occasion: uses.occasion(), fault: truth.fault });
        let mut reading = Reading::new(Logic::Ltl);
        self.tracking(|this| this.claim(stated, context, &mut reading))?;
        property.outline = Some(reading.outline.into());
        Ok(Question::Invariant(truth.holds, uses.occasion()))
    }

    /// A formula whose outermost part is evaluated on the occasion `first`.
    fn formula(
        &mut self,
        stated: &'a Expression,
        logic: Logic,
        first: Occasion,
        context: Context,
        property: &mut Property,
    ) -> Result<Formula> {
        let mut reading = Reading::new(logic);
        let (claim, uses) = self.tracking(|this| this.claim(stated, context, &mut reading))?;
        if logic == Logic::Ctl {
            self.require_state(uses, "a CTL formula")?;
        }
        let later = uses.occasion();
        property.hazards.push(Hazard {
            occasion: if later == Occasion::Step { later } else { first },
            fault: claim.fault,
        });
        property.hazards.extend(
            reading.later_faults.into_iter().map(|fault| Hazard { occasion: later, fault }),
        );
        property.outline = Some(reading.outline.into());
        Ok(claim.formula)
    }

    pub fn fairness(&mut self, condition: &'a Expression, scope: NodeId) -> Result<Condition> {
        let (truth, uses) = self.tracking(|this| this.truth(condition, Context::present(scope)))?;
        self.require_state(Uses { input: None, ..uses }, "a fairness condition")?;
        self.add_hazard(uses.occasion(), truth.fault);
        Ok(Condition { holds: truth.holds, span: condition.span })
    }
}
