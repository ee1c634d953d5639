"""Measure annotation, and best-parse search beside NLTK's ViterbiParser. Needs NLTK."""

import json
import math
import re
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import nltk  # type: ignore[import-untyped, import-not-found, unused-ignore]
from scale import ROOT, run

TREES = ROOT.parent / "shared/corpora/treebank/wsj_0001-0129.mrg"
SENTENCES = 12
LONGEST = 15


def annotation(trees: list[str], folder: Path) -> None:
    print("| trees | jobs | trees a second | peak MiB |\n| ---: | ---: | ---: | ---: |")
    for copies in (1, 10):
        (folder / "trees.mrg").write_text("".join(trees) * copies)
        for jobs in ("1", "2"):
            cost = run("-j", jobs, "-e", f"annotate {folder}/trees.mrg", runs=3)
            count = len(trees) * copies
            speed = count / cost.seconds
            print(f"| {count:,} | {jobs} | {speed:,.0f} | {cost.mebibytes:.0f} |")


def plain(tree: Any) -> Any:
    """The tree without empty elements or function tags, in labels that NLTK reads."""
    if isinstance(tree, str):
        return tree.replace('"', "''")
    children = [child for child in map(plain, tree) if child]
    name = re.split(r"(?<=\w)[-=|]", tree.label())[0]
    label = re.sub(r"\W", lambda mark: f"_{ord(mark[0])}", name) or "TOP"
    return None if tree.label() == "-NONE-" else nltk.Tree(label, children)


def best_parse(texts: list[str], folder: Path) -> None:
    trees = [plain(nltk.Tree.fromstring(text)) for text in texts]
    short = [tree.leaves() for tree in trees if 8 <= len(tree.leaves()) <= LONGEST]
    sentences = short[:: len(short) // SENTENCES][:SENTENCES]
    rules = [rule for tree in trees for rule in tree.productions()]
    grammar = nltk.induce_pcfg(nltk.Nonterminal("TOP"), rules)
    lines = ["%start TOP"]
    for rule in grammar.productions():
        parts = (f'"{x}"' if isinstance(x, str) else str(x) for x in rule.rhs())
        lines.append(f"{rule.lhs()} -> {' '.join(parts)} [{rule.prob():.20f}]")
    (folder / "g.pcfg").write_text("\n".join(lines))
    (folder / "s.txt").write_text("".join(f"1 : {' '.join(s)}\n" for s in sentences))

    command = f"bestfile {folder}/s.txt"
    ours = run("-j", "1", folder / "g.pcfg", "-e", command, keep_output=True)
    parser = nltk.ViterbiParser(grammar, max_time=None)
    started = time.perf_counter()
    theirs = [next(parser.parse(words)).prob() for words in sentences]
    seconds = time.perf_counter() - started
    found = [json.loads(line)["probability"] for line in ours.output.splitlines()]
    if not all(math.isclose(a, b) for a, b in zip(found, theirs, strict=True)):
        sys.exit(f"the probabilities differ: {found} and {theirs}")
    print(
        f"\n{len(sentences)} sentences, {len(lines) - 1:,} productions, "
        f"equal probabilities: chartwright {ours.seconds:.3f} s with loading, "
        f"NLTK {seconds:.1f} s without, {seconds / ours.seconds:,.0f} times as long."
    )


def main() -> None:
    trees = re.split(r"(?m)^(?=\()", TREES.read_text())[1:]
    with tempfile.TemporaryDirectory() as folder:
        annotation(trees, Path(folder))
        best_parse(trees, Path(folder))


if __name__ == "__main__":
    main()
