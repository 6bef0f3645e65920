"""Read and write .huf files, as `gzip` and `lzma` do theirs."""

from __future__ import annotations

import builtins
import io
import os
from typing import IO, TYPE_CHECKING, Any, Literal, cast, overload

from fsspec.compression import register_compression

from . import _core
from ._core import Error
from ._files import RawReader, Writer, as_bytes

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, StrOrBytesPath

__all__ = ["Error", "compress", "decompress", "open"]

_LEVEL = 6
_EXTREME_LEVEL = 9
_BUFFER = 128 << 10


def _options(
    level: int | None, threads: int, long: bool | int, parity: bool | int, extreme: bool
) -> _core.Options:
    if level is None:
        level = _EXTREME_LEVEL if extreme else _LEVEL
    window = 128 << 20 if long is True else long or None
    percent = 5 if parity is True else int(parity)
    if not 0 <= level <= 19:
        raise ValueError(f"level is {level}, outside 0 to 19")
    if not 0 <= percent <= 100:
        raise ValueError(f"parity is {percent}, outside 0 to 100")
    if window and not (level > 0 and 1 << 10 <= window <= 2 << 30):
        raise ValueError("long needs a level from 1 up, and a window of 1 KiB to 2 GiB")
    if extreme and level == 0:
        raise ValueError("extreme needs a level from 1 up")
    return _core.Options(level, threads, window, percent, extreme)


def compress(
    data: ReadableBuffer,
    level: int | None = None,
    *,
    threads: int = 0,
    long: bool | int = False,
    parity: bool | int = False,
    extreme: bool = False,
) -> bytes:
    """Compress `data`, on one thread per core unless `threads` says otherwise.

    `long` is a window in bytes, or True for 128 MiB. `parity` is a percentage, or True for 5.
    `extreme` gives the smallest output, which is slower to read. The level is 6 unless one is
    given, or 9 with `extreme`.
    """
    return _core.compress(as_bytes(data), _options(level, threads, long, parity, extreme))


def decompress(data: ReadableBuffer, *, limit: int | None = None, threads: int = 0) -> bytes:
    """Decompress `data`. Raise `Error` if it is damaged, or holds more than `limit` bytes."""
    return _core.decompress(as_bytes(data), limit, threads)


@overload
def open(
    file: StrOrBytesPath | IO[bytes],
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = ...,
    level: int | None = ...,
    *,
    threads: int = ...,
    long: bool | int = ...,
    parity: bool | int = ...,
    extreme: bool = ...,
) -> IO[bytes]: ...
@overload
def open(
    file: StrOrBytesPath | IO[bytes],
    mode: Literal["rt", "wt", "xt", "at"],
    level: int | None = ...,
    *,
    threads: int = ...,
    long: bool | int = ...,
    parity: bool | int = ...,
    extreme: bool = ...,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
) -> IO[str]: ...
def open(
    file: StrOrBytesPath | IO[bytes],
    mode: str = "rb",
    level: int | None = None,
    *,
    threads: int = 0,
    long: bool | int = False,
    parity: bool | int = False,
    extreme: bool = False,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> IO[Any]:
    """Open a .huf by its path, or over a binary file object, which is then left open.

    The other arguments are those of `compress`, for writing, and of the built-in `open`.
    """
    if mode[:1] not in ("r", "w", "x", "a") or mode[1:] not in ("", "b", "t"):
        raise ValueError(f"invalid mode: {mode!r}")
    is_text = mode.endswith("t")
    if not is_text and (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline need a text mode")
    options = _options(level, threads, long, parity, extreme)
    if isinstance(file, str | bytes | os.PathLike):
        inner, owned = cast(IO[bytes], builtins.open(file, mode[0] + "b")), True
    elif hasattr(file, "read" if mode[0] == "r" else "write"):
        inner, owned = file, False
    else:
        raise TypeError("file must be a path or a binary file object")
    if mode[0] == "r":
        binary: IO[bytes] = io.BufferedReader(RawReader(inner, owned), _BUFFER)
    else:
        binary = cast(IO[bytes], Writer(inner, owned, options))
    return io.TextIOWrapper(binary, encoding, errors, newline) if is_text else binary


register_compression("huff", open, "huf", force=True)
