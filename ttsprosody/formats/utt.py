"""Festival's .utt files: convert their graph to an `Utterance`, and write a contour into their Target."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, decode, read_bytes
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.formats import labels, phonesets
from ttsprosody.formats.labels import Interval
from ttsprosody.formats.utt_parser import (
    Graph,
    Item,
    Node,
    Relation,
    format_value,
    parse,
    quote,
    serialise,
    walk,
)
from ttsprosody.linguistics.utterance import Boundary, Phone, Utterance, Word
from ttsprosody.linguistics.utterance_builder import make_utterance, make_word

__all__ = [
    "Graph", "is_timed", "load", "parse", "read", "serialise", "target_of", "to_utterance", "with_contour",
]  # fmt: skip

TARGET_STEP: Seconds = 0.01

# A saved file holds only the names of their tracks and waves, and Wave_Synth fails on those.
_SYNTHESIS_RELATIONS = ("Unit", "SourceCoef", "SourceSegments", "f0", "TargetCoef", "US_map", "Wave")


def read(path: PathLike, *, language: str | None = None) -> Utterance:
    """Read a .utt file as an utterance."""
    return to_utterance(load(read_bytes(path), str(path)), language=language)


def load(data: bytes, source: str) -> Graph:
    """Parse a .utt file's bytes into its graph."""
    # Festival spells out an unknown word byte by byte, which leaves invalid bytes in a UTF-8 file.
    mended = data.decode(errors="replace")
    if data.startswith(b"EST_File") and not mended.replace("\ufffd", "").isascii():
        data = mended.encode()
    return parse(decode(data, source), source)


def is_timed(graph: Graph) -> bool:
    """Tell whether the segments have times, which they lack before Festival's Duration module has run."""
    ends = (node.item.get("end") for node in graph.nodes("Segment"))
    return any(end not in ("", "0") and not end.startswith("F:") for end in ends)


def segment_intervals(graph: Graph) -> list[Interval]:
    """Return an interval for each Segment item, pauses included."""
    segments = [node.item for node in graph.nodes("Segment")]
    if not is_timed(graph):
        return labels.placeholder_times([segment.name for segment in segments])
    intervals: list[Interval] = []
    for segment in segments:
        place = f"{graph.source}:{segment.line}"
        end = labels.parse_number(segment.get("end"), place, "a segment's end time")
        intervals.append(
            labels.checked_interval(intervals[-1].end if intervals else 0.0, end, segment.name, place)
        )
    return intervals


def to_utterance(graph: Graph, *, language: str | None = None) -> Utterance:
    """Convert a graph to an utterance.

    Phrases come from punctuation and pauses: Festival's own phrases and accents are only guesses.
    """
    if "Segment" not in graph.relations:
        raise InputError(f"{graph.source}: it has no Segment relation; save it after Festival's Word module")
    intervals = segment_intervals(graph)
    text = [node.item.name for node in graph.nodes("Word")]
    language, phoneset = phonesets.language_and_phoneset((label for _, _, label in intervals), text, language)
    owners = _segment_words(graph)
    spoken: list[tuple[_WordItem | None, Phone]] = []
    owner = next((word for word, _ in owners.values()), None)
    for node, (start, end, label) in zip(graph.nodes("Segment"), intervals, strict=True):
        if not phonesets.is_silence(label):
            owner, stress = owners.get(node.item, (owner, 0))  # a stray segment joins the word before it
            spoken.append((owner, phonesets.make_phone(label, start, end, phoneset, stress=stress)))
    words = _words(graph, spoken, language)
    return make_utterance(words, intervals[-1].end if intervals else 0.0, language, target=target_of(graph))


@dataclass(eq=False)
class _WordItem:
    """A Word item, with any clitic that follows it."""

    item: Item
    text: str
    token: int


def _segment_words(graph: Graph) -> dict[Item, tuple[_WordItem, int]]:
    """Return the word and the syllable stress of each segment."""
    tokens = {node.item: i for i, top in enumerate(graph.nodes("Token")) for node in walk(top.daughters)}
    owners: dict[Item, tuple[_WordItem, int]] = {}
    word: _WordItem | None = None
    for i, node in enumerate(graph.nodes("SylStructure")):
        name, token = node.item.name, tokens.get(node.item, word.token if tokens and word else i)
        clitic = name.lower() in ("'s", "'ll", "'ve", "'d", "'re", "'m", "n't")
        if word and clitic:
            word.text += name
        elif node.daughters:
            word = _WordItem(node.item, name, token)
        for syllable in node.daughters:
            stress = {"1": 1, "2": 2}.get(syllable.item.get("stress"), 0)
            owners |= {part.item: (word, stress) for part in walk(syllable.daughters) if word}
    return owners


def _words(graph: Graph, spoken: Sequence[tuple[_WordItem | None, Phone]], language: str) -> list[Word]:
    """Group phones into their words, with punctuation and syntax. Words are guessed if the graph has none."""
    groups = [(word, [phone for _, phone in run]) for word, run in groupby(spoken, lambda pair: pair[0])]
    written = [(word, phones) for word, phones in groups if word]
    if not written:
        return labels.guess_words([phone for _, phone in spoken], language)
    tokens = [node.item for node in graph.nodes("Token")]
    ancestors = _ancestors(graph)
    next_tokens = [word.token for word, _ in written[1:]] + [len(tokens)]
    return [
        make_word(
            word.text,
            phones,
            language,
            punctuation=_punctuation(tokens, word.token, next_token),
            token=word.token,
            pos=word.item.get("pos"),
            syntax=ancestors.get(word.item, ()),
        )
        for (word, phones), next_token in zip(written, next_tokens, strict=True)
    ]


def _punctuation(tokens: Sequence[Item], own: int, next_spoken: int) -> str:
    """Return the punctuation that is written between two spoken tokens."""
    if not own < next_spoken <= len(tokens):
        return ""
    marks = tokens[own].get("punc")
    if next_spoken < len(tokens):
        marks = marks.removeprefix(".") if labels.is_abbreviation(tokens[own].name) else marks
    for silent in tokens[own + 1 : next_spoken]:
        marks += silent.get("prepunctuation") + silent.name + silent.get("punc")
    if next_spoken < len(tokens):
        marks += tokens[next_spoken].get("prepunctuation")
    return labels.plain_punctuation(marks)


def _ancestors(graph: Graph) -> dict[Item, tuple[str, ...]]:
    """Return the syntactic constituents above each word. A number tells two of one kind apart."""
    numbers = {node.item: i for i, node in enumerate(walk(graph.nodes("Syntax")))}

    def descend(nodes: Sequence[Node], path: tuple[str, ...]) -> Iterator[tuple[Item, tuple[str, ...]]]:
        """Yield each item under `nodes` with the constituents above it."""
        for node in nodes:
            yield node.item, path
            yield from descend(node.daughters, (*path, f"{node.item.name}:{numbers[node.item]}"))

    return dict(descend(graph.nodes("Syntax"), ()))


def target_of(graph: Graph) -> Contour | None:
    """Return the points of the Target relation in order of time, or `None` if it has none."""
    points = {}
    for node in walk(graph.nodes("Target")):
        item = node.item
        if "f0" in item.features and "pos" in item.features and not node.daughters:
            place = f"{graph.source}:{item.line}"
            time = labels.parse_number(item.get("pos"), place, "a target's time")
            points[time] = labels.parse_number(item.get("f0"), place, "a target's F0")
    times = sorted(points)
    return Contour(np.array(times), np.array([points[time] for time in times])) if points else None


def target_times(end: Seconds) -> Floats:
    """Return the times at which to write pitch targets, up to `end`.

    Pauses get targets too: Festival lays its pitch marks from time zero to the last segment's end.
    """
    return np.append(np.arange(0, end - TARGET_STEP / 10, TARGET_STEP), end)


def with_contour(graph: Graph, contour: Contour) -> Graph:
    """Return a copy with `contour` as its Target relation, ready for Festival's `Wave_Synth`."""
    relations = {
        name: relation for name, relation in graph.relations.items() if name not in _SYNTHESIS_RELATIONS
    }
    ends = [interval.end for interval in segment_intervals(graph)]
    targets = []
    if ends and contour.voiced.any():
        times = target_times(ends[-1])
        points = [
            Node(Item({"f0": f"{f0:.2f}", "pos": f"{time:.6f}"}))
            for time, f0 in zip(times.tolist(), contour.at(times).tolist(), strict=True)
        ]
        cuts = [0, *np.searchsorted(times, ends, "right").tolist()]
        for node, first, last in zip(graph.nodes("Segment"), cuts, cuts[1:], strict=False):
            if first < last:  # Festival would take a segment with no daughters for a target
                targets.append(Node(node.item, points[first:last]))
    return graph.with_relations({**relations, "Target": Relation(targets)})


_SHORTEST_PAUSE: Seconds = 1e-4


def _item(**features: str | float) -> Item:
    """Make an item with these features."""
    return Item({name: format_value(value) for name, value in features.items()})


def with_times(graph: Graph, utterance: Utterance) -> Graph:
    """Return a copy of `graph` timed as `utterance`, which was read from it. Each gap becomes a pause."""
    spoken: list[Item] = []
    pauses: list[list[Item]] = [[]]  # the pause items before each spoken segment, and after the last
    for node in graph.nodes("Segment"):
        if phonesets.is_silence(node.item.name):
            pauses[-1].append(node.item)
        else:
            spoken.append(node.item)
            pauses.append([])
    return _with_segments(graph, spoken, pauses, utterance.spans.tolist(), utterance.duration)


def _with_segments(
    graph: Graph,
    spoken: Sequence[Item],
    pauses: Sequence[Sequence[Item]],
    spans: Sequence[Sequence[Seconds]],
    duration: Seconds,
) -> Graph:
    """Rebuild the Segment relation with `spans` as the times of the spoken segments.

    `pauses` holds the pause items before each of them and after the last. A gap with none gets a new one.
    """
    silence = next((item.name for run in pauses for item in run), "pau")
    ends: dict[Item, Seconds] = {}
    clock = 0.0
    for item, run, (start, end) in zip([*spoken, None], pauses, [*spans, (duration, duration)], strict=True):
        if start - clock >= _SHORTEST_PAUSE:
            run = run or [_item(name=silence)]
            ends.update(zip(run, np.linspace(clock, start, len(run) + 1)[1:].tolist(), strict=True))
        if item:
            ends[item] = clock = end
    segments = Relation([Node(item) for item in ends], graph.relations["Segment"].features)
    moved = {item: Item({**item.features, "end": format_value(end)}) for item, end in ends.items()}
    graph = Graph(graph.features, graph.items, {**graph.relations, "Segment": segments}, graph.source)
    graph = graph.with_items(moved)
    return graph.with_relations(graph.relations)


def from_utterance(utterance: Utterance) -> Graph:
    """Build the relations that Festival's front end would have made for an utterance.

    Phones named for its Russian or British voices keep their names; others become US English.
    """
    phoneset = phonesets.guess_language(phone.label for phone in utterance.phones)
    native = phoneset in ("ru", "en-gb") and phoneset == utterance.language.lower()
    spans: dict[Item, tuple[Seconds, Seconds]] = {}

    def syllable_tree(word: Word, pbreak: str) -> Node:
        """Build a word's SylStructure tree, and note its segments' times in `spans`."""
        syllables = []
        for syllable in word.syllables:
            segments: dict[Item, tuple[Seconds, Seconds]] = {}
            for phone in syllable.phones:
                names = (phone.label,) if native else phonesets.to_festival(phone.symbol)
                edges = np.linspace(phone.start, phone.end, len(names) + 1).tolist()
                segments.update(zip((_item(name=name) for name in names), pairwise(edges), strict=True))
            spans.update(segments)
            syllables.append(Node(_item(name="syl", stress=syllable.stress), list(map(Node, segments))))
        return Node(
            _item(name=_word_name(word), pbreak=pbreak, **({"pos": word.pos} if word.pos else {})), syllables
        )

    words: list[Node] = []
    phrases = []
    for phrase in utterance.phrases:
        pbreak = "BB" if phrase.boundary is Boundary.SENTENCE else "B"
        own = [syllable_tree(word, pbreak if word is phrase.words[-1] else "NB") for word in phrase.words]
        phrases.append(Node(_item(name=pbreak), [Node(node.item) for node in own]))
        words += own
    relations = {
        "Token": _tokens(utterance.words, words),
        "Word": [Node(word.item) for word in words],
        "Phrase": phrases,
        "Syllable": [Node(syllable.item) for word in words for syllable in word.daughters],
        "Segment": [],
        "SylStructure": words,
        "IntEvent": [],
        "Intonation": [],
    }
    text = " ".join(_word_name(word) + word.punctuation for word in utterance.words)
    features = {"max_id": "0", "type": "Text", "iform": format_value(quote(text))}  # Scheme's string, quoted
    graph = Graph(features, [], {name: Relation(nodes) for name, nodes in relations.items()})
    return _with_segments(
        graph, list(spans), [()] * (len(spans) + 1), list(spans.values()), utterance.duration
    )


def _word_name(word: Word) -> str:
    """Return a word's text, or its phones if it has none."""
    return word.text or "".join(phone.symbol for phone in word.phones)


def _tokens(words: Sequence[Word], nodes: Sequence[Node]) -> list[Node]:
    """Build the Token relation, with each token above its words."""
    tokens = []
    for _, group in groupby(zip(words, nodes, strict=True), lambda pair: pair[0].token):
        run = list(group)
        name, marks = "-".join(_word_name(word) for word, _ in run), run[-1][0].punctuation
        punc = {"punc": marks.replace("…", "...").replace("—", "-")} if marks else {}
        item = _item(name=name, **punc, whitespace=" ", prepunctuation="")
        tokens.append(Node(item, [Node(node.item) for _, node in run]))
    return tokens
