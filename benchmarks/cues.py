"""Measure how far from its time each cue of a subtitle file starts to sound.

python benchmarks/cues.py [ENGINE_VOICE]
"""

import sys

import numpy as np

import ttsprosody

# Each starts with another sound, and every second one goes on from the one before.
LINES = """
Please take the|book off the table.|Then we saw|five ships in the bay.|
Keep it for|Tom and his sister.|Shall we go|home before dark?|
He said that|nothing had changed.|All of them|thought it was late.|
Just ask the|people at the desk.|Do you|want some more tea?|
Very few|children came.|Green is the|colour of the door."""
AUDIBLE = 0.01  # of the peak: -40 dB


def main() -> None:
    """Print the errors for cues that are tight, easy and far apart."""
    lines = [line.strip() for line in LINES.split("|")]
    synthesiser = ttsprosody.Synthesiser(engine_voice=sys.argv[1] if len(sys.argv) > 1 else None)
    for name, character_seconds, gap in ("tight", 0.055, 0.1), ("easy", 0.09, 0.1), ("apart", 0.08, 0.7):
        lengths = np.array([character_seconds * len(line) + gap for line in lines])
        starts = (1 + np.cumsum(lengths) - lengths).round(3)
        cues = zip(starts, starts + lengths - gap, lines, strict=True)
        speech = synthesiser.say("".join(f"00:{a:06.3f} --> 00:{b:06.3f}\n{line}\n\n" for a, b, line in cues))
        sounding = np.flatnonzero(np.abs(speech.samples) > AUDIBLE * np.abs(speech.samples).max())
        times = sounding / speech.sample_rate
        errors = 1000 * (times[np.searchsorted(times, starts - 0.06)] - starts)
        paused = errors > -59  # the rest follow on with no silence, so they have no onset to measure
        print(
            f"{name}: {paused.sum()} of {len(lines)} follow a silence;",
            f"median {np.median(errors[paused]):+.0f} ms,",
            f"from {errors[paused].min():+.0f} to {errors[paused].max():+.0f} ms",
        )


if __name__ == "__main__":
    main()
