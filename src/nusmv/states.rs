//! The commands about whole sets of states: the reachable ones, and those without a successor.

use num_bigint::BigUint;

use super::columns::Section;
use super::failure::Result;
use super::options::Options;
use super::workspace::Workspace;
use crate::Model;
use crate::system::{Role, Run, Valuation, Variable};

/// A larger set is counted, but not listed.
const MOST_LISTED: usize = 1 << 16;

const SIGNIFICANT_DIGITS: usize = 6;

pub fn print_reachable_states(workspace: &mut Workspace, options: &Options) -> Result {
    let text = workspace.reachable_states(options.has('v'), options.has('d'))?;
    let rule = "#".repeat(70);
    workspace.console.line(&rule)?;
    workspace.redirected(options.value('o'), |workspace| workspace.console.print(&text))?;
    workspace.console.line(&rule)
}

pub fn compute_reachable(workspace: &mut Workspace, _: &Options) -> Result {
    workspace.check_model()?;
    let limits = workspace.limits();
    let layers = workspace.model()?.with_sets(&limits, |sets| Ok(sets.reachable()?.1))?;
    workspace.console.note(&format!(
        "The computation of reachable states has been completed.\n\
         The diameter of the FSM is {layers}.\n"
    ));
    Ok(())
}

pub fn check_fsm(workspace: &mut Workspace, options: &Options) -> Result {
    let text = workspace.totality()?;
    workspace.redirected(options.value('o'), |workspace| workspace.console.print(&text))
}

impl Workspace {
    pub fn reachable_states(&mut self, lists: bool, with_definitions: bool) -> Result<String> {
        self.check_model()?;
        let model = self.model()?;
        let (count, layers, states) = model.with_sets(&self.limits(), |sets| {
            let (reachable, layers) = sets.reachable()?;
            let count = sets.count(&reachable);
            let most = if lists && count <= MOST_LISTED.into() { MOST_LISTED } else { 0 };
            Ok((count, layers, sets.members(&reachable, most)?))
        })?;
        let (count, all) = (amount(&count), amount(&state_space(model)));
        let mut text =
            format!("system diameter: {layers}\nreachable states: {count} out of {all}\n");
        let listed = self.listed(states, with_definitions, "  ")?;
        for (number, state) in (1..).zip(&listed) {
            text += &format!("  ------- State {number:>4} ------\n{state}");
        }
        Ok(text + if listed.is_empty() { "" } else { "  -------------------------\n" })
    }

    pub fn totality(&mut self) -> Result<String> {
        self.check_model()?;
        let [any, reachable] = self.model()?.with_sets(&self.limits(), |sets| {
            let stuck = sets.dead_ends()?;
            let met =
                if stuck.is_false() { stuck.clone() } else { stuck.and(&sets.reachable()?.0)? };
            Ok([sets.members(&stuck, 1)?, sets.members(&met, 1)?])
        })?;
        let (any, reachable) = (self.listed(any, false, "")?, self.listed(reachable, false, "")?);
        let deadlock = match reachable.first() {
            Some(state) => {
                format!(
                    "The transition relation is not deadlock-free.\nA deadlock state is:\n{state}"
                )
            }
            None => "However, all the states without successors are\n\
                     non-reachable, so the machine is deadlock-free.\n"
                .into(),
        };
        let finding = match any.first() {
            Some(state) => format!(
                "The transition relation is not total. A state without\n\
                 successors is:\n{state}{deadlock}"
            ),
            None => "The transition relation is total: No deadlock state exists\n".into(),
        };
        Ok(format!("\n{rule}\n{finding}{rule}\n", rule = "#".repeat(58)))
    }

    /// The lines of each state.
    fn listed(
        &self,
        states: Vec<Valuation>,
        with_definitions: bool,
        indent: &str,
    ) -> Result<Vec<String>> {
        let (model, count) = (self.model()?, states.len());
        if count == 0 {
            return Ok(Vec::new());
        }
        let trace = model.whole_trace(&Run { states, ..Run::default() });
        let table = self.table(model, &trace)?.with_definitions(with_definitions);
        Ok((0..count).map(|position| table.lines(Section::State, position, indent)).collect())
    }
}

/// The number of ways to give each variable of the state a value of its type.
fn state_space(model: &Model) -> BigUint {
    let values = |Variable { domain, .. }: &Variable| match domain.last_code() {
        Some(last) => BigUint::from(last) + 1u8,
        None => BigUint::from(1u8) << domain.width(),
    };
    let variables = model.system.vocabulary.variables.iter();
    variables.filter(|variable| variable.role != Role::Input).map(values).product()
}

/// As in `145 (2^7.17991)`. The number may be beyond the range of a float.
fn amount(count: &BigUint) -> String {
    let digits = count.to_string();
    let exponent = digits.len() - 1;
    let mantissa: f64 = format!("{}.{}0", &digits[..1], &digits[1..]).parse().unwrap_or_default();
    let logarithm = rounded(mantissa.log2() + exponent as f64 * std::f64::consts::LOG2_10);
    match rounded(mantissa).as_str() {
        _ if exponent < SIGNIFICANT_DIGITS => format!("{digits} (2^{logarithm})"),
        "10" => format!("1e+{:02} (2^{logarithm})", exponent + 1),
        mantissa => format!("{mantissa}e+{exponent:02} (2^{logarithm})"),
    }
}

fn rounded(number: f64) -> String {
    let scientific = format!("{number:.decimals$e}", decimals = SIGNIFICANT_DIGITS - 1);
    scientific.parse().unwrap_or(number).to_string()
}
