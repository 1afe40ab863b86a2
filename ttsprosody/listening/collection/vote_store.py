"""Enrol listeners, store their votes in SQLite, and exclude a listener (`cmos exclude`)."""

import json
import secrets
import sqlite3
import threading
import time
from collections.abc import Iterator, Mapping, Sequence, Sized
from contextlib import closing, contextmanager
from hashlib import sha256
from itertools import count
from math import ceil
from pathlib import Path

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike
from ttsprosody.listening.collection import headphones
from ttsprosody.listening.collection.listener import Listener
from ttsprosody.listening.design.trial_order import Trial, plan_trials
from ttsprosody.listening.study import VOTES, Study, load_study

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


_CODE_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ"  # none that looks like a digit
# A replacement may come before a listener is seen to have left, so a few more are let in than the limit.
PLACES_PER_SPARE = 10
ACTIVE_MINUTES = 3  # a listener who has answered within these is taken to be still there


class VoteStore:
    """A study's listeners and votes. What a method has stored is on the disk when it returns.

    A listener is known by a token: the id in their link, or else a random one from a cookie.
    """

    def __init__(self, path: Path, study: Study) -> None:
        """Open the votes file, and create it if there is none."""
        self._path, self._study, self._design, self._identity = path, study, study.design, study.identity
        self._lock = threading.Lock()  # fairer than SQLite's own waiting, which polls
        with transaction(path, self._identity, "rwc"):
            pass

    def enrol(
        self, token: str, *, simulated: bool, about: Mapping[str, str] | None = None
    ) -> Listener | None:
        """Enrol a listener, or return None if the study is full.

        A known token gets its own listener back.
        """
        with self._transaction() as db:
            if known := self._find(db, token):
                return known
            if (slot := self._next_slot(db, simulated)) is None:
                return None
            listener = Listener(
                0, new_code(), simulated, time.time(), plan_trials(self._study, slot), slot=slot
            )
            listener.id = token if self._design.listener_parameter else None
            listener.about = dict(about or {})
            insert_listener(db, _hash_token(token), listener)
        return listener

    def is_full(self) -> bool:
        """Say whether a new person would be turned away."""
        with self._transaction() as db:
            return self._next_slot(db, simulated=False) is None

    def find(self, token: str) -> Listener | None:
        """Return the listener who has this token, if any."""
        with self._transaction() as db:
            return self._find(db, token)

    def record(self, token: str, position: int, answers: dict[str, int]) -> Listener | None:
        """Store the answers if this trial is the one that is due, and return the listener."""
        with self._transaction() as db:
            listener = self._find(db, token)
            if listener and listener.stage(self._design) == "trial" and position == len(listener.votes):
                listener.add_vote(answers, time.time())
                insert_vote(db, listener, position)
                update_listener(db, listener, time.time())
        return listener

    def record_headphones(self, token: str, position: int, answer: int) -> Listener | None:
        """Store an answer to the headphone check if it is the one that is due, and return the listener.

        A listener who fails the check frees their slot at once.
        """
        with self._transaction() as db:
            listener = self._find(db, token)
            if (
                listener
                and listener.stage(self._design) == "headphones"
                and position == len(listener.headphones)
            ):
                right = headphones.right_answer(listener.noise_seed(position, "ears"))
                listener.headphones.append(answer == right)
                failed = listener.stage(self._design) == "no_headphones"
                update_listener(db, listener, None if failed else time.time())
        return listener

    def add(self, listeners: Sequence[Listener]) -> None:
        """Store listeners who already have their votes, such as simulated ones."""
        with self._transaction() as db:
            for listener in listeners:
                insert_listener(db, _hash_token(new_token()), listener)
                for position in range(len(listener.votes)):
                    insert_vote(db, listener, position)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        """Open a write transaction, for one thread at a time."""
        with self._lock, transaction(self._path, self._identity) as db:
            yield db

    def _find(self, db: sqlite3.Connection, token: str) -> Listener | None:
        """Look a listener up by token, and note whether others have filled the study while they were away."""
        listener = next(iter(select_listeners(db, "token_hash = ?", _hash_token(token))), None)
        if listener and self._design.max_listeners:
            held = self._held_slots(db, listener.simulated, self._design.dropout_minutes)
            is_dropout = listener.number not in held and self._at_capacity(held)
            listener.displaced = is_dropout or self._is_crowded(db, listener.simulated, listener.number)
        return listener

    def _next_slot(self, db: sqlite3.Connection, simulated: bool) -> int | None:
        """Return the slot for a new listener, or None if there is no room.

        It is the first free one. A recruiting site's replacement may find none, and the site does not say
        who left. So they share the unfinished slot that has been silent longest.
        """
        if self._is_crowded(db, simulated):
            return None
        held = self._held_slots(db, simulated, self._design.dropout_minutes)
        taken = set(held.values())
        free = next(slot for slot in count() if slot not in taken)
        if not self._at_capacity(held):
            return free
        if not self._design.is_recruited or self._at_capacity(self._held_slots(db, simulated, None)):
            return None
        if not self._at_capacity(taken):
            return free
        query = """SELECT slot FROM listeners WHERE simulated = ? AND excluded IS NULL AND held_since NOT NULL
            GROUP BY slot HAVING NOT max(finished) ORDER BY max(held_since)"""
        return next((slot for (slot,) in db.execute(query, [simulated])), None)

    def _is_crowded(self, db: sqlite3.Connection, simulated: bool, number: int | None = None) -> bool:
        """Say whether other listeners, finished or answering now, fill even the spare places."""
        if (limit := self._design.max_listeners) is None:
            return False
        active = self._held_slots(db, simulated, min(ACTIVE_MINUTES, self._design.dropout_minutes))
        return number not in active and len(active) >= limit + ceil(limit / PLACES_PER_SPARE)

    def _held_slots(self, db: sqlite3.Connection, simulated: bool, minutes: float | None) -> dict[int, int]:
        """Return the slots by their holders: those who finished, or answered within `minutes` if given.

        An excluded listener holds none.
        """
        query = """SELECT listener, slot FROM listeners
            WHERE simulated = ? AND excluded IS NULL AND (finished OR held_since > ?)"""
        return dict(db.execute(query, [simulated, minutes and time.time() - 60 * minutes]))

    def _at_capacity(self, places: Sized) -> bool:
        """Say whether this many places fill the study."""
        return self._design.max_listeners is not None and len(places) >= self._design.max_listeners


def read_listeners(path: Path, study: Study) -> list[Listener]:
    """Read every listener and their votes, without changing the file."""
    if not path.exists():
        return []
    with snapshot(path, study.identity) as db:
        return select_listeners(db)


def cmos_exclude(study: PathLike, listener: str | int, reason: str | None) -> None:
    """Leave a listener out of a study's results and free their slot, or let them back in.

    Their votes are kept.

    Args:
        study: The study's folder.
        listener: The id from their link, or their own code; in a study with no ids, also their number.
        reason: What the report says of the exclusion. None lets the listener back in.
    """
    built, path, name = load_study(study), Path(study, VOTES), str(listener).strip()
    if reason is not None and not (reason := " ".join(reason.split())):
        raise InputError('the reason is empty; give one for the report, such as "pilot run"')
    matches = [
        candidate
        for candidate in read_listeners(path, built)
        if name in (candidate.id or str(candidate.number), candidate.code)
    ]
    if len(matches) != 1:
        kind = "id" if built.design.listener_parameter else "number"
        raise InputError(f"{study}: no listener is {name!r}; give the {kind} or the code from listeners.csv")
    with transaction(path, built.identity) as db:
        db.execute("UPDATE listeners SET excluded = ? WHERE listener = ?", [reason, matches[0].number])


def new_token() -> str:
    """Return a random token for a listener's cookie."""
    return secrets.token_urlsafe(32)


def new_code() -> str:
    """Return a random completion code, such as ABCD-EFGH."""
    return "-".join("".join(secrets.choice(_CODE_LETTERS) for _ in range(4)) for _ in range(2))


def count_votes(path: Path) -> int:
    """Count the answers in a votes file, which need not exist."""
    if not path.exists() or not path.stat().st_size:
        return 0
    with connect(path) as db:
        return db.execute("SELECT count(*) FROM votes").fetchone()[0]


def _hash_token(token: str) -> str:
    """Hash a token. A cookie's token is a secret, so only its hash is stored."""
    return sha256(token.encode(errors="replace")).hexdigest()
