"""Tilt analysis then synthesis, against the recordings and against the Edinburgh Speech Tools.

    python benchmarks/tilt.py CORPUS IDS [--voice V]

Both analysers get the same pitch and the same detected events. They are scored against a second tracker,
by autocorrelation, where it is within a semitone of the first. Every file is synthesised by ttsprosody,
so tilt_synthesis's lag counts against neither.
"""

import argparse
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from ttsprosody.audio.sound import read_sound
from ttsprosody.formats import est
from ttsprosody.models.tilt.analysis_synthesis import fit_events, pitch_at, synthesise
from ttsprosody.models.tilt.labels import f0_frames
from ttsprosody.tools.tilt_analysis import read_labels, tilt_analyse, tilt_synthesise
from ttsprosody.training.corpus import find_sounds
from ttsprosody.training.sound_scores import STEP, track_semitones

PEERS = {
    "tilt_analysis": [],
    "tilt_analysis -limit 0": ["-limit", "0"],
    "tilt_analysis -limit 0.03": ["-limit", "0.03"],
}
SHIFTS = (0.001, 0.005, 0.01)


def succeeds(*command):
    return subprocess.run(list(map(str, command)), capture_output=True).returncode == 0


def contours(analysis, folder):
    f0 = f0_frames(analysis.pitch)
    found = {
        "ttsprosody": tilt_synthesise(folder / "ours.tilt"),
        "without refinement": synthesise(fit_events(f0, read_labels(folder / "a.lab", f0), strides=())),
    }
    (folder / "a.f0").write_text(est.serialise(analysis.pitch))
    for name, flags in PEERS.items():
        output = folder / "theirs.tilt"
        if succeeds(
            "tilt_analysis", folder / "a.f0", "-e", folder / "a.lab", "-smooth", *flags, "-o", output
        ):
            try:
                found[name] = tilt_synthesise(output)
            except ValueError as error:
                print(f"{name}: {error}")
    return found


def confirmed_pitch(path, analysed):
    """The times and F0 of the second tracker's frames, without the octave errors of either."""
    f0 = 2 ** (track_semitones(read_sound(path), headroom=2) / 12)
    times = STEP * np.arange(len(f0))
    confirmed = np.abs(np.interp(times, analysed.times, analysed.f0) / f0 - 1) < 2 ** (1 / 12) - 1
    return times[confirmed], f0[confirmed]


def synthesis_errors(events, folder, shift):
    """Inside events: at the times in tilt_synthesis's track, and with its first frame put at zero."""
    track = folder / "theirs.f0"
    if not succeeds("tilt_synthesis", folder / "ours.tilt", "-s", shift, "-otype", "est", "-o", track):
        raise SystemExit("tilt_synthesis refused our file")
    theirs = est.parse(track.read_bytes(), track.name)
    for times in (theirs.times, theirs.times - shift):
        inside = np.any([(times > e.start + 1e-4) & (times < e.end - 1e-4) for e in events], axis=0)
        yield (theirs.f0 - pitch_at(events, times))[inside]


def rms(parts):
    return np.sqrt(np.mean(np.concatenate(parts) ** 2))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in ("corpus", "ids"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--voice", default="slt")
    arguments = parser.parse_args()
    pairs, errors = defaultdict(list), defaultdict(list)
    for path in find_sounds(arguments.corpus, arguments.ids).values():
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            analysis = tilt_analyse(
                path, folder / "ours.tilt", voice=arguments.voice, labels=folder / "a.lab"
            )
            times, natural = confirmed_pitch(path, analysis.pitch)
            for name, contour in contours(analysis, folder).items():
                pairs[name].append(np.array([natural, contour.at(times)]))
            for shift in SHIFTS:
                errors[shift].append(list(synthesis_errors(analysis.events, folder, shift)))
    print(f"{'analysis':<28}{'files':>6}{'r':>7}{'RMSE Hz':>9}")
    for name, own in pairs.items():
        r = np.corrcoef(np.hstack(own))[0, 1]
        print(f"{name:<28}{len(own):>6}{r:>7.3f}{rms([a - b for a, b in own]):>9.1f}")
    print(f"\n{'RMS Hz from ours':<28}{'by time':>9}{'by frame':>10}")
    for shift, own in errors.items():
        by_time, by_frame = map(rms, zip(*own, strict=True))
        print(f"{f'tilt_synthesis -s {shift}':<28}{by_time:>9.2f}{by_frame:>10.2f}")


if __name__ == "__main__":
    main()
