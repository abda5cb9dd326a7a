//! The binary on a pseudo-terminal: progress, early verdicts, colour and Ctrl-C.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::check;

/// The second property is true, but no variable order makes a wide product small.
const ONE_HARD: &str = "MODULE main
VAR on : boolean; a : unsigned word[48]; b : unsigned word[48]; c : unsigned word[48];
ASSIGN init(on) := TRUE; next(on) := on;
INVARSPEC NAME easy := on
INVARSPEC NAME hard := a * (b + c) = a * b + a * c";

struct Session {
    child: Child,
    terminal: File,
    seen: String,
}

impl Session {
    fn start(options: &[&str], environment: &[(&str, &str)]) -> Session {
        let size = Winsize { ws_row: 24, ws_col: 120, ws_xpixel: 0, ws_ypixel: 0 };
        let ends = openpty(&size, None).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_synskel"));
        command
            .args(["check", "-", "--timeout=120"])
            .args(options)
            .env_clear()
            .env("TERM", "xterm");
        command.envs(environment.iter().copied()).stdin(Stdio::piped());
        let mut child =
            command.stdout(ends.slave.try_clone().unwrap()).stderr(ends.slave).spawn().unwrap();
        child.stdin.take().unwrap().write_all(ONE_HARD.as_bytes()).unwrap();
        Session { child, terminal: ends.master.into(), seen: String::new() }
    }

    /// Tells whether `text` came before the terminal closed.
    fn sees(&mut self, text: &str) -> bool {
        let mut buffer = [0; 4096];
        while !self.seen.contains(text) {
            match self.terminal.read(&mut buffer) {
                Ok(count @ 1..) => self.seen += &String::from_utf8_lossy(&buffer[..count]),
                _ => return false,
            }
        }
        true
    }

    fn exit_code(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

#[test]
fn long_work_shows_progress_and_verdicts_until_it_is_interrupted() {
    let mut session = Session::start(&[], &[]);
    assert!(session.sees("easy: on") && session.sees(" nodes, "), "{}", session.seen);
    assert!(session.seen.contains("depth") && !session.seen.contains("hard:"), "{}", session.seen);
    kill(Pid::from_raw(session.child.id() as i32), Signal::SIGINT).unwrap();
    assert!(session.sees("interrupted"), "{}", session.seen);
    assert_eq!((session.exit_code(), session.seen.matches("easy: on").count()), (Some(3), 1));
}

#[test]
fn colour_is_for_terminals_that_want_it() {
    let verdict = |environment| {
        let mut session = Session::start(&["--property=easy"], environment);
        assert!(session.sees("easy: on"));
        assert_eq!(session.exit_code(), Some(0));
        session.seen
    };
    assert!(verdict(&[]).contains("\x1b[32m"));
    assert!(!verdict(&[("NO_COLOR", "1")]).contains('\x1b'));
}

#[test]
fn piped_output_has_no_control_codes() {
    let outcome = check(ONE_HARD, &["--timeout=1"]);
    assert!(outcome.output.contains("unknown"));
    assert!(!outcome.transcript().contains(|one: char| one.is_control() && one != '\n'));
}
