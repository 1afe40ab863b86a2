"""Every place in some plain books where an English rule changes what eSpeak says, or ends a sentence.

    python benchmarks/reading_rules.py BOOK.txt... [--sample 200 --seed 1]

A place is a word whose phones or stress differ from eSpeak's own reading among the same neighbours, or a
line end at which a sentence ends although it would not at a space. Places go to standard output, one a
line, for someone to judge; their counts go to standard error.
"""

import argparse
import random
import re
import sys
from collections import Counter
from dataclasses import replace
from functools import cache
from pathlib import Path

from ttsprosody.core.script import Speaker
from ttsprosody.engines import ENGINES
from ttsprosody.engines.base import expand_tokens
from ttsprosody.text.reader import read_script

NEIGHBOURS = 5  # on each side, as context for eSpeak's own rules and for the judge
ENGINE = ENGINES["espeak"](Speaker(language="en-us"))


def written(tokens):
    return " ".join(token.text + token.punctuation for token in tokens)


@cache
def phones(tokens):
    """eSpeak's phones for each token, with the main stress of a longer word."""
    said = [""] * len(tokens)
    for word in ENGINE.speak(expand_tokens(tokens, "en")).utterance.words:
        stressed = len(word.phones) > 4
        said[word.token] += "".join("ˈ" * (stressed and p.stress == 1) + p.symbol for p in word.phones)
    return said


def changed_readings(sentences):
    for tokens in sentences:
        for i, token in enumerate(tokens):
            if not token.said:
                continue
            before, after = tokens[max(i - NEIGHBOURS, 0) : i], tokens[i + 1 : i + 1 + NEIGHBOURS]
            ruled = (*before, token, *after)
            ours = phones(ruled)[len(before)]
            own = phones(tuple(replace(word, said=()) for word in ruled))[len(before)]
            if ours != own:
                kind = "homograph" if token.said[0].ipa else "reading"
                yield kind, f"{written(before)} [{written([token])} /{own}/ > /{ours}/] {written(after)}"


def sentence_ends(sentences):
    """The index of each sentence, by the number of letters and digits up to its end."""
    count, ends = 0, {}
    for i, tokens in enumerate(sentences):
        count += sum(map(str.isalnum, written(tokens)))
        ends[count] = i
    return ends


def line_ends(text, script):
    unwrapped = read_script(re.sub(r"(?<=[^\s-])[ \t]*\n[ \t]*(?=\S)", " ", text), markup=False)
    anyway = sentence_ends([sentence.tokens for sentence in unwrapped])
    for count, i in sentence_ends([sentence.tokens for sentence in script]).items():
        if count not in anyway and not script[i].continues:
            before, after = script[i].tokens[-NEIGHBOURS:], script[i + 1].tokens[:NEIGHBOURS]
            yield "line end", f"{written(before)} ¶ {written(after)}"


def places(book):
    text = book.read_text(encoding="utf-8-sig")
    script = list(read_script(text, source=book.name))
    for kind, place in (*changed_readings([s.tokens for s in script]), *line_ends(text, script)):
        yield book.stem, kind, place


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("books", nargs="+", type=Path)
    parser.add_argument("--sample", type=int, help="list only this many places, drawn at random")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    found = [place for book in arguments.books for place in places(book)]
    print(len(found), "places:", dict(Counter(kind for _, kind, _ in found)), file=sys.stderr)
    if arguments.sample:
        found = random.Random(arguments.seed).sample(found, min(arguments.sample, len(found)))
    for place in sorted(found):
        print(*place, sep="\t")


if __name__ == "__main__":
    main()
