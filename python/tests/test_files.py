import io
import os
import random
import subprocess
import sys
import threading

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


def test_damage_is_named_or_mended():
    data = os.urandom(9000)
    plain, protected = (bytearray(huffpack.compress(data, parity=it)) for it in (False, True))
    for packed in (plain, protected):
        packed[500] ^= 1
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
    assert path.stat().st_size > 0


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


def test_the_error_of_a_file_object_comes_through():
    class Failing(io.BytesIO):
        def read(self, size):
            raise KeyError("its own")

    with pytest.raises(KeyError, match="its own"):
        huffpack.open(Failing()).read()


def test_a_file_that_is_left_open_does_not_hold_up_the_exit(tmp_path):
    script = "import huffpack; file = huffpack.open('a.huf', 'w'); file.write(b'text')"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, timeout=300)
    assert huffpack.decompress((tmp_path / "a.huf").read_bytes()) == b"text"
