//! The flags of compression, which decompression accepts too.

use clap::{ArgMatches, Args, Command, FromArgMatches};

use super::flags::Method;

/// They change nothing, but `tar -I 'huff -3'` passes them when it extracts.
#[derive(Clone, Copy, Debug, Default)]
pub struct IgnoredMethod;

impl FromArgMatches for IgnoredMethod {
    fn from_arg_matches(_: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self)
    }

    fn update_from_arg_matches(&mut self, _: &ArgMatches) -> Result<(), clap::Error> {
        Ok(())
    }
}

impl Args for IgnoredMethod {
    fn augment_args(command: Command) -> Command {
        let known = command.get_arguments().count();
        let command = Method::augment_args(command);
        let added: Vec<_> =
            command.get_arguments().skip(known).map(|flag| flag.get_id().clone()).collect();
        added.iter().fold(command, |command, id| command.mut_arg(id, |flag| flag.hide(true)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
