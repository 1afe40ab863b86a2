"""Parse and write Festival's .utt syntax without loss, as a graph of items in relations."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from ttsprosody.core.errors import InputError

# Values stay as the file spells them, so `"0"` and `0`, `F:` functions and nested sets all survive.
Features: TypeAlias = Mapping[str, str]

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_TOKEN = re.compile(rf"{_QUOTED}|[^ \t\n]+", re.DOTALL)
_LINE = re.compile(rf'(?:[^"\n]+|(?<![^ \t]){_QUOTED}|")*\n?', re.DOTALL)  # a value may hold a line end
_BARE = re.compile(r'(?!F:)[^\s"\\;()\d.+-][^\s"\\;()]*')
_MAX_DEPTH = 200


def format_value(value: str | float) -> str:
    """Format a feature value as the file holds it. Text that could pass for anything else is quoted."""
    if not isinstance(value, str):
        return str(round(value, 6))
    return value if _BARE.fullmatch(value) else quote(value)


def quote(text: str) -> str:
    """Put text in double quotes, escaping quotes and backslashes."""
    return '"' + re.sub(r'(["\\])', r"\\\1", text) + '"'


@dataclass(frozen=True, eq=False, slots=True)
class Item:
    """One item, which many relations may share."""

    features: Features
    line: int = 0  # in the file that it came from

    def get(self, name: str) -> str:
        """Return a feature's text, or "" if the item lacks it."""
        value = self.features.get(name, "")
        return re.sub(r"(?s)\\(.)", r"\1", value[1:-1]) if value.startswith('"') else value

    @property
    def name(self) -> str:
        """The `name` feature."""
        return self.get("name")


@dataclass(frozen=True, slots=True)
class Node:
    """An item's place in one relation, with the nodes below it."""

    item: Item
    daughters: Sequence[Node] = ()


def walk(nodes: Sequence[Node]) -> Iterator[Node]:
    """Yield each node, then its descendants."""
    for node in nodes:
        yield node
        if node.daughters:
            yield from walk(node.daughters)


@dataclass(frozen=True)
class Relation:
    """A list of trees; a plain list is one whose nodes have no daughters."""

    nodes: Sequence[Node]
    features: Features = field(default_factory=dict)


@dataclass(frozen=True)
class Graph:
    """A whole Festival utterance: its features, items and relations."""

    features: Features
    items: Sequence[Item]
    relations: Mapping[str, Relation]
    source: str = "utterance"  # its name in messages

    def nodes(self, relation: str) -> Sequence[Node]:
        """Return the top nodes of a relation; none if it is absent."""
        return self.relations[relation].nodes if relation in self.relations else ()

    def with_relations(self, relations: Mapping[str, Relation]) -> Graph:
        """Return a copy with just these relations and their items. New items get an `id`."""
        used = dict.fromkeys(node.item for relation in relations.values() for node in walk(relation.nodes))
        numbers = [self.features.get("max_id", ""), *(item.features.get("id", "")[1:] for item in used)]
        last = max((int(number) for number in numbers if number.isdecimal()), default=0)
        new = [item for item in used if "id" not in item.features]
        named = {item: Item({"id": f"_{i}", **item.features}) for i, item in enumerate(new, last + 1)}
        graph = Graph({**self.features, "max_id": str(last + len(new))}, list(used), relations, self.source)
        return graph.with_items(named)

    def with_items(self, changed: Mapping[Item, Item]) -> Graph:
        """Return a copy with some items replaced, in every relation that holds them."""

        def copy(nodes: Sequence[Node]) -> list[Node]:
            """Copy trees, replacing the changed items."""
            return [Node(changed.get(n.item, n.item), n.daughters and copy(n.daughters)) for n in nodes]

        relations = {name: Relation(copy(old.nodes), old.features) for name, old in self.relations.items()}
        return Graph(self.features, [changed.get(item, item) for item in self.items], relations, self.source)


def parse(text: str, source: str) -> Graph:
    """Parse the text of a .utt file. `source` is its name in messages."""
    return _UttParser(text, source).graph()


class _UttParser:
    """A parser of one .utt file, which tracks the line number for its errors."""

    def __init__(self, text: str, source: str) -> None:
        """Start at the first line of `text`. `source` is its name in messages."""
        self.source = source
        self.line = 1
        self.rows = self._rows(text)

    def _rows(self, text: str) -> Iterator[list[str]]:
        """Yield the tokens of each line that has any, and keep `line` up to date."""
        next_line = 1
        for line in _LINE.findall(text):
            if tokens := _TOKEN.findall(line):
                self.line = next_line
                yield tokens
            next_line += line.count("\n")

    def error(self, cause: str, line: int = 0) -> InputError:
        """Return an error at `line`, or else at the current line."""
        return InputError(f"{self.source}:{line or self.line}: {cause}; save it again with utt.save")

    def until(self, end: str) -> Iterator[list[str]]:
        """Yield the rows before the one that starts with `end`, and consume that one."""
        for row in self.rows:
            if row[0] == end:
                return
            yield row
        raise self.error(f"the file is cut short before {end}")

    def expect(self, *words: str) -> list[str]:
        """Consume a row that must start with `words`, and return the rest of it."""
        row = next(self.rows, [])
        if tuple(row[: len(words)]) != words:
            raise self.error(f"{'expected' if row else 'the file is cut short before'} {' '.join(words)}")
        return row[len(words) :]

    def graph(self) -> Graph:
        """Parse the whole file."""
        self.expect("EST_File", "utterance")
        list(self.until("EST_Header_End"))
        features = self.features(self.expect("Features"))
        self.expect("Stream_Items")
        items: dict[str, Item] = {}
        for number, *tokens in self.until("End_of_Stream_Items"):
            if not number.isdecimal() or number in items:
                raise self.error(f"expected a new item number, not {number[:30]!r}")
            items[number] = Item(self.features(tokens), self.line)
        self.expect("Relations")
        relations = {}
        for row in self.until("End_of_Relations"):
            if row[0] != "Relation" or row[2:3] != [";"] or row[1] in relations:
                raise self.error("expected the start of a new relation")
            own = self.features(row[3:])
            relations[row[1]] = Relation(self.nodes(items), own)
        self.expect("End_of_Utterance")
        if next(self.rows, None):
            raise self.error("more follows the end of the utterance, and a file holds only one")
        return Graph(features, list(items.values()), relations, self.source)

    def features(self, tokens: list[str]) -> Features:
        """Parse `name value ;` fields. A value may be a nested set in brackets."""
        if len(tokens) % 3 == 0 and tokens[2::3].count(";") == len(tokens) // 3 and "(" not in tokens:
            return dict(zip(tokens[::3], tokens[1::3], strict=True))
        if tokens == ["()"]:
            return {}
        features, first, depth = {}, 0, 0
        for i, token in enumerate(tokens):
            depth += (token == "(") - (token == ")")
            if token == ";" and not depth:
                if i - first != 2 and (i - first < 2 or tokens[first + 1] != "("):
                    break
                features[tokens[first]] = " ".join(tokens[first + 1 : i])
                first = i + 1
        if first < len(tokens):
            raise self.error(f"the feature {tokens[first][:30]!r} is cut short or garbled")
        return features

    def nodes(self, items: Mapping[str, Item]) -> list[Node]:
        """Parse one relation into trees.

        Rows are `node item up down next previous`, in any order, with 0 for no link.
        """
        opening, rows = self.line, {}
        for row in self.until("End_of_Relation"):
            if len(row) != 6 or row[0] in rows or not "".join(row).isdecimal():
                raise self.error("expected a new node as six numbers")
            if row[1] not in items:
                raise self.error(f"there is no item {row[1]}")
            rows[row[0]] = (items[row[1]], row[2], row[3], row[4], row[5], self.line)

        def siblings(number: str, line: int, depth: int) -> list[Node]:
            """Build the nodes that follow on from node `number`, taking their rows out of `rows`."""
            nodes = []
            while number != "0":
                if number not in rows or depth > _MAX_DEPTH:
                    raise self.error(f"the link to node {number} is broken", line)
                item, _, down, number, _, line = rows.pop(number)
                nodes.append(Node(item, () if down == "0" else siblings(down, line, depth + 1)))
            return nodes

        head = next((number for number, row in rows.items() if row[1] == row[4] == "0"), "0")
        nodes = siblings(head, opening, 0)
        if rows:
            number, (*_, line) = next(iter(rows.items()))
            raise self.error(f"nothing links to node {number}", line)
        return nodes


def serialise(graph: Graph) -> str:
    """Write a graph as the text of a .utt file."""
    numbers = {item: i for i, item in enumerate(graph.items, 1)}
    lines = ["EST_File utterance", "DataType ascii", "version 2", "EST_Header_End"]
    lines += [f"Features {_format_features(graph.features)}", "Stream_Items"]
    lines += [f"{i} {_format_features(item.features)}" for item, i in numbers.items()]
    lines += ["End_of_Stream_Items", "Relations"]
    for name, relation in graph.relations.items():
        lines.append(f"Relation {name} ; {_format_features(relation.features)}")
        lines += _node_rows(relation.nodes, numbers)
        lines.append("End_of_Relation")
    return "\n".join([*lines, "End_of_Relations", "End_of_Utterance", ""])


def _format_features(features: Features) -> str:
    """Write features as `name value ;` fields."""
    return "".join(f"{name} {value} ; " for name, value in features.items()) or "()"


def _node_rows(top: Sequence[Node], numbers: Mapping[Item, int]) -> list[str]:
    """Write a relation's rows. Siblings are numbered in a run, and only the first links up to the mother."""
    rows: list[str] = []
    runs, free = [(top, 0)], len(top) + 1
    for nodes, mother in runs:  # breadth first: `runs` grows as daughters are met
        for i, node in enumerate(nodes):
            own = len(rows) + 1
            down = free if node.daughters else 0
            if down:
                runs.append((node.daughters, own))
                free += len(node.daughters)
            up, before = (0, own - 1) if i else (mother, 0)
            after = own + 1 if i + 1 < len(nodes) else 0
            rows.append(f"{own} {numbers[node.item]} {up} {down} {after} {before}")
    return rows
