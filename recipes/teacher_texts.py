"""The paragraphs that the teacher reads. In English: novels, a play, audiobook sentences and Wikipedia."""

import csv
import gzip
import random
import re
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from labelled_text import SCORED_CHAPTERS, read_clips, read_helsinki
from lxml import etree

# No paragraph is read that shares a run of `SHARED_RUN` words with a text on which the voice is scored.
SCORING_CORPORA = ("readers", "excerpts_hs", "dialogue", "ljspeech")
SHARED_RUN = 6
LONGEST_PARAGRAPH = 250  # words
NOVELS = ("styles.txt", "oz.txt", "pride.txt")
ENGLISH_PARAGRAPHS, OTHER_PARAGRAPHS = 12000, 500


def teacher_paragraphs(data: Path, language: str) -> list[str]:
    """Choose the paragraphs of one language."""
    if language == "en-us":
        return english_paragraphs(data)[:ENGLISH_PARAGRAPHS]
    return manual_paragraphs(language)[:OTHER_PARAGRAPHS]


def manual_paragraphs(language: str) -> list[str]:
    """Read the plain prose of Debian's debian-reference-LANGUAGE, in a fixed random order."""
    path = Path(f"/usr/share/debian-reference/debian-reference.{language}.txt.gz")
    blocks = (
        " ".join(block.split()) for block in re.split(r"\n\s*\n", gzip.decompress(path.read_bytes()).decode())
    )
    # Some paragraphs were left untranslated.
    kept = [b for b in blocks if re.fullmatch(r"(?:[^\W\d_]|[ ,.;:'’])+\.", b) and " the " not in b]
    random.Random(0).shuffle(kept)
    return kept


def english_paragraphs(data: Path) -> list[str]:
    """Gather the paragraphs from every source, in a fixed random order."""
    books, corpora = data / "books", data / "corpora"
    paragraphs = [
        *(sentence.text for sentence in read_helsinki(corpora / "helsinki/train.txt")),
        *speeches(gutenberg_paragraphs(books / "earnest.txt")),
        *gutenberg_paragraphs(books / "styles.txt"),
        *gutenberg_paragraphs(books / "oz.txt"),
        *gutenberg_paragraphs(books / "pride.txt")[::2],
        *epub_paragraphs(books / "alice.epub"),
        *list(ljspeech_sentences(corpora))[::4],
        *wikipedia_sentences(data / "homographs/train.tsv")[::8],
    ]
    kept = unscored_prose(paragraphs, corpora)
    random.Random(0).shuffle(kept)
    return kept


def punctuated_paragraphs(data: Path) -> list[str]:
    """Gather more text than the teacher has time to read, to learn from its punctuation."""
    paragraphs = [
        *(text for name in NOVELS for text in gutenberg_paragraphs(data / "books" / name)),
        *epub_paragraphs(data / "books/alice.epub"),
        *ljspeech_sentences(data / "corpora"),
        *wikipedia_sentences(data / "homographs/train.tsv"),
    ]
    return unscored_prose(paragraphs, data / "corpora")


def unscored_prose(paragraphs: Iterable[str], corpora: Path) -> list[str]:
    """Keep the paragraphs that are prose, and that share no run of words with a text kept for scoring."""
    scored = scored_runs(corpora)
    return [text for text in paragraphs if is_prose(text) and scored.isdisjoint(word_runs(text))]


def gutenberg_paragraphs(path: Path) -> list[str]:
    """Read a Project Gutenberg book, without its licence and the underscores that mark italics."""
    body = re.split(r"\*\*\* ?(?:START|END) OF.*", path.read_text("utf-8-sig"))[1]
    return [" ".join(paragraph.replace("_", "").split()) for paragraph in re.split(r"\n\s*\n", body)]


def speeches(play: Iterable[str]) -> Iterator[str]:
    """Keep what a play's characters say, without their names or the stage directions."""
    for paragraph in play:
        if speech := re.fullmatch(r"[A-Z]\w+(?: [A-Z]\w+)?\. (.+)", re.sub(r" ?\[.*?\]", "", paragraph)):
            yield speech[1].replace(". . .", "…")


def epub_paragraphs(path: Path) -> Iterator[str]:
    """Read the chapters of a Standard Ebooks EPUB."""
    with zipfile.ZipFile(path) as book:
        for name in sorted(name for name in book.namelist() if "/chapter-" in name):
            for paragraph in etree.fromstring(book.read(name)).iter("{*}p"):
                yield " ".join(re.sub("[\u2060\ufeff]", "", "".join(paragraph.itertext())).split())


def ljspeech_sentences(corpora: Path) -> Iterator[str]:
    """Join LJ Speech's clips, which often stop at a comma, into whole sentences."""
    clips: list[str] = []
    for clip in read_clips(corpora):
        if not clip["id"].startswith(SCORED_CHAPTERS):
            clips.append(clip["text"])
            if clip["text"].endswith("."):
                yield " ".join(clips)
                clips = []


def wikipedia_sentences(path: Path) -> list[str]:
    """Read the sentences of Wikipedia Homograph Data, which bring present-day words."""
    with path.open(encoding="utf-8", newline="") as rows:
        return [row["sentence"] for row in csv.DictReader(rows, delimiter="\t")]


def is_prose(text: str) -> bool:
    """Tell running text from headings, tables and text in other alphabets."""
    plain = re.fullmatch(r"[A-Za-z0-9 ,.;:?!'\"()‘’“”—…-]+", text) and re.search("[a-z]", text)
    return bool(plain and re.search(r"[.?!]\W*$", text)) and len(text.split()) <= LONGEST_PARAGRAPH


def word_runs(text: str) -> set[tuple[str, ...]]:
    """List every run of `SHARED_RUN` words in a text."""
    words = re.findall("[a-z]+", text.lower())
    return {tuple(words[i : i + SHARED_RUN]) for i in range(len(words) - SHARED_RUN + 1)}


def scored_runs(corpora: Path) -> set[tuple[str, ...]]:
    """List the runs of words in the texts that are kept for scoring."""
    texts = [sentence.text for sentence in read_helsinki(corpora / "helsinki/valid.txt")]
    for name in SCORING_CORPORA:
        texts += (corpora / name / "metadata.csv").read_text("utf-8").splitlines()
    return set().union(*map(word_runs, texts))
