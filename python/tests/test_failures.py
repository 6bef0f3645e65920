"""After an error, a file either goes on exactly where it was or keeps failing."""

import contextlib
import errno
import io
import os
import signal
import warnings

import pytest

import huffpack


class FailingOnce(io.BytesIO):
    """Raises `error` from the first call that begins after `limit` bytes."""

    def __init__(self, data, limit, error):
        super().__init__(data)
        self.limit, self.error = limit, error

    def fail_if_due(self):
        if self.error and self.tell() > self.limit:
            error, self.error = self.error, None
            raise error

    def read(self, size):
        data = super().read(size)
        self.fail_if_due()
        return data

    def write(self, data):
        self.fail_if_due()
        return super().write(data)


@pytest.mark.parametrize("options", [{"level": 0}, {"level": 1, "long": True}, {"parity": True}])
@pytest.mark.parametrize("kind", [KeyboardInterrupt, TimeoutError, InterruptedError, OSError])
def test_a_binary_read_goes_on_exactly(table, options, kind):
    packed = huffpack.compress(table, **options)
    for read in [lambda it: it.read(), lambda it: it.read(999_999), lambda it: it.readline(9**9)]:
        file = huffpack.open(FailingOnce(packed, len(packed) * 2 // 3, kind()))
        pieces = []
        with pytest.raises(kind):
            while piece := read(file):
                pieces.append(piece)
        assert b"".join(pieces) + file.read() == table


def test_a_source_that_often_fails_is_read_to_its_end(table):
    class Flaky(io.BytesIO):
        calls = 0

        def read(self, size):
            self.calls += 1
            if self.calls % 9 == 0:
                raise TimeoutError
            return super().read(size)

    file, data = huffpack.open(Flaky(huffpack.compress(table, 0))), None
    for _ in range(100):
        with contextlib.suppress(TimeoutError):
            data = file.read()
            break
        assert file.tell() == 0
    assert data == table


def test_a_seek_after_a_failed_read_counts_from_where_that_began(table):
    packed = huffpack.compress(table, 0)
    file = huffpack.open(FailingOnce(packed, len(packed) // 2, TimeoutError()))
    with pytest.raises(TimeoutError):
        file.read()
    assert (file.readline(), file.seek(3, io.SEEK_CUR)) == (b"id,airport,delay\n", 20)
    assert file.read() == table[20:]


def test_text_keeps_failing_until_a_seek(table):
    packed = huffpack.compress(table, 0)
    source = FailingOnce(packed, len(packed) // 2, OSError(errno.EIO, "bad sector"))
    with huffpack.open(source, "rt") as file:
        for _ in range(3):
            with pytest.raises(OSError, match="bad sector") as caught:
                list(file)
            assert caught.value.errno == errno.EIO
        file.seek(0)
        assert file.read() == table.decode()


def test_a_pipe_keeps_failing(table):
    packed = huffpack.compress(table, 0)
    source = FailingOnce(packed, len(packed) // 2, KeyError("its own"))
    source.seekable = lambda: False
    file = huffpack.open(source)
    with pytest.raises(KeyError, match="its own"):
        file.read()
    with pytest.raises(huffpack.Error, match="an earlier read failed"):
        file.read(1)


def test_ctrl_c_while_a_chunk_is_decoded_takes_no_bytes(table):
    class Interrupted(io.BytesIO):
        def read(self, size):
            data = super().read(size)
            if self.tell() == len(self.getvalue()) and data:
                signal.setitimer(signal.ITIMER_REAL, 1e-4)
            return data

    file = huffpack.open(Interrupted(huffpack.compress(table[:4_000_000], 9)))
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            file.read(10)
            signal.pause()
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert file.read(10) == table[:10]


def test_a_failed_flush_is_never_forgotten():
    output = FailingOnce(b"", 10, OSError(errno.ENOSPC, "no space"))
    file = huffpack.open(output, "w")
    file.write(b"first" * 100)
    file.flush()
    file.write(os.urandom(10_000))
    for call in [file.flush, lambda: file.write(b"more"), file.flush, file.close]:
        with pytest.raises(OSError, match="no space") as caught:
            call()
        assert caught.value.errno == errno.ENOSPC
    assert file.closed
    assert huffpack.decompress(output.getvalue()) == b"first" * 100


def test_a_short_write_is_continued_and_none_is_an_error_only_if_raw(table):
    class Short(io.BytesIO):
        def write(self, data):
            return super().write(data[:999])

    class Uncounted(io.BytesIO):
        def write(self, data):
            super().write(data)

    class NotReady(io.RawIOBase):
        def write(self, data):
            return None

    for output in [Short(), Uncounted()]:
        with huffpack.open(output, "w", 1) as file:
            file.write(table)
        assert output.getvalue() == huffpack.compress(table, 1)
    with pytest.raises(BlockingIOError):
        huffpack.open(NotReady(), "w").close()


def test_a_seek_may_return_nothing(table):
    class LikeSftp(io.BytesIO):
        def seek(self, *arguments):
            super().seek(*arguments)

    with huffpack.open(LikeSftp(huffpack.compress(table, 0))) as file:
        assert file.seek(-9, io.SEEK_END) == len(table) - 9
        assert file.read() == table[-9:]


def test_a_call_from_within_a_call_fails():
    class Closing(io.BytesIO):
        def write(self, data):
            file.write(b"as a signal handler might")

    file = huffpack.open(Closing(), "w")
    with pytest.raises(RuntimeError, match="reentrant"):
        file.close()


def test_errors_and_repairs_name_the_file(tmp_path):
    path, data = tmp_path / "a\x1b.huf", os.urandom(9000)
    for parity in [False, True]:
        packed = bytearray(huffpack.compress(data, parity=parity))
        path.write_bytes(packed)
        with warnings.catch_warnings(), huffpack.open(path) as file:
            warnings.simplefilter("error")
            assert file.read() == data
        packed[500] ^= 1
        path.write_bytes(packed)
        expected = pytest.warns(huffpack.RepairWarning) if parity else pytest.raises(huffpack.Error)
        with expected as caught, huffpack.open(path) as file:
            assert file.read() == data
        message = caught[0].message if parity else caught.value
        assert str(message).startswith(f"{str(path)!r}: ")
