"""Hand the work of `ttsprosody-espeak` to the service, which is quicker than loading the libraries.

Every import here counts against espeak-ng's few milliseconds, so the common flags are parsed by hand. Any
other flag, any mistake and any trouble is left to the full command, which goes on from where this stopped.
"""

# ruff: noqa: PTH101, PTH105, PTH107, PTH110, PTH112, PTH113, PTH114, PTH116, PTH118, PTH120, PTH123
import os
import sys

from ttsprosody.service import relay

# An answer comes whole. Beyond this many bytes of text, the full command has its first sound out sooner.
LONGEST_STREAMED = 2000
HEADER_BYTES = 44

_SWITCHES = {"-m": "markup", "-z": "no_final_pause", "--stdin": "whole", "--stdout": "stdout"}
_NUMBERS = {
    "-s": "speed", "-p": "pitch", "-P": "pitch_range", "-a": "amplitude", "-g": "gap", "-k": "capitals",
    "-l": "line_length", "-b": "encoding", "--ssml-break": "breaks",
}  # fmt: skip
_STRINGS = {"-v": "engine_voice", "-f": "file", "-w": "wave", "-d": "device"} | {
    f"--prosody-{name}": name for name in ("voice", "model", "expressiveness", "renderer")
}
_STDOUT = ("stdout", "-")
_UTF_16 = "4"  # of -b
_STREAM_BYTES = 0x7FFFF000  # what the header of a WAV of unknown length claims


class _Declined(Exception):
    """The full command must do the rest."""


def parse_flags(arguments: list[str]) -> tuple[dict[str, str], list[str]]:
    """Split a command line into its flags, by name, and its words.

    >>> parse_flags(["-zs150.0", "Hi", "--punct", "-v", "de", "--", "-5"])
    ({'no_final_pause': '1', 'speed': '150', 'punctuation': '', 'engine_voice': 'de'}, ['Hi', '-5'])
    """
    flags, words, rest = {}, [], list(arguments)
    while rest and (argument := rest.pop(0)) != "--":
        if argument == "-" or not argument.startswith("-"):
            words.append(argument)
            continue
        is_long = argument.startswith("--")
        flag, attached, value = argument.partition("=") if is_long else (argument[:2], *[argument[2:]] * 2)
        if flag == "--punct":
            flags["punctuation"] = value
        elif flag in _SWITCHES and not (attached and (is_long or value.startswith("-"))):
            flags[_SWITCHES[flag]] = "1"
            if attached:
                rest.insert(0, f"-{value}")
        elif (flag in _NUMBERS or flag in _STRINGS) and (attached or rest):
            value = value if attached else rest.pop(0)
            if value.startswith("--") or not value:
                raise _Declined
            name = _NUMBERS.get(flag) or _STRINGS[flag]
            flags[name] = str(int(value.partition(".")[0])) if flag in _NUMBERS else value
        else:
            raise _Declined
    return flags, words + rest


class EspeakRelay:
    """One run of the command through the service at `address`."""

    def __init__(self, address: str) -> None:
        self._address = address
        self.unspoken = bytearray()  # what has been read from standard input, and has not gone out as sound
        self.header_sent = False  # a WAV has begun on standard output

    def run(self, arguments: list[str]) -> bool:
        """Do what the command line asks, and say whether all of it is done."""
        try:
            self._run(*parse_flags(arguments))
        except (_Declined, OSError, ValueError):
            return False
        return True

    def _run(self, flags: dict[str, str], words: list[str]) -> None:
        """Send each text, and write or play its sound."""
        file, whole, device = (flags.pop(name, "") for name in ("file", "whole", "device"))
        to_stdout = flags.pop("stdout", "")
        wave = flags.pop("wave", "stdout" if to_stdout else "")
        to_file = wave not in ("", *_STDOUT)
        if not (sys.stdin and sys.stdout) or (to_file and not _is_plain_wav_file(wave, file)):
            raise _Declined
        if "/" in flags.get("voice", "") or os.path.isdir(flags.get("voice", "")):
            flags["voice"] = relay.folder_key(flags["voice"])

        text = self._whole_text(words, file, bool(whole), flags.get("encoding"))
        if text is None and "markup" in flags:
            raise _Declined  # elements and breaks reach across lines
        sounds = []
        for each in iter(self._read_line, b"") if text is None else [text]:
            if len(each) > LONGEST_STREAMED and not to_file:
                raise _Declined
            if not (wav := relay.ask(self._address, relay.ESPEAK, flags, each)):
                raise _Declined
            if to_file:
                sounds.append(wav)
                continue
            self._stream(wav) if wave else _play(wav, device)
            self.unspoken.clear()
        if sounds:
            _save(wave, sounds)
        elif wave and not self.header_sent:
            raise _Declined  # there was no text

    def _whole_text(self, words: list[str], file: str, whole: bool, encoding: str | None) -> bytes | None:
        """Read the one text, or return None if the texts are the lines of standard input."""
        if file and file != "-":
            if not os.path.isfile(file):  # a pipe could not be read a second time
                raise _Declined
            with open(file, "rb") as opened:
                return opened.read()
        if words and not file and not whole:
            return os.fsencode(" ".join(words))
        if file or whole or encoding == _UTF_16:
            self.unspoken += sys.stdin.buffer.read()
            return bytes(self.unspoken)
        return None

    def _read_line(self) -> bytes:
        """Read a line of standard input, and keep it until it has been spoken."""
        line = sys.stdin.buffer.readline()
        self.unspoken += line
        return line

    def _stream(self, wav: bytes) -> None:
        """Add a text's sound to the one WAV on standard output."""
        header = b"" if self.header_sent else _header(wav, _STREAM_BYTES)
        self.header_sent = True
        sys.stdout.buffer.write(header + wav[HEADER_BYTES:])
        sys.stdout.buffer.flush()


def _header(wav: bytes, size: int) -> bytes:
    """Return a WAV's header, changed to claim `size` bytes of samples."""
    return wav[:4] + (size + 36).to_bytes(4, "little") + wav[8:40] + size.to_bytes(4, "little")


def _is_plain_wav_file(path: str, source: str) -> bool:
    """Say whether `path` is a .wav that is new, or a writable regular file other than the input."""
    if not path.lower().endswith(".wav") or os.path.islink(path):
        return False
    if not os.path.exists(path):
        return True
    is_input = os.path.realpath(path) == os.path.realpath(source)
    return os.path.isfile(path) and os.access(path, os.W_OK) and not is_input


def _save(path: str, wavs: list[bytes]) -> None:
    """Join WAVs into one file, which appears whole or not at all."""
    samples = b"".join(wav[HEADER_BYTES:] for wav in wavs)
    if len(samples) > _STREAM_BYTES:
        raise _Declined
    scratch = os.path.join(os.path.dirname(path), f".{os.urandom(6).hex()}.wav")
    try:
        with open(scratch, "xb") as file:
            file.writelines([_header(wavs[0], len(samples)), samples])
        if os.path.exists(path):
            os.chmod(scratch, os.stat(path).st_mode)
        os.replace(scratch, path)
    finally:
        if os.path.exists(scratch):
            os.remove(scratch)


def _play(wav: bytes, device: str) -> None:
    """Play a WAV to its end, or exit if the player fails or is killed."""
    from ttsprosody.dropin.playback import feed, reads_stream, require_player

    if not reads_stream(player := require_player(device)):
        raise _Declined
    try:
        if samples := wav[HEADER_BYTES:]:
            feed(player, [_header(wav, _STREAM_BYTES), samples])
    except ValueError as error:  # the full command would say again what may have been heard
        print(f"ttsprosody-espeak: {error}", file=sys.stderr)
        sys.exit(2)
