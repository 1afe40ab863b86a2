"""The `doctor` report: what is installed, what is missing, and the command that fixes it."""

import json
import os
import re
import shutil
import subprocess
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import shipped_folder
from ttsprosody.service.relay import DEFAULT_HOST, DEFAULT_PORT, KEY_VARIABLE, split_address

if TYPE_CHECKING:
    from ttsprosody.engines.festival.voices import FestivalVoice

SERVICE_VARIABLE = "TTSPROSODY_SERVICE"
_FESTIVAL_PACKAGES = "festival festlex-cmu festvox-kallpc16k"
_SUGGESTED = ("kal_diphone", "cmu_us_slt_arctic_hts", "msu_ru_nsh_clunits")
# Each of Debian's voices, with the packages of its language, which some only recommend.
_PACKAGES = {
    "kal_diphone": "festvox-kallpc16k festlex-cmu festlex-poslex",
    "ked_diphone": "festvox-kdlpc16k festlex-cmu festlex-poslex",
    "cmu_us_slt_arctic_hts": "festvox-us-slt-hts festlex-cmu festlex-poslex",
    "msu_ru_nsh_clunits": "festvox-ru",
    "upc_ca_ona_hts": "festvox-ca-ona-hts festival-ca",
    "lp_diphone": "festvox-italp16k festlex-ifd",
    "pc_diphone": "festvox-itapc16k festlex-ifd",
    "hy_fi_mv_diphone": "festvox-suopuhe-mv festvox-suopuhe-common",
    "suo_fi_lj_diphone": "festvox-suopuhe-lj festvox-suopuhe-common",
    "hindi_NSK_diphone": "festvox-hi-nsk festival-hi",
    "marathi_NSK_diphone": "festvox-mr-nsk festival-mr",
    "telugu_NSK_diphone": "festvox-te-nsk festival-te",
    **{f"czech_{name}": f"festvox-czech-{name} festival-czech" for name in ("dita", "krb", "machac", "ph")},
    **{f"{name}_mbrola": f"festvox-{name} mbrola mbrola-{name}" for name in ("en1", "us1", "us2", "us3")},
    "don_diphone": "festvox-don festlex-oald",
    "rab_diphone": "festvox-rablpc16k festlex-oald",
    "el_diphone": "festvox-ellpc11k",
}
_LEXICON_FILES = {"cmu": "cmu/cmudict-0.4.out", "poslex": "wsj.wp39.poslexR"}
# For each neural engine: the libraries of its extra, and a voice to begin with.
_NEURAL_LIBRARIES = {
    "piper": ("piper", "onnx", "onnxruntime", "huggingface_hub"),
    "kokoro": ("onnx", "onnxruntime", "huggingface_hub"),
}
_FIRST_VOICES = {"piper": "en_US-ljspeech-medium", "kokoro": "af_heart"}


@dataclass(frozen=True)
class Finding:
    """The result of one check of the installation.

    Attributes:
        name: What was checked.
        ok: Whether it works.
        detail: What was found, or what went wrong.
        fix: The shell command that installs or mends it.
        required: Whether nothing can be spoken without it.
    """

    name: str
    ok: bool
    detail: str
    fix: str
    required: bool = False


def doctor(*, service: str | None = None) -> list[Finding]:
    """Check the engines, voices and optional programs of this installation.

    Args:
        service: The HOST:PORT of the service to ask. By default, `TTSPROSODY_SERVICE`, or else the address
            that `serve` listens on.

    Returns:
        One finding for each thing that was checked.
    """
    address = service or os.environ.get(SERVICE_VARIABLE) or f"{DEFAULT_HOST}:{DEFAULT_PORT}"
    try:
        host, port = split_address(address)
    except ValueError:
        port = 0
    if not 0 < port < 65536:
        raise InputError(f"service {address!r}: write it as HOST:PORT")
    reinstall = "pip install --force-reinstall"
    start = "ttsprosody serve" if port == DEFAULT_PORT else f"ttsprosody serve --port {port}"
    return [
        _check("eSpeak NG", _probe_espeak, f"{reinstall} espeakng-loader", required=True),
        _check("WORLD", _probe_world, f"{reinstall} pyworld-prebuilt", required=True),
        _check("voices", _probe_voices, f"{reinstall} .", required=True),
        *_check_festival(),
        *map(_check_neural_engine, _NEURAL_LIBRARIES),
        _check_speech_dispatcher(),
        _check("audio player", _probe_player, "sudo apt install alsa-utils"),
        _check("ffmpeg", lambda: _probe_program("ffmpeg", "-version"), "sudo apt install ffmpeg"),
        _check("dask extra", _probe_dask, "pip install '.[dask]'"),
        _check("service", lambda: _probe_service(host, port), start),
    ]


def report(findings: list[Finding]) -> str:
    """Format findings as aligned lines, with the fix for each that failed."""

    def line(finding: Finding) -> str:
        """Format one finding."""
        state = "ok" if finding.ok else "BROKEN" if finding.required else "missing"
        advice = "" if finding.ok else f"; run: {finding.fix}"
        return f"{state:<9}{finding.name:<{width}}{finding.detail}{advice}"

    width = max(len(finding.name) for finding in findings) + 2
    return "\n".join(map(line, findings))


def festival_module() -> Path:
    """Return the path of the Scheme module that Festival loads."""
    return shipped_folder("integration") / "festival" / "ttsprosody.scm"


def fetch_command(engine: str) -> str:
    """Return the shell command that gives a neural engine its first voice, and its extra if need be."""
    fetch = f"ttsprosody say --engine-voice {_FIRST_VOICES[engine]} -o hello.wav Hello"
    return f"pip install '.[{engine}]' && {fetch}" if _missing_libraries(engine) else fetch


def _check(name: str, probe: Callable[[], str | None], fix: str, *, required: bool = False) -> Finding:
    """Run a probe, which describes what it found or returns nothing, and make a finding of the result."""
    try:
        found = probe()
    except Exception as error:  # a broken library can raise anything, and that is the finding
        return Finding(name, False, " ".join(str(error).split()) or type(error).__name__, fix, required)
    return Finding(name, bool(found), found or "not found", fix, required)


def _probe_espeak() -> str | None:
    """Make eSpeak speak, and return its version."""
    from ttsprosody.engines.espeak.library import session

    with session("en") as espeak:
        return f"{espeak.version}, built in" if espeak.synthesise("1")[0].any() else None


def _probe_world() -> str:
    """Call WORLD, and return its version."""
    import pyworld

    pyworld.get_cheaptrick_fft_size(16000)
    return f"pyworld {pyworld.__version__}"


def _probe_voices() -> str:
    """Load every model of every shipped voice, and list the voices."""
    from ttsprosody.voice.store import voices

    for voice in voices():
        for model in voice.info.models:
            voice.model(model)
    return ", ".join(f"{voice.info.name} ({voice.info.language})" for voice in voices())


def _missing_libraries(engine: str) -> list[str]:
    """List the libraries of a neural engine's extra that are not installed."""
    return [name for name in _NEURAL_LIBRARIES[engine] if not find_spec(name)]


def _check_neural_engine(engine: str) -> Finding:
    """Check that a neural engine has its libraries and a fetched voice."""

    def probe() -> str:
        """List the voices."""
        from ttsprosody.engines.catalogue import voices_at_hand

        if missing := _missing_libraries(engine):
            raise InputError(f"its extra lacks {', '.join(missing)}")
        if not (voices := voices_at_hand(engine)):
            raise InputError("no voice has been fetched")
        return ", ".join(voice.name for voice in voices)

    return _check(engine.title(), probe, fetch_command(engine))


def _check_speech_dispatcher() -> Finding:
    """Check that Speech Dispatcher is there, that it would load our module, and that the module starts."""
    name, install = "Speech Dispatcher", "sd_ttsprosody --install"
    server = _check(
        name,
        lambda: _probe_program("speech-dispatcher", "--version"),
        f"sudo apt install speech-dispatcher && {install}",
    )
    if not server.ok:
        return server
    if [int(number) for number in re.findall(r"\d+", server.detail)] < [0, 11]:
        generic = "ttsprosody doctor --speechd-config"
        return Finding(name, False, f"{server.detail} can use only the generic module", generic)

    def probe() -> str:
        """Start the module."""
        from ttsprosody.dropin.speechd.installer import check_module

        return f"{server.detail}, with the module {check_module()}"

    return _check(name, probe, install)


def _probe_program(name: str, flag: str) -> str | None:
    """Run a program with the flag that prints its version, and return that, or None if it is not there."""
    if not shutil.which(name):
        return None
    output = subprocess.run([name, flag], capture_output=True, text=True, timeout=30, check=True).stdout
    number = re.search(r"\S*\d\S*", output)
    return f"version {number[0]}" if number else name


def _check_festival() -> Iterator[Finding]:
    """Yield the findings for Festival, its voices and its lexicons."""
    program = shutil.which("festival")
    found = Finding(
        "Festival", bool(program), program or "not found", f"sudo apt install {_FESTIVAL_PACKAGES}"
    )
    if not program:
        yield found
        return
    try:
        import ttsprosody.engines.festival.session  # noqa: F401
        from ttsprosody.engines.festival.process import FestivalProcess
        from ttsprosody.engines.festival.voices import installed_voices

        voices = {voice.name: voice for voice in installed_voices()}
        lexicons = Path(os.fsdecode(FestivalProcess.ask("lexicons")[0]))
    except InputError as error:
        has_settings = Path("~/.festivalrc").expanduser().is_file()
        fix = "festival -b ~/.festivalrc" if has_settings else "sudo apt install --reinstall festival"
        yield Finding("Festival", False, f"it does not start: {getattr(error, 'reason', error)}", fix)
        return
    except (ImportError, OSError):  # WORLD's line reports it
        yield found
        return
    yield found
    for name in [name for name in _SUGGESTED if name not in voices]:
        yield Finding(f"Festival voice {name}", False, "not found", f"sudo apt install {_PACKAGES[name]}")
    with ThreadPoolExecutor(4) as pool:
        yield from pool.map(_check_festival_voice, voices.values())
    for name, file in _LEXICON_FILES.items():
        present = (lexicons / file).is_file()
        detail = str(lexicons / file) if present else "not found"
        yield Finding(f"Festival lexicon {name}", present, detail, f"sudo apt install festlex-{name}")


def _check_festival_voice(voice: "FestivalVoice") -> Finding:
    """Check that a Festival voice speaks: it is listed whether or not its language's files are there."""
    from ttsprosody.engines.festival.process import FestivalError
    from ttsprosody.engines.festival.session import FestivalSession

    name = f"Festival voice {voice.name}"
    fix = f"festival -b '(voice_{voice.name})'"
    if voice.name in _PACKAGES:
        fix = f"sudo apt install --reinstall {_PACKAGES[voice.name]}"
    try:
        session = FestivalSession(voice)
    except InputError as error:
        cause = error.__cause__
        return Finding(name, False, cause.reason if isinstance(cause, FestivalError) else str(error), fix)
    session.stop()
    return Finding(name, True, f"{session.voice.language} {session.voice.gender}".strip(), fix)


def _probe_player() -> str | None:
    """Return the audio player that would be used, if there is one."""
    from ttsprosody.dropin.playback import find_player

    command = find_player()
    return command[0] if command else None


def _probe_dask() -> str | None:
    """Return Dask's version, if the extra is installed."""
    return version("dask") if find_spec("dask") and find_spec("distributed") else None


def _probe_service(host: str, port: int) -> str:
    """Ask the service for its status, and describe it. Raises InputError if it does not answer."""
    connection = HTTPConnection(host, port, timeout=3)
    try:
        key = os.environ.get(KEY_VARIABLE, "").strip()
        connection.request("GET", "/status", headers={"Authorization": f"Bearer {key}"} if key else {})
        response = connection.getresponse()
        if response.status == HTTPStatus.UNAUTHORIZED:
            return f"{host}:{port}, which needs a key that {KEY_VARIABLE} does not hold here"
        if response.status == HTTPStatus.FORBIDDEN:
            return f"{host}:{port}, which refuses this name until it is started with --allow-host {host}"
        status = json.loads(response.read(1 << 20))
        return f"{host}:{port}, version {status['version']}, with {', '.join(status['voices'])}"
    except ConnectionRefusedError as error:
        raise InputError(f"not running on {host}:{port}") from error
    except (OSError, HTTPException, ValueError, LookupError, TypeError) as error:
        raise InputError(f"no answer from ttsprosody on {host}:{port}") from error
    finally:
        connection.close()
