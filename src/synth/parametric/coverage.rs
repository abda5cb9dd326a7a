//! The sizes that a synthesized program is known to be right for.

use std::time::Duration;

use super::sizes::Size;
use crate::check::counting::{EFFORT, prove};
use crate::syntax::skel::parse_program;
use crate::synth::outcome::{SizeConstant, Solution};
use crate::synth::specification::Specification;
use crate::system::Property;

/// With less time left than this, a proof might cost the program.
const TIME_FOR_PROOF: Duration = Duration::from_secs(2);

impl Specification<'_> {
    /// `solution`, with what is proved for every size. One from the full game covers just its own.
    pub fn with_coverage(&self, mut solution: Solution) -> Solution {
        let names = Vec::from_iter(solution.sizes.iter().map(|size| size.name.clone()));
        let is_attempted = !names.is_empty() && self.budget.has_time_for(TIME_FOR_PROOF);
        let program = is_attempted.then(|| parse_program(&solution.program).ok()).flatten();
        let proof =
            program.map(|program| prove(&program, &names, EFFORT, self.budget)).unwrap_or_default();
        if names.is_empty() {
            solution.sizes = self.size_asked_for();
        }
        for size in &mut solution.sizes {
            let proved = if proof.sizes.contains(&size.name) { &proof.properties[..] } else { &[] };
            let entry = |property: &Property| (property.label(), proved.contains(&property.number));
            size.proved = self.system.properties.iter().map(entry).collect();
        }
        solution
    }

    fn size_asked_for(&self) -> Vec<SizeConstant> {
        let constants =
            Size::of(&self.system.source, &self.program).into_iter().flat_map(|size| size.0);
        let checked =
            |(name, value)| SizeConstant { name, checked: vec![value], proved: Vec::new() };
        constants.map(checked).collect()
    }
}
