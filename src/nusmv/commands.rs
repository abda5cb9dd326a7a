//! The table of the shell's commands.

use super::failure::Result;
use super::options::{Grammar, Options};
use super::workspace::Workspace;
use super::{batch, checking, environment, listing, simulation, states, traces, variables};
use crate::PropertyKind::{self, Compute, Ctl, Invariant, Ltl, Psl};
use Action::*;

#[derive(Clone, Copy)]
pub enum Action {
    Run(fn(&mut Workspace, &Options) -> Result),
    Decide(PropertyKind),
    Search(PropertyKind),
    /// A bounded search that reports only its last bound.
    SearchOnce,
    Help,
    Source,
    Quit,
}

pub struct Command {
    /// With blanks between them.
    pub names: &'static str,
    pub grammar: Grammar,
    pub action: Action,
}

const ANY: usize = usize::MAX;

const fn command(
    names: &'static str,
    letters: &'static str,
    most_operands: usize,
    action: Action,
) -> Command {
    Command { names, grammar: Grammar { letters, most_operands }, action }
}

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    command("go go_bmc go_msat", "f", 0, Run(|workspace, _| workspace.load())),
    command("read_model", "i:", 0, Run(environment::read_model)),
    command("flatten_hierarchy", "de", 0, Run(environment::prepare)),
    command("encode_variables", "ni:", 0, Run(environment::prepare)),
    command("build_model", "fm:", 0, Run(environment::prepare)),
    command("build_flat_model build_boolean_model bmc_setup", "f", 0, Run(environment::prepare)),
    command("dynamic_var_ordering", "de:f:", 0, Run(environment::prepare)),
    command("process_model", "fri:m:", 0, Run(batch::process_model)),
    command("reset", "", 0, Run(environment::reset)),

    command("check_ctlspec check_spec", "n:p:P:mo:", 0, Decide(Ctl)),
    command("check_ltlspec", "n:p:P:mo:", 0, Decide(Ltl)),
    command("check_pslspec", "n:p:P:mo:", 0, Decide(Psl)),
    command("check_invar", "n:p:P:mo:s:e:j:t:k:", 0, Decide(Invariant)),
    command("check_compute compute", "n:p:P:mo:", 0, Decide(Compute)),
    command("check_invar_ic3", "n:p:P:k:digYO:a:m:u:", 0, Decide(Invariant)),
    command("check_ltlspec_ic3 check_ltlspec_klive", "n:p:P:k:digO:a:m:u:", 0, Decide(Ltl)),
    command("check_property", "n:p:P:clisq", 0, Run(check_property)),
    command("add_property", "n:p:clisq", 0, Run(checking::add_property)),
    command("show_property", "n:P:cliqutfsmo:F:", 0, Run(listing::show_property)),

    command("check_ltlspec_bmc check_ltlspec_bmc_inc check_ltlspec_sbmc msat_check_ltlspec_bmc",
        "n:p:P:k:l:", 0, Search(Ltl)),
    command("check_ltlspec_sbmc_inc msat_check_ltlspec_sbmc_inc", "n:p:P:k:Nc", 0, Search(Ltl)),
    command("check_ltlspec_bmc_onepb", "n:p:P:k:l:", 0, SearchOnce),
    command("check_pslspec_bmc check_pslspec_bmc_inc check_pslspec_sbmc check_pslspec_sbmc_inc",
        "n:p:P:k:l:mo:1Nc", 0, Search(Psl)),
    command("check_invar_bmc check_invar_bmc_inc msat_check_invar_bmc",
        "n:p:P:k:a:s:e", 0, Search(Invariant)),

    command("show_traces", "vtamo:p:", 1, Run(traces::show_traces)),
    command("show_plugins", "a", 0, Run(traces::show_plugins)),
    command("read_trace", "i:us", 1, Run(traces::read_trace)),
    command("execute_traces", "vae:", 1, Run(traces::execute_traces)),
    command("pick_state bmc_pick_state msat_pick_state", "vriac:s:S:", 0, Run(simulation::pick_state)),
    command("simulate", "pvriac:t:k:S:", 1, Run(simulation::simulate)),
    command("bmc_simulate bmc_inc_simulate msat_simulate", "pvriac:t:k:", 0, Run(simulation::bmc_simulate)),
    command("goto_state", "", 1, Run(simulation::goto_state)),
    command("print_current_state", "v", 0, Run(simulation::print_current_state)),

    command("show_vars", "sfitVDvmo:", 0, Run(variables::show_vars)),
    command("print_reachable_states", "vdo:", 0, Run(states::print_reachable_states)),
    command("compute_reachable", "", 0, Run(states::compute_reachable)),
    command("check_fsm", "mo:", 0, Run(states::check_fsm)),
    command("write_order", "bo:f:", 0, Run(write_order)),

    command("set", "", ANY, Run(environment::set)),
    command("unset", "", ANY, Run(environment::unset)),
    command("echo", "2nao:", ANY, Run(environment::echo)),
    command("time", "", 0, Run(environment::time)),
    command("source", "psx", 1, Source),
    command("help", "a", 1, Help),
    command("quit", "sx", 0, Quit),
];

pub fn find(name: &str) -> Option<&'static Command> {
    COMMANDS.iter().find(|command| command.names.split(' ').any(|known| known == name))
}

fn check_property(workspace: &mut Workspace, options: &Options) -> Result {
    checking::check(workspace, options, checking::kind_in(options))
}

fn write_order(workspace: &mut Workspace, options: &Options) -> Result {
    workspace.write_order(options.value('o').or(options.value('f')))
}
