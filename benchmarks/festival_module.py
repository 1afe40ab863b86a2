"""What the Festival module adds to a sentence, beside Festival alone in the same run.

    python benchmarks/festival_module.py CORPUS

It speaks the first 30 sentences of a festvox corpus (4 without the service). Each is spoken with the module
off and on in turn, so that both meet the same load. A time is the mean of each sentence's best of five.
Needs festival and its kal and slt HTS voices.
"""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np

from ttsprosody.engines.festival.process import scheme_literal
from ttsprosody.tools.doctor import festival_module

ROUNDS = 5
TIMING = b"""
(define (seconds text) (let ((start (time))) (SynthText text) (format t "%f " (- (time) start))))
(define (both text) (ttsprosody.disable) (seconds text) (ttsprosody.enable) (seconds text))"""


def milliseconds(voice, sentences, service):
    """Festival alone, and with the module."""
    script = b"(load %b) (voice.select %b) (set! ttsprosody.service %b) %b (mapcar both '%b)" % (
        scheme_literal(bytes(festival_module())),
        scheme_literal(voice.encode()),
        scheme_literal(service.encode()) if service else b"nil",
        TIMING,
        scheme_literal([sentence.encode() for sentence in sentences * ROUNDS]),
    )
    result = subprocess.run(["festival", "--pipe"], input=script, capture_output=True, check=True)
    if result.stderr:
        sys.exit(result.stderr.decode())
    return 1000 * np.array(result.stdout.split(), float).reshape(ROUNDS, -1, 2).min(axis=0).mean(axis=0)


if __name__ == "__main__":
    corpus = Path(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__))
    prompts = re.findall(r'"(.*)"', (corpus / "etc/txt.done.data").read_text())[:30]
    serve = [sys.executable, "-m", "ttsprosody", "serve", "--port", "0"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().split()[2]
            print(f"{'':<34}{'alone ms':>10}{'adds ms':>10}")
            for voice in ("kal_diphone", "cmu_us_slt_arctic_hts"):
                for route, sentences, service in (
                    ("service", prompts, address),
                    ("command", prompts[:4], None),
                ):
                    alone, ours = milliseconds(voice, sentences, service)
                    figures = f"{alone:>10.0f}{ours - alone:>10.0f}"
                    print(f"{f'{voice}, {route}':<34}{figures}", flush=True)
        finally:
            server.terminate()
