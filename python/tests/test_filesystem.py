import gzip
import os
import posixpath
import uuid

import fsspec
import pandas
import pytest
from fsspec.tests import abstract

import huffpack


class TestContractOfFsspec(
    abstract.AbstractFixtures,
    abstract.AbstractCopyTests,
    abstract.AbstractGetTests,
    abstract.AbstractOpenTests,
    abstract.AbstractPipeTests,
    abstract.AbstractPutTests,
):
    @pytest.fixture(params=["file", "memory"])
    def inner(self, request):
        return request.param

    @pytest.fixture
    def fs(self, inner):
        return fsspec.filesystem("huff", target_protocol=inner)

    @pytest.fixture
    def fs_join(self):
        return posixpath.join

    @pytest.fixture
    def fs_path(self, inner, tmp_path_factory):
        return str(tmp_path_factory.mktemp("huff")) if inner == "file" else f"/{uuid.uuid4()}"


@pytest.fixture
def fs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return fsspec.filesystem("huff", skip_instance_cache=True)


def stored(folder="."):
    found = (os.path.join(root, name) for root, _, names in os.walk(folder) for name in names)
    return sorted(os.path.relpath(path, folder) for path in found)


@pytest.mark.parametrize("mode", ["r+b", "rb+", "r+", "w+b", "a+b", "ub"])
def test_other_modes_are_refused(fs, mode):
    fs.pipe("a.huf", b"kept")
    with pytest.raises(ValueError, match="invalid mode"):
        fs.open("a.huf", mode)
    assert fs.cat("a.huf") == b"kept"


def test_appending_goes_on_from_the_end(fs):
    for size in [0, 8]:
        with fs.open("a.huf", "a", encoding="utf-16") as file:
            assert file.buffer.tell() == size
            file.write("één")
    assert fs.cat("a") == "éénéén".encode("utf-16")


def test_a_transaction_changes_all_or_nothing(fs):
    def change():
        for name, mode in [("old", "wb"), ("log", "ab"), ("new", "xb")]:
            with fs.open(name, mode) as file:
                file.write(b"new")
        assert fs.cat("old") == fs.cat("log") == b"old" and not fs.exists("new")

    fs.pipe({"old": b"old", "log": b"old"})
    os.chmod("old.huf", 0o600)
    with pytest.raises(KeyError), fs.transaction:
        change()
        raise KeyError
    assert stored() == ["log.huf", "old.huf"] and fs.cat("old") == fs.cat("log") == b"old"
    with fs.transaction:
        change()
    assert [fs.cat(name) for name in stored()] == [b"oldnew", b"new", b"new"]
    assert os.stat("old.huf").st_mode & 0o777 == 0o600


def test_a_transaction_does_not_commit_a_failed_file(fs):
    fs.pipe("a", b"old")
    with pytest.raises(huffpack.Error, match="not replaced"), fs.transaction:
        file = fs.open("a", "wb")
        file._file.write = lambda data: 0
        with pytest.raises(OSError):
            file.close()
    assert stored() == ["a.huf"] and fs.cat("a") == b"old"


@pytest.mark.parametrize(
    "options", [{"level": 1}, {"parity": 9}, {"long": True}, {"extreme": True}]
)
def test_options_apply(fs, table, options):
    data = table[:100_000]
    with fsspec.open("huff://a.huf", "wb", **options) as file:
        file.write(data)
    fs.pipe_file("b.huf", data, **options)
    frame = pandas.read_csv("huff://a.huf")
    frame.to_csv("huff://c.huf", storage_options=options)
    for name, original in [("a.huf", data), ("b.huf", data), ("c.huf", frame.to_csv().encode())]:
        with open(name, "rb") as file:
            assert file.read() == huffpack.compress(original, **options)
            assert huffpack.compress(original) != huffpack.compress(original, **options)
    with pytest.raises(ValueError):
        fs.open("a", "wb", level=99)
    assert fs.cat("a") == data


@pytest.mark.parametrize("other", ["logs/b.csv", "logs/b.csv.gz", "logs/a.csv"])
def test_a_pattern_leaves_out_no_file_in_silence(fs, other):
    fs.mkdir("logs")
    fs.pipe("logs/a.csv", b"a\n1\n")
    with open("logs/.hidden", "w"):
        names = [os.path.abspath("logs/a.csv")]
    assert fs.glob("logs/*") == fs.glob("logs/*.csv") == names
    with gzip.open(other, "w"):
        pass
    for pattern in ["logs/*", "logs/**", "logs/*.csv*"]:
        with pytest.raises(OSError, match=f"{other}', which is not a .huf"):
            fsspec.open_files(f"huff://{pattern}")
    assert [file.path for file in fsspec.open_files("huff://logs/*.csv.huf")] == names
    with pytest.raises(OSError, match="not removed"):
        fs.rm("logs", recursive=True)
    assert len(stored()) == 3


def test_a_doubled_suffix_names_a_file_of_its_own(fs):
    fs.pipe({"x.huf": b"inner", "x.huf.huf": b"outer"})
    assert stored() == ["x.huf", "x.huf.huf"]
    assert fs.cat_file("x.huf.huf") == b"outer"
    assert [fs.cat(name) for name in fs.glob("*")] == [b"inner", b"outer"]
    with fsspec.open("huff://x.huf.huf", compression="infer") as file:
        assert file.read() == b"outer"


def test_parts_of_a_file(fs, table):
    fs.pipe("a", table, level=1)
    assert fs.cat_file("a", start=-10) == fs.tail("a", 10) == table[-10:]
    assert fs.cat_file("a", start=5, end=-10) == table[5:-10]
    assert fs.read_block("a", 3, 20, b"\n") == table.split(b"\n")[1] + b"\n"


def test_a_damaged_file_is_listed_without_a_size(fs):
    fs.pipe("a", b"text")
    with open("empty.huf", "w"):
        pass
    assert {os.path.basename(it["name"]): it["size"] for it in fs.ls(".")} == {
        "a": 4,
        "empty": None,
    }
    with pytest.raises(huffpack.Error, match="empty.huf"):
        fs.cat("empty")
    fs.rm("empty")
    assert stored() == ["a.huf"]


@pytest.mark.parametrize("inner", ["file", "memory"])
def test_moving_loses_nothing(fs, inner):
    fs, root = fsspec.filesystem("huff", target_protocol=inner), os.getcwd()
    fs.makedirs(f"{root}/d")
    fs.pipe(f"{root}/d/a", b"text")
    for same in ["d/a", "d/a.huf", "d", "d/"]:
        fs.mv(f"{root}/d/a", f"{root}/{same}")
    with pytest.raises(OSError, match="same file"):
        fs.mv(f"{root}/d/*", f"{root}/d")
    fs.mv(f"{root}/d/a.huf", f"{root}/d/b.huf")
    fs.mv(f"{root}/d", f"{root}/e", recursive=True)
    assert fs.cat(fs.find(root)) == {f"{root}/e/b": b"text"}


def test_relative_folders_and_those_named_like_files(fs):
    fs.makedirs("d.huf/sub")
    fs.pipe("d.huf/sub/a", b"text")
    fs.copy("d.huf/sub", "copy", recursive=True)
    assert stored() == ["copy/a.huf", "d.huf/sub/a.huf"]
    assert [files for _, _, files in fs.walk("d.huf")] == [[], ["a"]]
    fs.pipe("copy.huf", b"a file beside the folder")
    with pytest.raises(OSError, match="both a folder and a .huf"):
        fs.rm("copy", recursive=True)
    with pytest.raises(ValueError, match="is a .huf already"):
        fs.put("copy.huf", "copy.huf")
    assert fs.cat("copy.huf") == b"a file beside the folder"


def test_a_relative_path_is_spelled_as_in_listings(fs):
    store = fs.get_mapper("store")
    store["a/b"] = b"text"
    assert dict(store) == {"a/b": b"text"}
    assert fs.glob("store/**") == [os.path.abspath("store/a/b")]
    assert fs.glob("store/*", withdirs=True) == [os.path.abspath("store/a")]


def test_a_cache_below_is_not_read_as_it_is(fs):
    fsspec.filesystem("memory").pipe("/cached/a.huf", huffpack.compress(b"text"))
    with fsspec.open_files("huff::simplecache::memory://cached/*.huf") as files:
        assert [file.read() for file in files] == [b"text"]
