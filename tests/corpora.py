"""Small corpora cut from the shared ones, and a measure of alignments."""

import re
from difflib import SequenceMatcher

import numpy as np
from needs import shared


def slt_texts(count, first=0):
    prompts = shared("corpora/arctic_slt/etc/txt.done.data").read_text()
    return dict(re.findall(r'\( (\S+) "(.*)" \)', prompts)[first : first + count])


def slt_sound(name):
    return shared(f"corpora/arctic_slt/wav/{name}.flac")


def slt_utt(name):
    return shared(f"corpora/arctic_slt/festival/utts/{name}.utt")


def plain_corpus(folder, count, *, utts=False):
    """Sound files with a same-named .txt, or .utt."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in slt_texts(count).items():
        (folder / f"{name}.flac").write_bytes(slt_sound(name).read_bytes())
        if utts:
            (folder / f"{name}.utt").write_bytes(slt_utt(name).read_bytes())
        else:
            (folder / f"{name}.txt").write_text(text)
    return folder


def boundary_errors(words, reference):
    """Of the start and end of each word that the two spell alike."""
    texts = [[word.text.lower() for word in side] for side in (words, reference)]
    blocks = SequenceMatcher(None, *texts, autojunk=False).get_matching_blocks()
    pairs = [(words[i + k], reference[j + k]) for i, j, size in blocks for k in range(size)]
    return [error for a, b in pairs for error in (a.start - b.start, a.end - b.end)]


def within_50_ms(errors):
    assert len(errors) > 10
    return np.mean(np.abs(errors) <= 0.05)
