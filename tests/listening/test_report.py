import csv
import re
import sqlite3
from contextlib import closing
from statistics import fmean

import pytest
from running import refusal, succeeds
from scipy import stats

from ttsprosody.listening.analysis.report import cmos_report
from ttsprosody.listening.analysis.simulated_listeners import SimulatedPanel, simulate
from ttsprosody.listening.collection.vote_store import VoteStore
from ttsprosody.listening.study import load_study


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def add_votes(made, count, **panel):
    study = load_study(made)
    VoteStore(made / "votes.sqlite", study).add(simulate(study, count, SimulatedPanel(**panel), 0))


def test_a_rehearsal_is_marked_everywhere_and_kept_apart(folder_study):
    made = folder_study()
    assert succeeds("cmos", "report", made, "--simulate", 6).startswith(b"SIMULATED VOTES")
    assert "SIMULATED VOTES" in (made / "simulated/report.html").read_text()
    assert {row["simulated"] for row in rows(made / "simulated/votes.csv")} == {"1"}
    with closing(sqlite3.connect(made / "simulated/simulated.sqlite")) as db:
        assert db.execute("SELECT count(*), sum(simulated) FROM votes").fetchone() == (54, 54)
    assert "There are no votes yet." in cmos_report(made).text


def test_the_csv_gives_back_the_reported_score(folder_study):
    made = folder_study(sentences=12)
    add_votes(made, 15, merits={"newsys": 1.2}, careless=0.3)
    report = cmos_report(made)
    table = rows(report.csv)
    scored = [row for row in table if (row["kind"], row["kept"]) == ("test", "1")]
    signs = {"newsys": 1, "oldsys": -1}
    assert all(int(row["score"]) == int(row["answer"]) * signs[row["system_b"]] for row in scored)
    mean = fmean(int(row["score"]) for row in scored)
    assert mean == pytest.approx(1.2, abs=0.4)
    assert re.search(rf"newsys vs oldsys +\+{mean:.2f} .* newsys is rated higher", report.text)
    assert "excluded: rated identical pairs" in report.text
    assert all(bool(row["reasons"]) == (row["kept"] == "0") for row in table)
    assert {row["kept"] for row in rows(cmos_report(made, screen=False).csv)} == {"1"}


def test_one_listener_gets_no_interval(folder_study):
    made = folder_study()
    add_votes(made, 1)
    assert re.search("none: only one listener( +-){3} +cannot tell", cmos_report(made).text)


def test_the_page_stands_alone_and_users_text_stays_text(folder_study):
    settings = """title = "<script>x</script>"
        scale = "mos"
        sentences = ["=1+1", "a;=2+2", "<img src=x>", "-3"]
        questions = { "@one" = "$x^$ <b>?", two = "And?" }"""
    made = folder_study(settings)
    add_votes(made, 4)
    report = cmos_report(made, output=made.parent / "elsewhere")
    page, table = report.html.read_text(), rows(report.csv)
    assert not re.search("<script|<b>|<img src=x|<link|http:|https:", page)
    assert page.count('<img src="data:image/svg+xml') == 4
    assert {row["text"] for row in table} == {"'=1+1", "a;=2+2", "<img src=x>", "'-3"}
    assert {row["question"] for row in table} == {"'@one", "two"}
    assert '"a;=2+2"' in report.csv.read_text() and "Holm" in report.text


def test_a_folder_that_is_no_study_is_refused(tmp_path):
    assert "this is not a study" in refusal("cmos", "report", tmp_path)


def test_t_and_its_freedom_give_the_p_values_and_the_figures_are_files(folder_study):
    made = folder_study('questions = { "a/b" = "One?", two = "Two?" }', sentences=12)
    add_votes(made, 10, merits={"newsys": 0.5})
    report = cmos_report(made, screen=False)
    low, high = sorted(rows(made / "results.csv"), key=lambda row: float(row["p"]))
    assert float(low["p_holm"]) == pytest.approx(2 * float(low["p"]), rel=1e-4)
    for row in low, high:
        mean, error, t, df, p = (float(row[name]) for name in ("mean", "se", "t", "df", "p"))
        assert (mean / error, 2 * stats.t.sf(abs(t), df)) == pytest.approx((t, p), rel=1e-3)
        assert (
            float(row["joint_low"]) < float(row["low"]) < mean < float(row["high"]) < float(row["joint_high"])
        )
        assert re.search(rf"{t:.2f} +{df:.1f} ", report.text) and f">{df:.1f}<" in report.html.read_text()
    starts = {"svg": b"<?xml", "pdf": b"%PDF", "png": b"\x89PNG"}
    names = {f"q{n}-{kind}.{suffix}" for n in "12" for kind in ("means", "votes") for suffix in starts}
    assert {path.name for path in (made / "figures").iterdir()} == names
    assert all((made / "figures" / name).read_bytes().startswith(starts[name[-3:]]) for name in names)
