"""ttsprosody-espeak through the service, beside the same command by itself."""

import os
import subprocess
import sys
from contextlib import suppress

import pytest
from espeaks import recorder
from hypothesis import example, given
from hypothesis import strategies as st
from needs import ROOT
from serving import KEY, closed_port

import ttsprosody
from ttsprosody.cli.espeak import command
from ttsprosody.service import espeak_relay, relay

ALONE = [sys.executable, "-m", "ttsprosody.espeak"]
# This one cannot fall back, so it succeeds only if the service did all the work.
RELAY_ONLY = [
    sys.executable,
    "-c",
    "import sys, ttsprosody.espeak as e; sys.modules['click'] = None; e.main()",
]


def run(program, address, *arguments, stdin=b"", cwd=None, **environment):
    environment = os.environ | {"TTSPROSODY_SERVICE": address, "TTSPROSODY_PLAYER": "false"} | environment
    done = subprocess.run([*program, *arguments], input=stdin, capture_output=True, cwd=cwd, env=environment)
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize(
    "arguments, stdin",
    [
        (["--stdout", "Is it", "café?"], b""),
        (
            ["--stdout", "-zven-us+f3", "-s150.0", "-p", "70", "-P30", "-a50", "-g2", "-k1", "--", "-5 Hi"],
            b"",
        ),
        (["-w-", "-vpl", "-b2", "--punct=;", "-s300"], "żółć; tak\n\nNie.".encode("iso8859-2")),
        (["--stdout", "-m", "--stdin", "--ssml-break=50"], b'One <break time="1s"/>\n<b>two.'),
        (
            ["--stdout", "--prosody-voice=slt", "--prosody-model", "tilt", "--prosody-renderer=world", "Hi"],
            b"",
        ),
    ],
)
def test_the_samples_are_the_commands_own_whatever_the_defaults(deployed, arguments, stdin):
    relayed = run(RELAY_ONLY, deployed.http, *arguments, stdin=stdin, TTSPROSODY_API_KEY=KEY)
    assert relayed == run(ALONE, "", *arguments, stdin=stdin) and len(relayed[1]) > 10_000


def test_files_and_a_voices_folder(service, own_voice, tmp_path):
    (tmp_path / "in.txt").write_text("One. Two?", "utf-16")
    (tmp_path / "relayed.wav").touch(0o600)
    flags = ["-f", "in.txt", f"--prosody-voice={own_voice}"]
    assert run(RELAY_ONLY, service, *flags, "-w", "relayed.wav", cwd=tmp_path) == (0, b"", b"")
    run(ALONE, "", *flags, "-w", "alone.wav", cwd=tmp_path)
    assert (tmp_path / "relayed.wav").read_bytes() == (tmp_path / "alone.wav").read_bytes()
    assert (tmp_path / "relayed.wav").stat().st_mode & 0o777 == 0o600
    assert len(list(tmp_path.iterdir())) == 3


def test_the_player_gets_the_same_sound(service, tmp_path):
    for name, program, address in ("relayed", RELAY_ONLY, service), ("alone", ALONE, ""):
        assert run(program, address, "Hi.", TTSPROSODY_PLAYER=recorder(tmp_path / name)) == (0, b"", b"")
    assert (tmp_path / "relayed").read_bytes() == (tmp_path / "alone").read_bytes()


def test_a_player_that_is_killed_is_not_started_again(service, tmp_path):
    player = "sh -c 'echo played >> log; kill $$'"
    relayed, alone = (run(ALONE, a, "Hi.", cwd=tmp_path, TTSPROSODY_PLAYER=player) for a in (service, ""))
    assert relayed == alone and alone[0] == 2 and (tmp_path / "log").read_text() == 2 * "played\n"


def test_no_service_and_no_key_fall_back_quietly(deployed):
    wanted = run(ALONE, "", "--stdout", stdin=b"One.\nTwo.")
    with closed_port() as closed:
        for address in closed, deployed.http, "127.0.0.1:no port":
            assert run(ALONE, address, "--stdout", stdin=b"One.\nTwo.") == wanted


@pytest.mark.parametrize("output", ["--stdout", "-wout.wav"])
def test_a_line_that_the_service_refuses_loses_and_repeats_nothing(service, output, tmp_path):
    lines = b"One.\nTwo." + b" " * (1 << 20) + b"\nThree.\n"
    results = []
    for address in service, "":
        done = run(ALONE, address, output, stdin=lines, cwd=tmp_path)
        results.append((done, [path.read_bytes() for path in tmp_path.iterdir()]))
    assert results[0] == results[1] and results[0][0][0] == 0


def test_mistakes_warnings_and_local_files_are_left_to_the_command(service, tmp_path):
    ttsprosody.say("A clip.").save(tmp_path / "clip.wav")
    (tmp_path / "in.xml").write_text('<speak><audio src="clip.wav">No.</audio></speak>')
    for flags in ["-vnobody", "Hi"], ["-vmb-en1", "Hi"], ["-mf", "in.xml"], ["-fclip.wav", "-wclip.wav"]:
        relayed, alone = (run(ALONE, address, "--stdout", *flags, cwd=tmp_path) for address in (service, ""))
        assert relayed == alone, flags


@pytest.mark.parametrize("flags, spared", [(["--stdout"], {"re", "pathlib"}), ([], set())])
def test_the_relay_loads_no_library(service, flags, spared):
    program = [sys.executable, "-S", "-X", "importtime", "-c", "from ttsprosody.espeak import main; main()"]
    status, _, imports = run(program, service, *flags, "Hi.", PYTHONPATH=str(ROOT), TTSPROSODY_PLAYER="cat")
    loaded = {line.rpartition("|")[2].strip() for line in imports.decode().splitlines()}
    assert status == 0 and "_socket" in loaded and not loaded & {"typing", "logging", *spared}


def test_a_job_names_no_file_and_keeps_to_the_limits(service):
    assert relay.ask(service, relay.ESPEAK, {"engine_voice": "en-us"}, b"Hi.")
    for flags in {"engine_voice": "gmw/en-US"}, {"file": "a.txt"}, {"speed": "x"}, {"gap": "1000"}:
        assert relay.ask(service, relay.ESPEAK, flags, b"a " * 100) is None


PIECES = "-s -s150 80.5 -v de -vde -m -zm -mv -z- -- - --stdout --stdin --punct --punct=; -w a.wav Hi -5 -q"


@given(st.lists(st.sampled_from([*PIECES.split(), "", "-v=x", "--ssml-break", "--ssml-break=9"]), max_size=5))
@example(["Hi", "-zmvde", "--punct", "--", "--punct", "-s"])
def test_what_the_relay_parses_the_command_parses_alike(arguments):
    flags = None
    with suppress(espeak_relay._Declined, ValueError):
        flags, words = espeak_relay.parse_flags(arguments)
    if flags is not None:
        unset, parsed = (command.make_context("espeak", list(each)).params for each in ([], arguments))
        assert list(parsed.pop("words")) == words
        changed = {name: value for name, value in parsed.items() if value != unset[name]}
        changed = {name.replace("punct", "punctuation"): value for name, value in changed.items()}
        assert flags == {name: "1" if value is True else str(value) for name, value in changed.items()}
