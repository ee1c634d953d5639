"""Errors and warnings, with their places."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

_RAISE_A_LIMIT = re.compile(r"raise the limit with `set (max-[a-z-]+) N`")
_ADVICE = {
    "name one with --notation": "name one with `notation=`",
    "`why --all` shows them": "`findings` has them",
    "`why --not`": "`why_not`",
}


@dataclass(frozen=True)
class Problem:
    """An error or a warning. Lines and columns count from 1."""

    message: str
    file: str | None = None
    line: int | None = None
    column: int | None = None
    help: str | None = None

    def __str__(self) -> str:
        parts = (self.file, self.line, self.column)
        place = ":".join(str(part) for part in parts if part is not None)
        text = f"{place}: {self.message}" if place else self.message
        return f"{text}\n  help: {self.help}" if self.help else text


class Error(Exception):
    """Whatever chartwright refuses. It has the fields of the first of its `problems`."""

    def __init__(self, problem: Problem | str, later: Sequence[Problem] = ()) -> None:
        super().__init__(problem, later)
        first = Problem(problem) if isinstance(problem, str) else problem
        self.problems = [first, *later]
        self.message = first.message
        self.file = first.file
        self.line = first.line
        self.column = first.column
        self.help = first.help

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class GrammarError(Error):
    """A grammar cannot be loaded. `problems` has all its errors."""


class LimitError(Error):
    """Work has stopped at a limit, which `Grammar.using` can raise."""


class InternalError(Error):
    """A fault in chartwright itself."""


def in_python(text: str) -> str:
    """The shell's advice names its own commands."""
    for theirs, ours in _ADVICE.items():
        text = text.replace(theirs, ours)
    return text


def problem_of(record: dict[str, Any]) -> Problem:
    get = record.get
    message = in_python(record["message"])
    return Problem(message, get("file"), get("line"), get("column"), get("help"))


def error_of(problems: Sequence[Problem]) -> Error:
    first, *later = problems
    limit = _RAISE_A_LIMIT.search(first.help or "")
    if not limit:
        return Error(first, later)
    advice = f"if that is meant, use `grammar.using({limit[1].replace('-', '_')}=N)`"
    return LimitError(replace(first, help=advice), later)


def from_native(
    message: str, help: str | None, place: tuple[str, int, int] | None
) -> Error:
    file, line, column = place or (None, None, None)
    return error_of([Problem(message, file, line, column, help)])
