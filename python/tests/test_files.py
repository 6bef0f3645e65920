import gzip
import io
import os
import pickle
import random
import tarfile
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor

import fsspec
import numpy
import polars
import pytest

import huffpack


@pytest.mark.parametrize("threads", [0, 1])
@pytest.mark.parametrize("options", [{}, {"level": 0}, {"long": True}, {"parity": 10}])
def test_round_trip(table, options, threads):
    packed, file = huffpack.compress(bytearray(table), threads=threads, **options), io.BytesIO()
    with huffpack.open(file, "wb", threads=threads, **options) as output:
        assert output.write(table) == output.tell() == len(table)
    assert file.getvalue() == packed
    assert huffpack.decompress(memoryview(packed), threads=threads) == table


def test_extreme_is_smaller_and_needs_a_level():
    rng = random.Random(1)
    words = [rng.randbytes(rng.randrange(1, 4)).hex() for _ in range(300)]
    text = " ".join(rng.choices(words, k=50_000)).encode()
    packed, file = huffpack.compress(text, extreme=True), io.BytesIO()
    with huffpack.open(file, "wb", 9, extreme=True) as output:
        output.write(text)
    assert file.getvalue() == packed
    assert len(packed) < 0.95 * len(huffpack.compress(text, 9))
    assert huffpack.decompress(packed) == text
    with pytest.raises(ValueError, match="extreme needs a level"):
        huffpack.compress(text, 0, extreme=True)


def test_the_limit_counts_the_output():
    packed = huffpack.compress(bytes(5000))
    assert huffpack.decompress(packed, limit=5000) == bytes(5000)
    with pytest.raises(huffpack.Error, match="limit of 4999"):
        huffpack.decompress(packed, limit=4999)


def test_damage_is_named_or_repaired():
    data = os.urandom(9000)
    plain, protected = (bytearray(huffpack.compress(data, parity=it)) for it in (False, True))
    for packed in (plain, protected):
        packed[500] ^= 1
    with pytest.warns(huffpack.RepairWarning, match="parity has repaired"):
        assert huffpack.decompress(protected) == data
    for packed, cause in [(plain, "checksum"), (plain[:99], "truncated"), (b"text", "not in huff")]:
        with pytest.raises(huffpack.Error, match=cause):
            huffpack.decompress(packed)
        with pytest.raises(huffpack.Error, match=cause):
            huffpack.open(io.BytesIO(packed)).read()


def test_modes(tmp_path):
    path = tmp_path / "a.huf"
    huffpack.open(path, "x").close()
    assert huffpack.decompress(path.read_bytes()) == b""
    for line in ["één\n", "twee\n"]:
        with huffpack.open(str(path), "at", encoding="utf-8") as file:
            file.write(line)
            file.flush()
            assert huffpack.decompress(path.read_bytes()).endswith(line.encode())
    with huffpack.open(path, "rt", encoding="utf-8") as file:
        assert list(file) == ["één\n", "twee\n"]
    with pytest.raises(FileExistsError):
        huffpack.open(path, "x")
    for wrong in [{"mode": "w+"}, {"mode": "w", "level": 20}, {"mode": "w", "encoding": "ascii"}]:
        with pytest.raises(ValueError):
            huffpack.open(path, **wrong)
    with pytest.raises(LookupError):
        huffpack.open(path, "wt", encoding="none such")
    assert huffpack.decompress(path.read_bytes()) == "één\ntwee\n".encode()


def test_seeking_reads_only_the_chunks_that_it_needs(table):
    class Counting(io.BytesIO):
        count = 0

        def read(self, size):
            data = super().read(size)
            self.count += len(data)
            return data

    source = Counting(huffpack.compress(table, 1))
    with huffpack.open(source) as file:
        assert file.seek(-9, io.SEEK_END) == len(table) - 9
        assert file.read() == table[-9:]
        assert source.count < len(source.getvalue()) / 3
        file.seek(3)
        assert file.read(7) == b"airport"
    assert not source.closed


def test_small_reads_and_seeks_agree_with_the_original(table):
    packed = huffpack.compress(table, 0)
    with huffpack.open(io.BytesIO(packed)) as file:
        for start in [0, 7_000_000, 5]:
            file.seek(start - file.tell(), io.SEEK_CUR)
            assert b"".join(file.read(5000) for _ in range(600)) == table[start:][:3_000_000]
        assert file.read() == table[3_000_005:]
    read = bytearray()
    with huffpack.open(io.BytesIO(packed[:-9999])) as file, pytest.raises(huffpack.Error):
        while True:
            read += file.read1(5000)
    assert table.startswith(read) and len(read) > len(table) - (1 << 20)


def test_a_pipe_is_read(table):
    reading, writing = os.pipe()

    def feed():
        with open(writing, "wb") as pipe:
            pipe.write(huffpack.compress(table, 1, long=True) * 2)

    threading.Thread(target=feed).start()
    with open(reading, "rb") as pipe, huffpack.open(pipe) as file:
        assert file.read() == table * 2


def test_a_pipe_seeks_only_forwards():
    reading, writing = os.pipe()
    with open(writing, "wb") as pipe:
        pipe.write(huffpack.compress(b"abracadabra"))
    with open(reading, "rb") as pipe, huffpack.open(pipe) as file:
        assert not file.seekable()
        assert (file.seek(4), file.read(3)) == (4, b"cad")
        with pytest.raises(io.UnsupportedOperation):
            file.seek(0)
        assert (file.seek(99), file.read()) == (11, b"")


def test_any_calls_agree_with_a_plain_file(table):
    data = table[:2_500_000] + bytes(1_200_000) + b"\nno newline"
    plain, file = io.BytesIO(data), huffpack.open(io.BytesIO(huffpack.compress(data, 0)))

    def read_into(source, size):
        room = bytearray(size)
        return source.readinto(room), room

    def read_lines(source, size):
        return b"".join(source.readlines(size + 1))[: size + 1]

    rng = random.Random(1)
    calls = [read_into, lambda it, size: it.read(size), lambda it, size: it.readline(size)]
    calls += [lambda it, _: it.readline(), lambda it, _: next(it, None), read_lines]
    for _ in range(400):
        call, size = rng.choice(calls), rng.randrange(1 << rng.randrange(22))
        assert call(file, size) == call(plain, size)
        if call is read_lines or rng.random() < 0.3:
            target = rng.choice([0, 1 << 20, 3 << 20, len(data)]) - rng.randrange(30)
            assert file.seek(max(target, 0)) == plain.seek(max(target, 0))
        assert file.tell() == plain.tell()
        assert data.startswith(file.peek(5), file.tell())


@pytest.mark.parametrize("module", [gzip, huffpack])
def test_code_for_gzip_works(module, tmp_path):
    path = tmp_path / "a"
    assert module.decompress(module.compress(b"text", compresslevel=1)) == b"text"
    with module.open(filename=path, mode="wt", compresslevel=9, encoding="utf-8") as file:
        file.writelines(["één\n", "twee\n"])
        assert file.tell() == 11
        assert os.path.samestat(os.fstat(file.fileno()), path.stat())
    with module.open(path, "rt", 9, "utf-8") as file:
        assert file.readline() == "één\n"
        second = file.tell()
        assert file.read() == "twee\n"
        file.seek(second)
        assert file.read() == "twee\n"
    with module.open(path) as file:
        assert isinstance(file, io.BufferedIOBase) and iter(file) is file
        assert os.fspath(file.name) == str(path)
        assert file.seek(-5, whence=os.SEEK_END) == 6
        assert file.read(size=4) == b"twee"
        file.rewind()
        assert file.readlines() == ["één\n".encode(), b"twee\n"]
        with pytest.raises(OSError):
            file.write(b"more")
    assert file.closed
    with pytest.raises(ValueError):
        file.read()
    path.write_bytes(b"neither format")
    with pytest.raises(OSError), module.open(path) as file:
        file.read()


def test_other_modules_work_through_it(tmp_path):
    path, numbers = tmp_path / "a.huf", numpy.arange(100_000)
    with huffpack.open(path, "w") as file:
        numpy.save(file, numbers)
        pickle.dump(numbers, file, protocol=5)
    with huffpack.open(path) as file:
        assert (numpy.load(file) == numbers).all() and (pickle.load(file) == numbers).all()
    with huffpack.open(path, "w") as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr("a", "text")
    with huffpack.open(path) as file, zipfile.ZipFile(file) as archive:
        assert archive.read("a") == b"text"
    with huffpack.open(path, "w") as file, tarfile.open(fileobj=file, mode="w") as archive:
        archive.add(__file__, "a")
    with huffpack.open(path) as file, tarfile.open(fileobj=file) as archive:
        assert archive.extractfile("a").readline() == b"import gzip\n"


@pytest.mark.parametrize("kind", ["b", "t"])
@pytest.mark.parametrize("open_file", [huffpack.open, fsspec.filesystem("huff").open])
def test_polars_does_not_take_the_descriptor(open_file, kind, tmp_path):
    path, frame = tmp_path / "a.huf", polars.DataFrame({"a": [1]})
    with open_file(path, "w" + kind) as file:
        frame.write_csv(file)
    assert huffpack.decompress(path.read_bytes()) == b"a\n1\n"
    with open_file(path, "rb" if open_file is huffpack.open else "r" + kind) as file:
        assert polars.read_csv(file).equals(frame)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig"])
def test_there_is_one_byte_order_mark(encoding, tmp_path):
    for first_mode in ["wt", "at"]:
        path = tmp_path / first_mode
        for mode in [first_mode, "at"]:
            with huffpack.open(path, mode, encoding=encoding) as file:
                file.write("één")
        assert huffpack.decompress(path.read_bytes()) == "éénéén".encode(encoding)


def test_telling_the_position_in_text_costs_no_size():
    output = io.BytesIO()
    with huffpack.open(output, "wt") as file:
        for count in range(1000):
            assert file.tell() == 5 * count
            file.write("line\n")
    assert output.getvalue() == huffpack.compress(b"line\n" * 1000)


def test_threads_may_share_a_writer():
    output, lines = io.BytesIO(), [b"%d\n" % number * 3000 for number in range(1000)]
    with huffpack.open(output, "w", 1) as file, ThreadPoolExecutor(4) as pool:
        list(pool.map(file.write, lines))
    written = huffpack.decompress(output.getvalue())
    assert sorted(written.split()) == sorted(b"".join(lines).split())
