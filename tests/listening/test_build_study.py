import csv
import re
import wave

import numpy as np
import pytest
import soundfile
from pyloudnorm import Meter
from running import refusal, succeeds

from ttsprosody import say
from ttsprosody.audio.pitch import track_pitch
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import to_semitones
from ttsprosody.listening.collection.vote_store import VoteStore
from ttsprosody.listening.stimuli.build_study import cmos_make
from ttsprosody.listening.stimuli.clip_processing import match_loudness, trim_and_pad
from ttsprosody.listening.study import load_study

SPOKEN = """sentences = ["Oh.", "Is the museum open on Mondays?"]
[[systems]]
name = "engine"
model = "engine"
[[systems]]
name = "learned"
[[systems]]
name = "flat"
model = "line"
rhythm = "engine"
"""


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_rendered_systems_are_level_blind_and_reproducible(tmp_path):
    (tmp_path / "study.toml").write_text(SPOKEN)
    succeeds("cmos", "make", "study.toml", "-o", "one", cwd=tmp_path)
    study = cmos_make(tmp_path / "study.toml", tmp_path / "two")
    assert contents(tmp_path / "one") == contents(tmp_path / "two")
    for versions in study.stimuli.values():
        paths = [tmp_path / "one/stimuli" / stimulus.file for stimulus in versions.values()]
        assert len({path.stat().st_size for path in paths}) == 1
        assert len({path.read_bytes() for path in paths}) == 4  # with the spoilt one
        for path in paths:
            samples, rate = soundfile.read(path)
            with wave.open(str(path)) as plain:
                assert plain.getnframes() == len(samples)
            assert re.fullmatch(r"[0-9a-f]{16}\.wav", path.name)
            assert Meter(rate).integrated_loudness(samples) == pytest.approx(-23, abs=0.1)
            heard = np.flatnonzero(np.abs(samples) > 0.001) / rate
            assert [heard[0], len(samples) / rate - heard[-1]] == pytest.approx([0.27, 0.27], abs=0.025)


def test_a_sentence_cut_from_ssml_is_spoken_with_its_markup(tmp_path):
    document = '<speak><s>Come in now.</s><prosody rate="50%"><s>Come in now.</s></prosody></speak>'
    (tmp_path / "lines.ssml").write_text(document)
    (tmp_path / "study.toml").write_text('sentences = "lines.ssml"\n' + SPOKEN.partition("\n")[2])
    usual, slow = cmos_make(tmp_path / "study.toml", tmp_path / "out").stimuli.values()
    assert (slow["learned"].seconds - 0.5) / (usual["learned"].seconds - 0.5) == pytest.approx(2, abs=0.25)


def test_rumble_and_hiss_count_as_end_silence():
    times = np.arange(48000) / 16000
    room = 0.03 * np.sin(2 * np.pi * 30 * times) + np.random.default_rng(0).normal(0, 0.005, len(times))
    speech = np.sin(2 * np.pi * 300 * times) * (np.abs(times - 1.5) < 0.5)
    assert len(trim_and_pad(speech + room, 16000, 16000)) / 16000 == pytest.approx(1.55, abs=0.03)


def test_a_spiky_clip_turns_every_clip_down_and_a_tiny_one_is_measured():
    tone = np.sin(np.arange(16000) / 10)
    spiky = tone / 100
    spiky[8000] = 1
    sounds = {"tone": tone, "spiky": spiky, "tiny": tone[:400]}
    clips, level = match_loudness({key: trim_and_pad(s, 16000, 16000) for key, s in sounds.items()}, 16000)
    assert level < -30
    assert max(np.abs(clip).max() for clip in clips.values()) == pytest.approx(10 ** (-1 / 20), abs=0.01)
    assert [Meter(16000).integrated_loudness(c) for c in clips.values()] == pytest.approx(
        [level] * 3, abs=0.1
    )


def test_ready_audio_is_matched_in_counting_order_at_the_lowest_rate(tmp_path):
    for system, rate in ("a", 16000), ("b", 44100):
        (tmp_path / system).mkdir()
        for number in 2, 10:
            tone = np.sin(np.arange(rate * number // 10) / 9)
            soundfile.write(tmp_path / system / f"{system}{number}.flac", np.column_stack([tone, tone]), rate)
    systems = '[[systems]]\nname = "a"\nfolder = "a"\n[[systems]]\nname = "b"\nfolder = "b"'
    (tmp_path / "s.toml").write_text(f'gold = 0\nsentences = ["Short.", "Long."]\n{systems}')
    study = cmos_make(tmp_path / "s.toml", tmp_path / "out")
    seconds = [stimulus.seconds for row in study.stimuli.values() for stimulus in row.values()]
    assert (study.rate, seconds) == (16000, pytest.approx([0.74, 0.74, 1.54, 1.54], abs=0.02))

    before = contents(tmp_path / "out")
    soundfile.write(tmp_path / "b/b2.flac", np.zeros(9000), 16000)
    with pytest.raises(InputError, match="system 'b', sentence 1: it is silent"):
        cmos_make(tmp_path / "s.toml", tmp_path / "out")
    (tmp_path / "b/b2.flac").unlink()
    with pytest.raises(InputError, match="1 sound files for 2 sentences"):
        cmos_make(tmp_path / "s.toml", tmp_path / "out")
    assert contents(tmp_path / "out") == before


def test_a_study_is_replaced_only_until_its_first_vote(folder_study, tmp_path):
    made = folder_study()
    (made / "notes.txt").write_text("mine")
    VoteStore(made / "votes.sqlite", load_study(made)).enrol("one", simulated=True)
    folder_study("seed = 1")
    assert (len(list((made / "stimuli").iterdir())), (made / "notes.txt").read_text()) == (8, "mine")

    store = VoteStore(made / "votes.sqlite", load_study(made))
    store.enrol("one", simulated=True)
    store.record("one", 0, {"intonation": 1})
    before = contents(made)
    assert "has votes" in refusal("cmos", "make", tmp_path / "study.toml", "-o", made)
    assert contents(made) == before
    with pytest.raises(InputError, match="is not a study"):
        cmos_make(tmp_path / "study.toml", tmp_path / "oldsys")


def test_a_misspelt_option_is_refused_and_leaves_nothing(tmp_path):
    (tmp_path / "study.toml").write_text(SPOKEN + 'modle = "tilt"')
    with pytest.raises(InputError, match=r"system 'flat'.*modle"):
        cmos_make(tmp_path / "study.toml", tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["study.toml"]


def test_a_swap_changes_the_pitch_of_one_group_and_nothing_else(slt, tmp_path):
    (tmp_path / "ids.txt").write_text("\n".join((slt / "train.txt").read_text().split()[:25]))
    (tmp_path / "study.toml").write_text('[swap]\nids = "ids.txt"\ncount = 4')
    study = cmos_make(tmp_path / "study.toml", tmp_path / "out", corpus=slt)
    assert len(study.swaps) == len(rows(tmp_path / "out/swaps.csv")) == 4
    for swap in study.swaps:
        files = (
            tmp_path / "out/stimuli" / study.stimuli[swap.sentence][name].file
            for name in study.design.systems
        )
        natural, changed = (track_pitch(*soundfile.read(file)) for file in files)
        frames = min(len(natural), len(changed))
        voiced = natural.voiced[:frames] & changed.voiced[:frames]
        gap = np.abs(to_semitones(changed.f0[:frames][voiced] / natural.f0[:frames][voiced], 1))
        times = natural.times[:frames][voiced]
        # Evening the end silence moves the sound a little.
        near = (times > swap.start - 0.05) & (times < swap.end + 0.2)
        assert np.percentile(gap[near], 90) > 0.4 > 2 * np.percentile(gap[~near], 75)
        assert swap.donor != swap.sentence and 8 < max(abs(swap.initial), abs(swap.final)) < 45


def test_a_gap_in_numbered_audio_is_a_missing_file(tmp_path):
    (tmp_path / "a").mkdir()
    for number in 1, 3:
        soundfile.write(tmp_path / f"a/{number}.wav", np.sin(np.arange(8000) / 9), 16000)
    systems = '[[systems]]\nname = "a"\nfolder = "a"\n[[systems]]\nname = "b"'
    (tmp_path / "s.toml").write_text(f'sentences = ["One.", "Two."]\n{systems}')
    with pytest.raises(InputError, match=r"no 0*2\.wav"):
        cmos_make(tmp_path / "s.toml", tmp_path / "out")


def test_a_system_speaks_each_sentence_like_its_own_recording(tmp_path):
    texts = {"slow": "The ferry leaves at seven.", "fast": "Nobody told the baker about the wedding."}
    (tmp_path / "heard").mkdir()
    for (name, text), rate in zip(texts.items(), (70, 125), strict=True):
        say(f'<speak><prosody rate="{rate}%">{text}</prosody></speak>').save(tmp_path / f"heard/{name}.wav")
    (tmp_path / "lines.csv").write_text("".join(f"{name}|{text}\n" for name, text in texts.items()))
    systems = '[[systems]]\nname = "real"\nfolder = "heard"\n[[systems]]\nname = "copy"\nlike = "heard"'
    (tmp_path / "s.toml").write_text(f'sentences = "lines.csv"\n{systems}')
    study = cmos_make(tmp_path / "s.toml", tmp_path / "out")
    for versions in study.stimuli.values():
        assert versions["copy"].seconds == pytest.approx(versions["real"].seconds, abs=0.12)
    real, copy = study.settings.values()
    assert (copy["model"], copy["like"], copy["checksum"]) == (None, real["folder"], real["checksum"])
