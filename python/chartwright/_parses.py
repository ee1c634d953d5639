"""The parses of a sentence, and their trees."""

import json
import math
import operator
import warnings
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import Literal, overload

from . import _html
from ._category import Category, categories_of
from ._errors import Error
from ._native import Parses as NativeParses
from ._native import Tree as NativeTree
from ._results import Picture, Record
from ._shell import Json, Origin, Shell, quoted, spelt

_TREES_DRAWN = 6
_MOST_READINGS = 10_000

Features = bool | str | Iterable[str]
Shown = Literal["tree", "mrs", "dmrs"]


def count_of(parses: NativeParses) -> int | float:
    count = parses.count()
    # `int` refuses a string of more than some thousand digits.
    return math.inf if count == "infinite" else int(Decimal(count))


def _changed() -> Error:
    return Error("the grammar has changed since this result was pickled")


class _Parse:
    """What the nodes of one tree share. Its categories are read only when they are asked for.

    A pickle has the shape and the meaning. For more than that, the sentence is parsed again.
    """

    def __init__(self, parses: "Parses", number: str, native: NativeTree) -> None:
        self.parses, self.number, self.nodes = parses, number, native.nodes()
        self.brackets: dict[int, str] = {}
        vars(self)["native"] = native

    @cached_property
    def native(self) -> NativeTree:
        native = self.parses._native.tree(self.number)
        if native is None or native.nodes() != self.nodes:
            raise _changed()
        return native

    def __getstate__(self) -> Json:
        state = {**vars(self), "reading": self.reading, "meaning": self.meaning}
        return {
            name: value
            for name, value in state.items()
            if name not in ("native", "categories")
        }

    @cached_property
    def reading(self) -> tuple[str | None, str | None, float | None]:
        return self.parses._native.reading(self.number) or (None, None, None)

    @cached_property
    def meaning(self) -> str | None:
        return self.native.meaning_value()

    @cached_property
    def record(self) -> Json:
        record: Json = json.loads(self.native.record())
        return record

    @cached_property
    def categories(self) -> list[Category]:
        return categories_of(self.native.categories())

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
        """Its category, with all that the whole parse puts there. Nothing is left out."""
        return self._parse.categories[self._number]

    @property
    def mrs(self) -> str | None:
        """With a TDL grammar, the meaning of the whole parse in SimpleMRS."""
        return self._parse.reading[0]

    @property
    def derivation(self) -> str | None:
        """With a TDL grammar, the whole parse as a profile has it."""
        return self._parse.reading[1]

    @property
    def score(self) -> float | None:
        """With a ranking model, that of the whole parse."""
        return self._parse.reading[2]

    @property
    def semantics(self) -> str | None:
        """NLTK's `SEM` for the whole parse, reduced."""
        return self._parse.meaning

    @property
    def analyses(self) -> list[Record]:
        """With an LFG grammar, the f-structure and equations of the whole parse."""
        return [Record(**each) for each in self._parse.record.get("analyses", [])]

    def subtrees(self) -> Iterator["Tree"]:
        """This node and all below it, in reading order."""
        pending = [self]
        while pending:
            yield (tree := pending.pop())
            pending.extend(reversed(tree.children))

    def leaves(self) -> list[str]:
        """Its words."""
        return [tree.word for tree in self.subtrees() if tree.word is not None]

    def draw(self, *, features: Features = True, show: Shown = "tree") -> Picture:
        """A picture with a matrix at each node, with labels alone, or with some features such as `"SEM"`.

        With a TDL grammar, `show` can be the whole parse's `"mrs"`, or its dependency graph `"dmrs"`.
        """
        return Picture(self.export("svg", features=features, show=show))

    def export(
        self,
        format: Literal["svg", "dot", "latex", "penn"],
        *,
        features: Features = False,
        show: Shown = "tree",
    ) -> str:
        """The same as a file for another program."""
        parse = self._parse
        if show in ("mrs", "dmrs"):
            return parse.parses._native.meaning_picture(
                parse.number, format, show == "dmrs"
            )
        if show != "tree":
            raise ValueError(f"show is 'tree', 'mrs' or 'dmrs', not {show!r}")
        if isinstance(features, str):
            return parse.native.picture(self._number, format, features.split(","))
        paths = (
            list(features)
            if isinstance(features, Iterable)
            else []
            if features
            else None
        )
        return parse.native.picture(self._number, format, paths)

    def __getstate__(self) -> Json:
        # It is to print without its grammar.
        repr(self)
        return vars(self)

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
        brackets = self._parse.brackets
        if self._number not in brackets:
            brackets[self._number] = self.export("penn").rstrip("\n")
        return brackets[self._number]

    def _repr_svg_(self) -> str:
        return self.export("svg")

    def _repr_html_(self) -> str:
        tree = _html.image(self.export("svg"), repr(self))
        if self._number == 0 and self.mrs:
            return tree + _html.inline(
                self.export("svg", show="dmrs"), self.export("svg", show="mrs")
            )
        if self._number == 0 and self.semantics:
            return tree + _html.block(
                [("Faint", "meaning: "), ("Atom", self.semantics)]
            )
        return tree


class Parses:
    """All parses of a sentence, packed. Iterating or indexing builds only the trees asked for.

    Of infinitely many trees, it gives those that go round no cycle. It is false if there is none.
    """

    def __init__(self, shell: Shell, words: list[str]) -> None:
        self._origin, self.words = Origin(shell), words
        vars(self)["_native"] = shell.parse(words)
        self.count = count_of(self._native)
        """The exact number of trees: an `int`, or `math.inf` if rules form a cycle."""

    @cached_property
    def _native(self) -> NativeParses:
        parses = self._origin.shell.parse(self.words)
        if count_of(parses) != self.count:
            raise _changed()
        return parses

    def __getstate__(self) -> Json:
        return {name: value for name, value in vars(self).items() if name != "_native"}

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
        digits = str(Decimal(number))
        tree = self._native.tree(digits)
        return Tree(_Parse(self, digits, tree), 0) if tree else None

    @cached_property
    def categories(self) -> list[Category]:
        """The different categories that span the sentence."""
        return [categories_of(table)[0] for table in self._native.categories()]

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
        """With a TDL grammar, the SimpleMRS of each reading. Past 10,000 or the setting `shown`, it warns and stops."""
        return [mrs for mrs, _, _ in self._readings]

    @property
    def derivations(self) -> list[str]:
        """With a TDL grammar, the derivation of each of those readings, as in a profile."""
        return [derivation for _, derivation, _ in self._readings]

    @property
    def scores(self) -> list[float]:
        """With a ranking model, the score of each of those readings. The best is first."""
        return [score for _, _, score in self._readings if score is not None]

    @cached_property
    def _readings(self) -> list[tuple[str, str, float | None]]:
        most = int(spelt(self._origin.recipe.settings.get("shown", _MOST_READINGS)))
        each = (self._native.reading(str(number)) for number in range(most))
        readings = list(iter(lambda: next(each, None), None))
        if most == len(readings) < self.count:
            message = f"only {most} of {self._summary()} are listed; each tree has its own `mrs` and `derivation`"
            warnings.warn(message, stacklevel=4)
        return readings

    @cached_property
    def _record(self) -> Json:
        return self._origin.shell.record("rec", f"rec([{quoted(self.words)}])")

    def chart(self) -> Picture:
        """The categories over each span, with those that are in a parse marked."""
        commands = f"rec([{quoted(self.words)}])\nchart --format svg"
        return Picture(self._origin.shell.record("picture", commands)["text"])

    def _summary(self) -> str:
        if isinstance(self.count, float):
            return "infinitely many parses"
        return {0: "no parse", 1: "1 parse"}.get(
            self.count, f"{Decimal(self.count)} parses"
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
