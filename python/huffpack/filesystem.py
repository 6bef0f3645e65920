"""The fsspec file system `huff://`, which shows each .huf as the file that it holds.

A *name* is what it shows, and a *stored path* what the inner file system has.
"""

from __future__ import annotations

import contextlib
import errno
import glob
import io
import os
import posixpath
import shutil
import uuid
from datetime import datetime
from typing import IO, TYPE_CHECKING, Any, cast

import fsspec
from fsspec.implementations.chained import ChainedFileSystem
from fsspec.utils import stringify_path

from ._core import Error, Options
from ._files import Reader, Writer
from ._options import checked_options

if TYPE_CHECKING:
    from typing_extensions import Self

_SUFFIX = ".huf"
_OPTIONS = ("level", "threads", "long", "parity", "extreme")

Info = dict[str, Any]


def _without_protocol(path: Any) -> str:
    return cast(str, stringify_path(path)).removeprefix("huff://")


def _name(stored: str) -> str:
    """Drop the suffix. fsspec does so any number of times, so `a.huf.huf` must keep both."""
    return stored if stored.endswith(2 * _SUFFIX) else stored.removesuffix(_SUFFIX)


def _is_folder(info: Info) -> bool:
    return bool(info["type"] == "directory")


def _is_shown(info: Info) -> bool:
    return _is_folder(info) or info["name"].endswith(_SUFFIX)


class _FileOfProtocol:
    """A file that `huff://` has opened."""

    def fileno(self) -> int:
        """Refuse. fsspec wraps text in a plain `io.TextIOWrapper`, whose descriptor polars uses."""
        raise io.UnsupportedOperation("fileno")


class _Reader(_FileOfProtocol, Reader):
    pass


class _Writer(_FileOfProtocol, Writer):
    pass


def is_file_of_huff_protocol(file: object) -> bool:
    """Say whether `huff://` has opened this file."""
    return isinstance(file, _FileOfProtocol)


class _DeferredWriter(_Writer):
    """Writes to a temporary file, which takes the place of `stored` when a transaction succeeds.

    The inner file system's transactions are of no use. The local one appends and creates at once.
    """

    _inner: fsspec.AbstractFileSystem
    _stored: str
    _temporary: str
    _is_complete = False

    def __new__(
        cls,
        inner: fsspec.AbstractFileSystem,
        stored: str,
        mode: str,
        options: Options,
        position: int,
    ) -> Self:
        exists = inner.exists(stored)
        if exists and mode == "xb":
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), stored)
        temporary = posixpath.join(posixpath.dirname(stored), f".{uuid.uuid4().hex}.tmp")
        self = super().__new__(cls, inner.open(temporary, "wb"), True, mode, options, position)
        self._inner = inner
        self._stored = stored
        self._temporary = temporary
        try:
            if exists:
                self._take_over_old_file()
        except BaseException:
            self.discard()
            raise
        return self

    def _take_over_old_file(self) -> None:
        permissions = self._inner.info(self._stored).get("mode")
        if permissions and hasattr(self._inner, "chmod"):
            self._inner.chmod(self._temporary, permissions)
        if self.mode == "ab":
            with self._inner.open(self._stored) as old:
                shutil.copyfileobj(old, self._file)

    def close(self) -> None:
        if not self.closed:
            super().close()
            self._is_complete = True

    def commit(self) -> None:
        try:
            self.close()
            if not self._is_complete:
                raise Error(f"{self._stored!r}: not replaced, since a write has failed")
        except BaseException:
            self.discard()
            raise
        self._inner.mv(self._temporary, self._stored)

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self.close()
        # Some releases of fsspec discard a file again after its commit has failed.
        with contextlib.suppress(FileNotFoundError):
            self._inner.rm_file(self._temporary)


class HuffFileSystem(ChainedFileSystem):
    """The .huf files of another file system, which is the local one unless it is named.

    A path may end in .huf, but the paths that it returns do not. Otherwise Dask would take them for
    compressed files, and not split them.

    `level`, `threads`, `long`, `parity` and `extreme` are those of `huffpack.compress`. They can be
    given here, and to `open`.
    """

    protocol = "huff"

    def __init__(
        self,
        target_protocol: str | None = None,
        target_options: dict[str, Any] | None = None,
        fs: fsspec.AbstractFileSystem | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        protocol = target_protocol or "file"
        # Writing makes the folders that it needs, as in `fsspec.open` and in object stores.
        defaults = {"auto_mkdir": True} if protocol == "file" else {}
        # Under the usual name `fs`, `open_files` would bypass this layer to reach a cache below.
        self._inner = fs or fsspec.filesystem(protocol, **(defaults | (target_options or {})))
        self._options = {key: kwargs[key] for key in _OPTIONS if key in kwargs}
        # fsspec asks the class while it takes a URL apart, and later the instance. Only that can
        # spell a path as its listings do, which is absolute for a local one.
        self.__dict__["_strip_protocol"] = self._spell

    def _spell(self, path: Any) -> Any:
        if isinstance(path, list):
            return [self._spell(each) for each in path]
        return type(self)._strip_protocol(self._inner._strip_protocol(_without_protocol(path)))

    @classmethod
    def _strip_protocol(cls, path: Any) -> Any:
        if isinstance(path, list):
            return [cls._strip_protocol(each) for each in path]
        path = _without_protocol(path)
        # A pattern keeps its suffix, which says that other files are not wanted.
        return path if glob.has_magic(path) else _name(path.rstrip("/") or path)

    def _stored_file(self, path: Any) -> str:
        name = self._strip_protocol(path)
        return cast(str, name if name.endswith(_SUFFIX) else name + _SUFFIX)

    def _stored_folder(self, path: Any) -> str:
        """The name of a folder may end in .huf too."""
        stored = self._stored_file(path)
        return stored if self._inner.isdir(stored) else self._strip_protocol(path)

    def _stored(self, path: Any) -> str:
        """The file or the folder, for a method that takes either."""
        if not self.isdir(path):
            return self._stored_file(path)
        if self.isfile(path):
            raise OSError(f"{self._strip_protocol(path)!r} is both a folder and a .huf")
        return self._stored_folder(path)

    def _open(
        self, path: str, mode: str = "rb", autocommit: bool = True, **kwargs: Any
    ) -> IO[bytes]:
        if mode not in ("rb", "wb", "ab", "xb"):
            raise ValueError(f"invalid mode: {mode!r}; a .huf cannot be changed in place")
        settings = self._options | {key: kwargs[key] for key in _OPTIONS if key in kwargs}
        options = checked_options(**settings)
        stored = self._stored_file(path)
        file: Reader | Writer
        if mode == "rb":
            file = _Reader(self._inner.open(stored), True, settings.get("threads", 0))
        else:
            has_contents = mode == "ab" and self.isfile(path) and self._inner.size(stored) > 0
            position = self.size(path) if has_contents else 0
            if autocommit:
                file = _Writer(self._inner.open(stored, mode), True, mode, options, position)
            else:
                file = _DeferredWriter(self._inner, stored, mode, options, position)
        return cast(IO[bytes], file)

    def put_file(self, lpath: str, rpath: str, *args: Any, **kwargs: Any) -> None:
        """Compress a local file."""
        if os.fspath(lpath).endswith(_SUFFIX) and not os.path.isdir(lpath):
            # It would get the same name as the file that it holds, and might replace itself.
            raise ValueError(f"{lpath!r} is a .huf already, so copy it without huff://")
        super().put_file(lpath, rpath, *args, **kwargs)

    def info(self, path: str, **kwargs: Any) -> Info:
        """Describe a file, with its decompressed size, or a folder."""
        name = self._strip_protocol(path)
        if not self.isfile(name) and self.isdir(name):
            return {"name": name, "type": "directory", "size": 0}
        stored = self._stored_file(name)
        with Reader(self._inner.open(stored), True, 1) as file:
            return {**self._inner.info(stored), "name": name, "size": file.size}

    def _describe(self, entry: Info) -> Info:
        """As `info`, for an entry of the inner file system. A damaged file has no size."""
        name = _name(entry["name"])
        if _is_folder(entry):
            return {**entry, "name": name}
        try:
            return self.info(name)
        except OSError:
            return {**entry, "name": name, "size": None}

    def _listing(self, entries: list[Info], detail: bool) -> Any:
        """The result of `find` or `glob`. Only a size needs its file to be opened."""
        shown = {_name(entry["name"]): entry for entry in entries if _is_shown(entry)}
        if not detail:
            return sorted(shown)
        return {name: self._describe(shown[name]) for name in sorted(shown)}

    def _to_list(self, path: str) -> str:
        return self._stored_folder(path) if self.isdir(path) else self._stored_file(path)

    def ls(self, path: str, detail: bool = True, **kwargs: Any) -> list[Any]:
        """List the .huf files and the folders in a folder."""
        entries = filter(_is_shown, self._inner.ls(self._to_list(path), detail=True))
        return [self._describe(entry) if detail else _name(entry["name"]) for entry in entries]

    def find(
        self,
        path: str,
        maxdepth: int | None = None,
        withdirs: bool = False,
        detail: bool = False,
        **kwargs: Any,
    ) -> Any:
        """List the .huf files below a folder."""
        found = self._inner.find(self._to_list(path), maxdepth, withdirs=withdirs, detail=True)
        entries = [info or self._inner.info(stored) for stored, info in found.items()]
        return self._listing(entries, detail)

    def glob(self, path: str, maxdepth: int | None = None, **kwargs: Any) -> Any:
        """Find the .huf files that match, and with `withdirs` or a final slash the folders.

        DuckDB would try to read a folder. A pattern that also matches other files is an error,
        since their rows would be missing.
        """
        pattern = _without_protocol(path)

        def matches(pattern: str) -> list[Info]:
            found = self._inner.glob(pattern, maxdepth=maxdepth, detail=True)
            return [{**info, "name": stored} for stored, info in found.items()]

        if not glob.has_magic(pattern):
            entries = matches(self._to_list(pattern))
        elif pattern.endswith(_SUFFIX):
            entries = matches(pattern)
        else:
            entries = matches(pattern)
            for entry in entries:
                # A shell's patterns leave hidden files out too.
                if not _is_shown(entry) and not posixpath.basename(entry["name"]).startswith("."):
                    raise OSError(
                        f"{pattern!r} also matches {entry['name']!r}, which is not a .huf; "
                        "end the pattern with .huf to leave such files out"
                    )
            if not pattern.endswith(("**", "/")):
                files = [entry for entry in matches(pattern + _SUFFIX) if not _is_folder(entry)]
                entries = files + [entry for entry in entries if _is_folder(entry)]
        # `expand_path` cannot pass `withdirs`, since fsspec would give that to `find` twice.
        wants_folders = kwargs.get("withdirs") or kwargs.get("with_folders")
        if glob.has_magic(pattern) and not pattern.endswith("/") and not wants_folders:
            entries = [entry for entry in entries if not _is_folder(entry)]
        return self._listing(entries, kwargs.get("detail", False))

    def expand_path(self, *args: Any, **kwargs: Any) -> Any:
        """Turn patterns and folders into the names of files and folders, to copy or remove."""
        return super().expand_path(*args, **(kwargs | {"with_folders": True}))

    def isfile(self, path: str) -> bool:
        """Say whether there is such a .huf, without opening it."""
        return bool(self._inner.isfile(self._stored_file(path)))

    def isdir(self, path: str) -> bool:
        """Say whether there is such a folder."""
        return bool(self._inner.isdir(self._stored_folder(path)))

    def exists(self, path: str, **kwargs: Any) -> bool:
        """Say whether there is such a .huf or folder."""
        return self.isfile(path) or self.isdir(path)

    def created(self, path: str) -> datetime:
        """Say when the .huf or the folder was created."""
        return cast(datetime, self._inner.created(self._stored(path)))

    def modified(self, path: str) -> datetime:
        """Say when the .huf or the folder was changed."""
        return cast(datetime, self._inner.modified(self._stored(path)))

    def mkdir(self, path: str, create_parents: bool = True, **kwargs: Any) -> None:
        """Make a folder."""
        self._inner.mkdir(_without_protocol(path), create_parents=create_parents, **kwargs)

    def makedirs(self, path: str, exist_ok: bool = False) -> None:
        """Make a folder and those above it."""
        self._inner.makedirs(_without_protocol(path), exist_ok=exist_ok)

    def rmdir(self, path: str) -> None:
        """Remove an empty folder."""
        self._inner.rmdir(self._stored_folder(path))

    def rm_file(self, path: str) -> None:
        """Remove a .huf."""
        self._inner.rm_file(self._stored_file(path))

    def rm(self, path: Any, recursive: bool = False, maxdepth: int | None = None) -> None:
        """Remove .huf files, and folders that hold nothing else."""
        # In this order, a file comes before the folder that it is in.
        paths = [self._stored(name) for name in reversed(self.expand_path(path))]
        for folder in filter(self._inner.isdir, paths):
            for other in self._inner.find(folder):
                if not other.endswith(_SUFFIX):
                    raise OSError(f"{folder!r} is not removed: {other!r} in it is not a .huf")
        self._inner.rm(paths, recursive=recursive, maxdepth=maxdepth)

    def cp_file(self, path1: str, path2: str, **kwargs: Any) -> None:
        """Copy a .huf without recoding it, or make the copy of a folder."""
        source = self._stored(path1)
        if self._inner.isdir(source):
            self.makedirs(path2, exist_ok=True)
            return
        target = self._stored_file(path2)
        if source == target:
            raise shutil.SameFileError(f"{source!r} and {target!r} are the same file")
        self._inner.cp_file(source, target)

    def mv(self, path1: Any, path2: Any, recursive: bool = False, **kwargs: Any) -> None:
        """Move .huf files or folders. A single one is renamed, if the inner file system can."""
        if isinstance(path1, list) or glob.has_magic(_without_protocol(path1)):
            super().mv(path1, path2, recursive=recursive, **kwargs)
            return
        source = self._stored(path1)
        target = _without_protocol(path2)
        if target.endswith("/") or self._inner.isdir(target):
            target = posixpath.join(target, posixpath.basename(source))
        elif not self._inner.isdir(source):
            target = self._stored_file(target)
        if source != self._inner._strip_protocol(target):
            self._inner.mv(source, target, recursive=recursive, **kwargs)
