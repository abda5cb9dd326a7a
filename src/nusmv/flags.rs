//! NuSMV's command line. Its long flags have one dash, which rules out the usual parsers.

use super::failure::{Failure, Result, misuse};
use super::settings::Settings;

/// They choose among NuSMV's algorithms, or ask for what synskel does anyway.
const TUNING: &str = "-AG -boolean_conversion_uses_predicate_normalization -coi -df \
    -disable_daggifier -disable_sexp2bdd_caching -disable_syntactic_checks -dynamic -f -flt \
    -iwl95preorder -iwls95preorder -keep_single_value_vars -mono -noaffinity -old -s";
const TUNING_WITH_VALUE: &str =
    "-bdd_soh -cp -iwls95 -m -ojeba -rin -sat_solver -sin -t -thresh -v";

/// To accept these and do nothing would change a verdict, or leave a file unwritten.
const REFUSED: &str = "-obm -ofm -old_div_op";

const SWITCHES: [(&str, &str, &str); 7] = [
    ("-ctt", "check_fsm", "1"),
    ("-dcx", "counter_examples", "0"),
    ("-ic", "ignore_compute", "1"),
    ("-ii", "ignore_invariant", "1"),
    ("-ils", "ignore_ltlspec", "1"),
    ("-ips", "ignore_pslspec", "1"),
    ("-is", "ignore_spec", "1"),
];

const HELP: &str = "\
usage: NuSMV [FLAGS] [FILE], or synskel nusmv [FLAGS] [FILE]
Decides the properties of FILE, unless -int or -source is given.

  -int            take commands from standard input; `help` lists them
  -source FILE    take commands from FILE first (also -load)
  -quiet          leave out the banner
  -dcx            give verdicts without counterexamples
  -lp             only list the properties
  -n INDEX        only decide the property with that index, from 0
  -is, -ils, -ips, -ii, -ic
                  skip CTL, LTL, PSL, invariants, COMPUTE
  -bmc            only search for short counterexamples to LTL, PSL and invariants
  -bmc_length K   make that search K steps deep (10)
  -r              count the reachable states
  -ctt            look for states without a successor
  -a print        describe the states in which each CTL property holds
  -cpp, -pre LIST send FILE through cpp, or through each of LIST (cpp, m4)
  -i FILE         start from this variable order
  -o FILE         write the final variable order (-reorder: to temp.ord)
";

#[derive(Default)]
pub struct Flags {
    pub wants_help: bool,
    pub is_quiet: bool,
    pub is_interactive: bool,
    pub script: Option<String>,
    pub batch: Batch,
}

/// What a run without commands is to do.
#[derive(Default)]
pub struct Batch {
    pub only_lists: bool,
    pub index: Option<usize>,
    pub is_bounded: bool,
    pub counts: bool,
    pub writes_order: bool,
}

pub fn help() -> String {
    format!("{HELP}\nAccepted, to no effect: {TUNING}\nLikewise, with a value: {TUNING_WITH_VALUE}")
}

fn is_among(list: &str, flag: &str) -> bool {
    list.split_whitespace().any(|listed| listed == flag)
}

impl Flags {
    /// Flags that stand for a variable go into `settings`.
    pub fn parse(arguments: &[String], settings: &mut Settings) -> Result<Flags> {
        let (mut flags, mut words) = (Flags::default(), arguments.iter());
        while let Some(word) = words.next() {
            let missing = || Failure::Usage(format!("the flag `{word}` needs a value"));
            flags.take(word, || words.next().map(String::as_str).ok_or_else(missing), settings)?;
        }
        if arguments.iter().any(|word| word == "-cpp") {
            let others = settings.get("pp_list").unwrap_or_default();
            settings.set("pp_list", format!("cpp {others}").trim_end())?;
        }
        Ok(flags)
    }

    fn take<'w>(
        &mut self,
        word: &str,
        value: impl FnOnce() -> Result<&'w str>,
        settings: &mut Settings,
    ) -> Result {
        self.batch.writes_order |= matches!(word, "-o" | "-reorder");
        match word {
            "-h" | "-help" | "--help" => self.wants_help = true,
            "-quiet" => self.is_quiet = true,
            "-int" => self.is_interactive = true,
            "-source" | "-load" => self.script = Some(value()?.into()),
            "-lp" => self.batch.only_lists = true,
            "-bmc" => self.batch.is_bounded = true,
            "-r" => self.batch.counts = true,
            "-n" => self.batch.index = Some(index(value()?)?),
            "-bmc_length" => settings.set("bmc_length", value()?)?,
            "-i" => settings.set("input_order_file", value()?)?,
            "-o" => settings.set("output_order_file", value()?)?,
            "-pre" => settings.set("pp_list", value()?)?,
            "-a" => match value()? {
                "print" => settings.set("print_accepting_states", "1")?,
                other => return Err(Failure::Unsupported(format!("`-a {other}`"))),
            },
            "-cpp" | "-reorder" => {}
            _ if let Some((_, name, state)) = SWITCHES.iter().find(|one| one.0 == word) => {
                settings.set(name, state)?
            }
            _ if is_among(TUNING, word) => {}
            _ if is_among(TUNING_WITH_VALUE, word) => _ = value()?,
            _ if is_among(REFUSED, word) => return Err(Failure::Unsupported(format!("`{word}`"))),
            _ if word.starts_with('-') => return misuse(format!("the flag `{word}` is unknown")),
            _ if let Some(first) = settings.get("input_file") => {
                return misuse(format!("two models are given: {first} and {word}"));
            }
            _ => settings.set("input_file", word)?,
        }
        Ok(())
    }
}

fn index(text: &str) -> Result<usize> {
    text.parse().or_else(|_| misuse(format!("`-n` needs an index, not \"{text}\"")))
}
