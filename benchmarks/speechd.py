"""The resident module beside Speech Dispatcher's own eSpeak module, under one real server.

    python benchmarks/speechd.py [--turns 26] [--messages 1000] [--neural NAME] [--clarity CORPUS]

Times run from the client's command to the sound card, which is ALSA writing to a pipe. Then the messages are
each spoken and stopped. `--neural` adds a fetched neural voice, and `--clarity` gives only Whisper's word
errors at high rates. Needs speech-dispatcher, speech-dispatcher-espeak-ng and the test extra.
"""

import argparse
import random
import string
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
from word_errors import sentences, word_errors

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from dispatchers import BEGUN, CANCELLED, ENDED, RATE, resident

ESPEAK, OURS = "espeak-ng", "ttsprosody"
SENTENCE = "The old ferry crossed the river before anyone in the town was awake. "


def first_sound(client, send):
    start = time.perf_counter()
    send()
    client.wait(ENDED)
    return client.card.take().times[0] - start


def letter(client, turn):
    return first_sound(client, lambda: client.ask(f"CHAR {string.ascii_lowercase[turn]}"))


def label(client, turn):
    return first_sound(client, lambda: client.speak(f"Save {turn} push button"))


def plain_sentence(client, turn):
    return first_sound(client, lambda: client.speak(SENTENCE.replace("The", str(turn + 2), 1)))


def after_a_stop(trial):
    """The trial, begun while a sentence that has just been stopped may still be in the making."""

    def interrupted(client, turn):
        client.speak(SENTENCE)
        time.sleep(0.05)
        client.ask("CANCEL SELF")
        client.wait(CANCELLED, ENDED)
        client.card.take()
        return trial(client, turn)

    return interrupted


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
    """The module and the workers that render for it."""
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


def latencies(client, neural, turns):
    """The systems take turns. A chosen voice cannot be unset, so each names its own."""
    systems = {ESPEAK: (ESPEAK, "English (America)"), OURS: (OURS, "English (America)")}
    if neural:
        systems[neural] = OURS, neural
    for name, (module, voice) in systems.items():  # each loads its voice, and the server its tables
        client.set(output_module=module, synthesis_voice=voice)
        print(f"{name}: the first message sounds after {1000 * label(client, 99):.0f} ms")
        client.hear(command="CHAR 1")
    print(f"{'ms: median, 90th percentile, our CPU':<38}" + "".join(f"{name:>24}" for name in systems))
    trials = {
        "a new letter": letter,
        "a letter again": letter,
        "a label of 4 words": label,
        "a label again": label,
        "a sentence of 13 words": plain_sentence,
        "3 words and a colon before it": sentence,
        "a letter after a stop": after_a_stop(letter),
        "a new label after a stop": after_a_stop(lambda client, turn: label(client, turn + 30)),
        "a stop": stop,
    }
    for title, trial in trials.items():
        times, cpu = {name: [] for name in systems}, dict.fromkeys(systems, 0.0)
        for turn in range(turns):
            for name, (module, voice) in systems.items():
                # Another volume for each, or one would find the other's letters in the module's cache.
                client.set(output_module=module, synthesis_voice=voice, volume=-(name == neural))
                start = cpu_seconds(client)
                times[name].append(1000 * trial(client, turn))
                wait_for_rest(client)
                cpu[name] += 1000 * (cpu_seconds(client) - start) / turns
        cells = (
            "{:>12.1f}{:>6.0f}{:>6.0f}".format(*np.percentile(times[n], [50, 90]), cpu[n]) for n in systems
        )
        print(f"{title:<38}{''.join(cells)}", flush=True)


def wait_for_rest(client):
    """Until the module has finished any sentence that was stopped."""
    while any(process.status() == psutil.STATUS_RUNNING for process in module_processes(client)):
        time.sleep(0.02)


def clarity(client, neural, corpus):
    """The peer is FFmpeg's `atempo` on the neural voice's sound at rate 0."""

    def heard(voice, rate):
        client.set(synthesis_voice=voice, rate=rate, volume=0)
        return [client.hear(text).samples for text in texts]

    def stretched(samples, tempo):
        raw = ["-f", "f64le", "-ar", str(RATE), "-ac", "1"]
        command = ["ffmpeg", "-v", "error", *raw, "-i", "-", "-af", f"atempo={tempo}", *raw, "-"]
        return np.frombuffer(subprocess.run(command, input=samples.tobytes(), capture_output=True).stdout)

    texts = sentences(corpus, 66, corpus / "valid.txt")
    usual = heard(neural, 0)
    for rate in (0, 50, 100):
        systems = {neural: heard(neural, rate) if rate else usual, "eSpeak": heard("English (America)", rate)}
        if rate:
            tempo = sum(map(len, usual)) / sum(map(len, systems[neural]))
            systems[f"atempo={tempo:.2f}"] = [stretched(samples, tempo) for samples in usual]
        for name, sounds in systems.items():
            errors, words = word_errors(texts, [(samples, RATE) for samples in sounds], pack=6)
            print(
                f"rate {rate:<5}{name:<26}{errors.sum() / words.sum():6.1%} of {words.sum()} words",
                flush=True,
            )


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


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--turns", type=int, default=26, choices=range(1, 27), metavar="1..26")
    parser.add_argument("--messages", type=int, default=1000)
    parser.add_argument("--neural", metavar="NAME")
    parser.add_argument("--clarity", metavar="CORPUS", type=Path)
    arguments = parser.parse_args()
    with resident() as client:
        if arguments.clarity:
            clarity(client, arguments.neural or sys.exit("--clarity needs --neural"), arguments.clarity)
            return
        if ESPEAK not in client.ask("LIST OUTPUT_MODULES"):
            sys.exit("install speech-dispatcher-espeak-ng")
        latencies(client, arguments.neural, arguments.turns)
        print(f"after those: {resources(client)}")
    with resident() as client:
        memory(client, arguments.messages)


if __name__ == "__main__":
    main()
