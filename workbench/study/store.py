"""`results.sqlite`: every run that was ever made in a study's folder."""

import json
import secrets
import sqlite3
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from workbench.errors import InputError
from workbench.model.result import Result, Trace
from workbench.study.manifest import Manifest

FILE_NAME = "results.sqlite"
SCHEMA = 1
_APPLICATION_ID = 0x416E7457  # "AntW"
_BUSY_SECONDS = 120.0

# The rollback journal stays: a write-ahead log fails on the network disks of clusters.
_TABLES = f"""
BEGIN IMMEDIATE;
CREATE TABLE runs (
    token TEXT PRIMARY KEY, identity TEXT NOT NULL, seed INTEGER NOT NULL,
    reusable INTEGER NOT NULL, finished TEXT NOT NULL, problem TEXT NOT NULL,
    optimizer TEXT NOT NULL, status TEXT NOT NULL, checksum INTEGER NOT NULL,
    result TEXT NOT NULL, trace BLOB NOT NULL
);
CREATE INDEX runs_by_row ON runs (identity, seed);
CREATE UNIQUE INDEX one_run_per_cell ON runs (identity, seed) WHERE reusable;
CREATE TABLE facts (
    key TEXT PRIMARY KEY, reusable INTEGER NOT NULL, checksum INTEGER NOT NULL,
    content TEXT NOT NULL
);
CREATE TABLE studies (
    number INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, manifest TEXT NOT NULL
);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {SCHEMA};
COMMIT;
"""
_CHECKED = {"runs": "result, trace", "facts": "content", "studies": "manifest"}


class StoredRun(NamedTuple):
    """A result as `Result.to_dict` gives it, and its trace."""

    data: dict[str, Any]
    trace: Trace
    attempts: int


class Store:
    """An open store. Each write is committed at once."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def add_run(self, identity: str, result: Result, *, reusable: bool) -> None:
        """Keep a run. Nothing is ever overwritten."""
        text = json.dumps(result.to_dict())
        trace = np.array(list(vars(result.trace).values()), dtype="<f8").tobytes()
        row = (
            secrets.token_hex(16), identity, result.seed, reusable, datetime.now(UTC).isoformat(),
            _printable(result.problem), _printable(result.optimizer), result.status,
            _checksum(text, trace), text, trace,
        )  # fmt: skip
        self._connection.execute("INSERT OR IGNORE INTO runs VALUES (?,?,?,?,?,?,?,?,?,?,?)", row)

    def done_seeds(self, identity: str) -> set[int]:
        """The seeds of a row that need not be run again."""
        query = "SELECT seed FROM runs WHERE identity = ? AND reusable"
        return {seed for (seed,) in self._connection.execute(query, (identity,))}

    def runs(self, identity: str, seeds: list[int]) -> list[StoredRun]:
        """For each seed that has been run, the run that counts: the reusable or the newest."""
        query = (
            "SELECT seed, result, trace FROM runs WHERE identity = ? ORDER BY reusable, finished"
        )
        attempts: dict[int, list[tuple[str, bytes]]] = {seed: [] for seed in seeds}
        for seed, text, trace in self._connection.execute(query, (identity,)):
            attempts.get(seed, []).append((text, trace))
        return [_stored(*each[-1], len(each)) for each in attempts.values() if each]

    def count_runs(self) -> int:
        """All runs, of every study and every attempt."""
        return int(self._connection.execute("SELECT count(*) FROM runs").fetchone()[0])

    def add_fact(self, key: str, content: object, *, reusable: bool = True) -> None:
        """Keep something that is slow to compute, such as a bound."""
        text = json.dumps(content)
        row = (key, reusable, _checksum(text), text)
        self._connection.execute("INSERT OR REPLACE INTO facts VALUES (?,?,?,?)", row)

    def fact(self, key: str, *, reusable: bool = False) -> Any:
        """What is kept under the key, or None; with `reusable`, only if it may be reused."""
        query = "SELECT content FROM facts WHERE key = ? AND reusable >= ?"
        row = self._connection.execute(query, (key, reusable)).fetchone()
        return None if row is None else json.loads(row[0])

    def save_study(self, manifest: Manifest, number: int | None = None) -> int:
        """Add a study as the newest, or bring the one with this number up to date."""
        text = json.dumps(manifest.model_dump())
        row = (number, _checksum(text), text)
        cursor = self._connection.execute("INSERT OR REPLACE INTO studies VALUES (?,?,?)", row)
        return cursor.lastrowid or 0

    def studies(self) -> list[Manifest]:
        """Newest first."""
        rows = self._connection.execute("SELECT manifest FROM studies ORDER BY number DESC")
        return [Manifest.model_validate(json.loads(text)) for (text,) in rows]

    def absorb(self, other: "Store") -> None:
        """Copy the runs and facts that this store lacks."""
        with self.transaction():
            runs = other._connection.execute("SELECT * FROM runs")
            self._connection.executemany(
                "INSERT OR IGNORE INTO runs VALUES (?,?,?,?,?,?,?,?,?,?,?)", runs
            )
            for fact in other._connection.execute("SELECT * FROM facts"):
                if self.fact(fact[0], reusable=True) is None:
                    self._connection.execute("REPLACE INTO facts VALUES (?,?,?,?)", fact)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Commit the writes in the block together, or not at all."""
        self._connection.execute("BEGIN IMMEDIATE")
        with self._connection:
            yield


@contextmanager
def reading(folder: Path) -> Iterator[Store]:
    """The checked store in a folder. Another command may be adding to it."""
    path = folder / FILE_NAME
    if not path.is_file():
        raise InputError(
            f"{folder}: there is no {FILE_NAME} in it. Name the folder that `workbench compare` "
            "wrote to; it is `results` unless --out was given."
        )
    with _connected(path) as connection:
        if _is_new(connection, path):
            raise InputError(f"{path} is empty: run `workbench compare` again to fill it.")
        yield Store(connection)


@contextmanager
def writing(folder: Path | None, on_wait: Callable[[], None] = lambda: None) -> Iterator[Store]:
    """The store in a folder, or in memory, for this command alone; others wait their turn."""
    if folder is None:
        with closing(sqlite3.connect(":memory:", isolation_level=None)) as connection:
            connection.executescript(_TABLES)
            yield Store(connection)
        return
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The folder {folder} cannot be made ({error.strerror}): choose another with --out."
        ) from None
    path = folder / FILE_NAME
    with _connected(path) as connection:
        _is_new(connection, path)  # a store that is refused gets no lock file beside it
        with _turn(folder / ".lock", on_wait):
            if _is_empty(connection):
                connection.executescript(_TABLES)
            yield Store(connection)


@contextmanager
def _connected(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, _BUSY_SECONDS, isolation_level=None)) as connection:
            yield connection
    except sqlite3.DatabaseError as error:
        raise InputError(_trouble(path, error)) from None


@contextmanager
def _turn(path: Path, on_wait: Callable[[], None]) -> Iterator[None]:
    """SQLite's lock on an empty file is portable, and ends with its process however that ends."""
    with closing(sqlite3.connect(path, timeout=0.2, isolation_level=None)) as lock:
        told = False
        while True:
            try:
                lock.execute("PRAGMA journal_mode = OFF")
                lock.execute("BEGIN IMMEDIATE")
                break
            except sqlite3.OperationalError as error:
                if error.sqlite_errorname != "SQLITE_BUSY":
                    raise
                if not told:
                    on_wait()
                told = True
        yield


def _is_empty(connection: sqlite3.Connection) -> bool:
    return not connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]


def _is_new(connection: sqlite3.Connection, path: Path) -> bool:
    """Whether the file has no tables yet. It is refused if it is foreign, newer or damaged."""
    connection.execute("BEGIN")
    with connection:
        (schema,) = connection.execute("PRAGMA user_version").fetchone()
        (application,) = connection.execute("PRAGMA application_id").fetchone()
        if schema > SCHEMA:
            raise InputError(
                f"{path} has schema {schema}, from a newer version; this one reads schema "
                f"{SCHEMA}. It was left as it is. Upgrade antenna-workbench, or use another folder."
            )
        if not schema and _is_empty(connection) and not 0 < path.stat().st_size < 512:
            return True
        if (schema, application) != (SCHEMA, _APPLICATION_ID):
            raise InputError(_damaged(path, "it is not a store of results"))
        if connection.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise InputError(_damaged(path, "its pages are inconsistent"))
        for table, columns in _CHECKED.items():
            for checksum, *content in connection.execute(
                f"SELECT checksum, {columns} FROM {table}"
            ):
                if checksum != _checksum(*content):
                    raise InputError(_damaged(path, f"one of its {table} fails its checksum"))
    return False


def _trouble(path: Path, error: sqlite3.DatabaseError) -> str:
    code = getattr(error, "sqlite_errorname", "")
    if code.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
        return (
            f"{path} cannot be written ({error}). The finished runs are safe: make room on the "
            "disk, and the same command does the rest."
        )
    if code.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_PERM")):
        return f"{path} cannot be used ({error}): check its permissions, or use another folder."
    if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
        return f"{path} is locked by another program: close that, and run the command again."
    return _damaged(path, str(error)[:80])


def _damaged(path: Path, cause: str) -> str:
    return (
        f"{path} is damaged ({cause}). It was left as it is. Restore it from a copy, or use "
        "another folder."
    )


def _stored(text: str, trace: bytes, attempts: int) -> StoredRun:
    return StoredRun(json.loads(text), Trace(*np.frombuffer(trace, "<f8").reshape(4, -1)), attempts)


def _checksum(*parts: object) -> int:
    checksum = 0
    for part in parts:
        checksum = zlib.crc32(part if isinstance(part, bytes) else str(part).encode(), checksum)
    return checksum


def _printable(name: str) -> str:
    return name.encode(errors="replace").decode()  # a file's name need not be valid Unicode
