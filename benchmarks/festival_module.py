"""What the Festival module adds to a sentence, beside Festival alone in the same run.

    python benchmarks/festival_module.py CORPUS

It speaks the first 100 sentences of a festvox corpus (10 without the service). Each time is the mean over
the sentences of the best of three, on the clock. Needs festival and its kal and slt HTS voices.
"""

import re
import subprocess
import sys
from pathlib import Path
from statistics import mean

from ttsprosody.engines.festival.process import literal
from ttsprosody.tools.doctor import festival_module

TIMING = b"""
(define (seconds text) (let ((start (time))) (SynthText text) (- (time) start)))
(define (compare text)
  (ttsprosody.disable) (format t "%f " (seconds text))
  (ttsprosody.enable) (format t "%f\\n" (seconds text)))
"""


def milliseconds(voice, sentences, service):
    """Festival alone, and with the module."""
    script = b"(load %b) (voice.select %b) (set! ttsprosody.service %b) %b (mapcar compare '%b)" % (
        literal(bytes(festival_module())),
        literal(voice.encode()),
        literal(service.encode()) if service else b"nil",
        TIMING,
        literal([sentence.encode() for sentence in sentences * 3]),
    )
    result = subprocess.run(["festival", "--pipe"], input=script, capture_output=True, check=True)
    if result.stderr:
        sys.exit(result.stderr.decode())
    times, count = list(map(float, result.stdout.split())), len(sentences)
    return [1000 * mean(min(side[i::count]) for i in range(count)) for side in (times[::2], times[1::2])]


if __name__ == "__main__":
    corpus = Path(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__))
    prompts = re.findall(r'"(.*)"', (corpus / "etc/txt.done.data").read_text())[:100]
    serve = [sys.executable, "-m", "ttsprosody", "serve", "--port", "0"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().split()[2]
            print(f"{'':<34}{'alone ms':>10}{'adds ms':>10}{'x alone':>10}")
            for voice in ("kal_diphone", "cmu_us_slt_arctic_hts"):
                for route, sentences, service in (
                    ("service", prompts, address),
                    ("command", prompts[:10], None),
                ):
                    alone, ours = milliseconds(voice, sentences, service)
                    print(
                        f"{f'{voice}, {route}':<34}{alone:>10.0f}{ours - alone:>10.0f}{ours / alone:>10.1f}",
                        flush=True,
                    )
        finally:
            server.terminate()
