import json
import subprocess
import tracemalloc
from itertools import groupby, islice

import numpy as np
import pytest
import soundfile
from needs import need, shared
from running import succeeds

import ttsprosody
from ttsprosody import InputError, Speech, Synthesiser
from ttsprosody.core.script import Book, Chapter
from ttsprosody.formats import csv_contour
from ttsprosody.synthesis import progress
from ttsprosody.synthesis.speech import TimedChapter, concatenate, save_stream, timings_text
from ttsprosody.synthesis.synthesiser import SilentSynthesiser

PAGE = """<html><head><title>Dogs</title><meta name="author" content="Zoë Lee"></head><body>
<h2>One: Lost</h2><p>Ann had a dog.</p><h2>../Two?</h2><p>It came home.</p></body></html>"""


@pytest.fixture(scope="module")
def parts():
    return list(ttsprosody.stream(PAGE, renderer="psola"))


def probe(path):
    command = [
        need("ffprobe", "ffmpeg"),
        "-v",
        "error",
        "-of",
        "json",
        "-show_chapters",
        "-show_format",
        path,
    ]
    found = json.loads(subprocess.check_output(command))
    return found["format"].get("tags", {}), found["chapters"]


def titles(chapters):
    return [chapter["tags"]["title"].strip() for chapter in chapters]


def test_ffprobe_lists_alices_twelve_chapters(tmp_path):
    need("ffmpeg")
    synthesiser = SilentSynthesiser(sample_rate=8000, model="engine")
    script = synthesiser.read(shared("books/alice.epub").read_bytes())
    openings = (next(group) for _, group in groupby(script, lambda sentence: sentence.chapter))
    save_stream(synthesiser.perform(openings), 8000, tmp_path / "a.m4b")
    tags, chapters = probe(tmp_path / "a.m4b")
    assert (tags["title"], tags["artist"]) == ("Alice’s Adventures in Wonderland", "Lewis Carroll")
    numbered = [title for title in titles(chapters) if ":" in title]
    assert " ".join(title.split(":")[0] for title in numbered) == "I II III IV V VI VII VIII IX X XI XII"
    assert numbered[-1] == "XII: Alice’s Evidence"


@pytest.mark.parametrize("name", ["a.m4b", "a.m4a", "a.mka"])
def test_a_chapter_starts_in_the_pause_before_its_heading(name, parts, tmp_path):
    need("ffmpeg")
    speech = concatenate(parts)
    speech.save(tmp_path / name)
    _, chapters = probe(tmp_path / name)
    assert titles(chapters) == ["One: Lost", "../Two?"] and [p.name for p in tmp_path.iterdir()] == [name]
    edges = [float(chapter[key]) for chapter in chapters for key in ("start_time", "end_time")]
    middle = (speech.words[5].end + speech.words[6].start) / 2
    assert edges == pytest.approx([0, middle, middle, speech.duration], abs=0.06)


def test_titles_stay_text_and_chapters_may_be_many(tmp_path):
    need("ffmpeg")
    names = ["a=b; #c \\d", "ends\\", "x\n[CHAPTER]\ntitle=y", "-i 'é' \"%s\"", "я" * 400, *["n"] * 295]
    book = Book("a", "T=1;\\", "#A\0\udc80")
    chapters = [TimedChapter(Chapter(book, i, name), i / 10) for i, name in enumerate(names)]
    Speech(np.zeros(240_000), 8000, chapters=chapters).save(tmp_path / "a.m4b")
    tags, found = probe(tmp_path / "a.m4b")
    assert titles(found) == [" ".join(name.split())[:125] for name in names]
    assert (tags["title"].strip(), tags["artist"]) == ("T=1;\\", "#A")


def test_a_folder_gets_the_same_samples_in_a_file_for_each_chapter(parts, tmp_path, caplog):
    save_stream(parts, 22050, f"{tmp_path}/book/", timings=tmp_path / "book/all.srt")
    *files, captions = sorted((tmp_path / "book").iterdir())
    assert [file.name for file in files] == ["01 One - Lost.wav", "02 .. Two.wav"] and captions.stat().st_size
    joined = np.concatenate([soundfile.read(file, dtype="int16")[0] for file in files])
    assert np.array_equal(joined / 32767, concatenate(parts).samples) and not caplog.text
    ttsprosody.say("Hi.").save(tmp_path / "book")
    assert (tmp_path / "book/01.wav").exists() and "01 One - Lost.wav was there before" in caplog.text


@pytest.mark.parametrize("to", ["mp3", "m4a", "flac"])
def test_each_chapters_file_is_tagged(to, parts, tmp_path):
    need("ffmpeg")
    concatenate(parts).save(tmp_path / "book", to=to)
    tags = {key.lower(): text for key, text in probe(tmp_path / f"book/02 .. Two.{to}")[0].items()}
    assert [tags[key] for key in ("title", "album", "artist", "track")] == ["../Two?", "Dogs", "Zoë Lee", "2"]


def test_each_subtitle_file_in_a_folder_keeps_its_times(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.srt").write_text("1\n00:00:02,000 --> 00:00:04,000\nAll right.\n")
    succeeds("say", "-f", "a.srt", "-f", "b.srt", "-o", "out/", "--to", "flac", cwd=tmp_path)
    for name in ("01 a.flac", "02 b.flac"):
        samples, rate = soundfile.read(tmp_path / "out" / name)
        assert [np.flatnonzero(samples)[0] / rate, len(samples) / rate] == pytest.approx([2, 4], abs=0.05)


def test_a_failure_leaves_no_folder_and_a_wrong_format_is_refused(parts, tmp_path):
    def failing():
        yield from parts
        raise InputError("late")

    with pytest.raises(InputError, match="late"):
        save_stream(failing(), 22050, f"{tmp_path}/book/", timings=tmp_path / "book/a.json")
    with pytest.raises(InputError, match="unknown format 'mp5'"):
        parts[0].save(tmp_path, to="mp5")
    with pytest.raises(InputError, match="name a folder"):
        parts[0].save(tmp_path / "a.wav", to="mp3")
    assert not list(tmp_path.iterdir())


def test_streamed_timings_and_contours_are_those_of_the_whole(parts, tmp_path):
    parts = [Speech(np.zeros(999), 22050), *parts]
    whole = concatenate(parts)
    save_stream(parts, 22050, tmp_path / "a.wav", timings=tmp_path / "a.json", contour=tmp_path / "a.csv")
    save_stream(parts, 22050, tmp_path / "a.wav", timings=tmp_path / "a.vtt")
    assert (tmp_path / "a.json").read_text() == json.dumps(whole.timings, indent=1, ensure_ascii=False) + "\n"
    assert (tmp_path / "a.csv").read_text() == csv_contour.serialise(whole.contour)
    assert (tmp_path / "a.vtt").read_text() == timings_text(whole, ".vtt")


def test_saving_holds_one_part_at_a_time(parts, tmp_path):
    def peak(count):
        tracemalloc.start()
        save_stream(
            [parts[1]] * count, 22050, "/dev/null", timings=tmp_path / "a.srt", contour=tmp_path / "a"
        )
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    assert peak(100) < 1.5 * peak(10)


def test_only_long_work_shows_its_progress(monkeypatch, capsys, tmp_path):
    ttsprosody.say("Hi.", progress=True, renderer="psola")
    assert not capsys.readouterr().err
    monkeypatch.setattr(progress, "LONG_WORK", 0)
    (tmp_path / "a.txt").write_text("It cost $25. Pay now.")
    spoken = list(islice(Synthesiser(progress=True).stream_files([tmp_path / "a.txt"] * 2), 9))
    shown = capsys.readouterr().err
    assert "30%" in shown and "3 of 10 words" in shown and " left" in shown and len(spoken) == 5
