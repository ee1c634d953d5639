"""The cell magic `%%grammar`."""

import keyword
import sys
from typing import Any

from ._errors import GrammarError, Problem
from ._grammar import Grammar

_USAGE = "usage: %%grammar [NAME [NOTATION]]"


def load_ipython_extension(ipython: Any) -> None:
    """Define `%%grammar`. Importing chartwright in a notebook does this."""
    usage_error = sys.modules["IPython.core.error"].UsageError

    def grammar(line: str, cell: str) -> None:
        """%%grammar [NAME [NOTATION]]: load the cell into the variable NAME, or `grammar`.

        Lines are counted from the one below this.
        """
        name, *notation = line.split() or ["grammar"]
        if len(notation) > 1 or not name.isidentifier() or keyword.iskeyword(name):
            raise usage_error(_USAGE)
        try:
            loaded = Grammar.from_string(cell, notation[0] if notation else None)
        except GrammarError as error:
            # This is shown without a traceback, which would only bury the place.
            quotes = (_quoting(cell, problem) for problem in error.problems)
            raise usage_error("\n".join(quotes)) from None
        ipython.user_ns[name] = loaded
        for warning in loaded.warnings:
            print(f"warning: {_quoting(cell, warning)}", file=sys.stderr)

    ipython.register_magic_function(grammar, "cell")


def _quoting(cell: str, problem: Problem) -> str:
    lines = cell.split("\n")
    if problem.file != "<text>" or not problem.line or problem.line > len(lines):
        return str(problem)
    caret = " " * ((problem.column or 1) - 1) + "^"
    return f"{problem}\n    {lines[problem.line - 1]}\n    {caret}"


def register_if_in_ipython() -> None:
    get_ipython = getattr(sys.modules.get("IPython"), "get_ipython", None)
    if get_ipython and (ipython := get_ipython()):
        load_ipython_extension(ipython)
