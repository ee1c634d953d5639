"""from_python.py [RUNS]: time chartwright.nltk.Parser beside NLTK, in one process.

It needs `pip install . nltk`. Both sides start from NLTK's grammar object, and making
the parser is part of the time.
"""

import gc
import re
import sys
import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import nltk
from options import ROOT
from peer_nltk import count_trees

from chartwright.nltk import Parser

CORPORA = ROOT.parent / "shared" / "corpora" / "nltk"

Cases = list[tuple[Any, list[list[str]]]]


def large(name: str) -> Cases:
    """The sentences without an unknown word, which both sides refuse at once."""
    grammar = nltk.CFG.fromstring((CORPORA / f"{name}.cfg").read_text("latin-1"))
    known = {item for rule in grammar.productions() for item in rule.rhs()}
    text = (CORPORA / f"{name}_sentences.txt").read_text("latin-1")
    sentences = [line.split() for line in re.findall(r"(?m)^\d+ ?: (.*)", text)]
    return [(grammar, [words for words in sentences if known.issuperset(words)])]


def book() -> Cases:
    sentences: dict[str, list[list[str]]] = {}
    for row in (CORPORA / "book/expected.tsv").read_text("utf-8").splitlines()[1:]:
        file, _, sentence, _ = row.split("\t")
        sentences.setdefault(file, []).append(sentence.split())
    read = nltk.grammar.FeatureGrammar.fromstring
    return [
        (read((CORPORA / "book" / file).read_text("utf-8")), words)
        for file, words in sentences.items()
    ]


def peer(grammar: Any) -> Any:
    if isinstance(grammar, nltk.grammar.FeatureGrammar):
        return nltk.FeatureChartParser(grammar, max_time=None)
    return nltk.LeftCornerChartParser(grammar, max_time=None)


def build_trees(parser: Any, words: list[str]) -> int:
    return len(list(parser.parse(words)))


def count(parser: Any, words: list[str]) -> float:
    return (
        parser.count(words)
        if isinstance(parser, Parser)
        else count_trees(parser, words)
    )


def timed(
    cases: Cases, job: Callable[[Any, list[str]], float], make: Callable[[Any], Any]
) -> tuple[float, list[float]]:
    gc.collect()
    started, answers = time.perf_counter(), []
    for grammar, sentences in cases:
        parser = make(grammar)
        answers += [job(parser, words) for words in sentences]
    return time.perf_counter() - started, answers


def main() -> None:
    runs = int(sys.argv[1]) if sys.argv[1:] else 3
    print("| work | job | trees | chartwright, s | NLTK, s | ratio |")
    print("| --- | --- | ---: | ---: | ---: | ---: |")
    for name, read in (
        ("ATIS", partial(large, "atis")),
        ("CommandTalk", partial(large, "commandtalk")),
        ("the NLTK book's feature grammars", book),
    ):
        cases = read()
        sentences = sum(len(sentences) for _, sentences in cases)
        for does, job in (("count", count), ("build every tree", build_trees)):
            # The peer's counter tells a start category by its name, which a slash misleads.
            if read is book and job is count:
                continue
            ours, theirs = [], []
            for _ in range(runs):
                seconds, found = timed(cases, job, Parser)
                peer_seconds, expected = timed(cases, job, peer)
                if found != expected:
                    sys.exit(f"{name}: the two sides differ")
                ours.append(seconds)
                theirs.append(peer_seconds)
            own, other = median(ours), median(theirs)
            figures = f"{sum(found):,} | {own:.3f} | {other:.2f} | {other / own:.0f}"
            print(f"| {name}, {sentences} sentences | {does} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
