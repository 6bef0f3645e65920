"""Time the package beside zstandard: `python benches/speed.py FILE.csv FILE.log`.

It needs the extra `test`. Both use level 6 and their default threads.
"""

import io
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import IO, Any, AnyStr

import pandas
import zstandard

import huffpack

LEVEL = 6
ROUNDS = 11

Work = Callable[[], object]


def race(name: str, size: int, ours: Work, theirs: Work) -> None:
    """Print both median speeds and their ratio. The two take turns."""
    times: tuple[list[float], list[float]] = ([], [])
    for _ in range(ROUNDS):
        for work, seconds in zip((ours, theirs), times, strict=True):
            start = time.perf_counter()
            work()
            seconds.append(time.perf_counter() - start)
    huff, zstd = (size / statistics.median(seconds) / 1e6 for seconds in times)
    print(f"| {name} | {huff:.0f} | {zstd:.0f} | {huff / zstd:.2f} |")


def write_lines(file: IO[AnyStr], lines: Iterable[AnyStr]) -> None:
    with file:
        for line in lines:
            file.write(line)


def read_lines(file: IO[Any]) -> None:
    with file:
        for _ in file:
            pass


def race_lines(log: bytes, folder: Path) -> None:
    """Write a log and read it, a line at a time."""
    huf, zst = folder / "a.huf", folder / "a.zst"
    lines = log.splitlines(keepends=True)
    texts = [line.decode("utf-8") for line in lines]

    def open_zst(mode: str, **keywords: Any) -> Any:
        return zstandard.open(zst, mode, zstandard.ZstdCompressor(LEVEL), **keywords)

    race(
        "writing by line, binary",
        len(log),
        lambda: write_lines(huffpack.open(huf, "wb"), lines),
        lambda: write_lines(open_zst("wb"), lines),
    )
    race(
        "writing by line, text",
        len(log),
        lambda: write_lines(huffpack.open(huf, "wt", encoding="utf-8"), texts),
        lambda: write_lines(open_zst("wt", encoding="utf-8"), texts),
    )
    race(
        "reading by line, binary",
        len(log),
        lambda: read_lines(huffpack.open(huf)),
        lambda: read_lines(io.BufferedReader(open_zst("rb"), 128 << 10)),
    )
    race(
        "reading by line, text",
        len(log),
        lambda: read_lines(huffpack.open(huf, "rt", encoding="utf-8")),
        lambda: read_lines(open_zst("rt", encoding="utf-8")),
    )


def race_messages(name: str, messages: list[bytes]) -> None:
    """Call `compress` and `decompress` for each message."""
    size = sum(map(len, messages))
    hufs = [huffpack.compress(message) for message in messages]
    zsts = [zstandard.compress(message, LEVEL) for message in messages]
    race(
        f"`compress` of {name}",
        size,
        lambda: [huffpack.compress(message) for message in messages],
        lambda: [zstandard.compress(message, LEVEL) for message in messages],
    )
    race(
        f"`decompress` of {name}",
        size,
        lambda: [huffpack.decompress(packed) for packed in hufs],
        lambda: [zstandard.decompress(packed) for packed in zsts],
    )


def race_pandas(table: bytes, folder: Path) -> None:
    """Parse a table."""
    (folder / "a.csv.huf").write_bytes(huffpack.compress(table))
    (folder / "a.csv.zst").write_bytes(zstandard.compress(table, LEVEL))
    race(
        "`pandas.read_csv`",
        len(table),
        lambda: pandas.read_csv(f"huff://{folder}/a.csv.huf"),
        lambda: pandas.read_csv(f"{folder}/a.csv.zst"),
    )


def main() -> None:
    """Print a table of speeds in MB/s."""
    table, log = (Path(name).read_bytes() for name in sys.argv[1:])
    print("| work | huffpack | zstandard | ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        race_lines(log, Path(folder))
        starts = range(0, min(len(log), 2_000_000), 1000)
        race_messages("1 kB of the log", [log[start : start + 1000] for start in starts])
        race_messages("the table", [table])
        race_pandas(table, Path(folder))


if __name__ == "__main__":
    main()
