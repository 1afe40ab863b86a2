"""Who may join a study, in which place, and what they answer. What a method has returned is on the disk."""

import secrets
import sqlite3
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from hashlib import sha256
from itertools import count
from pathlib import Path

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike
from ttsprosody.listening import database, headphones
from ttsprosody.listening.listeners import Listener
from ttsprosody.listening.plan import plan
from ttsprosody.listening.study import VOTES, Study, load_study

_CODE_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ"  # none that looks like a digit


class VoteStore:
    """A listener is known by a token: the id in their link, or else a random one from a cookie."""

    def __init__(self, path: Path, study: Study) -> None:
        """Creates the file if there is none."""
        self._path, self._study, self._design, self._identity = path, study, study.design, study.identity
        self._turn = threading.Lock()  # fairer than SQLite's own waiting, which polls
        with database.transaction(path, self._identity, "rwc"):
            pass

    def enrol(
        self, token: str, *, simulated: bool, about: Mapping[str, str] | None = None
    ) -> Listener | None:
        """In the first free place, or None if the study is full. A known token gets its own listener back."""
        with self._open() as db:
            if known := self._find(db, token):
                return known
            held = self._places(db, simulated)
            if self._fill(held):
                return None
            taken = set(held.values())
            slot = next(slot for slot in count() if slot not in taken)
            listener = Listener(0, new_code(), simulated, time.time(), plan(self._study, slot), slot=slot)
            listener.id, listener.about = (
                token if self._design.listener_parameter else None,
                dict(about or {}),
            )
            database.insert_listener(db, _hashed(token), listener)
        return listener

    def is_full(self) -> bool:
        with self._open() as db:
            return self._fill(self._places(db, simulated=False))

    def find(self, token: str) -> Listener | None:
        with self._open() as db:
            return self._find(db, token)

    def record(self, token: str, position: int, answers: dict[str, int]) -> Listener | None:
        """Store the answers if this trial is the one that is due. Otherwise nothing changes."""
        with self._open() as db:
            listener = self._find(db, token)
            if listener and listener.stage(self._design) == "trial" and position == len(listener.votes):
                listener.note(answers, time.time())
                database.insert_vote(db, listener, position)
                database.update_listener(db, listener, time.time())
        return listener

    def record_headphones(self, token: str, position: int, answer: int) -> Listener | None:
        """Likewise. One who fails the check frees their place at once."""
        with self._open() as db:
            listener = self._find(db, token)
            if listener and (listener.stage(self._design), len(listener.headphones)) == (
                "headphones",
                position,
            ):
                listener.headphones.append(
                    answer == headphones.right_answer(listener.secret(position, "ears"))
                )
                failed = listener.stage(self._design) == "no_headphones"
                database.update_listener(db, listener, None if failed else time.time())
        return listener

    def add(self, listeners: Sequence[Listener]) -> None:
        """Whole sittings at once."""
        with self._open() as db:
            for listener in listeners:
                database.insert_listener(db, _hashed(new_token()), listener)
                for position in range(len(listener.votes)):
                    database.insert_vote(db, listener, position)

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        with self._turn, database.transaction(self._path, self._identity) as db:
            yield db

    def _find(self, db: sqlite3.Connection, token: str) -> Listener | None:
        listener = next(iter(database.select_listeners(db, "token_hash = ?", _hashed(token))), None)
        if listener and self._design.max_listeners:
            held = self._places(db, listener.simulated)
            listener.displaced = listener.number not in held and self._fill(held)
        return listener

    def _places(self, db: sqlite3.Connection, simulated: bool) -> dict[int, int]:
        """By the listener who holds each: one who finished or answered lately, and was not excluded."""
        query = """SELECT listener, slot FROM listeners
            WHERE simulated = ? AND excluded IS NULL AND (finished OR held_since > ?)"""
        return dict(db.execute(query, [simulated, time.time() - 60 * self._design.dropout_minutes]))

    def _fill(self, places: Mapping[int, int]) -> bool:
        return self._design.max_listeners is not None and len(places) >= self._design.max_listeners


def read_listeners(path: Path, study: Study) -> list[Listener]:
    if not path.exists():
        return []
    with database.snapshot(path, study.identity) as db:
        return database.select_listeners(db)


def cmos_exclude(study: PathLike, listener: str | int, reason: str | None) -> None:
    """Leave a listener out of the results of the folder `study`, and free their place. Their votes are kept.

    listener: the id from their link or their own code; in a study with no ids, also their number.
    reason: what the report says of it. None lets the listener back in.
    """
    made, path, name = load_study(study), Path(study, VOTES), str(listener).strip()
    if reason is not None and not (reason := " ".join(reason.split())):
        raise InputError('the reason is empty; give one for the report, such as "pilot run"')
    found = [one for one in read_listeners(path, made) if name in (one.id or str(one.number), one.code)]
    if len(found) != 1:
        kind = "id" if made.design.listener_parameter else "number"
        raise InputError(f"{study}: no listener is {name!r}; give the {kind} or the code from listeners.csv")
    with database.transaction(path, made.identity) as db:
        db.execute("UPDATE listeners SET excluded = ? WHERE listener = ?", [reason, found[0].number])


def new_token() -> str:
    return secrets.token_urlsafe(32)


def new_code() -> str:
    return "-".join("".join(secrets.choice(_CODE_LETTERS) for _ in range(4)) for _ in range(2))


def count_votes(path: Path) -> int:
    if not path.exists() or not path.stat().st_size:
        return 0
    with database.connected(path) as db:
        return db.execute("SELECT count(*) FROM votes").fetchone()[0]


def _hashed(token: str) -> str:
    """A cookie's token is a secret, so only this is kept."""
    return sha256(token.encode(errors="replace")).hexdigest()
