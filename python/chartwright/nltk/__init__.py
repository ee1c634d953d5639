"""A stand-in for NLTK's chart parsers. It needs NLTK: `pip install nltk`."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from nltk.grammar import CFG, PCFG, FeatureGrammar
from nltk.parse.api import ParserI

from .._grammar import Grammar
from .._parses import count_of
from .._results import Explanation
from .._shell import Recipe, Setting
from ._builders import Builder, FeatureBuilder, WeightedBuilder
from ._forest import all_trees, best_first
from ._writer import Writer

__all__ = ["Parser"]


class Parser(ParserI):  # type: ignore[misc]
    """Parses with an NLTK `CFG`, `PCFG` or `FeatureGrammar`, and gives NLTK's trees and labels.

    They are those of `ChartParser`, `InsideChartParser` and `FeatureChartParser`. As
    there, the trees of a sentence share subtrees, so copy one before changing it.
    The keywords are limits, as for `Grammar.load`. `trace`, `chart_class` and `beam_size`,
    which `nltk.load_parser` passes, are taken and ignored.
    """

    def __init__(
        self,
        grammar: Any,
        trace: int = 0,
        *,
        chart_class: Any = None,
        beam_size: int = 0,
        **limits: Setting,
    ) -> None:
        if not isinstance(grammar, CFG):
            raise TypeError(f"expected an NLTK grammar, not {type(grammar).__name__}")
        self._grammar = grammar
        self._writer = Writer(grammar)
        self._builder: Builder
        if isinstance(grammar, FeatureGrammar):
            self._builder, name = FeatureBuilder(grammar), "<grammar>.fcfg"
        elif isinstance(grammar, PCFG):
            self._builder, name = WeightedBuilder(grammar), "<grammar>.pcfg"
        else:
            self._builder, name = Builder(grammar), "<grammar>.cfg"
        texts = ((name, self._writer.text()),)
        self.compiled = Grammar(Recipe((name,), texts, "nltk", None, limits))
        """The same grammar as a `chartwright.Grammar`. Its line N is the N-th production."""

    def grammar(self) -> Any:
        """The NLTK grammar."""
        return self._grammar

    def parse(self, tokens: Iterable[Hashable]) -> Iterator[Any]:
        """The trees, built as they are asked for; with a `PCFG`, the most probable first.

        A word that the grammar lacks raises `ValueError`, as in NLTK.
        """
        forest, roots = self.compiled._shell.parse(self._covered(tokens)).packed()
        if isinstance(self._builder, WeightedBuilder):
            return best_first(forest, roots, self._builder)
        return all_trees(forest, roots, self._builder)

    def count(self, tokens: Iterable[Hashable]) -> int | float:
        """The number of trees, without building any. With a cycle of rules it is `math.inf`."""
        return count_of(self.compiled._shell.parse(self._covered(tokens)))

    def why(self, tokens: Iterable[Hashable]) -> Explanation:
        """Explain why a sentence has no parse."""
        return self.compiled.why([self._writer.word(token) for token in tokens])

    def _covered(self, tokens: Iterable[Hashable]) -> list[str]:
        tokens = list(tokens)
        self._grammar.check_coverage(tokens)
        return [self._writer.word(token) for token in tokens]
