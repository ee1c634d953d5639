"""The parses of a sentence, and their trees."""

import json
import math
import operator
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import Literal, overload

from . import _html, _native
from ._category import Categories, Category
from ._results import Picture, Record
from ._shell import Json, Shell, quoted

_TREES_DRAWN = 6


def count_of(parses: _native.Parses) -> int | float:
    count = parses.count()
    # `int` refuses a string of more than some thousand digits.
    return math.inf if count == "infinite" else int(Decimal(count))


class _Parse:
    """What the nodes of one tree share. Its categories are read only when they are asked for."""

    def __init__(self, native: _native.Tree) -> None:
        self.native = native
        self.nodes = native.nodes()

    @cached_property
    def record(self) -> Json:
        record: Json = json.loads(self.native.record())
        return record

    @cached_property
    def categories(self) -> Categories:
        return Categories(self.record)

    @cached_property
    def node_records(self) -> dict[int, Json]:
        records, pending = {}, [(0, self.record["root"])]
        while pending:
            number, record = pending.pop()
            records[number] = record
            children = range(*self.nodes[number][3])
            pending.extend(zip(children, record["children"], strict=True))
        return records


class Tree:
    """A parse, or a node with all below it. It prints in brackets, and a notebook draws it."""

    def __init__(self, parse: _Parse, number: int) -> None:
        self._parse, self._number = parse, number
        label, span, word, self._children = parse.nodes[number]
        self.label = label
        """The name of its category. For a word that stands inside a rule, the word."""
        self.span = span
        """The positions before its first word and after its last, from 0."""
        self.word = word
        """`None` for a phrase."""

    @cached_property
    def children(self) -> list["Tree"]:
        """Its daughters, from the left."""
        return [Tree(self._parse, number) for number in range(*self._children)]

    @property
    def rule(self) -> str | None:
        """The rule that built it, unless it is a word."""
        return self._record.get("rule")

    @property
    def category(self) -> Category:
        """Its category, with all that the whole parse puts there."""
        return self._parse.categories.whole(self._record["category"])

    @property
    def analyses(self) -> list[Record]:
        """With an LFG grammar, the f-structure and equations of the whole parse."""
        return [Record(**each) for each in self._parse.record.get("analyses", [])]

    @property
    def mrs(self) -> str | None:
        """With a TDL grammar, the SimpleMRS of the whole parse."""
        return self._parse.record.get("mrs")

    def subtrees(self) -> Iterator["Tree"]:
        """This node and all below it, in reading order."""
        pending = [self]
        while pending:
            yield (tree := pending.pop())
            pending.extend(reversed(tree.children))

    def leaves(self) -> list[str]:
        """Its words."""
        return [tree.word for tree in self.subtrees() if tree.word is not None]

    def draw(self, *, features: bool = True) -> Picture:
        """A picture with a matrix at each node, or with labels alone."""
        return Picture(self.export("svg", features=features))

    def export(
        self, format: Literal["svg", "dot", "latex", "penn"], *, features: bool = False
    ) -> str:
        """The tree as a file for another program."""
        return self._parse.native.picture(self._number, format, features)

    def __eq__(self, other: object) -> bool:
        """Trees are equal if their spans, rules, words and categories are."""
        if not isinstance(other, Tree):
            return NotImplemented
        return self._record == other._record

    def __hash__(self) -> int:
        return hash(repr(self))

    @property
    def _record(self) -> Json:
        return self._parse.node_records[self._number]

    def __repr__(self) -> str:
        return self.export("penn").rstrip("\n")

    def _repr_svg_(self) -> str:
        return self.export("svg")

    def _repr_html_(self) -> str:
        return _html.image(self.export("svg"), repr(self))


class Parses:
    """All parses of a sentence, packed. Iterating or indexing builds only the trees asked for.

    Of infinitely many trees, it gives those that go round no cycle. It is false if there is none.
    """

    def __init__(self, shell: Shell, words: list[str]) -> None:
        self._shell, self._native = shell, shell.parse(words)
        self.words = words
        self.count = count_of(self._native)
        """The exact number of trees: an `int`, or `math.inf` if rules form a cycle."""

    def __bool__(self) -> bool:
        return self.count > 0

    def __len__(self) -> int:
        if isinstance(self.count, float):
            raise TypeError("there are infinitely many parses")
        return self.count

    def __iter__(self) -> Iterator[Tree]:
        number = 0
        while tree := self._tree(number):
            yield tree
            number += 1

    @overload
    def __getitem__(self, index: int) -> Tree: ...
    @overload
    def __getitem__(self, index: slice) -> list[Tree]: ...
    def __getitem__(self, index: int | slice) -> Tree | list[Tree]:
        if isinstance(self.count, float):
            if isinstance(index, slice):
                return list(islice(self, index.start, index.stop, index.step))
        elif isinstance(index, slice):
            return [self[number] for number in range(self.count)[index]]
        elif index < 0:
            index += self.count
        if tree := self._tree(operator.index(index)):
            return tree
        raise IndexError(f"there is no such tree: {self._summary()}")

    def _tree(self, number: int) -> Tree | None:
        native = self._native.tree(str(Decimal(number)))
        return Tree(_Parse(native), 0) if native else None

    @cached_property
    def categories(self) -> list[Category]:
        """The different categories that span the sentence."""
        records = map(json.loads, self._native.categories())
        return [Categories(record).whole(record["category"]) for record in records]

    @property
    def unknown(self) -> list[str]:
        """The words that the grammar lacks."""
        return list(self._record["unknown"])

    @property
    def semantics(self) -> list[str | None]:
        """NLTK's `SEM`, reduced, for each of `categories`."""
        return list(self._record.get("semantics", []))

    @property
    def probability(self) -> float | None:
        """That of the best parse, with a probabilistic grammar."""
        return self._record.get("probability")

    @property
    def total_probability(self) -> float | None:
        """That of the sentence, with a probabilistic grammar."""
        return self._record.get("total_probability")

    @property
    def mrs(self) -> list[str]:
        """With a TDL grammar, the SimpleMRS of each reading, up to the setting `shown`."""
        return list(self._record.get("mrs", []))

    @property
    def derivations(self) -> list[str]:
        """With a TDL grammar, the derivation of each of those readings, as in a profile."""
        return list(self._record.get("derivations", []))

    @cached_property
    def _record(self) -> Json:
        return self._shell.record("rec", f"rec([{quoted(self.words)}])")

    def chart(self) -> Picture:
        """The categories over each span, with those that are in a parse marked."""
        commands = f"rec([{quoted(self.words)}])\nchart --format svg"
        return Picture(self._shell.record("picture", commands)["text"])

    def _summary(self) -> str:
        if isinstance(self.count, float):
            return "infinitely many parses"
        return {0: "no parse", 1: "1 parse"}.get(
            self.count, f"{self._native.count()} parses"
        )

    def __repr__(self) -> str:
        return f"<{self._summary()} of {' '.join(self.words)!r}>"

    def _repr_html_(self) -> str:
        trees = list(islice(self, _TREES_DRAWN))
        note = f" ({len(trees)} shown)" if len(trees) < self.count else ""
        heading = [
            ("Word", " ".join(self.words)),
            ("Plain", ": "),
            ("Good" if self else "Bad", self._summary()),
            ("Faint", note if self else "; `why` explains it"),
        ]
        return _html.block(heading) + "".join(tree._repr_html_() for tree in trees)
