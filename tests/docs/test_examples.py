"""Run the `sh` and `python` blocks of the README and the manual, each page in a scratch folder.

A block that cannot run here has this comment, which readers do not see, on the line above it:

    <!-- not run: needs a corpus -->
"""

import os
import pty
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

import click
import pytest
from markdown_it import MarkdownIt
from needs import ROOT, need
from serving import closed_port

import ttsprosody
from ttsprosody import cli

PAGES = ["README.md", *sorted(str(path.relative_to(ROOT)) for path in (ROOT / "docs").rglob("*.md"))]
MARK = re.compile(r"<!-- not run: \S.* -->")

# For blocks with no comment: what keeps a whole block from running, and what keeps one line of `sh`.
EXEMPT_BLOCKS = {
    "changes the machine": r"\b(sudo|systemctl|killall|spd-say) ",
    "needs a server of the user's": r"ttsprosody serve|localhost:\d",
    "needs a corpus": r"ttsprosody tilt train",
    "takes long": r"cmos example ",
}
EXEMPT_LINES = {
    "installs packages": r"^(make|pip|\.ci/run) ",
    "needs a corpus": r"^python \w+/|^ttsprosody (build|evaluate|chatr (tune|compare)) ",
    "needs a voice built from a corpus": r"--voice (slt-audio|mine|my-?voice)",
    "downloads a model": r"en_US-\w+-medium|\b[ab][fm]_[a-z]+",
    "needs MBROLA": r"\| mbrola ",
}

LIKE = re.compile(r'"([^"]+)",? (?:--like |like=")(\w+\.\w+)')  # a text, and the reader's recording of it
EPUB = {
    "mimetype": "application/epub+zip",
    "META-INF/container.xml": '<container><rootfiles><rootfile full-path="a.opf"/></rootfiles></container>',
    "a.opf": '<package><manifest><item id="a" href="a.xhtml" media-type="application/xhtml+xml"/></manifest>'
    '<spine><itemref idref="a"/></spine></package>',
    "a.xhtml": '<html><body><h1>One</h1><p>"Rain," she said.</p></body></html>',
}
WRITTEN = {
    "story.ssml": '<speak>Once upon a <emphasis>time</emphasis>.<break time="1s"/></speak>',
    "in.txt": "Is it raining?",
    "one.md": "# One\n\nIt *rained*.",
    "two.html": "<html><body><p>It stopped.</p></body></html>",
    "film.srt": "1\n00:00:01,000 --> 00:00:03,000\nIs it raining?\n",
    "reply.txt": "<think>Hmm.</think>It is raining. 🌧",
    "labels/rain.lab": "0 1000000 pau\n1000000 2000000 r\n2000000 4000000 ey\n4000000 5000000 n\n",
    "names.txt": "SQL\tsequel\n",
    "contour.csv": "time,f0\n0,100\n1,140\n",
    "study.toml": 'sentences = ["A.", "B."]\n[[systems]]\nname = "a"\n[[systems]]\nname = "b"\nseed = 1\n',
}


class Block(NamedTuple):
    line: int
    language: str
    code: str
    marked: bool


def blocks(markdown):
    """A block that names no language is `sh` if it starts with a command of ours."""
    lines = markdown.splitlines()
    for token in MarkdownIt().parse(markdown):
        if token.type == "fence":
            start, is_command = token.map[0], re.match(r"(ttsprosody(-espeak)?|python|make) ", token.content)
            language = token.info.strip() or ("sh" if is_command else "")
            if language in ("sh", "bash", "shell", "python"):
                yield Block(
                    start + 1, language, token.content, bool(MARK.fullmatch(lines[start - 1].strip()))
                )


def runnable(block):
    """The block's code, less what cannot run here."""
    if block.marked or re.search("|".join(EXEMPT_BLOCKS.values()), block.code):
        return ""
    if block.language == "python":
        return block.code
    exempt = re.compile("|".join(EXEMPT_LINES.values()))
    return "".join(line for line in block.code.splitlines(keepends=True) if not exempt.search(line))


def blocks_of(page):
    return list(blocks((ROOT / page).read_text(encoding="utf-8")))


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """The files that the manual takes its reader to have."""
    need("ffmpeg")
    folder = tmp_path_factory.mktemp("inputs")
    (folder / "labels").mkdir()
    (folder / "sounds").mkdir()
    for name, text in WRITTEN.items():
        (folder / name).write_text(text, encoding="utf-8")
    with ZipFile(folder / "book.epub", "w") as book:
        for name, text in EPUB.items():
            book.writestr(name, text)
    ttsprosody.say("Is it raining?").save(folder / "in.wav")
    shutil.copy(folder / "in.wav", folder / "sounds/bell.wav")
    ttsprosody.predict(b"I never said she took it.").save(folder / "line.utt")
    shutil.copy(ROOT / "tests/compatibility/release/inputs/commas.utt", folder / "in.utt")
    return folder


@pytest.fixture
def environment(tmp_path):
    """A home of its own, no service, and a player that only takes in the sound."""
    home, player = tmp_path / "home", tmp_path / "home/aplay"
    home.mkdir()
    player.write_text("#!/bin/sh\ncat > /dev/null\n")
    player.chmod(0o755)
    path = os.pathsep.join([str(home), str(Path(sys.executable).parent), os.environ["PATH"]])
    with closed_port() as address:
        ours = {"HOME": home, "PATH": path, "TTSPROSODY_PLAYER": player, "TTSPROSODY_SERVICE": address}
        yield os.environ | {name: str(value) for name, value in ours.items()}


def run(block, folder, environment):
    """Run a block on a terminal, as a reader would. A shell stops at its first failure."""
    if block.language == "python":
        command = [sys.executable, "-c", "import ttsprosody\n" + runnable(block)]
    else:
        command = [need("bash"), "-e", "-o", "pipefail", "-c", runnable(block)]
    reader, terminal = pty.openpty()
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, stdout=terminal, stderr=terminal
    ) as process:
        os.close(terminal)
        output = b""
        with suppress(OSError):  # how Linux says that the last writer has gone
            while chunk := os.read(reader, 65536):
                output += chunk
    os.close(reader)
    return process.returncode, output.decode(errors="replace")


@pytest.mark.parametrize("page", [page for page in PAGES if any(map(runnable, blocks_of(page)))])
def test_the_examples_run(page, inputs, environment, tmp_path):
    folder = tmp_path / "work"
    if "tutorials" in page:
        folder.mkdir()  # a tutorial makes every file that it uses
    else:
        shutil.copytree(inputs, folder)
    for block in filter(runnable, blocks_of(page)):
        if re.search("festival|text2wave", runnable(block)):
            need("festival")
        for text, recording in LIKE.findall(block.code):
            ttsprosody.say(text, seed=1).save(folder / recording)
        status, output = run(block, folder, environment)
        assert status == 0, f"{page}:{block.line}\n{output[-2000:]}"
        assert "Festival keeps its own intonation" not in output  # its failures do not show in the status


def unknown_words(line):
    """The subcommands and long flags in a `ttsprosody` command line that it does not have."""
    words, command = shlex.split(line.split(" | ")[0], comments=True)[1:], cli.ttsprosody
    while isinstance(command, click.Group) and words and not words[0].startswith("-"):
        name, *words = words
        if not (command := command.get_command(click.Context(command), name)):
            return [name]
    flags = {"--help", *(flag for option in command.params for flag in option.opts + option.secondary_opts)}
    return [word for word in words if re.match(r"--\w", word) and word.partition("=")[0] not in flags]


def test_even_examples_that_are_not_run_name_real_commands_flags_and_scripts():
    lines = [line for page in PAGES for block in blocks_of(page) for line in block.code.splitlines()]
    commands = [line.removesuffix("\\") for line in lines if line.startswith("ttsprosody ")]
    scripts = [line.split()[1] for line in lines if re.match(r"python \S+\.py", line)]
    assert commands and [(line, words) for line in commands if (words := unknown_words(line))] == []
    assert scripts and [script for script in scripts if not (ROOT / script).exists()] == []


def test_a_wrong_example_is_caught_unless_it_is_marked(environment, tmp_path):
    wrong = "```sh\nttsprosody say --no-such-flag\ntrue\n```\n"
    unmarked, marked = blocks(f"{wrong}\n<!-- not run: takes long -->\n{wrong}")
    assert run(unmarked, tmp_path, environment)[0] == 2
    assert runnable(marked) == ""
    assert unknown_words(marked.code.splitlines()[0]) == ["--no-such-flag"]
