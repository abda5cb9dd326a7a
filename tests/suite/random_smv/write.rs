//! A design and its questions as SMV text.

use super::design::{
    Choice, Condition, Declaration, Design, INPUT, PROCESSES, Process, Question, VARIABLES, size,
};
use crate::explicit::{Ctl, Ltl, Quantifier, Tense, Window};

pub fn smv(design: &Design, questions: &[Question]) -> String {
    let names: Vec<&str> = VARIABLES.iter().chain([&INPUT]).map(|variable| variable.0).collect();
    let parameters = names.join(", ");
    let mut lines = vec!["MODULE main".to_string(), format!("IVAR {} : {};", INPUT.0, INPUT.1)];
    lines.extend(VARIABLES.map(|Declaration(name, kind, _)| format!("VAR {name} : {kind};")));
    let others = PROCESSES.iter().zip(&design.processes).skip(1);
    for (name, _) in others.clone() {
        lines.push(format!("VAR {name} : process {name}_module({parameters});"));
    }
    lines.extend(constraints(design));
    lines.extend(behaviour(design, &design.processes[0]));
    lines.extend(questions.iter().map(question));
    for (name, process) in others {
        lines.push(format!("MODULE {name}_module({parameters})"));
        lines.extend(behaviour(design, process));
    }
    lines.join("\n")
}

fn constraints(design: &Design) -> Vec<String> {
    let start = |variable: usize| {
        let value = constant(variable, design.start[variable]?);
        Some(format!("ASSIGN init({}) := {value};", VARIABLES[variable].0))
    };
    let mut lines: Vec<String> = design.assignable().filter_map(start).collect();
    let last = VARIABLES[VARIABLES.len() - 1].0;
    lines
        .extend(design.derived.iter().map(|rule| format!("ASSIGN {last} := {};", condition(rule))));
    lines.extend(design.initial.iter().map(|rule| format!("INIT {}", condition(rule))));
    lines.extend(design.invariant.iter().map(|rule| format!("INVAR {}", condition(rule))));
    lines.extend(design.justice.iter().map(|wish| format!("JUSTICE {}", condition(wish))));
    for [request, response] in &design.compassion {
        lines.push(format!("COMPASSION ({}, {})", condition(request), condition(response)));
    }
    lines
}

fn behaviour(design: &Design, process: &Process) -> Vec<String> {
    let next = |variable: usize| {
        let value = choice(variable, process.next[variable].as_ref()?);
        Some(format!("ASSIGN next({}) := {value};", VARIABLES[variable].0))
    };
    let mut lines: Vec<String> = design.assignable().filter_map(next).collect();
    lines.extend(process.transition.iter().map(|rule| format!("TRANS {}", condition(rule))));
    lines.extend((process.is_fair && design.has_processes()).then(|| "FAIRNESS running".into()));
    lines
}

fn constant(variable: usize, value: usize) -> &'static str {
    VARIABLES[variable].2[value % size(variable)]
}

fn condition(written: &Condition) -> String {
    match written {
        &Condition::Now(variable, value) => {
            format!("({} = {})", VARIABLES[variable].0, constant(variable, value))
        }
        &Condition::Next(variable, value) => {
            format!("(next({}) = {})", VARIABLES[variable].0, constant(variable, value))
        }
        &Condition::Kept(variable) => format!("(next({0}) = {0})", VARIABLES[variable].0),
        &Condition::Input(value) => format!("({} = {})", INPUT.0, INPUT.2[value]),
        Condition::Not(inner) => format!("!{}", condition(inner)),
        Condition::And(left, right) => format!("({} & {})", condition(left), condition(right)),
        Condition::Or(left, right) => format!("({} | {})", condition(left), condition(right)),
    }
}

fn choice(variable: usize, written: &Choice) -> String {
    let (name, constant) = (VARIABLES[variable].0, |value| constant(variable, value));
    match written {
        Choice::Among(values) if values.len() == 1 => constant(values[0]).to_string(),
        Choice::Among(values) => {
            format!("{{{}}}", values.iter().copied().map(constant).collect::<Vec<_>>().join(", "))
        }
        Choice::Keep => name.to_string(),
        Choice::Rotate => {
            let arm = |value| format!("{name} = {} : {}; ", constant(value), constant(value + 1));
            format!("case {}esac", (0..size(variable)).map(arm).collect::<String>())
        }
        Choice::Case(guard, then, otherwise) => {
            let [then, otherwise] = [then, otherwise].map(|arm| choice(variable, arm));
            format!("case {} : {then}; TRUE : {otherwise}; esac", condition(guard))
        }
    }
}

pub fn question(written: &Question) -> String {
    match written {
        Question::Ctl(formula) => format!("CTLSPEC {}", ctl(formula)),
        Question::Ltl(formula) => format!("LTLSPEC {}", ltl(formula)),
        Question::Invariant(claim) => format!("INVARSPEC {}", condition(claim)),
        Question::LeastDelay(start, goal) => format!("COMPUTE MIN [{}, {}]", ctl(start), ctl(goal)),
        Question::MostDelay(start, goal) => format!("COMPUTE MAX [{}, {}]", ctl(start), ctl(goal)),
    }
}

fn ctl(formula: &Ctl<Condition>) -> String {
    let path = |quantifier: &Quantifier| if *quantifier == Quantifier::All { 'A' } else { 'E' };
    let bounded = |operator: char, window: &Option<Window>| {
        window.map_or(operator.to_string(), |(low, high)| format!("B{operator} {low}..{high}"))
    };
    match formula {
        Ctl::Atom(atom) => condition(atom),
        Ctl::Not(inner) => format!("!{}", ctl(inner)),
        Ctl::And(left, right) => format!("({} & {})", ctl(left), ctl(right)),
        Ctl::Or(left, right) => format!("({} | {})", ctl(left), ctl(right)),
        Ctl::Next(quantifier, inner) => format!("({}X {})", path(quantifier), ctl(inner)),
        Ctl::Finally(quantifier, window, goal) => {
            format!("({}{} {})", path(quantifier), bounded('F', window), ctl(goal))
        }
        Ctl::Globally(quantifier, window, hold) => {
            format!("({}{} {})", path(quantifier), bounded('G', window), ctl(hold))
        }
        Ctl::Until(quantifier, window, hold, goal) => {
            format!("{} [{} {} {}]", path(quantifier), ctl(hold), bounded('U', window), ctl(goal))
        }
    }
}

fn ltl(formula: &Ltl<Condition>) -> String {
    let unary = |operator: char, window: &Option<Window>, inner| {
        let bounds = window.map_or(String::new(), |(low, high)| format!(" [{low}, {high}]"));
        format!("({operator}{bounds} {})", ltl(inner))
    };
    let binary = |left, operator: char, right| format!("({} {operator} {})", ltl(left), ltl(right));
    let pick = |tense: &Tense, future, past| if *tense == Tense::Future { future } else { past };
    match formula {
        Ltl::Atom(atom) => condition(atom),
        Ltl::Not(inner) => unary('!', &None, inner),
        Ltl::And(left, right) => binary(left, '&', right),
        Ltl::Or(left, right) => binary(left, '|', right),
        Ltl::Next(tense, inner) => unary(pick(tense, 'X', 'Y'), &None, inner),
        Ltl::WeakYesterday(inner) => unary('Z', &None, inner),
        Ltl::Finally(tense, window, goal) => unary(pick(tense, 'F', 'O'), window, goal),
        Ltl::Globally(tense, window, hold) => unary(pick(tense, 'G', 'H'), window, hold),
        Ltl::Until(tense, hold, goal) => binary(hold, pick(tense, 'U', 'S'), goal),
        Ltl::Releases(tense, release, hold) => binary(release, pick(tense, 'V', 'T'), hold),
    }
}
