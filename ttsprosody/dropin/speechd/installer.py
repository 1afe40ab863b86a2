"""Install the resident module for one user, remove it, and check that the server would load it.

The server finds a program in the user's module folder by itself, but only if its `speechd.conf` has no
`AddModule` line. And it reads only one `speechd.conf`: the user's if there is one, and else the system's.
"""

import os
import re
import shlex
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from glob import glob
from pathlib import Path

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import make_folder, read_bytes, write_errors, write_file
from ttsprosody.dropin.speechd.configuration import command_line

NAME, PROGRAM, SETTINGS = "ttsprosody", "sd_ttsprosody", "ttsprosody.conf"
SYSTEM_FOLDER = Path("/etc/speech-dispatcher")
_SYSTEM_MODULES = (
    "/usr/lib*/speech-dispatcher-modules",
    "/usr/lib*/*/speech-dispatcher-modules",
    "/usr/local/lib*/speech-dispatcher-modules",
)
# These say where the neural voices are. A desktop session may start the server without them.
_KEPT_VARIABLES = ("HF_HOME", "HF_HUB_CACHE", "XDG_CACHE_HOME", "TTSPROSODY_KOKORO")
_DEEPEST_INCLUDE = 8

_SIGNATURE = f"# Written by `{PROGRAM} --install`"
_BEGIN, _END = f"# BEGIN {NAME}: `{PROGRAM} --uninstall` removes these lines.", f"# END {NAME}"
_ADD_MODULE, _DEFAULT_MODULE = f'AddModule "{NAME}" "{PROGRAM}" "{SETTINGS}"', f"DefaultModule {NAME}"
_OUR_BLOCK = re.compile(rf"\n?^{re.escape(_BEGIN)}\r?\n(.*?)^{_END}\b\r?\n?", re.DOTALL | re.MULTILINE)
_INCLUDE_SYSTEM = f'{_SIGNATURE}. This file replaces the system\'s, so it reads that first.\nInclude "{{}}"\n'
_NO_SPAWNING = "DisableAutoSpawn\n"  # the server looks for it in the top file alone
_RESTART = "Restart Speech Dispatcher: log out and in, or run `killall speech-dispatcher`."


def install(*, default: bool = False) -> list[str]:
    """Install the module for this user, and return lines that say what was done.

    `speechd.conf` is changed only if it lists its modules, or if the module is to be the `default`.
    """
    launcher, conf = _launcher(), _user_folder() / "speechd.conf"
    if os.path.lexists(launcher) and not _is_ours(launcher):
        raise InputError(f"{launcher}: another program is there; move it away first")
    old = _read(conf)
    own = _without_our_lines(old)
    lines = _needed_lines(
        own, default or f"\n{_DEFAULT_MODULE}\n{_END}" in (old or "")
    )  # it stays the default
    new = own
    if lines:
        new = "\n".join([_system_stand_in() if own is None else own, _BEGIN, *lines, _END, ""])
    report = _update(conf, old, new)

    make_folder(_data_folder())  # the server's path to the launcher goes through it
    make_folder(launcher.parent)
    with write_errors(launcher):
        if launcher.is_symlink():
            launcher.unlink()
        write_file(launcher, os.fsencode(_launcher_script()))
        launcher.chmod(0o755)
    return [f"Wrote {launcher}", *report, f"{_RESTART} Then try: spd-say -o {NAME} Hello"]


def uninstall() -> list[str]:
    """Remove what `install` added and nothing else, and return lines that say what was done."""
    launcher, conf = _launcher(), _user_folder() / "speechd.conf"
    old = _read(conf)
    own = _without_our_lines(old)
    report = _update(conf, old, own)
    if _is_ours(launcher):
        with write_errors(launcher):
            launcher.unlink()
        with suppress(OSError):  # they hold other things
            launcher.parent.rmdir()
            launcher.parent.parent.rmdir()
        report.append(f"Removed {launcher}")
    elif os.path.lexists(launcher):
        report.append(f"Left {launcher}, which --install did not write")
    if any(NAME in values for _, *values in _settings(own or "")):
        report.append(f"Lines of your own in {conf} still name {NAME}")
    return [*report, _RESTART] if report else ["The module is not installed for this user."]


def check_module() -> Path:
    """Start the module as the server would, and return its path. Raises `InputError` if either would fail."""
    listed = _listed_modules(_read(_user_folder() / "speechd.conf"))
    program, settings, *_ = [*listed.get(NAME, [PROGRAM]), SETTINGS, SETTINGS]
    folders = [_launcher().parent] if _data_folder().is_dir() else []
    folders += [Path(folder) for pattern in _SYSTEM_MODULES for folder in glob(pattern)]  # noqa: PTH207
    path = next((folder / program for folder in [*folders, Path("/")] if (folder / program).exists()), None)
    if path is None:
        raise InputError(f"the {NAME} module is not installed")
    if listed and NAME not in listed:
        raise InputError(f"speechd.conf lists its modules, and {NAME} is not among them")
    own, system = (folder / "modules" / settings for folder in (_user_folder(), SYSTEM_FOLDER))
    command = [path, own if own.exists() else system]
    run = subprocess.run(command, input="INIT\nQUIT\n", capture_output=True, text=True, timeout=60)
    if "299 OK" not in run.stdout:
        reasons = re.findall(r"(?m)^399-(.*)", run.stdout) or run.stderr.splitlines() or ["no answer"]
        raise InputError(f"the module {path} does not start: {reasons[-1]}")
    return path


def _user_folder() -> Path:
    """Return the folder of the user's own configuration of Speech Dispatcher."""
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "speech-dispatcher")


def _data_folder() -> Path:
    """Return the user's data folder, beside which the server looks for modules."""
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")


def _launcher() -> Path:
    """Return the path at which the server looks for the user's copy of the module."""
    return _data_folder().resolve().parent / "libexec" / "speech-dispatcher-modules" / PROGRAM


def _launcher_script() -> str:
    """Write the shell script that starts this installation's module."""
    exports = [f"export {n}={shlex.quote(os.environ[n])}" for n in _KEPT_VARIABLES if os.environ.get(n)]
    command = shlex.join(command_line(PROGRAM, "ttsprosody.cli.speechd"))
    return "\n".join(["#!/bin/sh", f"{_SIGNATURE}.", *exports, f'exec {command} "$@"', ""])


def _is_ours(launcher: Path) -> bool:
    """Tell whether the launcher is one that `install` wrote, or a link to some installation's module."""
    if launcher.is_symlink():
        return launcher.readlink().name == PROGRAM
    return _SIGNATURE in (_read(launcher) or "")


def _read(path: Path) -> str | None:
    """Read a file so that `os.fsencode` gives back its very bytes, or return None if there is none."""
    return os.fsdecode(read_bytes(path)) if path.is_file() else None


def _update(conf: Path, old: str | None, new: str | None) -> list[str]:
    """Give the user's `speechd.conf` new text, or remove it for None, and report any change."""
    if new == old:
        return []
    if new is None:
        with write_errors(conf):
            conf.unlink()
        with suppress(OSError):  # it holds other things
            conf.parent.rmdir()
        return [f"Removed {conf}"]
    make_folder(conf.parent)
    if old is not None and not os.access(conf, os.W_OK):
        raise InputError(f"{conf}: it is read-only; make it writable, or change its modules yourself")
    write_file(conf, os.fsencode(new))
    return [f"{'Wrote' if old is None else 'Changed'} {conf}"]


def _system_stand_in() -> str:
    """Write a user's `speechd.conf` that means the same as having none."""
    system = SYSTEM_FOLDER / "speechd.conf"
    if (text := _read(system)) is None:
        raise InputError(f"{system}: it is missing; install Speech Dispatcher, or run spd-conf, first")
    include = _INCLUDE_SYSTEM.format(system)
    return include + _NO_SPAWNING if re.search(r"(?m)^ *DisableAutoSpawn", text) else include


def _without_our_lines(text: str | None) -> str | None:
    """Return a user's `speechd.conf` as it would be without `install`, or None if there would be none."""
    if text is None or not (block := _OUR_BLOCK.search(text)):
        return text
    added = [line for line in block[1].splitlines(True) if line.strip() not in (_ADD_MODULE, _DEFAULT_MODULE)]
    before, after = text[: block.start()], "".join(added) + text[block.end() :]
    own = f"{before}\n{after}" if before and after and not before.endswith("\n") else before + after
    only_includes = own.removesuffix(_NO_SPAWNING) == _INCLUDE_SYSTEM.format(SYSTEM_FOLDER / "speechd.conf")
    return None if only_includes else own


def _needed_lines(own: str | None, default: bool) -> list[str]:
    """List the lines that must be added to the user's `speechd.conf`, whose text is `own`."""
    listed, lines = _listed_modules(own), []
    # A first AddModule line would hide every module that the server now finds by itself.
    if listed and NAME not in listed:
        lines.append(_ADD_MODULE)
    if default:
        lines.append(_DEFAULT_MODULE)
    return lines


def _listed_modules(own: str | None) -> dict[str, list[str]]:
    """Map each module of the user's `speechd.conf`, or else the system's, to its program and settings."""
    text = _read(SYSTEM_FOLDER / "speechd.conf") if own is None else own
    return {line[1]: line[2:] for line in _settings(text or "") if line[0] == "addmodule" and line[2:]}


def _settings(text: str, depth: int = 0) -> Iterator[list[str]]:
    """Yield each setting of a `speechd.conf` and of the files that it includes: its name, then its values."""
    for line in text.splitlines():
        with suppress(ValueError):  # a blank line, or an open quote
            name, *values = shlex.split(line, comments=True)
            yield [name.lower(), *values]
            if name.lower() == "include" and values and depth < _DEEPEST_INCLUDE:
                for file in sorted(glob(str(SYSTEM_FOLDER / values[0]))):  # noqa: PTH207
                    yield from _settings(_read(Path(file)) or "", depth + 1)
