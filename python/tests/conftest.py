import random

import pytest

import huffpack


@pytest.fixture(scope="session")
def table():
    """A CSV file of several chunks."""
    rng = random.Random(1)
    rows = (
        f"{n},{rng.choice(['ams', 'jfk', 'nrt'])},{rng.randrange(999)}\n" for n in range(900_000)
    )
    return ("id,airport,delay\n" + "".join(rows)).encode()


@pytest.fixture
def folder(table, tmp_path, monkeypatch):
    """The current folder, with that table as `flights.csv`, `flights.csv.huf` and two logs."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "logs").mkdir()
    (tmp_path / "flights.csv").write_bytes(table)
    packed = huffpack.compress(table, 1)
    for name in ["flights", "logs/a", "logs/b"]:
        (tmp_path / f"{name}.csv.huf").write_bytes(packed)
    return tmp_path
