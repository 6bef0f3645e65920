"""The file objects behind `huffpack.open`."""

from __future__ import annotations

import io
import threading
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import IO, TYPE_CHECKING

from . import _core

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer

# No chunk is longer.
_CHUNK = 8 << 20


def as_bytes(data: ReadableBuffer) -> bytes:
    """Copy a buffer that another thread could change while the GIL is released."""
    return data if isinstance(data, bytes) else memoryview(data).tobytes()


class RawReader(io.RawIOBase):
    """The original bytes of `file`, which is closed with it if it is `owned`.

    While a parser takes one chunk in small pieces, another thread decodes the next.
    """

    def __init__(self, file: IO[bytes], owned: bool) -> None:
        self._file, self._owned, self._reader = file, owned, _core.Reader(file)
        self._position, self._unread = 0, memoryview(b"")
        self._pool = ThreadPoolExecutor(1)
        self._ahead: Future[bytes] | None = None
        # A read after a seek may be the only one.
        self._is_in_order = False

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return hasattr(self._file, "seekable") and self._file.seekable()

    def _next_chunk(self) -> bytes:
        ahead, self._ahead = self._ahead, None
        return ahead.result() if ahead else self._reader.read(_CHUNK)

    def _drop_unread(self) -> None:
        wait([self._ahead] if self._ahead else [])
        self._unread, self._ahead, self._is_in_order = memoryview(b""), None, False

    def readinto(self, buffer: WriteableBuffer) -> int:
        room = memoryview(buffer).cast("B")
        if not self._unread:
            self._unread = memoryview(self._next_chunk())
            if self._is_in_order and 4 * len(room) < len(self._unread):
                self._ahead = self._pool.submit(self._reader.read, _CHUNK)
            # A pipe could keep the thread waiting.
            self._is_in_order = self.seekable()
        size = min(len(room), len(self._unread))
        room[:size], self._unread = self._unread[:size], self._unread[size:]
        self._position += size
        return size

    def readall(self) -> bytes:
        data = b"".join([self._unread, *iter(self._next_chunk, b"")])
        self._position, self._unread = self._position + len(data), memoryview(b"")
        return data

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_CUR:
            offset, whence = self._position + offset, io.SEEK_SET
        self._drop_unread()
        # If the seek fails, the position stays.
        self._reader.seek(self._position, io.SEEK_SET)
        self._position = self._reader.seek(offset, whence)
        return self._position

    def close(self) -> None:
        super().close()
        self._drop_unread()
        self._pool.shutdown()
        if self._owned:
            self._file.close()


class Writer(io.BufferedIOBase):
    """Compresses to `file`, which is closed with it if it is `owned`."""

    def __init__(self, file: IO[bytes], owned: bool, options: _core.Options) -> None:
        self._file, self._owned, self._options = file, owned, options
        self._position, self._lock = 0, threading.Lock()
        # Even an empty file needs one stream.
        self._stream: _core.Writer | None = _core.Writer(options)

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def write(self, data: ReadableBuffer) -> int:
        if self.closed:
            raise ValueError("write to a closed file")
        data = as_bytes(data)
        with self._lock:
            self._stream = self._stream or _core.Writer(self._options)
            if coded := self._stream.write(data):
                self._file.write(coded)
            self._position += len(data)
        return len(data)

    def flush(self) -> None:
        """End the stream, so that all that has been written can be read. More begins another."""
        with self._lock:
            stream, self._stream = self._stream, None
            if stream:
                self._file.write(stream.finish())
                if hasattr(self._file, "flush"):
                    self._file.flush()

    def close(self) -> None:
        try:
            super().close()
        finally:
            if self._owned:
                self._file.close()
