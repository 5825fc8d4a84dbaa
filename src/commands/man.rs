//! `man`: the manual page, made from the commands' own help.

use std::io::Write;

use anyhow::Result;
use clap::Command;
use clap_mangen::Man;

use crate::help::examples_of;
use crate::output::written;

const EXIT_STATUS: &str = ".SH \"EXIT STATUS\"\n.TP\n0\nDone.\n.TP\n1\n\
    Failed, interrupted or refused; a claim not proved; a certificate rejected.\n.TP\n2\nBad usage or input.\n";

/// Prints one page for the program and all of its commands.
pub fn print(program: Command) -> Result<()> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let (head, mut page) = (Man::new(program.clone()), Vec::new());
    head.render_title(&mut page)?;
    head.render_name_section(&mut page)?;
    head.render_synopsis_section(&mut page)?;
    head.render_options_section(&mut page)?;
    writeln!(page, ".SH EXAMPLES")?;
    describe_examples("", &mut page)?;
    writeln!(page, ".SH COMMANDS")?;
    program.get_subcommands().try_for_each(|command| describe(command, &mut page))?;
    write!(page, "{EXIT_STATUS}")?;
    written(std::io::stdout().write_all(&page))
}

fn describe(command: &Command, page: &mut Vec<u8>) -> Result<()> {
    let name = command.get_bin_name().unwrap_or_default();
    // The options that all commands share are given once, at the top.
    let own = command.clone().mut_args(|arg| {
        let is_hidden = arg.is_hide_set() || arg.is_global_set() || arg.get_id() == "help";
        arg.hide(is_hidden)
    });
    let (man, mut parts) = (Man::new(own), Vec::new());
    man.render_description_section(&mut parts)?;
    man.render_synopsis_section(&mut parts)?;
    man.render_options_section(&mut parts)?;
    writeln!(page, ".SS \"{name}\"")?;
    for line in String::from_utf8(parts)?.lines() {
        writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
    }
    describe_examples(name.trim_start_matches("psibound "), page)?;
    command.get_subcommands().try_for_each(|command| describe(command, page))
}

fn describe_examples(command: &str, page: &mut Vec<u8>) -> Result<()> {
    for example in examples_of(command) {
        writeln!(page, ".PP\n.nf\n{}\n.fi", example.replace('-', r"\-").replace('^', r"\(ha"))?;
    }
    Ok(())
}
