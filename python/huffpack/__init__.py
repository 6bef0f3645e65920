"""Read and write .huf files, as `gzip` and `lzma` do theirs."""

from __future__ import annotations

import builtins
import io
import os
from typing import IO, TYPE_CHECKING, Any, Literal, cast, overload

from fsspec.compression import register_compression

from . import _core
from ._core import Error, RepairWarning
from ._files import Reader, TextWriter, Writer
from ._options import checked_options, one_level
from .filesystem import is_file_of_huff_protocol

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, StrOrBytesPath

__all__ = ["Error", "RepairWarning", "compress", "decompress", "open"]


def compress(
    data: ReadableBuffer,
    level: int | None = None,
    *,
    compresslevel: int | None = None,
    threads: int = 0,
    long: bool | int = False,
    parity: bool | int = False,
    extreme: bool = False,
) -> bytes:
    """Compress `data`, on one thread per core unless `threads` says otherwise.

    `long` is a window in bytes, or True for 128 MiB. `parity` is a percentage, or True for 5.
    `extreme` gives the smallest output, which is slower to read. The level is 6 unless one is
    given, or 9 with `extreme`. `compresslevel` is gzip's name for it.
    """
    level = one_level(level, compresslevel)
    return _core.compress(data, checked_options(level, threads, long, parity, extreme))


def decompress(data: ReadableBuffer, *, limit: int | None = None, threads: int = 0) -> bytes:
    """Decompress `data`. Raise `Error` if it is damaged, or holds more than `limit` bytes."""
    return _core.decompress(data, limit, threads)


@overload
def open(
    filename: StrOrBytesPath | IO[bytes],
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = ...,
    level: int | None = ...,
    *,
    compresslevel: int | None = ...,
    threads: int = ...,
    long: bool | int = ...,
    parity: bool | int = ...,
    extreme: bool = ...,
) -> IO[bytes]: ...
@overload
def open(
    filename: StrOrBytesPath | IO[bytes],
    mode: Literal["rt", "wt", "xt", "at"],
    level: int | None = ...,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
    *,
    compresslevel: int | None = ...,
    threads: int = ...,
    long: bool | int = ...,
    parity: bool | int = ...,
    extreme: bool = ...,
) -> IO[str]: ...
def open(
    filename: StrOrBytesPath | IO[bytes],
    mode: str = "rb",
    level: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    compresslevel: int | None = None,
    threads: int = 0,
    long: bool | int = False,
    parity: bool | int = False,
    extreme: bool = False,
) -> IO[Any]:
    """Open a .huf by its path, or over a binary file object, which is then left open.

    The other arguments are those of `compress`, and of the built-in `open`.
    """
    if mode[:1] not in ("r", "w", "x", "a") or mode[1:] not in ("", "b", "t"):
        raise ValueError(f"invalid mode: {mode!r}")
    is_text = mode.endswith("t")
    binary_mode = mode[0] + "b"
    # All arguments are checked first, since opening a file to write it empties it.
    if is_text:
        encoding = io.TextIOWrapper(io.BytesIO(), encoding, errors, newline).encoding
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline need a text mode")
    options = checked_options(one_level(level, compresslevel), threads, long, parity, extreme)

    if isinstance(filename, str | bytes | os.PathLike):
        file = cast(IO[bytes], builtins.open(filename, binary_mode, buffering=0))
    elif hasattr(filename, "read" if binary_mode == "rb" else "write"):
        file = filename
    else:
        raise TypeError("filename must be a path or a binary file object")
    is_owned = file is not filename

    if binary_mode == "rb":
        reader = cast(IO[bytes], Reader(file, is_owned, threads))
        # A subclass would take a sixth longer to give each line.
        return io.TextIOWrapper(reader, encoding, errors, newline) if is_text else reader
    if not is_text:
        return cast(IO[bytes], Writer(file, is_owned, binary_mode, options))
    # Text that is appended must not start at 0, or it would get a second byte order mark.
    is_appended = binary_mode == "ab" and hasattr(file, "seekable") and file.seekable()
    writer = Writer(file, is_owned, binary_mode, options, file.tell() if is_appended else 0)
    return TextWriter(writer, encoding, errors, newline)


def _open_for_fsspec(file: IO[bytes], mode: Literal["r", "w", "x", "a"] = "r") -> IO[bytes]:
    """Open a file whose name ends in .huf, unless `huff://` has done so already."""
    return file if is_file_of_huff_protocol(file) else open(file, mode)


register_compression("huff", _open_for_fsspec, "huf", force=True)
