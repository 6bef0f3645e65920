"""The fsspec file system `huff://`, which shows each .huf as the file that it holds."""

from __future__ import annotations

import io
from datetime import datetime
from typing import IO, Any, cast

import fsspec
from fsspec.implementations.chained import ChainedFileSystem

from . import _BUFFER, _LEVEL, _options
from ._files import RawReader, Writer

_SUFFIX = ".huf"


class HuffFileSystem(ChainedFileSystem):
    """The .huf files of another file system, which is the local one unless it is named.

    A path may end in .huf, but the paths that it returns do not. Otherwise Dask would take them for
    compressed files, and not split them.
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
        self.fs = fs or fsspec.filesystem(target_protocol or "file", **(target_options or {}))

    @classmethod
    def _strip_protocol(cls, path: Any) -> Any:
        if isinstance(path, list):
            return [cls._strip_protocol(each) for each in path]
        return str(path).removeprefix("huff://").removesuffix(_SUFFIX)

    def _packed(self, path: str) -> str:
        return f"{self._strip_protocol(path)}{_SUFFIX}"

    def _open(self, path: str, mode: str = "rb", **kwargs: Any) -> IO[bytes]:
        file = self.fs.open(self._packed(path), mode)
        if mode == "rb":
            return io.BufferedReader(RawReader(file, True), _BUFFER)
        options = _options(_LEVEL, threads=0, long=False, parity=False, extreme=False)
        return cast(IO[bytes], Writer(file, True, options))

    def info(self, path: str, **kwargs: Any) -> dict[str, Any]:
        """Describe a file, with its decompressed size, or a folder."""
        name = self._strip_protocol(path)
        if not self.isfile(name) and self.isdir(name):
            return {"name": name, "type": "directory", "size": 0}
        with self._open(name) as file:
            size = file.seek(0, io.SEEK_END)
        return {**self.fs.info(self._packed(name)), "name": name, "size": size}

    def ls(self, path: str, detail: bool = True, **kwargs: Any) -> list[Any]:
        """List the .huf files and the folders in a folder."""
        path = self._packed(path) if self.isfile(path) else self._strip_protocol(path)
        names = [
            self._strip_protocol(entry["name"])
            for entry in self.fs.ls(path, detail=True)
            if entry["type"] == "directory" or entry["name"].endswith(_SUFFIX)
        ]
        return [self.info(name) for name in names] if detail else names

    def glob(self, path: str, maxdepth: int | None = None, **kwargs: Any) -> Any:
        """Find the .huf files that match, without opening any."""
        pattern = self._strip_protocol(path)
        pattern += "/*" if pattern.endswith("**") else ""
        names = self._strip_protocol(self.fs.glob(pattern + _SUFFIX, maxdepth=maxdepth))
        return {name: self.info(name) for name in names} if kwargs.get("detail") else names

    def isfile(self, path: str) -> bool:
        """Say whether there is such a .huf, without opening it."""
        return bool(self.fs.isfile(self._packed(path)))

    def isdir(self, path: str) -> bool:
        """Say whether there is such a folder."""
        return bool(self.fs.isdir(self._strip_protocol(path)))

    def exists(self, path: str, **kwargs: Any) -> bool:
        """Say whether there is such a .huf or folder."""
        return self.isfile(path) or self.isdir(path)

    def modified(self, path: str) -> datetime:
        """Give the time of the .huf."""
        return cast(datetime, self.fs.modified(self._packed(path)))
