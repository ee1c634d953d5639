"""Measure how chartwright scales, and its two parsers side by side."""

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
            check=False,
        )
        # Status 1 is a published count that differs, as three of Alvey's do.
        if result.returncode > 1:
            sys.exit(result.stderr)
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
    for (grammar, sentences), count, pairs in [
        (english, 1_000, RUNS),
        (english, 100_000, RUNS),
        (atis, 20_000, RUNS),
        (english, 1_000_000, 1),
    ]:
        corpus = repeated(sentences, count, scratch / "corpus.txt")
        command = f"recfile --count '{corpus}'"
        # Taking turns spreads any change in the machine's speed over both.
        turns = [
            [run(grammar, "--jobs", jobs, "-e", command, runs=1) for jobs in "12"]
            for _ in range(pairs)
        ]
        one, two = (median(turn[side].seconds for turn in turns) for side in (0, 1))
        ratio = median(alone.seconds / both.seconds for alone, both in turns)
        print(
            f"| {grammar.name} | {count:,} | {one:.2f} | {two:.2f} "
            f"| {ratio:.2f} | {turns[0][1].mebibytes:.0f} |"
        )


def typed_lexicon(scratch: Path) -> None:
    """300,000 entries for English-like words, with an English-like mix of shapes."""
    chance = random.Random(1)
    frames = ["", "NP {}", "NP {}, NP {}", "SBAR {}", "NP {}, SBAR {}"]
    for word in ("on", "in", "with", "for", "to", "of", "at", "from", "by", "about"):
        frames += [f'{before}PP {{HeadLex="{word}";}}' for before in ("", "NP {}, ")]
    verb_forms = [("", "Base"), ("", "PluralForm"), ("s", "SForm"), ("ed", "Past")]
    lines: list[str] = []
    while len(lines) < 305_000:
        syllables = range(chance.choice([2, 3, 3, 4]))
        parts = ("bcdfglmnprstvw", "aeiou", ["", "", "n", "r", "s", "l"])
        stem = "".join(chance.choice(part) for _ in syllables for part in parts)
        kind = chance.choices(["noun", "name", "verb"], [60, 25, 15])[0]
        if kind == "noun":
            lines += [f'"{stem}" : Singular {{}};', f'"{stem}s" : Plural {{}};']
        elif kind == "name":
            lines.append(f'"{stem.title()}" : Name {{}};')
        else:
            for frame in chance.sample(frames, chance.choice([1, 1, 2, 3])):
                body = f"{{Comps=[{frame}];}};"
                lines += [f'"{stem}{end}" : {form} {body}' for end, form in verb_forms]
    lexicon = scratch / "lexicon.yap"
    lexicon.write_text("\n".join(lines))
    files = (ROOT / "grammars/typed-english.yap", lexicon)
    cost, bare = run(*files, "-e", "stats we sleep", keep_output=True), run(files[0])
    stats = json.loads(cost.output)
    entries = stats["entries"]
    print("| entries | bytes an entry | its source text | whole process | load, s |")
    print("| ---: | ---: | ---: | ---: | ---: |")
    print(
        f"| {entries:,} | {stats['lexicon_bytes'] / entries:.1f} "
        f"| {lexicon.stat().st_size / entries:.1f} "
        f"| {(cost.mebibytes - bare.mebibytes) * 2**20 / entries:.1f} "
        f"| {cost.seconds:.2f} |"
    )


def random_grammar(scratch: Path) -> tuple[Path, Path]:
    """Sixty binary rules over ten categories with two features, and random strings."""
    chance = random.Random(1)

    def category() -> str:
        first, second = chance.choices(["a", "b", "c", "?x", "?y"], k=2)
        return f"C{chance.randrange(10)}[F={first}, G={second}]"

    rules = [f"{category()} -> {category()} {category()}" for _ in range(60)]
    rules += [f"{category()} -> 'w{word % 12}'" for word in range(24)]
    words = [f"w{word}" for word in range(12)]
    sentences = [" ".join(chance.choices(words, k=15)) for _ in range(500)]
    (scratch / "random.fcfg").write_text("\n".join(rules))
    (scratch / "random.txt").write_text("\n".join(sentences))
    return scratch / "random.fcfg", scratch / "random.txt"


def both_parsers(scratch: Path) -> None:
    print("| grammar | chart, words/s | MiB | staged | MiB | auto | MiB |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    grammars = ROOT / "grammars"
    # Fragments are where the stages pay: the chart builds meanings for all their trees.
    attached = scratch / "attached.txt"
    modifiers = " with the telescope in the castle near the river on the horse"
    attached.write_text(f"the knight sees the king{modifiers * 2} the\n")
    for name, (grammar, corpus) in {
        "random": random_grammar(scratch),
        "ATIS": (CORPORA / "atis.cfg", CORPORA / "atis_sentences.txt"),
        "Alvey": (CORPORA / "alvey.fcfg", CORPORA / "alvey_sentences.txt"),
        "typed English": (
            grammars / "typed-english.yap",
            grammars / "typed-english.txt",
        ),
        "English": (grammars / "english.prop", grammars / "english.txt"),
        "English, 8 PPs, no parse": (grammars / "english.prop", attached),
    }.items():
        chart, staged, auto = (
            run(grammar, "-j1", "-e", commands, keep_output=True)
            for parser in ("chart", "staged", "auto")
            for commands in [f"set parser {parser}\nrecfile --count '{corpus}'"]
        )
        if not chart.output == staged.output == auto.output:
            sys.exit(f"the parsers disagree on {name}")
        records = map(json.loads, chart.output.splitlines())
        words = sum(len(record.get("words", [])) for record in records)
        cells = [
            f"{words / c.seconds:,.0f} | {c.mebibytes:.0f}"
            for c in (chart, staged, auto)
        ]
        print(f"| {name} | {' | '.join(cells)} |")


def main() -> None:
    tables = {
        "lexicon": lexicon_size,
        "length": sentence_length,
        "corpus": corpus_size,
        "typed": typed_lexicon,
        "parsers": both_parsers,
    }
    wanted = sys.argv[1:] or list(tables)
    if not set(wanted) <= set(tables):
        sys.exit(f"usage: scale.py [{' | '.join(tables)}]...")
    for name in wanted:
        with tempfile.TemporaryDirectory() as scratch:
            tables[name](Path(scratch))
        print()


if __name__ == "__main__":
    main()
