//! The variables that `set` and the flags give values to.

use std::collections::BTreeMap;

use super::failure::{Failure, Result, misuse};

/// The first values of those that have an effect here. Any other may be set, to no effect.
const DEFAULTS: [(&str, &str); 11] = [
    ("bmc_length", "10"),
    ("counter_examples", "1"),
    ("default_simulation_steps", "10"),
    ("default_trace_plugin", "0"),
    ("output_order_file", "temp.ord"),
    ("output_word_format", "10"),
    ("prop_print_method", "formula"),
    ("shown_states", "25"),
    ("traces_hiding_prefix", "__"),
    ("traces_show_defines", "1"),
    ("use_coi_size_sorting", "1"),
];

/// To accept these and do nothing would lose commands, or run another program than was meant.
const REFUSED: [&str; 4] = ["autoexec", "nusmv_stdin", "pp_cpp_path", "pp_m4_path"];

pub struct Settings(BTreeMap<String, String>);

impl Default for Settings {
    fn default() -> Settings {
        Settings(DEFAULTS.iter().map(|&(name, value)| (name.into(), value.into())).collect())
    }
}

impl Settings {
    pub fn set(&mut self, name: &str, value: &str) -> Result {
        if REFUSED.contains(&name) {
            return Err(Failure::Unsupported(format!("the variable `{name}`")));
        } else if !is_admissible(name, value) {
            return misuse(format!("`{name}` cannot be \"{value}\""));
        }
        self.0.insert(name.into(), value.into());
        Ok(())
    }

    pub fn unset(&mut self, name: &str) {
        self.0.remove(name);
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str).filter(|value| !value.is_empty())
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.get(name).is_some_and(|value| value != "0" && !value.eq_ignore_ascii_case("false"))
    }

    /// A number that is unset has its first value.
    pub fn number(&self, name: &str) -> usize {
        let first = || DEFAULTS.iter().find(|(known, _)| *known == name).map(|&(_, value)| value);
        self.get(name).or_else(first).and_then(|value| value.parse().ok()).unwrap_or_default()
    }

    pub fn listing(&self) -> String {
        self.0.iter().map(|(name, value)| format!("{name:<40} \"{value}\"\n")).collect()
    }
}

fn is_admissible(name: &str, value: &str) -> bool {
    match name {
        "bmc_length" | "default_simulation_steps" | "shown_states" => value.parse::<u32>().is_ok(),
        "default_trace_plugin" => value.parse().is_ok_and(|plugin: u8| plugin <= 7),
        "output_word_format" => ["2", "8", "10", "16"].contains(&value),
        "prop_print_method" => ["formula", "name", "index", "truncated"].contains(&value),
        _ => true,
    }
}
