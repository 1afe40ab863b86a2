"""What the Festival module adds to a sentence, beside Festival alone in the same run.

    python benchmarks/festival_module.py CORPUS

It speaks the first 30 sentences of a festvox corpus (4 without the service). Wall time is the mean over the
sentences of the best of three. CPU time is the mean of all, in every process, the service too. Needs
festival and its kal and slt HTS voices.
"""

import re
import resource
import subprocess
import sys
from pathlib import Path
from statistics import mean

import psutil

from ttsprosody.engines.festival.process import literal
from ttsprosody.tools.doctor import festival_module

TIMING = b'(define (seconds text) (let ((start (time))) (SynthText text) (format t "%f " (- (time) start))))'


def milliseconds(voice, sentences, service, server, enabled):
    """Wall time and CPU time."""

    def cpu():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) + sum(server.cpu_times()[:2])

    script = b"(load %b) (voice.select %b) (set! ttsprosody.service %b) %b %b (mapcar seconds '%b)" % (
        literal(bytes(festival_module())),
        literal(voice.encode()),
        literal(service.encode()) if service else b"nil",
        b"(ttsprosody.enable)" * enabled,
        TIMING,
        literal([sentence.encode() for sentence in sentences * 3]),
    )
    start = cpu()
    result = subprocess.run(["festival", "--pipe"], input=script, capture_output=True, check=True)
    if result.stderr:
        sys.exit(result.stderr.decode())
    times, count = list(map(float, result.stdout.split())), len(sentences)
    return 1000 * mean(min(times[i::count]) for i in range(count)), 1000 * (cpu() - start) / len(times)


if __name__ == "__main__":
    corpus = Path(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__))
    prompts = re.findall(r'"(.*)"', (corpus / "etc/txt.done.data").read_text())[:30]
    serve = [sys.executable, "-m", "ttsprosody", "serve", "--port", "0"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().split()[2]
            print(f"{'':<34}{'alone ms':>10}{'adds ms':>10}{'adds CPU':>10}")
            for voice in ("kal_diphone", "cmu_us_slt_arctic_hts"):
                for route, sentences, service in (
                    ("service", prompts, address),
                    ("command", prompts[:4], None),
                ):
                    (alone, alone_cpu), (ours, cpu) = (
                        milliseconds(voice, sentences, service, psutil.Process(server.pid), enabled)
                        for enabled in (False, True)
                    )
                    figures = f"{alone:>10.0f}{ours - alone:>10.0f}{cpu - alone_cpu:>10.0f}"
                    print(f"{f'{voice}, {route}':<34}{figures}", flush=True)
        finally:
            server.terminate()
