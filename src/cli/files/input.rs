//! A file being read, and its removal afterwards.

use std::{
    collections::VecDeque,
    fs::{self, File, Metadata},
    io::{self, IsTerminal, Read, Seek, Write},
    path::{Path, PathBuf},
    sync::{
        LazyLock, Mutex,
        atomic::{AtomicBool, AtomicU64, Ordering},
    },
};

use anyhow::{Context, Result, anyhow, ensure};

use super::{
    Kind,
    background_reader::BackgroundReader,
    forward_only::ForwardOnly,
    holes, names,
    pipe::Traffic,
    platform::{self, Attributes, FileId},
};

pub trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

pub struct Input {
    pub(super) file: File,
    kind: Kind,
    skips_holes: bool,
    bytes_read: AtomicU64,
    /// As it was when the file was opened.
    metadata: Option<Metadata>,
    pub(super) attributes: Option<Attributes>,
    /// `None` for stdin and other descriptors.
    pub(super) path: Option<PathBuf>,
    is_abandoned: AtomicBool,
    waiting: Waiting,
    traffic: Traffic,
    peeked: Mutex<Peeked>,
}

/// What [`Input::peek`] has taken from an input that cannot seek.
#[derive(Default)]
struct Peeked {
    bytes: VecDeque<u8>,
    /// A terminal would wait for more if it were read again after its end.
    has_ended: bool,
}

/// How a read waits for anything but a regular file, so that it can be abandoned.
enum Waiting {
    Poll,
    /// The first read starts the thread.
    Thread(Mutex<Option<BackgroundReader>>),
}

impl Input {
    /// Opens what the user has named.
    pub fn open(path: &Path) -> Result<Self> {
        let opened = match names::is_dash(path) {
            true => platform::duplicate(io::stdin()),
            false => platform::open_descriptor(path).unwrap_or_else(|| File::open(path)),
        };
        let input = Self::new(opened.context("cannot open")?, path)?;
        ensure!(input.kind != Kind::Folder, "is a folder");
        Ok(input)
    }

    /// Opens what a walk has found `depth` folders down, if it is still a regular file.
    pub(super) fn open_found(path: &Path, depth: usize) -> Result<Option<Self>> {
        let file = match platform::open_without_links(path, depth) {
            // The walk runs ahead, so with folders that overlap, `--rm` may have been here since.
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            opened => opened.context("cannot open")?,
        };
        Ok(file.map(|file| Self::new(file, path)).transpose()?.filter(Self::is_file))
    }

    fn new(file: File, path: &Path) -> io::Result<Self> {
        let (kind, metadata) = platform::examine(&file)?;
        let is_named = !names::is_dash(path) && !names::is_descriptor(path);
        Ok(Self {
            attributes: metadata.as_ref().map(|metadata| Attributes::of_file(&file, metadata)),
            skips_holes: false,
            bytes_read: AtomicU64::new(0),
            file,
            kind,
            metadata,
            path: is_named.then(|| path.into()),
            is_abandoned: AtomicBool::new(false),
            waiting: match platform::CAN_POLL_FOR_THE_END {
                true => Waiting::Poll,
                false => Waiting::Thread(Mutex::default()),
            },
            traffic: Traffic::default(),
            peeked: Mutex::default(),
        })
    }

    /// Trusts the file system to say where the holes are, and does not read them.
    pub fn skip_holes(&mut self) {
        self.skips_holes = self.is_file() && self.metadata.as_ref().is_some_and(is_worth_skipping);
    }

    /// How many bytes have been read, other than through [`Self::seekable`].
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    /// Whether this is a regular file whose size has changed since it was opened.
    pub fn is_resized(&self) -> bool {
        self.len().is_some_and(|len| self.file.metadata().is_ok_and(|now| now.len() != len))
    }

    /// Whether its name still leads to this file, and nothing has changed it.
    pub fn is_current(&self) -> bool {
        self.is_at_its_path() && self.is_unchanged()
    }

    fn is_at_its_path(&self) -> bool {
        let Some(path) = &self.path else { return false };
        match FileId::of_file(&self.file) {
            Ok(id) => FileId::of_path(path).is_ok_and(|named| named == id),
            // This file system has no IDs.
            Err(_) => fs::metadata(path).is_ok_and(|named| {
                self.file
                    .metadata()
                    .is_ok_and(|own| platform::version(&own) == platform::version(&named))
            }),
        }
    }

    fn is_unchanged(&self) -> bool {
        let now = self.file.metadata().ok();
        now.as_ref().map(platform::version) == self.metadata.as_ref().map(platform::version)
    }

    /// The size, if this is a regular file.
    pub fn len(&self) -> Option<u64> {
        self.metadata.as_ref().filter(|_| self.is_file()).map(Metadata::len)
    }

    pub(super) fn is_file(&self) -> bool {
        self.kind == Kind::File
    }

    /// Whether this is the regular file that stdout writes to.
    pub fn is_stdout(&self) -> bool {
        static STDOUT: LazyLock<Option<FileId>> = LazyLock::new(|| {
            let stdout = platform::duplicate(io::stdout()).ok()?;
            matches!(platform::examine(&stdout), Ok((Kind::File, _)))
                .then(|| FileId::of_file(&stdout).ok())?
        });
        STDOUT.is_some() && *STDOUT == FileId::of_file(&self.file).ok()
    }

    pub fn refuse_terminal(&self) -> Result<()> {
        ensure!(
            self.is_file() || !self.file.is_terminal(),
            "will not read compressed bytes from a terminal; -f forces it"
        );
        Ok(())
    }

    /// Ties reading to `output`: once that is dropped, a read from a silent pipe gives up.
    /// Otherwise one thread's error would wait for another thread's read.
    pub fn abandon_with<W: Write>(&self, output: W) -> impl Write + use<'_, W> {
        Abandoning { output, is_abandoned: &self.is_abandoned }
    }

    /// Returns `None` if the input stays silent for a moment.
    fn read_soon(&self, bytes: &mut [u8]) -> io::Result<Option<usize>> {
        match &self.waiting {
            _ if self.skips_holes => holes::read(&self.file, bytes).map(Some),
            _ if self.is_file() => (&self.file).read(bytes).map(Some),
            Waiting::Poll if !platform::is_readable_soon(&self.file)? => Ok(None),
            Waiting::Poll => match (&self.file).read(bytes) {
                // A parent process may have left the pipe non-blocking.
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(None),
                outcome => outcome.map(Some),
            },
            Waiting::Thread(reader) => match &mut *reader.lock().expect("no read panics") {
                Some(reader) => reader.read_soon(bytes),
                unstarted => unstarted
                    .insert(BackgroundReader::start(self.file.try_clone()?)?)
                    .read_soon(bytes),
            },
        }
    }

    /// The next `len` bytes, or all that are left. They will be read again.
    pub fn peek(&self, len: usize) -> io::Result<Vec<u8>> {
        let mut start = Vec::new();
        self.take(len as u64).read_to_end(&mut start)?;
        self.bytes_read.fetch_sub(start.len() as u64, Ordering::Relaxed);
        if self.is_file() {
            (&self.file).seek_relative(-(start.len() as i64))?;
        } else {
            let mut peeked = self.peeked.lock().expect("no read panics");
            peeked.has_ended |= start.len() < len;
            start.iter().rev().for_each(|&byte| peeked.bytes.push_front(byte));
        }
        Ok(start)
    }

    /// Appends up to `most` bytes. For a regular file, `bytes` need not be zeroed first.
    pub fn read_rest(&self, bytes: &mut Vec<u8>, most: u64) -> io::Result<usize> {
        match self.is_file() {
            true => (&self.file).take(most).read_to_end(bytes),
            false => self.take(most).read_to_end(bytes),
        }
    }

    /// A reader that can skip forward even in a pipe.
    pub fn seekable(&self) -> Box<dyn ReadSeek + '_> {
        if self.is_file() {
            Box::new(&self.file)
        } else {
            Box::new(ForwardOnly::new(self, io::sink()))
        }
    }

    /// A regular file, from its start again. What is read from it is not counted.
    pub fn reread(&self) -> io::Result<&File> {
        self.len().ok_or(io::ErrorKind::NotSeekable)?;
        (&self.file).rewind().map(|()| &self.file)
    }

    /// A file that can be read twice: this one, or a temporary copy of the streams in a pipe.
    pub fn into_rereadable(self) -> Result<File> {
        if self.is_file() {
            return Ok(self.file);
        }
        let mut copy = tempfile::tempfile().context("cannot make a temporary copy")?;
        // Copying through an inspector stops at the first sign of junk, however much follows.
        huff::Inspector::new(ForwardOnly::new(&self, &copy)).sizes()?;
        copy.rewind()?;
        Ok(copy)
    }

    /// Checks that nothing is lost if the name is removed or replaced, now that all has been read.
    /// Returns the reason if this kind of file is always kept.
    pub(super) fn check_disposable(&self) -> Result<Option<&'static str>> {
        if !self.is_file() || self.path.as_deref().is_none_or(Path::is_symlink) {
            return Ok(Some("it is not a regular file"));
        }
        // This comes first, so that the last lines of a writer that has just left count as a change.
        let has_writer = platform::has_writer(&self.file);
        ensure!(self.is_at_its_path(), "it was moved or replaced while it was read");
        let is_unchanged = self.len() == Some(self.bytes_read()) && self.is_unchanged();
        ensure!(is_unchanged, "it changed while it was read");
        Ok(has_writer.then_some("another program has it open for writing"))
    }

    /// Carries out `--rm`, or returns the reason why this kind of file is always kept.
    pub fn remove(self, output_is_file: bool) -> Result<Option<&'static str>> {
        let Some(path) = &self.path else { return Ok(None) };
        if !output_is_file {
            return Ok(Some("the output is not a regular file"));
        }
        let kept = self.check_disposable().map_err(|why| anyhow!("not removed, because {why}"))?;
        if kept.is_none() {
            drop(self.file);
            fs::remove_file(path).context("cannot remove")?;
        }
        Ok(kept)
    }

    fn read_or_wait(&self, bytes: &mut [u8]) -> io::Result<usize> {
        if let Ok(mut peeked) = self.peeked.lock()
            && (peeked.has_ended || !peeked.bytes.is_empty())
        {
            return peeked.bytes.read(bytes);
        }
        loop {
            if self.is_abandoned.load(Ordering::Relaxed) {
                return Err(io::Error::other("the output has failed"));
            }
            if let Some(len) = self.read_soon(bytes)? {
                if self.kind == Kind::Pipe {
                    self.traffic.add(&self.file, len);
                }
                return Ok(len);
            }
        }
    }
}

/// The files of `/sys` claim a page that they do not have, and must be read to be known.
fn is_worth_skipping(metadata: &Metadata) -> bool {
    metadata.len() >= 1 << 20 && platform::is_sparse(metadata)
}

impl Read for &Input {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.read_or_wait(bytes)?;
        self.bytes_read.fetch_add(len as u64, Ordering::Relaxed);
        Ok(len)
    }
}

struct Abandoning<'a, W> {
    output: W,
    is_abandoned: &'a AtomicBool,
}

impl<W: Write> Write for Abandoning<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

impl<W> Drop for Abandoning<'_, W> {
    fn drop(&mut self) {
        self.is_abandoned.store(true, Ordering::Relaxed);
    }
}

/// On Linux the command's tests reach only `Waiting::Poll`.
#[cfg(test)]
mod tests {
    use std::{io::PipeWriter, sync::mpsc, thread, time::Duration};

    use super::*;

    fn pipe_without_poll() -> (Input, PipeWriter) {
        let (reader, writer) = io::pipe().unwrap();
        let input = Input::new(platform::duplicate(reader).unwrap(), Path::new("-")).unwrap();
        (Input { waiting: Waiting::Thread(Mutex::default()), ..input }, writer)
    }

    #[test]
    fn a_pipe_is_read_to_its_end_without_poll() {
        let (input, mut writer) = pipe_without_poll();
        let original: Vec<_> = (0..300_000).flat_map(u32::to_le_bytes).collect();
        let (sent, mut received) = (original.clone(), Vec::new());
        thread::spawn(move || writer.write_all(&sent));
        (&input).read_to_end(&mut received).unwrap();
        assert!(received == original);
    }

    #[test]
    fn a_read_from_a_silent_pipe_is_abandoned_without_poll() {
        let (input, _writer) = pipe_without_poll();
        let (sender, outcome) = mpsc::channel();
        thread::spawn(move || {
            // Only a read that returns lets its caller see that the output has gone.
            let silence = input.read_soon(&mut [0]).unwrap();
            drop(input.abandon_with(io::sink()));
            sender.send((silence, (&input).read(&mut [0]).is_err()))
        });
        assert_eq!(outcome.recv_timeout(Duration::from_secs(120)), Ok((None, true)));
    }
}
