"""Measure the memory that a whole book needs, and the time that the cache saves after an edit.

python benchmarks/books.py memory BOOK.txt [--words N] [OPTION OF say]...
python benchmarks/books.py cache BOOK.txt [--words N] [OPTION OF say]...
"""

import argparse
import filecmp
import os
import re
import sys
import tempfile
from pathlib import Path

import soundfile


def say(*arguments: object) -> tuple[float, float]:
    """Run the whole command in one process, and return its CPU seconds and its peak memory in MB."""
    command = [sys.executable, "-m", "ttsprosody", "say", "--jobs", "1", *map(str, arguments)]
    _, status, usage = os.wait4(os.posix_spawn(sys.executable, command, os.environ), 0)
    if status:
        sys.exit("the command failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def memory(book: Path, options: list[str]) -> None:
    """Print the peak memory of rendering a book with its timings."""
    sound = book.with_suffix(".wav")
    seconds, peak = say("-f", book, "-o", sound, "--timings", book.with_suffix(".json"), *options)
    print(f"{soundfile.info(sound).duration / 3600:.2f} hours in {seconds:.0f} s of CPU; peak {peak:.0f} MB")


def cache(book: Path, options: list[str]) -> None:
    """Print the time of a first run, of one that changes nothing, and of one after a word is changed."""
    folder, first, again = (book.with_name(name) for name in ("cache", "first.wav", "again.wav"))
    arguments = ("-f", book, "--cache", folder, "--timings", book.with_suffix(".json"), *options)
    whole, _ = say(*arguments, "-o", first)
    entries = list(folder.iterdir())
    size, hours = sum(path.stat().st_size for path in entries), soundfile.info(first).duration / 3600
    print(f"first: {whole:.1f} s of CPU, {len(entries)} entries, {size / 1e6 / hours:.0f} MB for each hour")
    seconds, _ = say(*arguments, "-o", again)
    print(f"unchanged: {seconds:.1f} s; the same file: {filecmp.cmp(first, again, shallow=False)}")
    text = book.read_text("utf-8")
    middle = text.index(" the ", len(text) // 2)
    book.write_text(text[:middle] + text[middle:].replace(" the ", " that same ", 1), "utf-8")
    seconds, _ = say(*arguments, "-o", again)
    rendered = len(list(folder.iterdir())) - len(entries)
    print(f"edited: {seconds:.1f} s, or {seconds / whole:.3f} of the first; {rendered} rendered again")


def main() -> None:
    """Copy the book or its first words, and run one measurement."""
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("measure", choices=("memory", "cache"))
    parser.add_argument("book", type=Path)
    parser.add_argument("--words", type=int)
    arguments, options = parser.parse_known_args()
    words = re.findall(r"\S+\s*", arguments.book.read_text("utf-8-sig"))[: arguments.words]
    print(f"{len(words):,} words")
    with tempfile.TemporaryDirectory() as folder:
        (book := Path(folder, "book.txt")).write_text("".join(words), "utf-8")
        {"memory": memory, "cache": cache}[arguments.measure](book, options)


if __name__ == "__main__":
    main()
