"""The file objects behind `huffpack.open`. `_core` has the methods that move bytes."""

from __future__ import annotations

import functools
import io
import os
from collections.abc import Callable, Iterable
from typing import IO, TYPE_CHECKING, Any, NoReturn, cast

from . import _core

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer
    from typing_extensions import Self


def _label(file: IO[bytes]) -> str | None:
    """Name a file for messages. The files of fsspec have a path instead of a name."""
    name = getattr(file, "name", None) or getattr(file, "path", None)
    return repr(os.fsdecode(name)) if isinstance(name, str | bytes | os.PathLike) else None


@io.BufferedIOBase.register
class _File:
    """What `io.BufferedIOBase` would supply, if a compiled class could inherit from it.

    These must not be `io.BufferedReader` or `io.BufferedWriter` either. NumPy and others would take
    that for leave to use the descriptor, and so the compressed bytes.
    """

    _finish: Callable[[], None]

    def _set_up(self, file: IO[bytes], is_owned: bool, mode: str) -> None:
        self._file = file
        self._is_owned = is_owned
        self.name = getattr(file, "name", "")
        self.mode = mode
        self.closed = False

    def close(self) -> None:
        """Finish the file. If it was opened over a file object, that stays open."""
        if self.closed:
            return
        try:
            self._finish()
        finally:
            self.closed = True
            if self._is_owned:
                self._file.close()

    def _refuse_closed(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def __enter__(self) -> Self:
        self._refuse_closed()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<huffpack file name={self.name!r} mode={self.mode!r}>"

    def fileno(self) -> int:
        """Return the descriptor of the compressed file."""
        if not hasattr(self._file, "fileno"):
            raise io.UnsupportedOperation("fileno")
        return self._file.fileno()

    def readable(self) -> bool:
        return self.mode == "rb"

    def writable(self) -> bool:
        return self.mode != "rb"

    def isatty(self) -> bool:
        return False

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        raise io.UnsupportedOperation(f"not supported by a .huf in mode {self.mode!r}")

    truncate = detach = _refuse


class Reader(_core.Reader, _File):
    """The original bytes of `file`, which is closed with it if it `is_owned`."""

    # `io.TextIOWrapper` asks for `closed` before every line, and a slot is the quickest to read.
    __slots__ = ("closed",)
    _is_seekable: bool

    def __new__(cls, file: IO[bytes], is_owned: bool, threads: int) -> Self:
        is_seekable = file.seekable() if hasattr(file, "seekable") else hasattr(file, "tell")
        self = super().__new__(cls, file, _label(file), is_seekable, threads)
        self._is_seekable = is_seekable
        self._set_up(file, is_owned, "rb")
        return self

    write = writelines = _File._refuse

    def seekable(self) -> bool:
        return self._is_seekable

    def flush(self) -> None:
        self._refuse_closed()

    def readinto(self, buffer: WriteableBuffer) -> int:
        return self._fill(buffer, self.read)

    def readinto1(self, buffer: WriteableBuffer) -> int:
        return self._fill(buffer, self.read1)

    @staticmethod
    def _fill(buffer: WriteableBuffer, read: Callable[[int], bytes]) -> int:
        with memoryview(buffer).cast("B") as room:
            if room.readonly:
                raise TypeError("the buffer must be writable")
            data = read(len(room))
            room[: len(data)] = data
        return len(data)

    def readlines(self, hint: int | None = -1) -> list[bytes]:
        # One read either fails and takes nothing, or gives all.
        data = self.read(hint if hint and hint > 0 else None)
        lines = io.BytesIO(data).readlines()
        if lines and not data.endswith(b"\n"):
            lines[-1] += self.readline()
        return lines

    def rewind(self) -> None:
        """Go back to the start."""
        self.seek(0)

    @functools.cached_property
    def size(self) -> int:
        """The length of the original, which fsspec expects of a file."""
        position = self.tell()
        size = self.seek(0, io.SEEK_END)
        self.seek(position)
        return size


class Writer(_core.Writer, _File):
    """Compresses to `file`, which is closed with it if it `is_owned`."""

    def __new__(
        cls, file: IO[bytes], is_owned: bool, mode: str, options: _core.Options, position: int = 0
    ) -> Self:
        self = super().__new__(cls, file, _label(file), options, position)
        self._set_up(file, is_owned, mode)
        return self

    read = read1 = readinto = readline = readlines = seek = _File._refuse

    def seekable(self) -> bool:
        """Say yes, as gzip does, or `io.TextIOWrapper` would write no byte order mark."""
        return True

    def writelines(self, lines: Iterable[ReadableBuffer]) -> None:
        for line in lines:
            self.write(line)


class TextWriter(io.TextIOWrapper):
    """Text on its way to a `Writer`."""

    def __init__(
        self, buffer: Any, encoding: str | None, errors: str | None, newline: str | None
    ) -> None:
        super().__init__(buffer, encoding, errors, newline, write_through=True)

    def tell(self) -> int:
        """Return the position without the usual flush, which would end the stream."""
        return cast(Writer, self.buffer).tell()
