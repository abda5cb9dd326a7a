//! Properties that nobody states, but that a refinement should have if the atomic program has them.

use crate::check::Verdict;
use crate::syntax::skel::region;
use crate::synth::families::members_of;
use crate::synth::outcome::Result;
use crate::synth::specification::Specification;
use crate::system::{Arrow, Skeleton};

pub struct Wish {
    formula: String,
    /// It is that each member can get through an arc at all. The others are that it can do so while
    /// all others stay where they began.
    pub is_basic: bool,
}

/// The basic wishes come first.
pub fn wishes(skeleton: &Skeleton) -> Vec<Wish> {
    let mut wishes = Vec::<Wish>::new();
    for is_basic in [true, false] {
        for arrow in
            skeleton.arrows.iter().filter(|it| it.source != it.target && (is_basic || it.is_open))
        {
            let of = |member| match is_basic {
                true => format!("EF {}", is_in(skeleton, member, arrow.target)),
                false => passes_unaided(skeleton, member, arrow),
            };
            let members = members_of(skeleton, skeleton.members[arrow.member].process);
            let formula = Vec::from_iter(members.map(of)).join(" & ");
            if wishes.iter().all(|wish| wish.formula != formula) {
                wishes.push(Wish { formula, is_basic });
            }
        }
    }
    wishes
}

/// A program's text, with these wishes after its properties.
pub fn stated<'a>(program: &str, wishes: impl IntoIterator<Item = &'a Wish>) -> String {
    wishes
        .into_iter()
        .fold(program.to_string(), |text, wish| format!("{text}CTLSPEC {};\n", wish.formula))
}

fn is_in(skeleton: &Skeleton, member: usize, state: usize) -> String {
    let process = skeleton.process_of(member);
    match process.states.len() {
        1 => "TRUE".to_string(),
        _ => format!("{}.{}", skeleton.members[member].name, region(&process.states[state].text)),
    }
}

fn passes_unaided(skeleton: &Skeleton, member: usize, arrow: &Arrow) -> String {
    let others = (0..skeleton.members.len()).filter(|&other| other != member);
    let others: String = others.map(|other| format!(" & {}", is_in(skeleton, other, 0))).collect();
    let [source, target] = [arrow.source, arrow.target].map(|end| is_in(skeleton, member, end));
    format!("AG ({source}{others} -> E [TRUE{others} U {target}])")
}

impl Specification<'_> {
    /// Beside each wish, whether `program` has it.
    pub(super) fn granted(&self, program: &str, wishes: &[Wish]) -> Result<Vec<bool>> {
        // The built-in properties move to the end, and the wishes take their numbers.
        let numbers = Vec::from_iter((self.stated_count() + 1..).take(wishes.len()));
        let report = (!wishes.is_empty())
            .then(|| self.checked(&stated(program, wishes), &numbers, false).ok());
        self.budget.check()?;
        let answers = report.flatten().map(|report| report.answers).unwrap_or_default();
        Ok((0..wishes.len())
            .map(|place| answers.get(place).is_some_and(|one| one.verdict == Verdict::Holds))
            .collect())
    }
}
