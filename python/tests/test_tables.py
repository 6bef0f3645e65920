import re
import subprocess
import sys
from pathlib import Path

import dask.bag
import dask.dataframe
import duckdb
import fsspec
import pandas
import pytest
from dask.distributed import Client, LocalCluster

import huffpack


def test_the_examples_of_the_docs(folder):
    page = (Path(__file__).parents[2] / "docs/python.md").read_text()
    first, second = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    checks = (
        "assert len(flights) == len(same_flights) == count[0][0] / 2 == len(logs) / 2 == 900_000"
    )
    # A new process, in which only the entry point can make huff:// known.
    for script in (first, second + checks):
        subprocess.run([sys.executable, "-c", script], check=True)
    assert huffpack.decompress((folder / "notes.txt.huf").read_bytes()) == b"one more line\n"


def test_dask_splits_one_file_among_processes(folder):
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster):
        packed = dask.dataframe.read_csv("huff://flights.csv.huf", blocksize="3MB")
        plain = dask.dataframe.read_csv("flights.csv", blocksize="3MB")
        assert packed.npartitions == plain.npartitions > 2
        pandas.testing.assert_frame_equal(packed.compute(), plain.compute())


def test_sizes_and_names_are_those_of_the_originals(folder, table):
    files = fsspec.filesystem("huff")
    names = [str(folder / f"logs/{name}.csv") for name in "ab"]
    assert files.glob("huff://logs/*.csv.huf") == files.glob("logs/**") == names
    (folder / "logs/other.txt").touch()
    assert sorted(files.ls("logs", detail=False)) == names
    assert [entry["size"] for entry in files.ls("logs")] == [len(table)] * 2
    with pytest.raises(FileNotFoundError):
        files.size("missing.huf")


def test_on_top_of_another_file_system():
    frame = pandas.DataFrame({"a": [1, 2], "b": [3, 4]})
    frame.to_csv("huff::memory://data/a.csv.huf", index=False)
    packed = fsspec.filesystem("memory").cat("data/a.csv.huf")
    assert huffpack.decompress(packed) == b"a,b\n1,3\n2,4\n"
    assert pandas.read_csv("huff::memory://data/a.csv.huf").equals(frame)
    for url in ["huff::memory://data/*.csv.huf", "huff::memory://data/a.csv.huf"]:
        assert dask.dataframe.read_csv(url).compute().equals(frame)


def test_the_suffix_is_a_compression(folder, table):
    with fsspec.open("flights.csv.huf", compression="infer") as file:
        assert file.read() == table


def test_dask_writes_into_a_new_folder(folder):
    frame = pandas.DataFrame({"a": range(10)})
    dask.dataframe.from_pandas(frame, 2).to_csv("huff://new/deep/*.csv.huf", index=False)
    back = dask.dataframe.read_csv("huff://new/deep/*.csv.huf").compute()
    assert back["a"].tolist() == list(range(10))
    # This infers a compression from the name, which must not be applied twice.
    dask.bag.from_sequence(["line"]).to_textfiles("huff://bag/*.huf", scheduler="sync")
    assert huffpack.decompress((folder / "bag/0.huf").read_bytes()) == b"line"


def test_duckdb_copies_twice_and_by_partition(folder):
    database = duckdb.connect()
    database.register_filesystem(fsspec.filesystem("huff"))
    (folder / "out").mkdir()
    for number in [1, 2]:
        database.sql(f"copy (select {number} as a) to 'huff://out/a.csv.huf'")
    assert [path.name for path in (folder / "out").iterdir()] == ["a.csv.huf"]
    assert huffpack.decompress((folder / "out/a.csv.huf").read_bytes()) == b"a\n2\n"
    for count in [9, 4]:
        rows = f"select range as a, range % 3 as b from range({count})"
        database.sql(f"copy ({rows}) to 'huff://parts' (format csv, partition_by b, overwrite)")
        found = database.sql("select a from read_csv('huff://parts/**') order by a")
        assert found.fetchall() == [(number,) for number in range(count)]
