"""The resident module beside Speech Dispatcher's own eSpeak module, under one real server.

    python benchmarks/speechd.py [MESSAGES]

Times run from the client's command to the sound card, which is ALSA writing to a pipe. Then MESSAGES (1000)
are each spoken and stopped. Needs speech-dispatcher, speech-dispatcher-espeak-ng and the test extra.
"""

import random
import string
import sys
import time
from pathlib import Path

import numpy as np
import psutil

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from dispatchers import BEGUN, CANCELLED, ENDED, resident

MODULES = ("espeak-ng", "ttsprosody")
SENTENCE = "The old ferry crossed the river before anyone in the town was awake. "


def first_sound(client, send):
    start = time.perf_counter()
    send()
    client.wait(ENDED)
    return client.card.take().times[0] - start


def letter(client, turn):
    return first_sound(client, lambda: client.ask(f"CHAR {string.ascii_lowercase[turn]}"))


def sentence(client, turn):
    return first_sound(client, lambda: client.speak(f"{turn} days later: {SENTENCE}"))


def stop(client, turn):
    """Until the server says that it has stopped the card."""
    client.card.real_time = True
    client.speak(SENTENCE * 30)
    client.wait(BEGUN)
    time.sleep(0.1 + 0.013 * turn)
    client.card.real_time = False  # a real card drops what it holds, and the pipe cannot
    start = time.perf_counter()
    client.ask("CANCEL SELF")
    client.wait(CANCELLED, ENDED)
    taken = time.perf_counter() - start
    client.card.take()
    return taken


def module_processes(client):
    """The module and the worker that renders for it."""
    module = psutil.Process(client.module_pid)
    return [module, *module.children(recursive=True)]


def cpu_seconds(client):
    """With that of any worker that has ended."""
    return sum(sum(process.cpu_times()[:4]) for process in module_processes(client))


def resources(client):
    """Memory is the proportional set size, so that the pages that a fork shares count once."""
    processes = module_processes(client)
    megabytes = sum(process.memory_full_info().pss for process in processes) / 2**20
    files = sum(process.num_fds() for process in processes)
    threads = sum(process.num_threads() for process in processes)
    return f"{megabytes:.1f} MB, {files} files, {threads} threads, {len(processes)} processes"


def latencies(client):
    print(
        f"{'ms: median, and 90th percentile':<34}"
        + "".join(f"{module:>16}" for module in MODULES)
        + "   our CPU"
    )
    trials = {"a new letter": letter, "a letter again": letter, "a sentence": sentence, "a stop": stop}
    for module in MODULES:  # the server opens its audio and its tables of symbols on first use
        client.set(output_module=module)
        client.hear(command="CHAR 1")
    for name, trial in trials.items():
        start = cpu_seconds(client)
        times = {module: [] for module in MODULES}
        for turn in range(26):
            for module in MODULES:
                client.set(output_module=module)
                times[module].append(1000 * trial(client, turn))
        shown = "".join("{:>11.1f}{:>5.0f}".format(*np.percentile(times[m], [50, 90])) for m in MODULES)
        print(f"{name:<34}{shown}{1000 * (cpu_seconds(client) - start) / 26:>10.0f}")


def memory(client, count):
    choose = random.Random(0)
    for i in range(1, count + 1):
        client.set(rate=choose.randint(-20, 100), voice_type=choose.choice(["male1", "female1", "male2"]))
        if i % 2:
            client.ask(f"CHAR {choose.choice(string.ascii_letters)}")
        else:
            client.speak(f"Line {i}. {SENTENCE * 3}")
        client.wait(BEGUN)
        time.sleep(choose.uniform(0.03, 0.06))  # any sooner can hang the server, with either module
        client.ask("CANCEL SELF")
        client.wait(CANCELLED, ENDED)
        client.card.pieces.clear()
        if i % max(count // 5, 1) == 0:
            print(f"after {i} messages: {resources(client)}", flush=True)


if __name__ == "__main__":
    with resident() as client:
        if "espeak-ng" not in client.ask("LIST OUTPUT_MODULES"):
            sys.exit("install speech-dispatcher-espeak-ng")
        latencies(client)
        memory(client, int(sys.argv[1]) if sys.argv[1:] else 1000)
