//! Verdicts where every type has a number: by its members, or by exact counts if they are many.

use super::advice;
use super::concrete::MOST_MEMBERS;
use super::prover::{Prover, Result, Wanted, report};
use crate::check::order_file::write_order;
use crate::check::{self, CheckOptions, Report};
use crate::system::Property;

impl Prover<'_> {
    pub fn check_fixed(&self) -> Result<Report> {
        if !self.is_crowded() {
            let targets = self.options.properties.is_empty();
            let targets = targets.then(|| advice::targets(self.protocol.monitor, self.system));
            return self.by_members(CheckOptions { targets, ..self.options.clone() });
        }
        let (countable, others) = self.selected()?;
        let wanted = Wanted { traces: !self.options.no_traces, warnings: true, lemmas: &[] };
        let (answers, warnings) = self.ask(self.exact(0), &countable, wanted)?;
        let mut report = self.by_members_if_any(&others)?;
        report.answers.extend(answers);
        report.answers.sort_by_key(|answer| answer.property.number);
        advice::add_sound(&mut report.warnings, warnings);
        Ok(report)
    }

    /// Whether to count. Some options speak of the states of members, and rule that out.
    fn is_crowded(&self) -> bool {
        let types = self.protocol.monitor.types.iter().zip(&self.protocol.abstraction.numbers);
        let alike = types.filter_map(|(one, number)| number.filter(|_| one.family.is_none()));
        let CheckOptions { count, witness, order, .. } = self.options;
        alike.sum::<i128>() > MOST_MEMBERS && !count && !witness && order.is_none()
    }

    fn by_members_if_any(&self, properties: &[&Property]) -> Result<Report> {
        if properties.is_empty() {
            // No diagram of the members is made, so their order stays that of declaration.
            let vocabulary = &self.system.vocabulary;
            let bits = vocabulary.variables.iter().flat_map(|variable| variable.bits.clone().rev());
            let order = write_order(&Vec::from_iter(bits), vocabulary);
            return Ok(Report { order, ..report(Vec::new(), self.system.warnings.clone()) });
        }
        let properties = properties.iter().map(|one| one.number.to_string()).collect();
        self.by_members(CheckOptions { properties, ..self.options.clone() })
    }

    fn by_members(&self, options: CheckOptions) -> Result<Report> {
        let options = CheckOptions { is_users_text: true, ..options };
        let mut report = check::check(self.system, &options, self.budget)?;
        report.warnings.retain(advice::is_about_monitor);
        Ok(report)
    }
}
