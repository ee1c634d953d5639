"""The shell behind a grammar, and how Python's values are typed into it."""

import json
import os
import pickle
import re
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from . import _native
from ._errors import GrammarError, Problem, error_of, problem_of

Sentence = str | Iterable[str]
File = str | os.PathLike[str]
Setting = str | int | bool | Iterable[str]
Json = dict[str, Any]
Spans = list[tuple[str, str]]

# Besides the limits, these bear on how files are read.
_SET_BEFORE_LOADING = ("comment", "marker", "rootgloss", "promote_defaults")
_LASTING = re.compile(r"\s*(set|model|train|load|reload|new_\w+|cd)\b")


@dataclass(frozen=True)
class Recipe:
    """All that it takes to load a grammar again."""

    files: tuple[str, ...]
    texts: tuple[tuple[str, str], ...]
    notation: str | None
    encoding: str | None
    settings: Mapping[str, Setting]


def words_of(sentence: Sentence) -> list[str]:
    if isinstance(sentence, str):
        return sentence.split()
    words = list(sentence)
    for word in words:
        if not isinstance(word, str):
            raise TypeError(f"a word must be a str, not {type(word).__name__}")
    return words


def one_line(text: str) -> str:
    if "\n" in text or "\r" in text:
        raise ValueError(f"{text!r} has a line break")
    return text


def quoted(items: Iterable[object]) -> str:
    """Items as the arguments of a query, where nothing in them can be read as a command."""
    escapes = str.maketrans({"\\": "\\\\", "'": "\\'"})
    return ",".join(f"'{one_line(str(item)).translate(escapes)}'" for item in items)


def spelt(value: Setting) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, str | int):
        return str(value)
    if isinstance(value, Iterable):
        return ",".join(value)
    raise TypeError(f"expected a str, an int, a bool or paths, not {value!r}")


def options(**given: Setting | None) -> list[str]:
    return [
        f"--{name.replace('_', '-')}={spelt(value)}"
        for name, value in given.items()
        if value is not None
    ]


def file_name(file: File) -> str:
    """A name that cannot be taken for an option or for standard input."""
    name = one_line(os.fspath(file))
    return os.path.join(os.curdir, name) if name.startswith("-") else name


def of_type(kind: str, records: list[Json]) -> list[Json]:
    return [record for record in records if record["type"] == kind]


def problems(kind: str, records: list[Json]) -> list[Problem]:
    return [problem_of(record) for record in of_type(kind, records)]


def raise_errors(records: list[Json]) -> None:
    if errors := problems("error", records):
        raise error_of(errors)


def _records(spans: Spans) -> list[Json]:
    # Not `splitlines`, which also splits at characters that JSON leaves unescaped.
    lines = "".join(text for _, text in spans).split("\n")
    return [json.loads(line) for line in lines if line]


class Shell:
    """Runs one command at a time. Parsing goes past it, in a session for each thread."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.lasting: tuple[str, ...] = ()
        """The commands since the load that bear on results."""
        self.lock = threading.RLock()
        self.approximation: str | None = None
        """The command that built the automaton which the shell now holds."""
        self._idle: list[_native.Session] = []
        self._native = _native.Workbench(recipe.texts, recipe.notation, recipe.encoding)
        later = {}
        for name, value in recipe.settings.items():
            if name.startswith("max_") or name in _SET_BEFORE_LOADING:
                self.set(name, value)
            else:
                later[name] = value
        records = _records(self._native.load(recipe.files))
        if errors := problems("error", records):
            raise GrammarError(errors[0], errors[1:])
        self.warnings = problems("warning", records)
        for name, value in later.items():
            self.set(name, value)

    def set(self, name: str, value: Setting) -> None:
        self.records(one_line(f"set {name.replace('_', '-')} {spelt(value)}"))

    def attempt(self, commands: str) -> list[Json]:
        """All records, errors too."""
        with self.lock:
            return _records(self._native.run(commands, True))

    def records(self, commands: str) -> list[Json]:
        records = self.attempt(commands)
        raise_errors(records)
        return records

    def record(self, kind: str, commands: str) -> Json:
        return of_type(kind, self.records(commands))[0]

    def text(self, commands: str) -> Spans:
        with self.lock:
            return self._native.run(commands, False)

    def forget(self, commands: str) -> None:
        """After commands that may have changed the grammar or a setting."""
        self.lasting += tuple(filter(_LASTING.match, commands.splitlines()))
        self._idle, self.approximation = [], None

    def parse(self, words: list[str]) -> _native.Parses:
        idle = self._idle
        try:
            session = idle.pop()
        except IndexError:
            with self.lock:
                session = self._native.session()
        # A session that raises is not used again.
        parses = session.parse(words)
        idle.append(session)
        return parses


class Origin:
    """The shell that a result came from. A pickle has only how to make it, and it is made again if it is needed."""

    def __init__(self, shell: Shell) -> None:
        self.recipe, self._lasting = shell.recipe, shell.lasting
        self._shell: Shell | None = shell

    @property
    def shell(self) -> Shell:
        if self._shell is None:
            self._shell = _shell_of(pickle.dumps((self.recipe, self._lasting)))
        return self._shell

    def __getstate__(self) -> Json:
        return {**vars(self), "_shell": None}


@lru_cache(maxsize=2)
def _shell_of(pickled: bytes) -> Shell:
    """Workers return many results of one grammar."""
    recipe, lasting = pickle.loads(pickled)
    shell = Shell(recipe)
    shell.attempt("\n".join(lasting))
    return shell
