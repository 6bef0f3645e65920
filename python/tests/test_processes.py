"""Open files while a process forks or ends."""

import os
import subprocess
import sys

import pytest

import huffpack

PRELUDE = """
import atexit, os, sys, threading, huffpack
table = open("flights.csv", "rb").read()
def check():
    with huffpack.open("flights.csv.huf") as file:
        print(b"".join(file) == table)
"""


def run(script):
    command = [sys.executable, "-c", PRELUDE + script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize(
    "script",
    [
        "atexit.register(check)",
        "threading.Thread(target=lambda: (threading.main_thread().join(), check())).start()",
    ],
)
def test_reading_works_while_python_ends(folder, script):
    assert run(script) == "True\n"


@pytest.mark.parametrize("mode, data", [("w", "table"), ("wt", "table.decode()")])
def test_a_file_that_is_left_open_is_finished(folder, table, mode, data):
    run(f"file = huffpack.open('a.huf', '{mode}', 1); file.write({data})")
    assert huffpack.decompress((folder / "a.huf").read_bytes()) == table


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_a_child_goes_on_with_inherited_files(folder, table):
    run("""
reader, writer = huffpack.open("flights.csv.huf"), huffpack.open("copy.huf", "w", 1)
writer.write(reader.read(5_000_000))
if child := os.fork():
    os._exit(os.waitpid(child, 0)[1] != 0)
writer.writelines(reader)
""")
    assert huffpack.decompress((folder / "copy.huf").read_bytes()) == table


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
def test_no_thread_outlives_a_call(folder):
    script = """
import time
reader, writer = huffpack.open("flights.csv.huf"), huffpack.open("copy.huf", "w", 1)
while piece := reader.read(1_000_000):
    writer.write(piece)
    # A thread that has been joined may take a moment to leave the list.
    while len(os.listdir("/proc/self/task")) > 1:
        time.sleep(0.001)
print(writer.tell() == len(table))
"""
    assert run(script) == "True\n"
