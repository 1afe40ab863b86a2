"""The generic module under a real speech-dispatcher on a private socket, and a real spd-say."""

import os
import subprocess

import numpy as np
import pytest
from dispatchers import configure, environment, serving, short_folder
from espeaks import OURS, endless_player, is_running, ours, recorder, sound, wait_until
from measuring import final_rise
from needs import need

from ttsprosody.dropin.speechd import module_config

SETTINGS = """
AddModule "ttsprosody-generic" "sd_generic" "ttsprosody-generic.conf"
DefaultModule ttsprosody-generic
"""


class Dispatcher:
    def __init__(self, home):
        self.home = home
        self.environment = environment(home)

    def client(self, *arguments):
        command = [need("spd-say", "speech-dispatcher"), *arguments]
        return subprocess.run(
            command, env=self.environment, check=True, capture_output=True, timeout=60
        ).stdout

    def say(self, *arguments):
        heard = self.home / "heard.wav"
        heard.unlink(missing_ok=True)
        (self.home / "player").write_text(recorder(heard))
        self.client("--wait", *arguments)
        return heard.read_bytes()


@pytest.fixture(scope="module")
def dispatcher():
    with short_folder() as home, pytest.MonkeyPatch.context() as patch:
        awkward = home / """Jo's "$RATE" ${HOME} é\\env"""
        awkward.symlink_to(OURS)
        patch.setattr("ttsprosody.dropin.speechd.configuration.command_line", lambda *_: [str(awkward)])
        (configure(home, SETTINGS) / "ttsprosody-generic.conf").write_text(module_config(), "utf-8")
        patch.undo()
        with serving(home):
            yield Dispatcher(home)


def test_the_command_is_this_installation_s():
    assert f"| {OURS} --stdin" in module_config()
    assert os.access(OURS, os.X_OK)


def test_a_question_rises(dispatcher):
    assert final_rise(sound(dispatcher.say("The train is late?"))) > 2
    assert final_rise(sound(dispatcher.say("The train is late."))) < 0


@pytest.mark.parametrize(
    ("asked", "flags", "text"),
    [
        ("-r 100 -p -50 -i 0", "-s450 -p25 -a50", "One. Two."),
        ("-r -100 -p 100 -t female1 -l en-US", "-s80 -p99 -ven-us+f3", "One."),
        ("-l ru -t male2", "-vru+m2", "Привет, мир."),
        ("-l es-CL", "-ves", "¿Mañana?"),
        ("-l fr -y de+f2", "-vde+f2", "Schön."),
        ("-l C", "-ven", "Café – 5 €."),
        ("-l xx", "-ven", "Café."),
        ("-l en -m all", "--punct", "Yes, no."),
        ("-l en -m most", '--punct=;"', 'Yes; "no", so.'),
    ],
)
def test_settings_reach_the_command(dispatcher, asked, flags, text):
    heard = sound(dispatcher.say(*asked.split(), text))
    assert np.abs(heard.samples).max() > 0.05
    assert np.array_equal(heard.samples, sound(ours("--stdout", "-z", *flags.split(), text)).samples)


def test_text_stays_text(dispatcher):
    text = """-w it's "$(touch one)" `touch two` '; touch three; ' \\ $HOME %s $RATE [[a]]"""
    assert dispatcher.say("--", text) == ours("--stdout", "-z", "--", text.replace("[[a]]", "  a  "))
    assert not {"one", "two", "three"} & {path.name for path in dispatcher.home.iterdir()}


def test_cancelling_stops_the_player(dispatcher):
    pid = dispatcher.home / "player.pid"
    (dispatcher.home / "player").write_text(endless_player(pid))
    dispatcher.client("This would go on and on.")
    wait_until(pid.exists)
    dispatcher.client("--cancel")
    wait_until(lambda: not is_running(int(pid.read_text())))
    assert dispatcher.say("Next.") == ours("--stdout", "-z", "Next.")
