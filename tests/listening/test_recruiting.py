import csv
import io
import shutil
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
import soundfile
from compatibility.cases import RELEASE
from listening.sitting import Visitor, burst_with_tone
from pyloudnorm import Meter
from running import refusal, succeeds

from ttsprosody.core.errors import InputError
from ttsprosody.listening.analysis.report import cmos_report
from ttsprosody.listening.collection.server import create_app
from ttsprosody.listening.collection.vote_store import VoteStore, cmos_exclude, read_listeners
from ttsprosody.listening.study import load_study

PAID = 'listener_parameter = "PID"\npractice = 0\ntraps = 0\n'


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    monkeypatch.setattr(
        "ttsprosody.listening.analysis.plots.draw_figures",
        lambda *_, **__: {"means.svg": b"", "votes.svg": b""},
    )


@pytest.fixture
def wait_minutes(monkeypatch):
    def wait(minutes):
        later = time.time() + 60 * minutes
        monkeypatch.setattr(time, "time", lambda: later)

    return wait


def stored(made):
    return read_listeners(made / "votes.sqlite", load_study(made))


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_an_id_resumes_in_any_browser_and_sits_once(folder_study):
    made = folder_study(PAID + 'completion_code = "C 1"\ncompletion_url = "https://x.test/?c={code}&i={id}"')
    app = create_app(made)
    first = Visitor(app, "a&b")
    assert first.join()["code"] is first.vote(0, 3).json["url"] is None
    assert "x.test" not in first.get().text and "C 1" not in first.get().text
    assert Visitor(app, " a&b").join()["position"] == 1
    ended = Visitor(app, "a&b").finish()
    assert (ended["code"], ended["url"]) == ("C 1", "https://x.test/?c=C%201&i=a%26b")
    assert Visitor(app, "a&b").join() == ended and first.vote(0, -3).status_code == 409
    first.query["PID"] = "other"  # two people who share a browser
    assert first.join()["position"] == 0
    assert [(one.id, len(one.votes)) for one in stored(made)] == [("a&b", 4), ("other", 0)]
    assert {row["listener_id"] for row in rows(cmos_report(made).csv)} == {"a&b"}
    assert [row["finished"] for row in rows(made / "listeners.csv")] == ["1", "0"]


@pytest.mark.parametrize(
    "name", ["", " ", "{{%PROLIFIC_PID%}}", "${workerId}", "%SURVEY_CODE%", "a\nb", "x" * 129]
)
def test_a_link_without_a_real_id_joins_nobody(folder_study, name):
    made = folder_study(PAID, sentences=1)
    visitor = Visitor(create_app(made), name)
    assert '"stage": "no_id"' in visitor.get().text and "error" in visitor.join() and not stored(made)


def test_the_cap_holds_and_a_dropouts_trials_go_to_the_next(folder_study, wait_minutes):
    made = folder_study(PAID + "max_listeners = 3\nper_listener = 2", sentences=6)
    app = create_app(made)
    done, dropout, slow, late = (Visitor(app, name) for name in ("done", "dropout", "slow", "late"))
    done.finish(), dropout.join(), dropout.vote(0), slow.join()
    wait_minutes(20)
    slow.vote(0)
    wait_minutes(11)
    assert late.finish()["stage"] == "done"
    refused = dropout.vote(1)
    assert (refused.status_code, refused.json["stage"]) == (409, "full")
    assert slow.finish()["stage"] == "done" and Visitor(app, "later").join() == {"stage": "full"}
    listeners = stored(made)
    assert listeners[3].trials == listeners[1].trials and len(listeners[1].votes) == 1
    assert sorted(t.sentence for one in listeners if one.finished for t in one.trials) == list(
        load_study(made).sentences
    )


def test_a_sites_replacement_comes_in_at_once_and_nobody_under_way_is_put_out(folder_study, wait_minutes):
    made = folder_study(PAID + "max_listeners = 3\nper_listener = 2", sentences=6)
    app = create_app(made)
    done, busy, left, first, second = (Visitor(app, name) for name in ("done", "busy", "left", "1st", "2nd"))
    done.finish(), busy.join(), left.join(), left.vote(0), busy.vote(0)
    assert '"stage": "consent"' in first.get().text and first.join()["stage"] == "trial"
    assert second.join() == {"stage": "full"}  # the one spare place is in use
    wait_minutes(4)
    busy.vote(1)  # the replacement has left too
    assert [visitor.finish()["stage"] for visitor in (second, busy)] == ["done", "done"]
    assert [one.slot for one in stored(made)] == [0, 1, 2, 2, 2]
    late = Visitor(app, "late")
    assert late.join() == {"stage": "full"} and '"stage": "full"' in late.get().text


def test_one_who_took_a_long_break_goes_on_while_there_is_room(folder_study, wait_minutes):
    app = create_app(folder_study(PAID + "max_listeners = 2\ndropout_minutes = 5"))
    Visitor(app, "away").join()
    wait_minutes(6)
    assert [Visitor(app, name).finish()["stage"] for name in ("next", "away")] == ["done", "done"]


@pytest.mark.parametrize(("keys", "spare"), [("", []), (PAID, [0])])
def test_a_rush_gets_the_places_that_there_are_and_a_sites_only_the_spare_too(folder_study, keys, spare):
    made = folder_study(keys + "max_listeners = 7")
    apps = create_app(made), create_app(made)
    with ThreadPoolExecutor(20) as pool:
        list(pool.map(lambda n: Visitor(apps[n % 2], str(n // 2)).join(), range(40)))
    assert [one.slot for one in stored(made)] == [*range(7), *spare]


def test_however_they_come_and_pause_no_more_finish_than_the_limit_and_its_spare(folder_study, monkeypatch):
    made, rng, now = folder_study(PAID + "max_listeners = 3", sentences=2), np.random.default_rng(0), [0.0]
    monkeypatch.setattr(time, "time", lambda: now[0])
    study, counts = load_study(made), set()
    for run in range(6):
        store = VoteStore(made / f"{run}.sqlite", study)
        for token in map(str, rng.integers(12, size=60)):
            now[0] += 60 * rng.choice([0.1, 4, 31], p=[0.7, 0.28, 0.02])
            if listener := store.enrol(token, simulated=False):
                store.record(token, len(listener.votes), {"q1": 1})
        listeners = read_listeners(made / f"{run}.sqlite", study)
        assert {one.slot for one in listeners} == {0, 1, 2}
        counts.add(sum(one.finished for one in listeners))
    assert min(counts) >= 3 and max(counts) == 4


def test_an_excluded_pilot_keeps_their_votes_and_frees_their_place(folder_study):
    made = folder_study(PAID + "max_listeners = 2")
    app = create_app(made)
    Visitor(app, "2").finish(), Visitor(app, "real").finish()
    succeeds("cmos", "exclude", made, "2", "--reason", "pilot <run>")
    report = cmos_report(made, screen=False)
    assert "excluded: pilot <run>" in report.text and "excluded: pilot &lt;run&gt;" in report.html.read_text()
    assert [(row["listener_id"], row["kept"]) for row in rows(report.csv)] == [("2", "0")] * 4 + [
        ("real", "1")
    ] * 4
    assert len(report.results.comparisons[0].scores) == 4
    cmos_exclude(made, "real", "also a pilot")
    assert "no votes yet, but for" in cmos_report(made).text
    cmos_exclude(made, "real", None)
    Visitor(app, "third").join()
    assert [one.slot for one in stored(made)] == [0, 1, 0]
    cmos_exclude(made, stored(made)[0].code, None)
    assert len(cmos_report(made, screen=False).results.comparisons[0].scores) == 8
    assert "--reason or --undo" in refusal("cmos", "exclude", made, "2")
    with pytest.raises(InputError, match="no listener is '1'"):
        cmos_exclude(made, 1, "a number, where there are ids")


def test_answers_about_the_listener_are_checked_counted_and_kept_out_of_an_anonymous_report(folder_study):
    questions = 'native = { question = "?", choices = ["Yes", "No"], required = true }\ntown = "Where?"'
    made = folder_study(f"{PAID}[listener_questions]\n{questions}")
    visitor = Visitor(create_app(made), "PERSON")
    for about in {}, {"native": "Maybe"}, {"native": 1}, [], {"native": "No", "town": "x" * 201}:
        assert "error" in visitor.join(about=about)
    visitor.finish(about={"native": "No", "town": "=Zürich\ud83d"})
    assert "native    No: 1" in cmos_report(made, screen=False).text
    assert rows(made / "listeners.csv")[0]["about_town"] == "'=Zürich?"
    report = cmos_report(made, output=made / "public", screen=False, anonymous=True)
    everything = report.text + "".join(path.read_text("utf-8", "replace") for path in report.files)
    assert "No: 1" in everything
    assert not any(secret in everything for secret in ("PERSON", "Zürich", stored(made)[0].code))


def test_the_tone_needs_two_ears_and_two_failures_end_the_sitting(folder_study):
    settings = 'headphone_check = true\nmax_listeners = 1\nscreenout_url = "https://x.test/no"'
    made = folder_study(PAID + settings)
    app = create_app(made)

    def attempt(visitor, first, wrong):
        for position in range(first, first + 6):
            assert visitor.vote(0).status_code == 409
            answer = (burst_with_tone(visitor.get(f"/headphones/{position}").data) + (position == wrong)) % 3
            state = visitor.post("/headphones", position=position, answer=answer).json
            assert visitor.post("/headphones", position=position, answer=0).json == state
        return state

    speakers, headphones = Visitor(app, "speakers"), Visitor(app, "headphones")
    speakers.join()
    wav = speakers.get("/headphones/0").data
    samples, rate = soundfile.read(io.BytesIO(wav))
    left, right = np.fft.rfft(samples.reshape(3, -1, 2)[burst_with_tone(wav)].T)
    hertz = np.fft.rfftfreq(len(samples) // 3, 1 / rate)
    for low, high, likeness in (570, 630, -1), (100, 550, 1), (650, 8000, 1):
        band = (low < hertz) & (hertz < high)
        assert np.vdot(left[band], right[band]).real / np.sum(np.abs(left[band]) ** 2) == pytest.approx(
            likeness, abs=0.02
        )
    assert (
        -27 < Meter(rate).integrated_loudness(samples) < -23
    )  # no louder than the speech that set the volume

    assert attempt(speakers, 0, wrong=2)["stage"] == "headphones"
    ended = attempt(speakers, 6, wrong=11)
    assert (ended["stage"], ended["url"], ended["code"]) == ("no_headphones", "https://x.test/no", None)
    assert Visitor(app, "speakers").join() == ended and speakers.vote(0).status_code == 409
    headphones.join(), attempt(headphones, 0, wrong=0), attempt(headphones, 6, wrong=None)
    assert headphones.finish()["stage"] == "done"
    assert "turned away 1 listener" in cmos_report(made, screen=False).text
    assert [row["headphones"] for row in rows(made / "listeners.csv")] == ["failed", "passed"]


def test_format_1_votes_are_read_untouched_and_migrate_whole(tmp_path):
    made = shutil.copytree(RELEASE / "study", tmp_path / "study")
    votes = made / "votes.sqlite"

    def query(statement):
        with closing(sqlite3.connect(votes)) as db, db:
            return db.execute(statement).fetchall()

    def old_columns():
        sources = (
            "listener, token_hash, code, simulated, started FROM listeners",
            "* FROM trials",
            "* FROM votes",
        )
        return [query(f"SELECT {source}") for source in sources]

    query("DELETE FROM votes WHERE listener = 5 AND position > 2")  # a dropout, long ago
    query("UPDATE votes SET time = time - 1e8 WHERE listener = 5")
    before, content, listeners = old_columns(), votes.read_bytes(), stored(made)
    assert "before defaults and versions were recorded" in cmos_report(made).text
    assert votes.read_bytes() == content and query("PRAGMA user_version") == [(1,)]

    store = VoteStore(votes, load_study(made))
    assert (old_columns(), stored(made), query("PRAGMA user_version")) == (before, listeners, [(2,)])
    assert store.enrol("new", simulated=True).trials == listeners[4].trials
    assert store.enrol("newer", simulated=True).slot == 12
    cmos_exclude(made, 3, "pilot")
    assert "excluded: pilot" in cmos_report(made).text
