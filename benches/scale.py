"""Measure how chartwright scales: lexicon size, sentence length, corpus size, cores."""

import json
import math
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parent.parent
BINARY = ROOT / "target/release/chartwright"
CORPORA = ROOT.parent / "shared/corpora/nltk"
RUNS = 5

RULES = """\
start cat:s.
noun(Num, Class) macro cat:n, agr:(num:Num, per:3), class:Class.
verb(Form, Frame) macro cat:v, form:Form, frame:Frame.
n, v ===> s if n:cat:n, v:cat:v, s:cat:s.
"""


@dataclass
class Cost:
    seconds: float
    mebibytes: float
    output: str


def run(*arguments: str | Path, runs: int = RUNS, keep_output: bool = False) -> Cost:
    """Return the median wall time and the peak memory of a whole process."""
    seconds, peak, output = [], 0, ""
    for _ in range(runs):
        started = time.perf_counter()
        result = subprocess.run(
            ["/usr/bin/time", "-f", "%M", BINARY, "--json", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE if keep_output else subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            check=True,
        )
        seconds.append(time.perf_counter() - started)
        peak, output = max(peak, int(result.stderr.split()[-1])), result.stdout
    return Cost(median(seconds), peak / 1024, output)


def entries(count: int, own_meaning: bool) -> Iterator[str]:
    """Yield entries of 500 shapes, or each with a meaning of its own too."""
    chance = random.Random(1)
    for number in range(count):
        word = "".join(chance.choices("aeioubdgklmnprst", k=5)) + f"{number:x}"
        kind = chance.choice(["noun(sg", "noun(pl", "verb(fin", "verb(ing", "verb(en"])
        meaning = f", sem:{word}" if own_meaning else ""
        yield f"{word} ---> @{kind}, c{chance.randrange(100)}){meaning}.\n"


def time_reloads(grammar: Path, lexicon: str) -> float:
    """Return the median time of `reload` after an edit to a rule above the lexicon."""
    pipe = subprocess.PIPE
    command: list[str | Path] = [BINARY, grammar, "--json"]
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True
    ) as shell:
        assert shell.stdin and shell.stdout
        seconds = []
        for edit in range(RUNS + 1):
            if edit:
                rule = f"a ===> b if a:cat:s, b:cat:t{'x' * edit}.\n"
                grammar.write_text(RULES + rule + lexicon)
            started = time.perf_counter()
            print("reload\nrec" if edit else "rec", file=shell.stdin, flush=True)
            assert json.loads(shell.stdout.readline())["type"] == "rec"
            seconds.append(time.perf_counter() - started)
    return median(seconds[1:])


def lexicon_size(scratch: Path) -> None:
    print("| entries | structures | load, s | µs an entry | peak MiB | reload, s |")
    print("| ---: | --- | ---: | ---: | ---: | ---: |")
    grammar = scratch / "lexicon.prop"
    for own_meaning in (False, True):
        for count in (30_000, 300_000, 3_000_000):
            lexicon = "".join(entries(count, own_meaning))
            grammar.write_text(RULES + lexicon)
            cost = run(grammar, runs=1 if count > 1_000_000 else RUNS)
            print(
                f"| {count:,} | {'all different' if own_meaning else '500'} "
                f"| {cost.seconds:.2f} | {cost.seconds / count * 1e6:.1f} "
                f"| {cost.mebibytes:.0f} | {time_reloads(grammar, lexicon):.3f} |"
            )


def sentence_length(scratch: Path) -> None:
    print("| words | forest, ms | exponent since the row above | counting, ms |")
    print("| ---: | ---: | ---: | ---: |")
    grammar = scratch / "pairs.cfg"
    grammar.write_text("S -> S S | 'a'\n")
    before = None
    for words in (10, 25, 50, 100, 200, 400):
        commands = "\n".join([f"stats --time {'a ' * words}"] * RUNS)
        output = run(grammar, "-e", commands, runs=1, keep_output=True).output
        records = [json.loads(line) for line in output.splitlines()]
        forest = median(record["chart_seconds"] for record in records)
        counting = median(record["count_seconds"] for record in records)
        slope = before and math.log(forest / before[1], words / before[0])
        exponent = f"{slope:.2f}" if slope else ""
        print(f"| {words} | {forest * 1e3:.2f} | {exponent} | {counting * 1e3:.2f} |")
        before = (words, forest)


def repeated(source: Path, count: int, target: Path) -> Path:
    lines = source.read_text(encoding="latin-1").splitlines(keepends=True)
    lines = [line for line in lines if line.strip() and not line.startswith("#")]
    target.write_text("".join(lines[index % len(lines)] for index in range(count)))
    return target


def corpus_size(scratch: Path) -> None:
    print("| grammar | sentences | one job, s | two jobs, s | speed-up | peak MiB |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    english = (ROOT / "grammars/english.prop", ROOT / "grammars/english.txt")
    atis = (CORPORA / "atis.cfg", CORPORA / "atis_sentences.txt")
    for (grammar, sentences), count in [
        (english, 1_000),
        (english, 1_000_000),
        (atis, 20_000),
    ]:
        corpus = repeated(sentences, count, scratch / "corpus.txt")
        one, two = (
            run(grammar, "--jobs", jobs, "-e", f"recfile --count '{corpus}'", runs=3)
            for jobs in "12"
        )
        print(
            f"| {grammar.name} | {count:,} | {one.seconds:.2f} | {two.seconds:.2f} "
            f"| {one.seconds / two.seconds:.2f} | {two.mebibytes:.0f} |"
        )


def main() -> None:
    tables = {"lexicon": lexicon_size, "length": sentence_length, "corpus": corpus_size}
    wanted = sys.argv[1:] or list(tables)
    if not set(wanted) <= set(tables):
        sys.exit(f"usage: scale.py [{' | '.join(tables)}]...")
    for name in wanted:
        with tempfile.TemporaryDirectory() as scratch:
            tables[name](Path(scratch))
        print()


if __name__ == "__main__":
    main()
