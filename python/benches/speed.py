"""Time the package on a CSV file: `python benches/speed.py FILE`. It needs the extra `test`."""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas
import zstandard

import huffpack


def race(works: dict[str, Callable[[], object]], size: int) -> None:
    """Print each median speed. The works take turns."""
    times: dict[str, list[float]] = {name: [] for name in works}
    for _ in range(9):
        for name, work in works.items():
            start = time.perf_counter()
            work()
            times[name].append(time.perf_counter() - start)
    for name, seconds in times.items():
        print(f"| {name} | {size / statistics.median(seconds) / 1e6:.0f} MB/s |")


def main() -> None:
    """Set huffpack beside zstd, both at level 6."""
    data = Path(sys.argv[1]).read_bytes()
    huf, zst = huffpack.compress(data), zstandard.compress(data, 6)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.csv.huf").write_bytes(huf)
        Path(folder, "a.csv.zst").write_bytes(zst)
        works: dict[str, Callable[[], object]] = {
            "zstandard.decompress": lambda: zstandard.decompress(zst),
            "huffpack.decompress, one thread": lambda: huffpack.decompress(huf, threads=1),
            "huffpack.decompress": lambda: huffpack.decompress(huf),
            "read_csv of a .zst": lambda: pandas.read_csv(f"{folder}/a.csv.zst"),
            "read_csv of a .huf": lambda: pandas.read_csv(f"huff://{folder}/a.csv.huf"),
        }
        race(works, len(data))


if __name__ == "__main__":
    main()
