//! Colour and indentation for a terminal.

use std::fmt::Display;
use std::io::{Result, Write};

use anstyle::{AnsiColor, Style};

/// A word that gives a result, in the colour of its meaning.
pub fn outcome(word: &str, is_good: Option<bool>) -> String {
    let colour = is_good
        .map_or(AnsiColor::Yellow, |good| if good { AnsiColor::Green } else { AnsiColor::Red });
    let style = Style::new().fg_color(Some(colour.into())).bold();
    format!("{style}{word}{style:#}")
}

/// Between blank lines.
pub fn indented(out: &mut impl Write, table: &impl Display) -> Result<()> {
    writeln!(out)?;
    table.to_string().lines().try_for_each(|line| writeln!(out, "     {line}"))?;
    writeln!(out)
}
