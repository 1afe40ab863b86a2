"""The SQLite file of a study's votes: its tables, its migrations, and each listener's rows."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ttsprosody.core.errors import InputError
from ttsprosody.listening.listeners import Listener
from ttsprosody.listening.plan import Trial

# Each script makes one format from the one before. A new file goes through them all.
_MIGRATIONS = (
    """
    CREATE TABLE study (identity TEXT NOT NULL);
    CREATE TABLE listeners (
        listener INTEGER PRIMARY KEY, token_hash TEXT NOT NULL UNIQUE, code TEXT NOT NULL,
        simulated INTEGER NOT NULL, started REAL NOT NULL);
    CREATE TABLE trials (
        listener INTEGER NOT NULL REFERENCES listeners, position INTEGER NOT NULL, kind TEXT NOT NULL,
        sentence TEXT NOT NULL, system_a TEXT NOT NULL, system_b TEXT, PRIMARY KEY (listener, position));
    CREATE TABLE votes (
        listener INTEGER NOT NULL, position INTEGER NOT NULL, question TEXT NOT NULL, answer INTEGER NOT NULL,
        time REAL NOT NULL, simulated INTEGER NOT NULL, PRIMARY KEY (listener, position, question),
        FOREIGN KEY (listener, position) REFERENCES trials)
    """,
    """
    ALTER TABLE listeners ADD id TEXT;
    ALTER TABLE listeners ADD slot INTEGER;
    ALTER TABLE listeners ADD about TEXT NOT NULL DEFAULT '{}';
    ALTER TABLE listeners ADD headphones TEXT NOT NULL DEFAULT '[]';
    ALTER TABLE listeners ADD excluded TEXT;
    ALTER TABLE listeners ADD finished INTEGER;
    ALTER TABLE listeners ADD held_since REAL;
    UPDATE listeners AS this SET
        slot = (SELECT count(*) FROM listeners WHERE listener < this.listener AND simulated = this.simulated),
        finished = (SELECT max(position) FROM trials WHERE listener = this.listener)
            IS (SELECT max(position) FROM votes WHERE listener = this.listener),
        held_since = coalesce((SELECT max(time) FROM votes WHERE listener = this.listener), started)
    """,
)
FORMAT = len(_MIGRATIONS)


@contextmanager
def connect(path: Path, mode: str = "rw") -> Iterator[sqlite3.Connection]:
    """Open the votes file in one of SQLite's URI modes, and report its errors as `InputError`."""
    uri = f"{path.absolute().as_uri()}?mode={mode}"
    try:
        with closing(sqlite3.connect(uri, uri=True, timeout=30, isolation_level=None)) as db:
            yield db
    except sqlite3.Error as error:
        raise InputError(f"{path}: cannot use the votes ({error}); check the file and its folder") from error


@contextmanager
def transaction(path: Path, identity: str, mode: str = "rw") -> Iterator[sqlite3.Connection]:
    """Open a write transaction on the votes of the study that has this `identity`.

    What the block writes is on the disk when it ends.
    """
    with connect(path, mode) as db:
        db.execute("PRAGMA synchronous = EXTRA")
        db.execute("BEGIN IMMEDIATE")
        _migrate(db, path, identity)
        yield db
        db.execute("COMMIT")


@contextmanager
def snapshot(path: Path, identity: str) -> Iterator[sqlite3.Connection]:
    """Yield a copy of the votes in memory, so that reading leaves an older or a read-only file as it is."""
    with connect(path) as db, closing(sqlite3.connect(":memory:")) as copy:
        db.backup(copy)
        _migrate(copy, path, identity)
        yield copy


def _migrate(db: sqlite3.Connection, path: Path, identity: str) -> None:
    """Bring the tables to the current format, and check that they belong to this study."""
    (version,) = db.execute("PRAGMA user_version").fetchone()
    if not 0 < version <= FORMAT and db.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise InputError(
            f"{path}: its format is {version}, and this version reads {FORMAT}; upgrade ttsprosody"
        )
    for number, script in enumerate(_MIGRATIONS[version:], version + 1):
        for statement in script.split(";"):
            db.execute(statement)
        db.execute(f"PRAGMA user_version = {number}")
    if not version:
        db.execute("INSERT INTO study VALUES (?)", [identity])
    if db.execute("SELECT identity FROM study").fetchone() != (identity,):
        raise InputError(f"{path}: these votes are for another study; move them back to its folder")


def select_listeners(db: sqlite3.Connection, condition: str = "1", *values: object) -> list[Listener]:
    """Read the listeners who meet an SQL `condition`, with their trials and votes."""
    columns = "listener, code, simulated, started, slot, id, about, headphones, excluded"
    rows = db.execute(f"SELECT {columns} FROM listeners WHERE {condition} ORDER BY 1", values).fetchall()
    listeners = []
    for number, code, simulated, started, slot, link_id, about, headphone_answers, excluded in rows:
        query = "SELECT kind, sentence, system_a, system_b FROM trials WHERE listener = ? ORDER BY position"
        trials = [
            Trial(kind, sentence, (a, b) if b else (a,))
            for kind, sentence, a, b in db.execute(query, [number])
        ]
        listener = Listener(
            number, code, bool(simulated), started, trials, slot=slot, id=link_id, excluded=excluded
        )
        listener.about, listener.headphones = json.loads(about), json.loads(headphone_answers)
        query = (
            "SELECT position, question, answer, time FROM votes WHERE listener = ? ORDER BY position, rowid"
        )
        for position, question, answer, when in db.execute(query, [number]):
            if position == len(listener.votes):
                listener.add_vote({}, when)
            listener.votes[position].answers[question] = answer
        listeners.append(listener)
    return listeners


def insert_listener(db: sqlite3.Connection, token_hash: str, listener: Listener) -> None:
    """Store a new listener and their trials, and set `listener.number` to the new row's."""
    row = {
        "token_hash": token_hash,
        "code": listener.code,
        "simulated": listener.simulated,
        "started": listener.started,
        "id": listener.id,
        "slot": listener.slot,
        "about": json.dumps(listener.about),
        "finished": listener.finished,
        "held_since": listener.started,
    }
    statement = f"INSERT INTO listeners ({', '.join(row)}) VALUES (:{', :'.join(row)})"
    listener.number = db.execute(statement, row).lastrowid or 0
    rows = [
        (listener.number, position, trial.kind, trial.sentence, trial.system_a, trial.system_b)
        for position, trial in enumerate(listener.trials)
    ]
    db.executemany("INSERT INTO trials VALUES (?, ?, ?, ?, ?, ?)", rows)


def insert_vote(db: sqlite3.Connection, listener: Listener, position: int) -> None:
    """Store the listener's vote on one trial, as a row for each question."""
    vote = listener.votes[position]
    rows = [
        (listener.number, position, question, answer, vote.time, listener.simulated)
        for question, answer in vote.answers.items()
    ]
    db.executemany("INSERT INTO votes VALUES (?, ?, ?, ?, ?, ?)", rows)


def update_listener(db: sqlite3.Connection, listener: Listener, held_since: float | None) -> None:
    """Store a listener's progress.

    `held_since` is the time of the last answer, or None for a listener who was turned away.
    """
    db.execute(
        "UPDATE listeners SET headphones = ?, finished = ?, held_since = ? WHERE listener = ?",
        [json.dumps(listener.headphones), listener.finished, held_since, listener.number],
    )
