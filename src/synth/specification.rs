//! What is asked for: a program with open guards, and the properties that it must have.

use super::game::{self, Acceptance, Approximation, Requirement, compassion_of, justice_of};
use super::outcome::SynthOptions;
use crate::budget::Budget;
use crate::diagnostic::{ErrorKind, Result};
use crate::syntax::skel::Program;
use crate::syntax::tree::Name;
use crate::system::logic::{Formula, Node};
use crate::system::{Property, Question, System, Vocabulary};

#[derive(Clone)]
pub struct Specification<'a> {
    pub system: &'a System,
    /// As it was written.
    pub written: &'a Program,
    /// With every guard open, for a repair.
    pub program: Program,
    /// The numbers of the properties that must hold, `deadlock_free` among them.
    pub required: Vec<usize>,
    /// Makes the acceptance condition of the game from the conjunction of the properties.
    pub acceptance: fn(&mut Vocabulary, Formula) -> Box<dyn Acceptance>,
    pub approximation: Approximation,
    /// The constants that a guard must follow when they change, if it is to serve every size.
    pub size_constants: Vec<String>,
    pub is_audited: bool,
    pub budget: &'a Budget,
}

impl<'a> Specification<'a> {
    pub fn new(
        system: &'a System,
        written: &'a Program,
        options: &SynthOptions,
        budget: &'a Budget,
    ) -> Self {
        let mut program = written.clone();
        if options.repair {
            for arc in program.processes_mut().flat_map(|process| &mut process.arcs) {
                arc.open = Some(Name { text: "?".to_string(), span: arc.source.span });
            }
        }
        let required = system.properties.iter().map(|property| property.number).collect();
        let (acceptance, is_audited) = (game::cheapest_acceptance, options.audit);
        Specification {
            system,
            written,
            program,
            required,
            acceptance,
            approximation: Approximation::default(),
            size_constants: Vec::new(),
            is_audited,
            budget,
        }
    }

    /// How many properties the text states. The built-in ones come after them.
    pub fn stated_count(&self) -> usize {
        self.system.properties.iter().filter(|property| property.is_stated()).count()
    }

    /// The comments that the input opens with.
    pub fn heading(&self) -> String {
        let comments = self.system.source.text().lines().take_while(|line| line.starts_with("--"));
        comments.map(|line| format!("{line}\n")).collect()
    }

    /// The properties, and that no `JUSTICE` or `COMPASSION` is ever out of reach: else they might
    /// hold emptily.
    pub fn requirement(
        &self,
        system: &System,
        properties: &[&Property],
        vocabulary: &mut Vocabulary,
    ) -> Result<Requirement> {
        let mut requirement = Requirement::new(self.approximation);
        for property in properties {
            match (self.as_ctl(property, vocabulary), property.question) {
                (Err(_), Question::Ltl(formula)) => requirement.add_linear(vocabulary, formula),
                (formula, _) => requirement.branching.push(formula?),
            }
        }
        if let Approximation::Necessary(bound) = self.approximation
            && requirement.is_approximate
        {
            let liveness = linear_liveness(properties, vocabulary);
            requirement.add_unrefuted(vocabulary, liveness, bound);
        }
        let formulas = &mut vocabulary.formulas;
        let mut met =
            Vec::from_iter(justice_of(system).into_iter().map(|one| formulas.add(Node::Atom(one))));
        for pair in compassion_of(system) {
            let [request, response] = pair.map(|side| formulas.add(Node::Atom(side)));
            let waived = formulas.add(Node::ExistsRelease(Formula::FALSE, !request));
            met.push(formulas.or(response, waived));
        }
        for condition in met {
            let possible = formulas.add(Node::ExistsUntil(Formula::TRUE, condition));
            requirement.branching.push(formulas.add(Node::AllRelease(Formula::FALSE, possible)));
        }
        if self.approximation != Approximation::Coarse {
            requirement.ask_for_fair_paths(system, vocabulary);
        }
        Ok(requirement)
    }

    /// A property in CTL, which it must have an equivalent in.
    pub fn as_ctl(&self, property: &Property, vocabulary: &mut Vocabulary) -> Result<Formula> {
        let refusal = |problem: &str| {
            let text = format!("`synth` cannot take this property: {problem}");
            ErrorKind::Unsupported.at(property.span(), text)
        };
        let formula = match property.question {
            Question::Ctl(formula) => Some(formula),
            Question::Ltl(formula) => vocabulary.formulas.ctl_equivalent(formula),
            Question::Invariant(holds, _) => {
                let holds = vocabulary.formulas.add(Node::Atom(holds));
                Some(vocabulary.formulas.add(Node::AllRelease(Formula::FALSE, holds)))
            }
            _ => None,
        };
        let formula = formula.ok_or_else(|| refusal("it has no CTL equivalent"))?;
        let reads_state = |label| {
            vocabulary
                .circuit
                .support([label])
                .iter()
                .any(|&(bit, _)| vocabulary.variables[vocabulary.owner(bit)].is_state())
        };
        for part in vocabulary.formulas.closure([formula]) {
            match vocabulary.formulas[part] {
                Node::Atom(atom) if vocabulary.speaks_of_step(atom) => {
                    return Err(refusal("it uses `next`").help("use `AX`"));
                }
                Node::AllNext(label, _) | Node::ExistsNext(label, _) if reads_state(label) => {
                    return Err(refusal("a variable chooses the process of an `EX` or `AX`")
                        .help("use `forall` with a constant index"));
                }
                _ => {}
            }
        }
        Ok(formula)
    }
}

/// The conjunction of the properties that LTL can state, but for those of safety. A scheduler may
/// be able to break one only because the program must keep another.
fn linear_liveness(properties: &[&Property], vocabulary: &mut Vocabulary) -> Formula {
    let mut parts = Vec::new();
    for property in properties {
        parts.extend(match property.question {
            Question::Ltl(formula) => Some(formula),
            Question::Ctl(formula) => {
                let propositions = vocabulary.formulas.propositions([formula]);
                let names_mover = propositions.iter().any(|&one| vocabulary.speaks_of_step(one));
                vocabulary.formulas.ltl_equivalent(formula).filter(|_| !names_mover)
            }
            _ => None,
        });
    }
    let formulas = &mut vocabulary.formulas;
    let is_until = |&part: &Formula| matches!(formulas[part], Node::Until(..));
    parts.retain(|&part| formulas.closure([part]).iter().any(is_until));
    formulas.all(parts)
}
