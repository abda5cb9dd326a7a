//! Attie and Emerson's refinement of a program until each step reads or writes one variable.
//!
//! Phase 1 is synthesis itself, and phase 2 decomposes its arcs. Where the paper leaves a choice
//! of what to delete, the decomposed program has a variable that never changes. Phases 3 and 4 are
//! fixpoints over states and choices together, which leave the set of all correct refinements, and
//! phase 5 extracts one.

mod choose;
mod decompose;
mod guards;
mod template;
mod weaken;
mod writes;

use super::problem::Specification;
use super::search::{Found, Result};
use super::{Auxiliary, Phase, Solution, Synthesis};
use crate::diagnostic::Source;
use crate::elaborate;
use crate::syntax::skel::{Program, parse_program};
use choose::Chosen;
use template::{Style, Template};

/// A refinement, or what stands in its way.
type Attempt<T> = Result<std::result::Result<T, String>>;

impl Specification<'_> {
    pub fn refine(&self) -> Result<Synthesis> {
        let first = match self.search()? {
            Found::Program(first) => first,
            Found::Nothing(reason) => return Ok(Synthesis::NotFound(reason.to_string())),
            Found::Impossible => {
                let names: Vec<_> = self
                    .conflict()?
                    .properties
                    .iter()
                    .map(|property| format!("`{}`", property.label()))
                    .collect();
                let obstacle =
                    if names.is_empty() { "a fault".to_string() } else { names.join(" with ") };
                return Ok(Synthesis::NotFound(format!(
                    "{obstacle} rules out even a program whose arcs are atomic"
                )));
            }
        };
        let as_given = self.decomposed(&parse_program(&first.program)?)?;
        let obstacle = match self.extract(as_given, &first, first.auxiliary.clone())? {
            Ok(solution) => return Ok(Synthesis::Synthesized(solution)),
            Err(obstacle)
                if self
                    .program
                    .processes()
                    .flat_map(|process| &process.arcs)
                    .all(|arc| arc.open.is_none()) =>
            {
                return Ok(Synthesis::NotFound(obstacle));
            }
            Err(obstacle) => obstacle,
        };
        let (template, turn) = self.with_free_memory()?;
        Ok(match self.extract(template, &first, vec![turn])? {
            Ok(solution) => Synthesis::Synthesized(solution),
            Err(other) if other == obstacle => Synthesis::NotFound(obstacle),
            Err(other) => Synthesis::NotFound(format!(
                "{obstacle}; and with the auxiliary writes chosen freely, {other}"
            )),
        })
    }

    /// Phases 3 to 5.
    fn extract(
        &self,
        template: std::result::Result<Template, String>,
        first: &Solution,
        auxiliary: Vec<Auxiliary>,
    ) -> Attempt<Solution> {
        let mut template = match template {
            Ok(template) => template,
            Err(obstacle) => return Ok(Err(obstacle)),
        };
        let notes = weaken::weaken(&mut template);
        let Chosen { values, states, refinements } = match self.choose(&template)? {
            Ok(chosen) => chosen,
            Err(obstacle) => return Ok(Err(obstacle)),
        };
        let heading: String = first
            .program
            .lines()
            .take_while(|line| line.starts_with("--"))
            .map(|line| format!("{line}\n"))
            .collect();
        let heading =
            notes.iter().fold(heading, |heading, note| format!("{heading}-- Note: {note}\n"));
        let (open, pruned) =
            (template.program(Style::Open), template.program(Style::Chosen(&values)));
        // Leaving out a read that always succeeds is almost always harmless, but `check` decides.
        for candidate in [template.program(Style::Tidy(&values)), pruned.clone()] {
            let (program, auxiliary) = without_unused(candidate, &auxiliary);
            let program = format!("{heading}{program}");
            if let Err(obstacle) = form_of(&program)? {
                return Ok(Err(obstacle));
            } else if self.is_correct(&program)? {
                let phases = [
                    ("a correct program with atomic arcs", first.program.clone()),
                    ("decomposed, with a variable for each choice", open.to_string()),
                    (
                        "the global relation",
                        format!("-- {states} pairs of a state and choices were explored\n"),
                    ),
                    (
                        "what is left after deletion",
                        format!(
                            "-- {refinements} correct refinements; this one is chosen\n{pruned}"
                        ),
                    ),
                    ("extracted", program.clone()),
                ];
                let phases = phases
                    .into_iter()
                    .map(|(title, text)| Phase { title: title.to_string(), text })
                    .collect();
                return Ok(Ok(Solution {
                    program,
                    auxiliary,
                    changes: first.changes.clone(),
                    notes,
                    phases,
                }));
            }
        }
        Ok(Err("the chosen refinement fails its check".to_string()))
    }
}

fn form_of(text: &str) -> Attempt<()> {
    let source = Source::new("the refined program", text);
    let model = elaborate::skel(&source, parse_program(text)?.into())?;
    Ok(model.check_read_write().map_err(|error| {
        let arc = error
            .message
            .span
            .and_then(|span| text.lines().nth(source.position(span).0 - 1))
            .unwrap_or_default();
        format!(
            "the step `{}` cannot be split: {error}",
            arc.split_whitespace().collect::<Vec<_>>().join(" ").trim_end_matches(';')
        )
    }))
}

/// Drops the added variables that no arc mentions.
fn without_unused(mut program: Program, auxiliary: &[Auxiliary]) -> (Program, Vec<Auxiliary>) {
    let arcs: String = program
        .processes()
        .flat_map(|process| &process.arcs)
        .map(|arc| format!("{arc} "))
        .collect();
    let is_used = |added: &Auxiliary| {
        arcs.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == added.name)
    };
    let (used, unused): (Vec<_>, Vec<_>) = auxiliary.iter().cloned().partition(is_used);
    unused.iter().for_each(|added| program.undeclare(&added.name));
    (program, used)
}
