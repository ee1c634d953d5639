"""Results that are the shell's JSON records, text and pictures."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any

from . import _html
from ._errors import Problem
from ._shell import Json, Spans, of_type, problems


def _wrapped(field: str, value: Any) -> Any:
    if isinstance(value, dict):
        return Record(**value)
    if isinstance(value, list):
        return [_wrapped(field, item) for item in value]
    return float("inf") if field == "parses" and value == "infinite" else value


class Record(SimpleNamespace):
    """A JSON record of the shell. Its fields are attributes, and can be had by `[name]` too."""

    def __init__(self, /, **fields: Any) -> None:
        vars(self).update({name: _wrapped(name, v) for name, v in fields.items()})

    def __getitem__(self, field: str) -> Any:
        return vars(self)[field]

    def __contains__(self, field: str) -> bool:
        return field in vars(self)


class Finding(Record):
    """One possible cause. A field below that its `kind` does not have is `None`, or empty."""

    kind: str
    """Such as `clash`, `unknown-word`, `missing-rule` or `gap`."""
    span: list[int]
    rank: int | None = None
    """Findings that belong together have the same."""
    rule: str | None = None
    file: str | None = None
    line: int | None = None
    path: list[str] | None = None
    """The features that lead to a clash."""
    values: list[str] | None = None
    """The two that clash."""
    mother: str | None = None
    daughters: list[str] | None = None
    edits: list[Record]
    """A repair that has been tried. Each has `file`, `line`, and `after`, the new line."""

    def __init__(self, /, **fields: Any) -> None:
        super().__init__(**fields)
        vars(self).setdefault("edits", [])


class Output:
    """Text for people, as the shell prints it. A notebook shows it in colour."""

    def __init__(self, spans: Callable[[], Spans]) -> None:
        self._make_spans = spans

    @cached_property
    def _spans(self) -> Spans:
        return self._make_spans()

    def __getstate__(self) -> Json:
        return {**vars(self), "_spans": self._spans, "_make_spans": None}

    def __repr__(self) -> str:
        return "".join(text for _, text in self._spans).rstrip("\n")

    def _repr_html_(self) -> str:
        return _html.block(self._spans)


class Explanation(Output):
    """Why a sentence has no parse, or has one that it should not. It prints as `why` does."""

    def __init__(self, record: Json, spans: Callable[[], Spans]) -> None:
        super().__init__(spans)
        self.parses: int | float = _wrapped("parses", record["parses"])
        """The number of parses that the sentence has."""
        self.findings = [Finding(**finding) for finding in record["findings"]]
        """The likeliest first."""


class Sentences(list[str]):
    """The sentences of a meaning, sorted. It is a list, and says why if it is empty."""

    def __init__(self, record: Json) -> None:
        super().__init__(record["sentences"])
        self.findings = [Finding(**finding) for finding in record.get("findings", [])]
        """Where there is no sentence, the causes. Each has a `message`."""


class Corpus:
    """The results of a corpus. Iterating gives the `rec` record of each sentence."""

    def __init__(self, records: list[Json]) -> None:
        self.sentences = [Record(**record) for record in of_type("rec", records)]
        """Each has `line`, `words`, `parses` (`None` at a limit), `expected`, `unknown` and `ok`."""
        self.failures = [sentence for sentence in self.sentences if not sentence.ok]
        self.errors: list[Problem] = problems("error", records)
        """Malformed lines, and the limits that sentences reached."""
        self.warnings: list[Problem] = problems("warning", records)
        self.ok = not self.failures and not self.errors

    def __iter__(self) -> Iterator[Record]:
        return iter(self.sentences)

    def __len__(self) -> int:
        return len(self.sentences)

    def __repr__(self) -> str:
        sentences = "1 sentence" if len(self) == 1 else f"{len(self)} sentences"
        lines = [f"{sentences}, {len(self.failures)} failed"]
        for failure in self.failures:
            expected = "some" if failure.expected is None else failure.expected
            counts = f"{failure.parses} found, {expected} expected"
            lines.append(f"line {failure.line}: {counts}: {' '.join(failure.words)}")
        return "\n".join([*lines, *map(str, self.errors)])


@dataclass(frozen=True)
class NextWords:
    """What can follow the beginning of a sentence."""

    words: list[str]
    end: bool
    """Whether the sentence may stop here."""

    def __iter__(self) -> Iterator[str]:
        return iter(self.words)


class Picture(str):
    """SVG, which a notebook draws."""

    def _repr_html_(self) -> str:
        has_variables = "variable v" in self
        return _html.inline(self) if has_variables else _html.image(self, "a picture")

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text("<chartwright.Picture>")
