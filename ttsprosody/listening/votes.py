"""Enrol listeners in a study's slots, and store their votes."""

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
from ttsprosody.listening import headphones
from ttsprosody.listening.database import (
    connect,
    insert_listener,
    insert_vote,
    select_listeners,
    snapshot,
    transaction,
    update_listener,
)
from ttsprosody.listening.listeners import Listener
from ttsprosody.listening.plan import plan_trials
from ttsprosody.listening.study import VOTES, Study, load_study

_CODE_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ"  # none that looks like a digit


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
        """Enrol a listener in the first free slot, or return None if the study is full.

        A known token gets its own listener back.
        """
        with self._transaction() as db:
            if known := self._find(db, token):
                return known
            held = self._held_slots(db, simulated)
            if self._at_capacity(held):
                return None
            taken = set(held.values())
            slot = next(slot for slot in count() if slot not in taken)
            listener = Listener(
                0, new_code(), simulated, time.time(), plan_trials(self._study, slot), slot=slot
            )
            listener.id = token if self._design.listener_parameter else None
            listener.about = dict(about or {})
            insert_listener(db, _hash_token(token), listener)
        return listener

    def is_full(self) -> bool:
        """Say whether people hold all the slots that `max_listeners` allows."""
        with self._transaction() as db:
            return self._at_capacity(self._held_slots(db, simulated=False))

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
            held = self._held_slots(db, listener.simulated)
            listener.displaced = listener.number not in held and self._at_capacity(held)
        return listener

    def _held_slots(self, db: sqlite3.Connection, simulated: bool) -> dict[int, int]:
        """Return the slots by their holders: listeners who finished or answered lately, unless excluded."""
        query = """SELECT listener, slot FROM listeners
            WHERE simulated = ? AND excluded IS NULL AND (finished OR held_since > ?)"""
        return dict(db.execute(query, [simulated, time.time() - 60 * self._design.dropout_minutes]))

    def _at_capacity(self, held: Mapping[int, int]) -> bool:
        """Say whether this many held slots fill the study."""
        return self._design.max_listeners is not None and len(held) >= self._design.max_listeners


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
