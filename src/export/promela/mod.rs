//! A program as a Promela model, with its safety properties as assertions.

mod expressions;
mod spelling;
mod start;
mod steps;

use super::flat::{FlatProgram, Member, flatten};
use super::names::Names;
use super::options::{Export, Selection};
use super::smv_claim::has_operator;
use super::text::block_comment;
use crate::diagnostic::WarningCode;
use crate::diagnostic::{ErrorKind, Message, Result, Source};
use crate::syntax::build::{all, not};
use crate::syntax::skel::Program;
use crate::syntax::tree::{Claim, Expression, Form, Junction, Modality, PathQuantifier};
use crate::system::{Property, Warning};
use expressions::{expressions_in, require_integers};
use spelling::Spelling;
use start::{declarations, start};
use steps::Steps;

/// SPIN's own depth is 10,000, beyond which it finds nothing and still reports `errors: 0`.
const HEADING: &str = "\
/* Exported by synskel. Verify it with `spin -run -m1000000 -b FILE`.
   `-m` is the depth of the search, and `-b` makes it an error to reach it. After
   \"max search depth too small\" there is no verdict: run it again with a larger `-m`. */
";

/// SPIN numbers its symbols, and its processes with `init` among them, in a byte.
const MOST_NUMBERED: usize = 254;

/// A condition that is asserted.
enum Check {
    /// In each reachable state.
    Always(Expression),
    /// Where no arc is enabled.
    WhereStuck(Expression),
}

impl Check {
    fn condition(&self) -> &Expression {
        let (Check::Always(holds) | Check::WhereStuck(holds)) = self;
        holds
    }
}

pub fn export(source: &Source, program: &Program, selection: &Selection) -> Result<Export> {
    let program = &flatten(source, program, &mut Names::new(|_| false))?;
    let (mut checks, mut warnings) = (Vec::new(), Vec::new());
    for &property in &selection.properties {
        let text = format!("{} is no invariant, and so has no assertion", property.title());
        match check(program, property) {
            Some(check) => checks.push((property.title(), check)),
            None if selection.is_explicit => return Err(ErrorKind::Unsupported.at(None, text)),
            None => {
                warnings.push(Warning::new(WarningCode::PropertyLeftOut, Message::new(None, text)))
            }
        }
    }
    let values = program.variables.iter().flat_map(|one| &one.initial).flat_map(expressions_in);
    let others =
        values.chain(&program.initial).chain(checks.iter().map(|(_, check)| check.condition()));
    require_integers(program, &others.collect::<Vec<_>>(), 32)?;
    if program.all_symbols().len().max(program.members.len()) > MOST_NUMBERED {
        let text = format!(
            "Promela has room for {MOST_NUMBERED} processes, and as many states and symbols"
        );
        return Err(ErrorKind::Limit.at(None, text));
    }

    let spelling = &Spelling::new(program);
    let mut steps = Steps::new(spelling);
    let processes = processes(spelling, &mut steps, &checks);
    let mut heading = HEADING.to_string();
    heading.extend(
        warnings.iter().map(|one| block_comment(&format!("WARNING: {}.", one.message())) + "\n"),
    );
    let declarations = declarations(spelling) + &steps.declarations();
    Ok(Export::new([vec![heading, declarations], processes].concat().join("\n"), warnings))
}

/// The check that says the same as the property.
fn check(program: &FlatProgram, property: &Property) -> Option<Check> {
    let Some(stated) = program.properties.get(property.number - 1) else {
        return Some(Check::WhereStuck(program.all_final()));
    };
    match &stated.claim {
        Claim::Invariant(holds) => Some(Check::Always(holds.clone())),
        // Only a fairness clause can leave a reachable state off every fair run.
        Claim::Ctl(formula) | Claim::Ltl(formula) if !program.has_assumptions() => {
            always(formula).map(Check::Always)
        }
        _ => None,
    }
}

/// The `p` of `AG p`, of `G p` or of a conjunction of such.
fn always(formula: &Expression) -> Option<Expression> {
    match &formula.form {
        Form::Chain(Junction::And, parts) => {
            parts.iter().map(always).collect::<Option<Vec<_>>>().map(all)
        }
        Form::Temporal(temporal) => (temporal.modality == Modality::Globally
            && temporal.quantifier != Some(PathQuantifier::Exists)
            && temporal.window.is_none()
            && !has_operator(&temporal.right, |_| true))
        .then(|| temporal.right.clone()),
        _ => None,
    }
}

/// A process that moves only where a check fails, and so adds no states. It looks at each state
/// once, where an assertion after each arc would be run for every step into it.
fn watch(spelling: &Spelling, checks: &[(String, Check)]) -> String {
    let option = |(title, check): &(String, Check)| {
        let holds = spelling.text(check.condition());
        let test = match check {
            Check::Always(holds) => spelling.text(&not(holds.clone())),
            Check::WhereStuck(_) => "timeout".to_string(),
        };
        format!("  {}\n  :: atomic {{ {test} -> assert({holds}) }}\n", block_comment(title))
    };
    forever(&String::from_iter(checks.iter().map(option)))
}

/// A loop over the options. It may wait for good, since `deadlock_free` is a check like the others.
fn forever(options: &str) -> String {
    if options.is_empty() {
        "end:\n  false\n".into()
    } else {
        format!("end:\n  do\n{options}  od\n")
    }
}

/// The proctypes, and `init`, which runs them.
fn processes(spelling: &Spelling, steps: &mut Steps, checks: &[(String, Check)]) -> Vec<String> {
    let members = spelling.program.members.iter();
    let body = |member: &Member| (spelling.name(&member.name), forever(&steps.options(member)));
    let mut bodies = Vec::from_iter(members.map(body));
    // SPIN tries the youngest process first, so this one is best run last, and not left to `init`.
    let mut rest_of_init = watch(spelling, checks);
    if bodies.len() < MOST_NUMBERED {
        bodies.push(("watch".to_string(), std::mem::replace(&mut rest_of_init, forever(""))));
    }
    let runs = Vec::from_iter(bodies.iter().map(|(name, _)| format!("run {name}()")));
    let init = format!("init {{\n{};\n{rest_of_init}}}\n", start(spelling, &runs.join("; ")));
    let proctypes = bodies.iter().map(|(name, body)| format!("proctype {name}() {{\n{body}}}\n"));
    proctypes.chain([init]).collect()
}
