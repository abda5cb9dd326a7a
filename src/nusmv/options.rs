//! The options and operands of one command of the shell.

use std::str::FromStr;

use clap::{Arg, ArgAction, ArgMatches};

use super::failure::{Failure, Result, misuse};

const OPERANDS: &str = "operands";

/// Clap wants names that last, so each letter is a slice of this.
const LETTERS: &str = "12abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

/// What may follow the name of a command.
#[derive(Clone, Copy)]
pub struct Grammar {
    /// As for `getopt`: each letter is an option, which takes a value if a colon follows.
    pub letters: &'static str,
    pub most_operands: usize,
}

pub struct Options(ArgMatches);

fn name_of(letter: char) -> &'static str {
    LETTERS.find(letter).map_or("", |place| &LETTERS[place..=place])
}

impl Grammar {
    /// Each option, and whether it takes a value.
    fn options(self) -> impl Iterator<Item = (char, bool)> {
        let letters = self.letters.char_indices().filter(|&(_, letter)| letter != ':');
        letters.map(move |(place, letter)| (letter, self.letters[place + 1..].starts_with(':')))
    }

    pub fn parse(self, command: &str, words: &[String]) -> Result<Options> {
        let option = |(letter, takes_value)| {
            let option = Arg::new(name_of(letter)).short(letter);
            match takes_value {
                true => option.allow_hyphen_values(true),
                false => option.action(ArgAction::SetTrue),
            }
        };
        let operands = (self.most_operands > 0).then(|| {
            let is_free_text = self.most_operands == usize::MAX;
            Arg::new(OPERANDS).num_args(1..=self.most_operands).trailing_var_arg(is_free_text)
        });
        let parser = clap::Command::new("command")
            .no_binary_name(true)
            .disable_help_flag(true)
            .args_override_self(true)
            .args(self.options().chain([('h', false)]).map(option))
            .args(operands);
        parser.try_get_matches_from(words).map(Options).map_err(|error| {
            let text = error.to_string();
            let problem = text.lines().next().unwrap_or_default().trim_start_matches("error: ");
            Failure::Usage(format!("{problem}\n{}", self.usage(command)))
        })
    }

    pub fn usage(self, command: &str) -> String {
        let option = |(letter, takes_value)| {
            format!(" [-{letter}{}]", if takes_value { " VALUE" } else { "" })
        };
        let operands = if self.most_operands > 0 { " ..." } else { "" };
        format!("usage: {command}{}{operands}", String::from_iter(self.options().map(option)))
    }
}

impl Options {
    pub fn has(&self, letter: char) -> bool {
        matches!(self.0.try_get_one(name_of(letter)), Ok(Some(true)))
    }

    pub fn value(&self, letter: char) -> Option<&str> {
        self.0.try_get_one(name_of(letter)).ok()?.map(String::as_str)
    }

    pub fn number<T: FromStr>(&self, letter: char) -> Result<Option<T>> {
        self.value(letter).map(number).transpose()
    }

    pub fn operands(&self) -> Vec<&str> {
        let operands = self.0.try_get_many(OPERANDS).ok().flatten();
        operands.into_iter().flatten().map(String::as_str).collect()
    }
}

pub fn number<T: FromStr>(text: &str) -> Result<T> {
    text.parse().or_else(|_| misuse(format!("expected a number, not \"{text}\"")))
}
