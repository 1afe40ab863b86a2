"""Put an utterance into Festival's graph: new times for a graph that was read, or a whole new one."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from ttsprosody.core.units import Seconds
from ttsprosody.formats import phonesets
from ttsprosody.formats.relations import Graph, Item, Node, Relation, format_value, quote
from ttsprosody.linguistics.utterance import Boundary, Utterance, Word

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
