//! Properties and fairness conditions.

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
        let mut hazards = Vec::new();
        let question =
            self.question(&specification.claim, Context::present(scope), &mut hazards)?;
        hazards.retain(|hazard| hazard.fault != Fault::NEVER);
        let (number, text) = (self.model.properties.len() + 1, specification.claim.to_string());
        self.model.properties.push(Property { number, name, instance, text, question, hazards });
        Ok(())
    }

    fn question(
        &mut self,
        claim: &'a Claim,
        context: Context,
        hazards: &mut Vec<Hazard>,
    ) -> Result<Question> {
        let mut formula =
            |formula, logic, first| self.formula(formula, logic, first, context, hazards);
        Ok(match claim {
            Claim::Ctl(stated) => Question::Ctl(formula(stated, Logic::Ctl, Occasion::Start)?),
            Claim::Ltl(stated) => Question::Ltl(formula(stated, Logic::Ltl, Occasion::Start)?),
            Claim::Compute(extreme, pair) => {
                let (from, to) = (
                    formula(&pair[0], Logic::Ctl, Occasion::State)?,
                    formula(&pair[1], Logic::Ctl, Occasion::State)?,
                );
                if *extreme == Extreme::Least {
                    Question::LeastDelay(from, to)
                } else {
                    Question::MostDelay(from, to)
                }
            }
            Claim::Invariant(stated) => {
                let (truth, uses) = self.tracking(|this| this.truth(stated, context))?;
                hazards.push(Hazard { occasion: uses.occasion(), fault: truth.fault });
                Question::Invariant(truth.holds, uses.occasion())
            }
            Claim::Psl(_) => Question::Psl,
        })
    }

    /// A formula whose outermost part is evaluated on the occasion `first`.
    pub fn formula(
        &mut self,
        stated: &'a Expression,
        logic: Logic,
        first: Occasion,
        context: Context,
        hazards: &mut Vec<Hazard>,
    ) -> Result<Formula> {
        let mut reading = Reading { logic, later_faults: Vec::new() };
        let (claim, uses) = self.tracking(|this| this.claim(stated, context, &mut reading))?;
        if logic == Logic::Ctl {
            self.require_state(uses, "a CTL formula")?;
        }
        let later = uses.occasion();
        hazards.push(Hazard {
            occasion: if later == Occasion::Step { later } else { first },
            fault: claim.fault,
        });
        hazards.extend(
            reading.later_faults.into_iter().map(|fault| Hazard { occasion: later, fault }),
        );
        Ok(claim.formula)
    }

    pub fn fairness(&mut self, condition: &'a Expression, scope: NodeId) -> Result<Condition> {
        let (truth, uses) = self.tracking(|this| this.truth(condition, Context::present(scope)))?;
        self.require_state(Uses { input: None, ..uses }, "a fairness condition")?;
        self.add_hazard(uses.occasion(), truth.fault);
        Ok(Condition { holds: truth.holds, span: condition.span })
    }
}
