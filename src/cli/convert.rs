//! `huff compress`, `huff decompress` and `huff test`.

use std::{
    io::{self, BufRead, IsTerminal, Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow};
use huff::{Compressor, Decompressor, Options, Planes, SeekableDecoder, Sizes, Table};
use indicatif::HumanBytes;

use super::{
    alphabet::read_byte_table,
    args::{self, ByteRange, Sources, Targets, Work},
    files::{self, Input, Output, Outputs, Source, Wanted},
    progress::Progress,
    report::{self, Report, say},
};

pub fn compress(args: &args::Compress, report: &mut Report) -> Result<()> {
    let planes = match args.method.planes {
        args::Planes::Auto => Planes::Auto,
        args::Planes::Off => Planes::Off,
    };
    let codec = |options: Options| {
        Codec::Compress(Compressor::new(options.level(args.method.level.0).planes(planes)).into())
    };
    Converter::new(codec, Some(&args.targets), args.targets.force, &args.work)?
        .run(&args.sources, report);
    Ok(())
}

pub fn decompress(args: &args::Decompress, report: &mut Report) -> Result<()> {
    let codec = |options| match args.range {
        Some(range) => Codec::Extract(range, options),
        None => Codec::Decompress(Decompressor::new(options)),
    };
    Converter::new(codec, Some(&args.targets), args.targets.force, &args.work)?
        .run(&args.sources, report);
    Ok(())
}

pub fn test(args: &args::Test, report: &mut Report) -> Result<()> {
    let codec = |options| Codec::Decompress(Decompressor::new(options));
    Converter::new(codec, None, args.force, &args.work)?.run(&args.sources, report);
    Ok(())
}

enum Codec {
    Compress(Box<Compressor>),
    Decompress(Decompressor),
    Extract(ByteRange, Options),
}

/// Takes each input through the codec to its output.
struct Converter<'a> {
    codec: Codec,
    /// `None` for `huff test`.
    targets: Option<&'a Targets>,
    outputs: Outputs,
    force: bool,
    work: &'a Work,
    is_interactive: bool,
}

impl<'a> Converter<'a> {
    fn new(
        codec: impl FnOnce(Options) -> Codec,
        targets: Option<&'a Targets>,
        force: bool,
        work: &'a Work,
    ) -> Result<Self> {
        let is_interactive = !work.quiet && io::stderr().is_terminal();
        let mut outputs = Outputs::new(force, targets.is_some_and(|targets| targets.rm));
        let mut options = Options::new().threads(work.threads);
        if let Some(path) = &work.table {
            let (frequencies, file) = read_byte_table(path)?;
            options = options.table(Table::new(&frequencies)?);
            outputs.protect(&file);
        }
        Ok(Self { codec: codec(options), targets, outputs, force, work, is_interactive })
    }

    fn is_compressing(&self) -> bool {
        matches!(self.codec, Codec::Compress(_))
    }

    /// One bad file does not stop the rest.
    fn run(mut self, sources: &Sources, report: &mut Report) {
        let wanted = if self.is_compressing() { Wanted::Uncompressed } else { Wanted::Compressed };
        let output_folder = self.targets.and_then(|targets| targets.output_dir.as_deref());
        let walk = || files::walk(sources, wanted, output_folder);
        self.outputs.spare(walk().flatten());
        for source in walk() {
            if let Err(error) =
                source.and_then(|source| self.convert(&source).with_context(|| source.name()))
            {
                report.error(&error);
            }
        }
    }

    fn convert(&mut self, source: &Source) -> Result<()> {
        let input = Input::open(source)?;
        if !self.is_compressing() && !self.force {
            input.refuse_terminal()?;
        }
        let Some(targets) = self.targets else {
            let sizes = self.code(&input, &source.name(), io::sink(), self.is_interactive)?;
            if self.work.verbose || self.is_interactive {
                say(format_args!("{}: ok, {}", source.name(), HumanBytes(sizes.original)));
            }
            return Ok(());
        };

        let target = self.target(source, targets)?;
        let output = self.outputs.create(target.as_deref(), Some(&input))?;
        if self.is_compressing() && !self.force {
            output.refuse_terminal()?;
        }
        // A pager or the output itself may be using the terminal.
        let is_interactive = self.is_interactive && !output.may_reach_terminal();
        let sizes = self
            .code(&input, &source.name(), &output, is_interactive)
            .map_err(|error| blame(error, &output))?;
        let (output_name, is_file) = (output.name().to_owned(), output.is_new_file());
        let mut warnings = Vec::from_iter(self.outputs.commit(output, Some(&input))?);

        if targets.rm && self.outputs.is_protected(&input) {
            warnings.push("kept, because it is the table".into());
        } else if targets.rm {
            let bytes_read = if self.is_compressing() { sizes.original } else { sizes.compressed };
            warnings.extend(input.remove(is_file, bytes_read)?);
        }
        for warning in warnings.iter().filter(|_| !self.work.quiet) {
            say(format_args!("huff: {}: {warning}", source.name()));
        }
        if self.work.verbose || is_interactive {
            say(format_args!("{}: {}, {output_name}", source.name(), self.summary(sizes)));
        }
        Ok(())
    }

    /// Where the output of `source` goes; `None` is stdout.
    fn target(&self, source: &Source, targets: &Targets) -> Result<Option<PathBuf>> {
        if let Some(path) = &targets.output {
            return Ok(Some(path.clone()).filter(|path| !files::is_dash(path)));
        }
        let Some(path) = source.named_path().filter(|_| !targets.stdout) else {
            anyhow::ensure!(
                targets.output_dir.is_none(),
                "has no name to use in --output-dir; use -o"
            );
            return Ok(None);
        };
        let renamed = match self.codec {
            Codec::Compress(_) => files::with_suffix(path),
            _ => files::without_suffix(path).ok_or_else(|| self.explain_missing_suffix(source))?,
        };
        match &targets.output_dir {
            Some(folder) => Ok(Some(self.outputs.place_in(folder, &renamed, source.depth())?)),
            None => Ok(Some(renamed)),
        }
    }

    /// `huff decompress a.gz` should hear that it is gzip, not that the name is wrong.
    fn explain_missing_suffix(&self, source: &Source) -> anyhow::Error {
        let is_file = source.named_path().is_some_and(Path::is_file);
        let input = is_file.then(|| Input::open(source).ok()).flatten();
        match input.map(|input| huff::Inspector::new(input.seekable()).sizes()) {
            Some(Err(error @ huff::Error::NotHuff { looks_like: Some(_), .. })) => error.into(),
            _ => anyhow!("the name does not end in .huf; name the output with -o, or use -c"),
        }
    }

    fn code(
        &mut self,
        input: &Input,
        name: &str,
        output: impl Write + Send,
        shows_progress: bool,
    ) -> Result<Sizes> {
        let output = input.abandon_with(output);
        let reader = Progress::new(input, name, input.len(), shows_progress);
        let coded = match &mut self.codec {
            Codec::Compress(compressor) => compressor.compress_stream(reader, output),
            Codec::Decompress(decompressor) => decompressor.decompress_stream(reader, output),
            Codec::Extract(range, options) => extract(input, *range, options, output),
        };
        coded.map_err(|error| match error {
            huff::Error::MissingTable { .. } => anyhow!("{error}; name it with --table"),
            _ => error.into(),
        })
    }

    fn summary(&self, sizes: Sizes) -> String {
        let (original, compressed) = (HumanBytes(sizes.original), HumanBytes(sizes.compressed));
        match self.codec {
            Codec::Compress(_) => {
                format!("{original} -> {compressed} ({})", report::percent(sizes))
            }
            Codec::Decompress(_) => format!("{compressed} -> {original}"),
            Codec::Extract(range, _) => format!("{original} from offset {}", range.start),
        }
    }
}

/// Adds the output's name to an error that is the output's.
fn blame(error: anyhow::Error, output: &Output) -> anyhow::Error {
    match error.downcast() {
        Ok(huff::Error::Write(cause)) => output.write_error(cause),
        Ok(error) => error.into(),
        Err(error) => error,
    }
}

fn extract(
    input: &Input,
    range: ByteRange,
    options: &Options,
    mut output: impl Write,
) -> Result<Sizes, huff::Error> {
    let unwrap = |error: io::Error| error.downcast().unwrap_or_else(huff::Error::Read);
    let mut decoder =
        SeekableDecoder::with_options(input.seekable(), options.clone()).map_err(unwrap)?;
    decoder.seek(SeekFrom::Start(range.start)).map_err(unwrap)?;
    // Even an empty range should not succeed on something that is no huff file.
    decoder.fill_buf().map_err(unwrap)?;
    let mut part = decoder.take(range.len);
    let mut sizes = Sizes::default();
    while let bytes @ [_, ..] = part.fill_buf().map_err(unwrap)? {
        output.write_all(bytes).map_err(huff::Error::Write)?;
        let len = bytes.len();
        part.consume(len);
        sizes.original += len as u64;
    }
    Ok(sizes)
}
