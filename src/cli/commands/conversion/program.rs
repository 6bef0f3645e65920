//! Decoding through another compressor's installed program.

use std::{
    io::{self, PipeReader, Read},
    process::{Child, ChildStdout, Command, Stdio},
    sync::mpsc::{self, Receiver},
    thread,
    time::Duration,
};

use huff::Error;

use super::foreign::Format;

/// Environment variables that are not passed on. The programs take options from them, and some take
/// file names.
const VARIABLES: [&str; 9] = [
    "GZIP",
    "BZIP",
    "BZIP2",
    "XZ_OPT",
    "XZ_DEFAULTS",
    "ZSTD_CLEVEL",
    "ZSTD_NBTHREADS",
    "LZ4_CLEVEL",
    "LZ4_NBWORKERS",
];

/// How much of a program's stderr is shown.
const MESSAGE_LEN: u64 = 1000;

/// The program's output. Reading its end is an error unless the program has succeeded, read all its
/// input and printed nothing on stderr.
pub struct Decoded {
    name: &'static str,
    child: Child,
    stdout: ChildStdout,
    /// The program's end of its stdin. Holding it shows what was left unread, and keeps SIGPIPE
    /// from ending huff when the program exits early.
    unread: PipeReader,
    /// How many bytes were fed to the program. This arrives before it sees the end of its input.
    fed: Receiver<io::Result<u64>>,
    message: Receiver<Vec<u8>>,
    /// The length of the input, once the program has ended without a fault.
    input_len: Option<u64>,
}

/// Lets `consume` read what the program makes of `input`. Also returns the length of the input, if
/// `consume` has read to the end. Reads of `input` must give up once `consume` has returned.
pub fn decode<T>(
    format: Format,
    mut input: impl Read + Send,
    consume: impl FnOnce(&mut Decoded) -> Result<T, Error>,
) -> Result<(T, Option<u64>), Error> {
    let (unread, mut stdin) = io::pipe().map_err(Error::Read)?;
    let mut child = start(format, &unread).map_err(Error::Read)?;
    let stdout = child.stdout.take().expect("stdout is piped");
    let mut stderr = child.stderr.take().expect("stderr is piped");
    let ((send_fed, fed), (send_message, message)) = (mpsc::channel(), mpsc::channel());
    // Each pipe has its own thread, so a full one holds up no other.
    let feed = move || drop(send_fed.send(io::copy(&mut input, &mut stdin)));
    let listen = move || {
        let mut message = Vec::new();
        let _ = stderr.by_ref().take(MESSAGE_LEN).read_to_end(&mut message);
        let _ = io::copy(&mut stderr, &mut io::sink());
        let _ = send_message.send(message);
    };
    thread::scope(|scope| {
        let mut decoded =
            Decoded { name: format.name, child, stdout, unread, fed, message, input_len: None };
        let consumed = thread::Builder::new()
            .spawn_scoped(scope, listen)
            .and_then(|_| thread::Builder::new().spawn_scoped(scope, feed))
            .map_err(Error::Read)
            .and_then(|_| consume(&mut decoded));
        let input_len = decoded.input_len;
        decoded.stop();
        Ok((consumed?, input_len))
    })
}

fn start(Format { name, arguments }: Format, stdin: &PipeReader) -> io::Result<Child> {
    let mut command = Command::new(name);
    command.args(arguments).stdin(stdin.try_clone()?).stdout(Stdio::piped()).stderr(Stdio::piped());
    for variable in VARIABLES {
        command.env_remove(variable);
    }
    command.spawn().map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => {
            io::Error::other(format!("it needs the program {name}, which is not on the PATH"))
        }
        _ => io::Error::other(format!("cannot run {name}: {cause}")),
    })
}

impl Decoded {
    /// Waits for a program that has closed its stdout, and checks that it has succeeded. Returns
    /// the length of its input.
    fn finish(&mut self) -> io::Result<u64> {
        let (name, status) = (self.name, self.child.wait()?);
        let message = self.message.recv().unwrap_or_default();
        let message =
            Vec::from_iter(String::from_utf8_lossy(&message).split_whitespace()).join(" ");
        // A failed read looks like truncation to the program, so it is named first.
        let fed = self.fed.try_recv().ok().transpose()?;
        let fault = match (status.success(), message.is_empty()) {
            (false, true) => format!("{name} failed ({status})"),
            (false, false) => format!("{name} failed ({status}): {message}"),
            // bzip2 exits with 0 after it has skipped trailing garbage.
            (true, false) => format!("{name} gave a warning: {message}"),
            _ if io::copy(&mut (&self.unread).take(1), &mut io::sink())? > 0 => {
                format!("{name} stopped before the end of the input")
            }
            _ => return fed.map_or_else(|| self.fed.recv().map_err(io::Error::other)?, Ok),
        };
        Err(io::Error::other(fault))
    }

    /// Ends the program if it still runs, and frees the thread that feeds it.
    fn stop(mut self) {
        drop(self.stdout);
        let _ = self.child.kill();
        let _ = self.child.wait();
        // xz makes the pipe non-blocking. To close it before the feeder has ended would be SIGPIPE.
        while io::copy(&mut self.unread, &mut io::sink())
            .is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock)
        {
            thread::sleep(Duration::from_millis(1));
        }
    }
}

impl Read for Decoded {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.stdout.read(bytes)?;
        if len == 0 && !bytes.is_empty() && self.input_len.is_none() {
            self.input_len = Some(self.finish()?);
        }
        Ok(len)
    }
}
