"""The file objects behind `huffpack.open`."""

from __future__ import annotations

import io
import threading
from typing import IO, TYPE_CHECKING

from . import _core

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer


def as_bytes(data: ReadableBuffer) -> bytes:
    """Copy a buffer that another thread could change while the GIL is released."""
    return data if isinstance(data, bytes) else memoryview(data).tobytes()


class RawReader(io.RawIOBase):
    """The original bytes of `file`, which is closed with it if it is `owned`."""

    def __init__(self, file: IO[bytes], owned: bool) -> None:
        self._file, self._owned, self._reader = file, owned, _core.Reader(file)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return hasattr(self._file, "seekable") and self._file.seekable()

    def readinto(self, buffer: WriteableBuffer) -> int:
        room = memoryview(buffer).cast("B")
        data = self._reader.read(len(room))
        room[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._reader.read(8 << 20), b""))

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._reader.seek(offset, whence)

    def close(self) -> None:
        super().close()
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
