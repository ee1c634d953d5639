"""peer_nltk.py GRAMMAR SENTENCES: print NLTK's number of trees for each line."""

import sys
from functools import cache
from math import prod
from pathlib import Path
from typing import Any

import nltk  # type: ignore[import-untyped, import-not-found, unused-ignore]


def count_trees(parser: Any, words: list[str]) -> int:
    """Count on the chart, as chartwright does: building the trees is slower."""
    grammar = parser.grammar()
    try:
        grammar.check_coverage(words)
    except ValueError:
        return 0
    chart = parser.chart_parse(words)

    @cache
    def trees(edge: object) -> int:
        return sum(prod(map(trees, way)) for way in chart.child_pointer_lists(edge))

    # A feature chart selects by name alone, and Alvey's start has no features.
    roots = chart.select(start=0, end=len(words), is_complete=True, lhs=grammar.start())
    return sum(map(trees, roots))


def main() -> None:
    grammar, sentences = map(Path, sys.argv[1:])
    text = grammar.read_text(encoding="latin-1")
    if grammar.suffix == ".fcfg":
        features = nltk.grammar.FeatureGrammar.fromstring(text)
        # Bottom-up left-corner. Top-down and plain bottom-up are slower on Alvey.
        parser = nltk.parse.FeatureChartParser(features, max_time=None)
    else:
        plain = nltk.CFG.fromstring(text)
        parser = nltk.parse.chart.LeftCornerChartParser(plain, max_time=None)
    for line in sentences.read_text(encoding="utf-8").splitlines():
        print(count_trees(parser, line.split()))


if __name__ == "__main__":
    main()
