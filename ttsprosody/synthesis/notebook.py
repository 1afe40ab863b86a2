"""Show speech or a prediction in Jupyter, as a player above a plot."""

import html
from base64 import b64encode

import numpy as np

from ttsprosody.audio.sound import wav_bytes
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.synthesis.plot import PlotData, audible, plot_speech

LONGEST_SOUND: Seconds = 300  # it is stored in the notebook, at about 3.5 MB a minute
HUM_RATE = 16_000
HUM_HARMONICS = 5  # small loudspeakers cannot play a low F0 alone


def notebook_html(caption: str, samples: Floats, rate: int, data: PlotData) -> str:
    """Return HTML that holds a caption, a player and a plot, and refers to no file."""
    most_samples = round(LONGEST_SOUND * rate)
    if len(samples) > most_samples:
        caption += f" (the player holds the first {LONGEST_SOUND:g} s)"
    sound = b64encode(wav_bytes(samples[:most_samples], rate)).decode()
    picture = b64encode(plot_speech(data).image()).decode()
    return (
        f"<div><code>{html.escape(caption)}</code><br>"
        f'<audio controls src="data:audio/wav;base64,{sound}"></audio><br>'
        f'<img alt="The F0 contour" style="max-width: 100%" src="data:image/png;base64,{picture}"></div>'
    )


def hum(data: PlotData) -> Floats:
    """Synthesise a tone at `HUM_RATE` that follows the contour, and is silent where pitch is not heard."""
    contour = data.contour
    duration = min(contour.times[-1], LONGEST_SOUND + 1)  # a little more, so that the cut is reported
    times = np.arange(round(duration * HUM_RATE)) / HUM_RATE
    phase = 2 * np.pi * np.cumsum(contour.at(times)) / HUM_RATE
    gain = 0.2 * np.interp(times, contour.times, audible(contour, data.phones).astype(float))
    return gain * sum(np.sin(harmonic * phase) / harmonic for harmonic in range(1, HUM_HARMONICS + 1))
