import csv
import html

import numpy as np
import pytest
import soundfile
import yaml

from ttsprosody.listening.stimuli.build_study import cmos_make


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def configs(out):
    texts = [path.read_text("utf-8") for path in (out / "webmushra/configs").glob("*.yaml")]
    assert len(texts) == 2
    return [(text, yaml.safe_load(text)) for text in texts]


def test_p808_rates_the_rival_against_the_reference(folder_study, tmp_path):
    folder_study(gold=2)
    cmos_make(tmp_path / "study.toml", out := tmp_path / "out", export=["p808"], base_url="https://x.test/s")
    system = {f"https://x.test/s/{row['file']}": row["system"] for row in rows(out / "key.csv")}
    rated = [
        (system[r["rating_clips"]], system[r["references"]]) for r in rows(out / "p808/rating_clips.csv")
    ]
    assert rated == [("newsys", "oldsys")] * 4
    assert list(rows(out / "p808/training_clips.csv")[0]) == ["training_clips", "training_references"]


@pytest.mark.parametrize(("scale", "answers"), [("ccr", range(-3, 4)), ("mos", range(1, 6))])
def test_webmushra_plays_the_right_sounds_in_both_ears(folder_study, tmp_path, scale, answers):
    folder_study(f'scale = "{scale}"', gold=2)
    study = cmos_make(tmp_path / "study.toml", out := tmp_path / "out", export=["webmushra"])
    key, heard = {row["trial_id"]: row for row in rows(out / "webmushra/key.csv")}, set()
    for text, config in configs(out):
        assert "newsys" not in text
        consent = config["pages"][0]["content"]
        assert "cookie" not in consent and "the id that you give" in consent
        assert soundfile.info(out / "webmushra" / config["pages"][1]["stimulus"]).channels == 2
        for page in config["pages"][2][1:]:
            row, (file,) = key[page["id"]], page["stimuli"].values()
            clips = [
                study.stimuli[row["sentence"]][row[side]] for side in ("system_a", "system_b") if row[side]
            ]
            expected = np.concatenate([soundfile.read(out / "stimuli" / clip.file)[0] for clip in clips])
            assert np.abs(soundfile.read(out / "webmushra" / file)[0].T - [expected, expected]).max() < 1e-4
            assert [int(point["value"]) for point in page["response"]] == list(answers)
            heard.add((row["sentence"], row["system_a"]))
    assert len(heard) == 8


@pytest.mark.parametrize("words", ["L'été: où ?", 'A <b> & "B" #1', "日本語 😀 \\u00e9", "- yes"])
def test_webmushra_shows_every_text_as_written_and_asks_who_listened(folder_study, tmp_path, words):
    quoted = f"'''{words}'''"
    settings = "".join(f"{key} = {quoted}\n" for key in ("title", "consent", "instructions", "questions"))
    settings += (
        f'scale = "preference"\nwords = {{ answers = [{quoted}, "=", "B"], listener_id = {quoted} }}\n'
    )
    folder_study(
        f"{settings}[listener_questions]\nage = {{ question = {quoted}, choices = [{quoted}] }}", sentences=1
    )
    cmos_make(tmp_path / "study.toml", tmp_path / "out", export=["webmushra"])
    for text, config in configs(tmp_path / "out"):
        welcome, _, (_, trial), finish = config["pages"]
        listener, age = finish["questionnaire"]
        assert config["testname"] == words  # the one text that is not shown as HTML
        assert "\\" not in text.replace("\\u00e9" if "\\" in words else "\0", "")
        shown = [*welcome["content"].split("<br><br>"), trial["content"].partition("B. ")[2], trial["name"]]
        shown += [
            trial["response"][0]["label"],
            listener["label"],
            age["label"],
            *age["response"][0].values(),
        ]
        assert all("<" not in one and html.unescape(one) == words for one in shown)
        assert "'" not in age["response"][0]["value"]
        assert (listener["type"], listener["name"], "optional" in listener) == ("text", "listener_id", False)
