//! `synskel manual`: one manual page for all commands, from the texts of `--help`.

use std::io::{Result, Write};

use clap::{Arg, Command};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

type Section = fn(&Man, &mut dyn Write) -> Result<()>;

/// Writes the page in roff. The common options stand once, before the commands.
pub fn write(program: Command, out: &mut Vec<u8>) -> Result<()> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let page = Man::new(with_usage(program.clone())).title("SYNSKEL");
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    heading("SH", "COMMANDS", out)?;
    program.get_subcommands().try_for_each(|command| write_command(command, out))?;
    heading("SH", "EXIT STATUS", out)?;
    write_closing_words(&program, out)?;
    heading("SH", "SEE ALSO", out)?;
    paragraph("The folder docs of synskel's source has a tutorial and the reference.", out)
}

/// The synopsis that `clap_mangen` makes by itself leaves out the values of options.
fn with_usage(mut command: Command) -> Command {
    let usage = command.render_usage().to_string();
    command.override_usage(usage.trim_start_matches("Usage: ").to_string())
}

fn write_command(command: &Command, out: &mut Vec<u8>) -> Result<()> {
    let is_common = |argument: &Arg| argument.is_global_set() || argument.get_id() == "help";
    let own = command.clone().mut_args(|it| if is_common(&it) { it.hide(true) } else { it });
    let page = Man::new(with_usage(own));
    heading("SS", command.get_name(), out)?;
    let sections: [Section; 3] = [
        Man::render_description_section,
        Man::render_synopsis_section,
        Man::render_options_section,
    ];
    sections.into_iter().try_for_each(|section| write_as_paragraphs(&page, section, out))?;
    write_closing_words(command, out)
}

/// `clap_mangen` gives each command a page of its own, whose headings would end this section.
fn write_as_paragraphs(page: &Man, section: Section, out: &mut Vec<u8>) -> Result<()> {
    let mut text = Vec::new();
    section(page, &mut text)?;
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        out.write_all(if line.starts_with(b".SH ") { b".PP\n" } else { line })?;
    }
    Ok(())
}

fn write_closing_words(command: &Command, out: &mut Vec<u8>) -> Result<()> {
    command.get_after_help().map_or(Ok(()), |words| paragraph(&words.to_string(), out))
}

fn paragraph(text: &str, out: &mut Vec<u8>) -> Result<()> {
    Roff::new().control("PP", []).text([roman(text)]).to_writer(out)
}

fn heading(level: &str, title: &str, out: &mut Vec<u8>) -> Result<()> {
    Roff::new().control(level, [title]).to_writer(out)
}
