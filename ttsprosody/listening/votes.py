"""Listeners, their trials and their votes, in SQLite. What a method has returned is on the disk."""

import secrets
import sqlite3
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Seconds
from ttsprosody.listening.plan import Trial, plan
from ttsprosody.listening.study import Study

FORMAT = 1
_CODE_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ"  # none that looks like a digit
_SCHEMA = """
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
"""


class Vote(NamedTuple):
    trial: Trial
    answers: dict[str, int]  # by question, as given: in a pair, above zero favours B
    time: float
    seconds: Seconds  # since the listener's last vote, by the server's clock


@dataclass
class Listener:
    number: int
    code: str
    simulated: bool
    started: float
    trials: list[Trial]
    votes: list[Vote] = field(default_factory=list)  # for the first so many trials

    @property
    def finished(self) -> bool:
        return len(self.votes) == len(self.trials)

    def note(self, answers: dict[str, int], when: float) -> None:
        since = self.votes[-1].time if self.votes else self.started
        self.votes.append(Vote(self.trials[len(self.votes)], answers, when, when - since))


class VoteStore:
    def __init__(self, path: Path, study: Study) -> None:
        """Creates the file if there is none."""
        self._path, self._study, self._identity = path, study, study.identity
        self._turn = threading.Lock()  # fairer than SQLite's own waiting, which polls
        with _transaction(path, "rwc") as db:
            if not db.execute("SELECT 1 FROM sqlite_master").fetchone():
                for statement in _SCHEMA.split(";"):
                    db.execute(statement)
                db.execute("INSERT INTO study VALUES (?)", [self._identity])
                db.execute(f"PRAGMA user_version = {FORMAT}")
            self._check(db)

    def enrol(self, *, simulated: bool) -> str:
        """A new listener's secret token. Only its hash is kept."""
        token = secrets.token_urlsafe(32)
        with self._open() as db:
            (slot,) = db.execute("SELECT count(*) FROM listeners WHERE simulated = ?", [simulated]).fetchone()
            _insert_listener(
                db, token, Listener(0, new_code(), simulated, time.time(), plan(self._study, slot))
            )
        return token

    def find(self, token: str) -> Listener | None:
        with self._open() as db:
            return _find(db, token)

    def record(self, token: str, position: int, answers: dict[str, int]) -> Listener | None:
        """Store the answers if this trial is the one that is due. Otherwise nothing changes."""
        with self._open() as db:
            listener = _find(db, token)
            if listener and not listener.finished and position == len(listener.votes):
                listener.note(answers, time.time())
                _insert_vote(db, listener, position)
        return listener

    def add(self, listeners: Sequence[Listener]) -> None:
        """Whole sittings at once."""
        with self._open() as db:
            for listener in listeners:
                _insert_listener(db, secrets.token_urlsafe(32), listener)
                for position in range(len(listener.votes)):
                    _insert_vote(db, listener, position)

    def listeners(self) -> list[Listener]:
        with self._open() as db:
            return [_read(db, row) for row in db.execute("SELECT * FROM listeners ORDER BY 1").fetchall()]

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        with self._turn, _transaction(self._path, "rw") as db:
            self._check(db)
            yield db

    def _check(self, db: sqlite3.Connection) -> None:
        if (version := db.execute("PRAGMA user_version").fetchone()[0]) != FORMAT:
            raise InputError(
                f"{self._path}: its format is {version}, and this version reads {FORMAT}; upgrade ttsprosody"
            )
        if db.execute("SELECT identity FROM study").fetchone() != (self._identity,):
            raise InputError(f"{self._path}: these votes are for another study; move them back to its folder")


def new_code() -> str:
    return "-".join("".join(secrets.choice(_CODE_LETTERS) for _ in range(4)) for _ in range(2))


def count_votes(path: Path) -> int:
    if not path.exists() or not path.stat().st_size:
        return 0
    with _transaction(path, "rw") as db:
        return db.execute("SELECT count(*) FROM votes").fetchone()[0]


@contextmanager
def _transaction(path: Path, mode: str) -> Iterator[sqlite3.Connection]:
    address = f"{path.absolute().as_uri()}?mode={mode}"
    try:
        with closing(sqlite3.connect(address, uri=True, timeout=30, isolation_level=None)) as db:
            db.execute("PRAGMA synchronous = EXTRA")
            db.execute("BEGIN IMMEDIATE")
            yield db
            db.execute("COMMIT")
    except sqlite3.Error as error:
        raise InputError(f"{path}: cannot use the votes ({error}); check the file and its folder") from error


def _hashed(token: str) -> str:
    return sha256(token.encode(errors="replace")).hexdigest()


def _find(db: sqlite3.Connection, token: str) -> Listener | None:
    row = db.execute("SELECT * FROM listeners WHERE token_hash = ?", [_hashed(token)]).fetchone()
    return _read(db, row) if row else None


def _read(db: sqlite3.Connection, row: tuple[int, str, str, int, float]) -> Listener:
    number, _, code, simulated, started = row
    query = "SELECT kind, sentence, system_a, system_b FROM trials WHERE listener = ? ORDER BY position"
    trials = [Trial(kind, name, (a, b) if b else (a,)) for kind, name, a, b in db.execute(query, [number])]
    listener = Listener(number, code, bool(simulated), started, trials)
    query = "SELECT position, question, answer, time FROM votes WHERE listener = ? ORDER BY position, rowid"
    for position, question, answer, when in db.execute(query, [number]):
        if position == len(listener.votes):
            listener.note({}, when)
        listener.votes[position].answers[question] = answer
    return listener


def _insert_listener(db: sqlite3.Connection, token: str, listener: Listener) -> None:
    values = _hashed(token), listener.code, listener.simulated, listener.started
    listener.number = db.execute("INSERT INTO listeners VALUES (NULL, ?, ?, ?, ?)", values).lastrowid or 0
    rows = [
        (listener.number, position, trial.kind, trial.sentence, *(*trial.systems, None)[:2])
        for position, trial in enumerate(listener.trials)
    ]
    db.executemany("INSERT INTO trials VALUES (?, ?, ?, ?, ?, ?)", rows)


def _insert_vote(db: sqlite3.Connection, listener: Listener, position: int) -> None:
    vote = listener.votes[position]
    rows = [
        (listener.number, position, *answer, vote.time, listener.simulated) for answer in vote.answers.items()
    ]
    db.executemany("INSERT INTO votes VALUES (?, ?, ?, ?, ?, ?)", rows)
