"""A grammar writer's workbench: exact parse counts, trees, and the reason why a sentence fails.

>>> grammar = Grammar.from_string("S -> 'a' | S S")
>>> grammar.parse("a a a").count
2

`chartwright.nltk.Parser` stands in for NLTK's chart parsers, and `chartwright.delphin.Parser` for ACE in PyDelphin.
"""

import importlib as _importlib
import typing as _typing

from . import _magic
from ._automaton import Automaton
from ._category import Category
from ._errors import Error, GrammarError, InternalError, LimitError, Problem
from ._grammar import Grammar
from ._magic import load_ipython_extension as load_ipython_extension
from ._native import __version__ as __version__
from ._parses import Parses, Tree
from ._results import (
    Corpus,
    Explanation,
    Finding,
    NextWords,
    Output,
    Picture,
    Record,
    Sentences,
)

__all__ = [
    "Automaton",
    "Category",
    "Corpus",
    "Error",
    "Explanation",
    "Finding",
    "Grammar",
    "GrammarError",
    "InternalError",
    "LimitError",
    "NextWords",
    "Output",
    "Parses",
    "Picture",
    "Problem",
    "Record",
    "Sentences",
    "Tree",
]

# Tracebacks and `help` then name a class as users import it.
for _name in __all__:
    globals()[_name].__module__ = __name__

if _typing.TYPE_CHECKING:
    from . import delphin as delphin
    from . import nltk as nltk
else:

    def __getattr__(name: str) -> object:
        # NLTK and PyDelphin are optional, and slow to import.
        if name in ("nltk", "delphin"):
            return _importlib.import_module(f".{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


_magic.register_if_in_ipython()
