"""Stand-ins for ACE's parser and generator in PyDelphin. They need it: `pip install pydelphin`."""

from datetime import datetime
from time import perf_counter
from typing import Any, TypeVar

from delphin.interface import Processor, Response

from ._errors import Error, LimitError
from ._grammar import Grammar
from ._native import __version__
from ._parses import Tree
from ._shell import File, Json, Setting, quoted

__all__ = ["Generator", "Parser"]

_Self = TypeVar("_Self", bound="_Processor")
_MOST_READINGS = 1000


class _Processor(Processor):  # type: ignore[misc]
    def __init__(self, grammar: Grammar | File, settings: dict[str, Setting]) -> None:
        if not isinstance(grammar, Grammar):
            grammar = Grammar.load(grammar, notation=None, encoding=None, **settings)
        elif settings:
            grammar = grammar.using(**settings)
        self.grammar = grammar
        self.run_info: Json = {
            "run-id": 0,
            "application": f"chartwright {__version__}",
            # A profile's dates have no time zone.
            "start": datetime.now().astimezone().replace(tzinfo=None),
        }
        self.run_infos = [self.run_info]

    def _fill(self, response: Json, datum: str) -> None:
        raise NotImplementedError

    def interact(self, datum: str) -> Any:
        """A `Response`. As with ACE, what goes wrong with one item is in its `error`."""
        started = perf_counter()
        response = Response(
            NOTES=[],
            WARNINGS=[],
            ERRORS=[],
            run=self.run_info,
            input=datum,
            surface=None,
            results=[],
        )
        try:
            self._fill(response, datum)
        except Error as error:
            response["ERRORS"].append(error.message)
        for number, result in enumerate(response["results"]):
            result["result-id"] = number
        response.setdefault(
            "readings", -1 if response["ERRORS"] else len(response["results"])
        )
        if response["ERRORS"]:
            response["error"] = "; ".join(response["ERRORS"])
        response["total"] = response["treal"] = round(1000 * (perf_counter() - started))
        return response

    def process_item(self, datum: str, keys: Json | None = None) -> Any:
        response = self.interact(datum)
        response["task"] = self.task
        if keys is not None:
            response["keys"] = keys
        return response

    def close(self) -> int:
        """There is no process to end."""
        return 0

    def __enter__(self: _Self) -> _Self:  # noqa: PYI019 (`typing.Self` needs Python 3.11)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Parser(_Processor):
    """In place of `ACEParser`. It takes a TDL `Grammar` or its configuration file, and limits as `Grammar.load` does.

    `results` has up to `max_results` readings, and with a model the best come first.
    `readings` counts them all, and a note says when that is more.
    """

    task = "parse"

    def __init__(
        self,
        grammar: Grammar | File,
        *,
        max_results: int = _MOST_READINGS,
        **settings: Setting,
    ) -> None:
        super().__init__(grammar, settings)
        self.max_results = max_results

    def _fill(self, response: Json, datum: str) -> None:
        try:
            parses = self.grammar.parse(datum)
        except LimitError:
            self._fill_with_best(response, datum)
            raise
        response["results"] = [_result(tree) for tree in parses[: self.max_results]]
        response["readings"] = parses.count if isinstance(parses.count, int) else -1
        if parses.count > self.max_results:
            response["NOTES"].append(
                f"{self.max_results} of {parses.count} readings are given"
            )
        if not parses and parses.unknown:
            response["ERRORS"].append(f"unknown: {' '.join(parses.unknown)}")

    def _fill_with_best(self, response: Json, datum: str) -> None:
        """A model can find the best readings of a sentence that has too many to count."""
        command = f"best(--top {min(self.max_results, 5)} -- [{quoted(datum.split())}])"
        for record in self.grammar._shell.attempt(command):
            if record["type"] == "best":
                readings = zip(record["mrs"], record["derivations"], record["scores"])
                response["results"] = [
                    {
                        "mrs": mrs,
                        "derivation": derivation,
                        "flags": [(":ascore", score)],
                    }
                    for mrs, derivation, score in readings
                ]


class Generator(_Processor):
    """In place of `ACEGenerator`. `loose` is ACE's `--disable-subsumption-test`."""

    task = "generate"

    def __init__(
        self, grammar: Grammar | File, *, loose: bool = False, **settings: Setting
    ) -> None:
        super().__init__(grammar, settings)
        self.loose = loose

    def _fill(self, response: Json, datum: str) -> None:
        sentences = self.grammar.realise(datum, loose=self.loose)
        response["results"] = [{"surface": sentence} for sentence in sentences]


def _result(tree: Tree) -> Json:
    result: Json = {
        "mrs": tree.mrs,
        "derivation": tree.derivation,
        "tree": _labelled(tree),
    }
    if tree.score is not None:
        result["flags"] = [(":ascore", tree.score)]
    return result


def _labelled(tree: Tree) -> str:
    """As ACE writes a tree: `("S" ("NP" ("Kim")) ...)`."""

    def string(text: str) -> str:
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'

    below = (
        map(_labelled, tree.children)
        if tree.word is None
        else [f"({string(tree.word)})"]
    )
    return f"({string(tree.label)} {' '.join(below)})"
