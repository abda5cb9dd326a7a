//! Random sentinels, held against an interpreter that walks through their lines and lists states.

use std::cell::Cell;
use std::collections::HashSet;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use synskel::{CheckOptions, ErrorKind, Model, Verdict};

use super::design;
use crate::support::{seeded, sentences};

const GRAMMAR: &str = "\
block $command
block $command~$command
block $command~$command~$command
command IF NONEMPTY(qa) & $test THEN~$service_a~END
command IF NONEMPTY(qb) & $test THEN~$service_b~END
command WHILE NONEMPTY(qa) DO~$service_a~END
command WAIT UNTIL NONEMPTY(qb) & $test;~$service_b
command WAIT UNTIL $test;
command IF $test THEN~$block~ELSE~$block~END
command IF LENGTH(qa) = 2 THEN~DETACH EXECUTE qa[2] COUNT c;~$service_a~END
command WHILE $test DO~$block~END
service_a EXECUTE qa[1];
service_a DETACH EXECUTE qa[1] COUNT c;
service_a DETACH EXECUTE qa[1];
service_b EXECUTE qb[1];
service_b DETACH EXECUTE qb[1] COUNT c;
service_b DETACH EXECUTE qb[1] COUNT c;~EXECUTE qa[1];
test c = 0
test c < 2
test EMPTY(qa)
test EMPTY(qb)
test NONEMPTY(qa)
test c = 0 & EMPTY(qa)";

const STATEMENTS: &str =
    "EXCLUSION a EXCLUDES a; EXCLUSION a EXCLUDES b; PRIORITY a > b; STRICT PRIORITY a > b;";

/// Clients are alike, so a queue need only say which of its requests may not be overtaken.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State<'a> {
    line: usize,
    queues: [Vec<bool>; 2],
    /// The sentinel may still rely on its last look at `qa`.
    has_looked: bool,
    /// The command that started each running operation.
    running: [Vec<&'a str>; 2],
}

struct Interpreter<'a> {
    lines: Vec<&'a str>,
    /// For each of the statements.
    broken: [bool; 4],
    has_fault: bool,
}

impl<'a> State<'a> {
    fn all_running(&self) -> impl Iterator<Item = &&'a str> {
        self.running.iter().flatten()
    }

    fn passes(&mut self, condition: &str) -> bool {
        if condition.contains("qa") {
            self.queues[0].fill(true);
            self.has_looked = true;
        }
        let count = self.all_running().filter(|command| command.contains("COUNT")).count();
        condition.split(" & ").all(|test| match test {
            "c = 0" => count == 0,
            "c < 2" => count < 2,
            "LENGTH(qa) = 2" => self.queues[0].len() == 2,
            _ => self.queues[usize::from(test.contains("qb"))].is_empty() == test.starts_with('E'),
        })
    }
}

impl<'a> Interpreter<'a> {
    /// The `ELSE` or `END` that belongs to a line.
    fn closing(&self, opening: usize) -> usize {
        let mut depth = 0;
        let closes = |&at: &usize| {
            let line = self.lines[at];
            let is_own = depth == 0 && matches!(line, "END" | "ELSE");
            depth += i32::from(line.ends_with("THEN") || line.ends_with("DO"))
                - i32::from(line == "END");
            is_own
        };
        (opening + 1..).find(closes).unwrap()
    }

    /// The first command from `line` on.
    fn landing(&self, line: usize) -> usize {
        let is_loop = |&at: &usize| self.lines[at].ends_with("DO") && self.closing(at) == line;
        match self.lines.get(line).copied() {
            None => 0,
            Some("ELSE") => self.landing(self.closing(line) + 1),
            Some("END") => (0..line).find(is_loop).unwrap_or_else(|| self.landing(line + 1)),
            _ => line,
        }
    }

    /// Whether the sentinel can get from `from` to `goal` in at most so many commands, of which
    /// none names `qa` or services a request.
    fn idles(&self, from: usize, goal: usize, commands: usize) -> bool {
        let line = self.lines[from];
        if commands == 0 || line.contains("qa") || line.contains("EXECUTE") {
            return false;
        }
        let otherwise =
            if line.starts_with("WAIT") { from } else { self.landing(self.closing(from) + 1) };
        let nexts = [self.landing(from + 1), otherwise];
        nexts.contains(&goal) || nexts.iter().any(|&next| self.idles(next, goal, commands - 1))
    }

    fn step(&mut self, mut state: State<'a>) -> Option<State<'a>> {
        if state.all_running().any(|command| command.starts_with("EXECUTE")) {
            return None;
        }
        let (keyword, rest) = self.lines[state.line].split_once(' ').unwrap();
        let next = match keyword {
            "WAIT" => state.passes(&rest["UNTIL ".len()..rest.len() - 1]).then_some(state.line)?,
            "IF" | "WHILE" if state.passes(rest.rsplit_once(' ').unwrap().0) => state.line,
            "IF" | "WHILE" => self.closing(state.line),
            _ => return self.service(state),
        };
        state.line = self.landing(next + 1);
        state.has_looked &= !self.idles(state.line, state.line, 12);
        if self.lines[state.line].contains("EXECUTE") { self.service(state) } else { Some(state) }
    }

    fn service(&mut self, mut state: State<'a>) -> Option<State<'a>> {
        let command = self.lines[state.line];
        let [class, position] = ["qb", "[2]"].map(|part| usize::from(command.contains(part)));
        if position >= state.queues[class].len() {
            self.has_fault = true;
            return None;
        }
        state.queues[class].remove(position);
        state.running[class].push(command);
        let [a, b] = [0, 1].map(|class| state.running[class].len());
        let overtaken = if class == 1 { &state.queues[0][..] } else { &[] };
        let is_unexcused = overtaken.iter().any(|&is_seen| is_seen || !state.has_looked);
        let breaks = [a > 1, a > 0 && b > 0, is_unexcused, !overtaken.is_empty()];
        self.broken.iter_mut().zip(breaks).for_each(|(broken, now)| *broken |= now);
        Some(State { line: self.landing(state.line + 1), has_looked: false, ..state })
    }

    fn explore(&mut self) {
        let (mut open, mut known) = (vec![State::default()], HashSet::new());
        while let Some(state) = open.pop() {
            if !known.insert(state.clone()) {
                continue;
            }
            for class in 0..2 {
                let running = state.running[class].len();
                for ended in 0..running {
                    open.push(state.clone());
                    open.last_mut().unwrap().running[class].remove(ended);
                }
                if running + state.queues[class].len() < 2 {
                    open.push(state.clone());
                    open.last_mut().unwrap().queues[class].push(false);
                }
            }
            open.extend(self.step(state));
        }
    }
}

#[test]
fn verdicts_are_those_of_the_interpreter() {
    let compared = Cell::new(0);
    let compare = |commands: String| {
        let lines = commands.lines().collect();
        let mut interpreter = Interpreter { lines, broken: [false; 4], has_fault: false };
        interpreter.explore();
        let mut options = CheckOptions::default();
        options.properties = ["1", "2", "3", "4"].map(String::from).into();
        match Model::from_skel(&design(STATEMENTS, &commands)).unwrap().check(&options) {
            Ok(report) => {
                let fails = report.answers.iter().map(|answer| answer.verdict == Verdict::Fails);
                prop_assert!(report.is_complete() && !interpreter.has_fault);
                prop_assert_eq!(fails.collect::<Vec<_>>(), interpreter.broken);
                compared.set(compared.get() + 1);
            }
            Err(error) => prop_assert!(error.kind() == ErrorKind::Fault && interpreter.has_fault),
        }
        Ok(())
    };
    TestRunner::new(seeded(7, 100)).run(&sentences(GRAMMAR, "block"), compare).unwrap();
    assert!(compared.get() >= 50, "only {} sentinels have no fault", compared.get());
}
