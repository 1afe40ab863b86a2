"""A signal always stops the work, and a dead worker is never waited for."""

import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import pytest
import soundfile
from signalling import signalled_run

import ttsprosody
from ttsprosody.audio.sound import read_sound
from ttsprosody.core.errors import WorkerDied
from ttsprosody.core.processes import Worker
from ttsprosody.engines.espeak.library import session
from ttsprosody.synthesis.parallel import ordered_map

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")


@pytest.mark.parametrize(
    "number, target, delay, jobs, suffix",
    [
        (signal.SIGINT, "command", 0.1, 1, ".wav"),
        (signal.SIGTERM, "command", 0.25, 1, ".opus"),
        (signal.SIGHUP, "command", 0.3, 2, ".flac"),
        (signal.SIGTERM, "group", 0.6, 2, ".wav"),
        (signal.SIGINT, "group", 0.5, 3, ".mp3"),
    ],
)
def test_a_signal_ends_the_command_and_the_old_files_stay(number, target, delay, jobs, suffix):
    outcome = signalled_run(number, target, delay, jobs=jobs, suffix=suffix)
    assert outcome[:4] == (128 + number, "", True, [])


def test_a_killed_worker_is_one_line():
    status, stderr, files_kept, left, _ = signalled_run(signal.SIGKILL, "worker", 0.1, jobs=2)
    assert (status, files_kept, left, stderr.count("\n")) == (1, True, [], 1)
    assert "a worker process died (Killed)" in stderr


@pytest.mark.parametrize("then", ["time.sleep(600)", "write_file('out', 'new')", "pass"])
def test_a_stop_that_a_library_drops_still_stops(tmp_path, then):
    code = f"""
import click, ctypes, signal, time
from ttsprosody.cli.runner import run
from ttsprosody.core.files import write_file
@click.command()
def command():
    ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGTERM))()
    {then}
run(command, "test")"""
    result = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, timeout=60)
    assert (result.returncode, result.stderr, list(tmp_path.iterdir())) == (143, b"", [])


def test_a_stop_waits_for_a_compiled_module_to_load():
    code = """
import click, numpy, signal, sys
from ttsprosody.cli.runner import run
def stop_in_first_enum(frame, event, _):
    if event == "call" and frame.f_code.co_name == "_create_":
        sys.setprofile(None)
        signal.raise_signal(signal.SIGTERM)
@click.command()
def command():
    sys.setprofile(stop_in_first_enum)
    import soxr
run(command, "test")"""
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, timeout=60)
    assert (result.returncode, result.stderr) == (143, b"")


@pytest.mark.parametrize("library", ["espeak", "reader", "writer"])
def test_ctrl_c_in_a_library_s_callback_reaches_a_python_caller(tmp_path, library):
    noise, text = np.random.default_rng(0).normal(0, 0.1, 200_000), "We were away a year ago. " * 5
    soundfile.write(tmp_path / "in.flac", noise, 16000)

    def speak():
        with session("en") as espeak:
            return espeak.synthesise(text)[0]

    work = {
        "espeak": speak,
        "reader": lambda: read_sound(tmp_path / "in.flac"),
        "writer": lambda: ttsprosody.Speech(noise, 16000).save(tmp_path / "out.flac"),
    }[library]
    expected, previous = speak(), signal.signal(signal.SIGALRM, signal.default_int_handler)
    work()
    try:
        for delay in np.linspace(0.0005, 0.01, 20):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, delay)
                work()
                time.sleep(1)
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert np.array_equal(speak(), expected)


def test_ctrl_c_in_a_sound_file_s_finaliser_reaches_a_python_caller(tmp_path, monkeypatch):
    speech = ttsprosody.Speech(np.zeros(100), 16000)
    speech.save(tmp_path / "in.wav")
    gc.collect()  # or an earlier test's file would send the signal
    monkeypatch.setattr(soundfile.SoundFile, "__del__", lambda _: signal.raise_signal(signal.SIGINT))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            read_sound(tmp_path / "in.wav")
        with pytest.raises(KeyboardInterrupt):
            speech.save(tmp_path / "out.flac")
    finally:
        signal.signal(signal.SIGINT, previous)


def test_a_worker_passes_on_results_errors_and_its_own_death():
    with closing(Worker(lambda n: os.kill(os.getpid(), signal.SIGKILL) if n < 0 else 6 // n)) as worker:
        assert worker(2) == 3
        with pytest.raises(ZeroDivisionError):
            worker(0)
        assert not worker.has_ended
        for item in (-1, 2):
            with pytest.raises(WorkerDied, match="Killed"):
                worker(item)
        assert worker.has_ended


def test_several_processes_share_the_items_and_keep_their_order():
    results = list(ordered_map(lambda n: (n, os.getpid()), range(30), 3))
    assert [n for n, _ in results] == list(range(30)) and len({pid for _, pid in results}) == 4


def test_a_slow_item_holds_back_the_reading_and_an_error_keeps_its_place():
    def slow_then_wrong(n):
        time.sleep(0.2 * (n == 1))
        return 6 // (3 - n)

    items = iter(range(100))
    results = ordered_map(slow_then_wrong, items, 2)
    assert [next(results) for _ in range(3)] == [2, 3, 6] and next(items) < 10
    with pytest.raises(ZeroDivisionError):
        next(results)


def test_a_pool_s_worker_speaks_in_one_process():
    text = "One. Two. Three. Four. Five."
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        speech = pool.apply(ttsprosody.say, (text,), {"jobs": 2})
    assert np.array_equal(speech.samples, ttsprosody.say(text).samples)
