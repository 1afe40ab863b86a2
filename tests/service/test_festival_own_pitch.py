"""The module leaves alone the pitch that the user asked Festival for, and tunes that it cannot better."""

import os
import subprocess

import numpy as np
import pytest
import soundfile
from measuring import praat_pitch
from needs import need, need_path
from serving import running_service

from ttsprosody.formats import utt
from ttsprosody.tools.doctor import festival_module

WORDS = "We are leaving early in the morning."
ENABLE = f'(load "{festival_module()}") (set! ttsprosody.command "/nonexistent") (ttsprosody.enable)'
SABLE = """<?xml version="1.0"?>
<!DOCTYPE SABLE PUBLIC "-//SABLE//DTD SABLE speech mark up//EN" "Sable.v0_2.dtd" []>
<SABLE>{}</SABLE>
"""
SONG = """<?xml version="1.0"?>
<!DOCTYPE SINGING PUBLIC "-//SINGING//DTD SINGING mark up//EN" "Singing.v0_1.dtd" []>
<SINGING BPM="30">{}</SINGING>
"""


@pytest.fixture(scope="module")
def service():
    with running_service() as address:
        yield address


@pytest.fixture
def run(tmp_path, service, festival):
    def run(*command):
        environment = {"PATH": os.defpath, "HOME": str(tmp_path), "TTSPROSODY_SERVICE": service}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, timeout=120)
        assert done.returncode == 0 and b"ttsprosody" not in done.stderr, done.stderr

    return run


@pytest.fixture
def marked_up(run, tmp_path):
    def marked_up(mode, document):
        """Times and F0 of what text2wave says with the module on."""
        (tmp_path / "in.xml").write_text(document)
        run(
            need("text2wave", "festival"),
            "-eval",
            f"(begin {ENABLE})",
            "-mode",
            mode,
            "in.xml",
            "-o",
            "o.wav",
        )
        return praat_pitch(*soundfile.read(tmp_path / "o.wav"))

    return marked_up


@pytest.fixture
def is_kept(run, tmp_path):
    def is_kept(utterance, setup=""):
        """Whether the module leaves the targets as Festival alone has them."""
        script = f'{setup} (utt.save {utterance} "own.utt") {ENABLE} (utt.save {utterance} "ours.utt")'
        run("festival", "-b", f"(begin {script})")
        own, ours = (utt.read(tmp_path / name).target.f0 for name in ("own.utt", "ours.utt"))
        return np.array_equal(own, ours)

    return is_kept


def test_singing_keeps_its_notes(marked_up):
    notes = (
        f'<PITCH NOTE="{n}"><DURATION BEATS="0.3">la</DURATION></PITCH>' for n in ("G3", "B3", "D4", "G4")
    )
    _, f0 = marked_up("singing", SONG.format("\n".join(notes)))
    assert [np.median(part) for part in np.array_split(f0, 4)] == pytest.approx([98, 123, 147, 196], rel=0.03)


def test_sable_range_and_base_are_heard(marked_up):
    def heard(attributes):
        return np.percentile(
            marked_up("sable", SABLE.format(f"<PITCH {attributes}>{WORDS}</PITCH>"))[1], [5, 95]
        )

    flat, plain, high = heard('RANGE="-90%"'), heard(""), heard('BASE="+50%"')
    assert flat[1] / flat[0] < 1.1 and plain[1] / plain[0] > 1.2
    assert np.mean(high / plain) == pytest.approx(1.5, abs=0.1)


def test_sable_emphasis_is_the_peak(marked_up):
    times, f0 = marked_up("sable", SABLE.format("We are leaving <EMPH>early</EMPH> in the morning."))
    assert 0.35 < (times[f0.argmax()] - times[0]) / np.ptp(times) < 0.65


TEXT = f'(SynthText "{WORDS}")'
STEPS = f"""(Int_Targets (Duration (PostLex (Intonation (Pauses (Word (Phrasify (POS (Token
    (Token_POS (Text (Initialize (Utterance Text "{WORDS}")))))))))))))"""
TOBI = f"""(let ((u {STEPS}))
    (item.set_feat (utt.relation.last u 'Word) "accent" "L*")
    (Intonation u) (Int_Targets u) (Wave_Synth u))"""
RAISED = f"""(let ((u {STEPS}))
    (mapcar (lambda (target) (item.set_feat target "f0" 180)) (utt.relation.leafs u 'Target))
    (Wave_Synth u))"""


@pytest.mark.parametrize(
    ("utterance", "setup", "kept"),
    [
        (TEXT, "", False),
        (f"(Wave_Synth {STEPS})", "", False),
        (TEXT, "(set! int_lr_params (cons '(target_f0_mean 140) int_lr_params))", False),
        (TEXT, "(set! int_lr_params (cons '(target_f0_std 1) int_lr_params))", True),
        (TEXT, "(Parameter.set 'Int_Target_Method Int_Targets_Default)", True),
        (TOBI, "", True),
        (RAISED, "", True),
        ('(Wave_Synth (utt.load nil "given.utt"))', f'(utt.save {STEPS} "given.utt")', True),
    ],
    ids=["text", "steps", "mean", "range", "method", "tobi", "edited", "loaded"],
)
def test_only_pitch_that_was_asked_for_is_kept(is_kept, utterance, setup, kept):
    assert is_kept(utterance, setup) == kept


@pytest.mark.parametrize(
    ("folder", "package"),
    [("finnish/hy_fi_mv_diphone", "festvox-suopuhe-mv"), ("czech/czech_machac", "festvox-czech-machac")],
)
def test_a_language_with_no_voice_keeps_its_tune_until_one_is_named(run, tmp_path, folder, package):
    voice = need_path(f"/usr/share/festival/voices/{folder}", package).name
    own, kept, named = (f'(utt.save (SynthText "Kalle tulee, Pavel jede?") "{n}.utt")' for n in range(3))
    script = f'(voice_{voice}) {own} {ENABLE} {kept} (set! ttsprosody.voice "slt") {named}'
    run("festival", "-b", f"(begin {script})")
    own, kept, named = (utt.read(tmp_path / f"{n}.utt").target for n in range(3))
    assert len(kept) == len(own) < len(named) / 2
    assert named.median == pytest.approx(own.median, rel=0.2)


def test_a_voice_with_another_intonation_method_takes_a_named_voice(is_kept):
    need_path("/usr/share/festival/voices/italian/lp_diphone", "festvox-italp16k")
    assert not is_kept('(SynthText "Il sole splende.")', '(voice_lp_diphone) (set! ttsprosody.voice "slt")')
