//! `refrain completions` and `refrain man`, both made from the definitions of the flags.

use anyhow::Result;
use clap::{Args, Command};
use clap_complete::Shell;
use clap_mangen::Man;

use super::usage_error;
use crate::output::Output;

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(refrain completions bash)
  refrain completions fish > ~/.config/fish/completions/refrain.fish";

const MAN_EXAMPLES: &str = "\
Examples:
  refrain man find | man -l -
  mkdir -p ~/.local/share/man/man1 && refrain man mask > ~/.local/share/man/man1/refrain-mask.1";

/// Print a script that completes commands and flags in a shell
#[derive(Args)]
#[command(after_help = COMPLETIONS_EXAMPLES)]
pub struct CompletionsFlags {
    /// The shell that will read the script
    shell: Shell,
}

/// Print a man page
#[derive(Args)]
#[command(after_help = MAN_EXAMPLES)]
pub struct ManFlags {
    /// The command to describe [default: refrain as a whole]
    command: Option<String>,
}

pub fn completions(flags: CompletionsFlags, mut program: Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(flags.shell, &mut program, env!("CARGO_PKG_NAME"), &mut script);
    Output::create(None, &[])?.write(&script)
}

pub fn man(flags: ManFlags, program: Command) -> Result<()> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let command = match flags.command {
        None => Some(&program),
        Some(name) => program.find_subcommand(name),
    };
    let command =
        command.ok_or_else(|| usage_error("there is no such command; refrain --help lists them"))?;
    let mut page = Vec::new();
    Man::new(command.clone()).source(concat!("refrain ", env!("CARGO_PKG_VERSION"))).render(&mut page)?;
    // The generator has one heading for whatever follows the flags, and would reflow it.
    let page = String::from_utf8(page)?.replace(".SH EXTRA\nExamples:\n", ".SH EXAMPLES\n.nf\n");
    Output::create(None, &[])?.write(page.as_bytes())
}
