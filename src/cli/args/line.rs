//! The whole command line: a command, or gzip's flags in its place. The doc comments are the text
//! of `--help`.

use clap::{Arg, ArgAction, ArgGroup, Parser, Subcommand};

use super::{
    flags::{
        Cat, Compress, CompressionFlags, Decompress, Detail, List, OutputFlags, Part, Sources,
        Test, WorkFlags,
    },
    grep::Grep,
    trees::{Bits, Explain, Train},
};

const EXAMPLES: &str = "\
Examples:
  huff -6 access.log           write access.log.huf, in columns
  huff -e books.csv            the smallest file, by block sorting
  huff --long backup.tar       also find copies that lie far apart
  huff genome.fna              plain Huffman coding, the quickest
  huff -d access.log.huf       write access.log
  cat a | huff | huff -d       filter stdin to stdout
  tar -I 'huff -3' -cf a.tar.huf logs
  huff explain --text abracadabra

Exit status: 0 for success, 1 for failure, 2 for wrong usage.
HUFF_LEVEL and HUFF_THREADS set the defaults of the level and of -T.
HUFF_KERNEL=portable|avx2|avx512|neon forces an instruction set.";

/// `-z`, which only overrides an earlier `-d`, `-t` or `-l`, as in xz.
fn compress_flag() -> Arg {
    let flag = Arg::new("compress").short('z').long("compress").action(ArgAction::SetTrue);
    flag.help("Compress (the default)").help_heading(None)
}

/// A Huffman file compressor. Without a command, it takes gzip's flags and compresses each FILE
#[derive(Parser)]
#[command(name = "huff", bin_name = "huff", version, after_help = EXAMPLES)]
#[command(group = ArgGroup::new("decoding").args(["decompress", "test"]).multiple(true))]
#[command(mut_arg("range", |flag| flag.requires("decompress").conflicts_with_all(["test", "list"])))]
#[command(mut_arg("salvage", |flag| flag.requires("decoding").conflicts_with("list")))]
#[command(mut_group("Detail", |group| group.requires("list")))]
#[command(arg = compress_flag().overrides_with_all(["decompress", "test", "list"]))]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
pub struct CommandLine {
    #[command(subcommand)]
    pub(super) command: Option<Command>,
    /// Decompress; with -c and -f, as the command cat does
    #[arg(short, long, alias = "uncompress")]
    pub(super) decompress: bool,
    /// Verify compressed files without writing anything; with --salvage, a dry run
    #[arg(short, long, conflicts_with_all = ["output", "output_dir"])]
    pub(super) test: bool,
    /// Show the sizes of compressed files
    #[arg(short, long, conflicts_with_all = ["output", "output_dir", "test"])]
    pub(super) list: bool,
    /// Restore damaged files that have parity, under their own names
    #[arg(long, conflicts_with_all = ["decompress", "test", "list", "compress", "recompress", "any_format", "rm"])]
    pub(super) repair: bool,
    #[command(flatten)]
    pub(super) compression: CompressionFlags,
    #[command(flatten)]
    pub(super) sources: Sources,
    #[command(flatten)]
    pub(super) output: OutputFlags,
    #[command(flatten)]
    pub(super) work: WorkFlags,
    #[command(flatten)]
    pub(super) part: Part,
    #[command(flatten)]
    pub(super) detail: Detail,
}

impl CommandLine {
    pub(super) fn is_compressing(&self) -> bool {
        !(self.decompress || self.test || self.list || self.repair)
    }
}

// huff starts faster if it builds only the flags of the command that was named.
#[derive(Debug, Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compress each FILE to FILE.huf
    #[command(after_help = "Examples:
  huff compress model.safetensors
  huff compress -6 -r logs --output-dir packed
  pg_dump shop | huff compress -o shop.sql.huf")]
    #[command(arg = compress_flag().hide(true))]
    Compress(Compress),
    /// Decompress each FILE.huf to FILE
    #[command(after_help = "Examples:
  huff decompress model.safetensors.huf
  huff decompress -c --range 5M:100 genome.fna.huf")]
    #[command(alias = "uncompress")]
    Decompress(Decompress),
    /// Write each FILE to stdout, decompressed if it is huff's or in another format
    #[command(after_help = "Example:\n  huff cat access.log access.log.1.huf | less")]
    Cat(Cat),
    /// Print the lines that match a pattern, in .huf files, plain ones and other formats
    #[command(after_help = "Example:\n  huff grep -r -i 'connection reset' logs\n
Exit status: 0 if a line is selected, 1 if none is, 2 after any error.")]
    Grep(Grep),
    /// Verify compressed files without writing anything
    #[command(after_help = "Example:\n  huff test -r backups")]
    Test(Test),
    /// Show the sizes of compressed files, from their headers
    #[command(after_help = "Example:\n  huff list --json --blocks genome.fna.huf")]
    List(List),
    /// Show the tree and the codes for some input, or for a table of weights or of codes
    #[command(after_help = "Examples:
  huff explain --steps --text abracadabra
  huff explain --table letters.csv --format svg > tree.svg")]
    Explain(Explain),
    /// Write a table of how often each byte occurs in some samples
    #[command(after_help = "Example:
  huff train -r old-messages -o table.csv
  huff compress --table table.csv message")]
    Train(Train),
    /// Turn text into a string of 0s and 1s, with its own code or that of a table
    #[command(after_help = "Example:\n  huff encode --table letters.csv --text DEED")]
    Encode(Bits),
    /// Turn a string of 0s and 1s back into text
    #[command(after_help = "Example:\n  huff decode --table letters.csv --text '101 0 0 101'")]
    Decode(Bits),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(huff completions bash)")]
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
    /// Print the manual: as text on a terminal, and otherwise as a page for man
    #[command(after_help = "Example:\n  huff man > huff.1")]
    Man,
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_flag_of_a_command_works_in_gzips_form() {
        let mut huff = CommandLine::command();
        huff.build();
        let forms = [
            ("compress", "-k"),
            ("decompress", "-d"),
            ("cat", "-dcf"),
            ("test", "-t"),
            ("list", "-l"),
        ];
        for (name, mode) in forms {
            let command = huff.find_subcommand(name).unwrap();
            for flag in command.get_arguments().filter(|flag| flag.get_id() != "help") {
                let value =
                    flag.get_action().takes_values().then(|| match flag.get_id().as_str() {
                        "planes" | "columns" => "off",
                        "range" => "0:",
                        "parity" => "",
                        _ => "65536",
                    });
                let long = flag.get_long().map(|long| format!("--{long}"));
                for spelling in
                    long.into_iter().chain(flag.get_short().map(|short| format!("-{short}")))
                {
                    let words = ["huff", mode, &spelling]
                        .into_iter()
                        .chain(value.filter(|it| !it.is_empty()));
                    let error = CommandLine::try_parse_from(words).err();
                    assert!(error.is_none(), "{name} {spelling}: {error:?}");
                }
            }
        }
    }
}
