"""Measure `approx`: how it scales on right recursion, and how close it comes on large grammars.

Build the program with `cargo build --release` first. The grammars are read from ../shared/corpora.
"""

import argparse
import json
import os
import random
import subprocess
import tempfile
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = ROOT / "target/release/chartwright"
CORPORA = ROOT.parent / "shared/corpora"
GRAMMARS = {
    "sample": ("prop/sample.prop", "prop/sample_expected.tsv"),
    "atis": ("nltk/atis.cfg", "nltk/atis_sentences.txt"),
    "commandtalk": ("nltk/commandtalk.cfg", "nltk/commandtalk_sentences.txt"),
    "alvey": ("nltk/alvey.fcfg", "nltk/alvey_sentences.txt"),
}
KINDS = ("replace", "insert", "delete")

Sentence = tuple[str, ...]


@dataclass
class Run:
    records: list[dict[str, Any]]
    seconds: float
    mebibytes: float

    def of(self, kind: str) -> list[dict[str, Any]]:
        return [record for record in self.records if record["type"] == kind]


def run(grammar: Path, commands: list[str], corpus: list[Sentence]) -> Run:
    """Runs commands in which `{}` stands for the corpus, and takes the CPU time and peak memory."""
    with tempfile.NamedTemporaryFile("w") as file:
        file.writelines(f"0 : {' '.join(words)}\n" for words in corpus)
        file.flush()
        options = [
            part for command in commands for part in ("-e", command.format(file.name))
        ]
        line = [str(PROGRAM), str(grammar), "--json", "--jobs", "1", *options]
        process = subprocess.Popen(
            line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        assert process.stdout
        records = [json.loads(record) for record in process.stdout]
        usage = os.wait4(process.pid, 0)[2]
    result = Run(records, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
    if result.of("error") or not records:
        raise SystemExit(f"{grammar.name}: {result.of('error')}")
    return result


def read_sentences(path: Path) -> list[Sentence]:
    lines = [
        line
        for line in path.read_text("latin-1").splitlines()
        if line and line[0] != "#"
    ]
    separator, fields = ("\t", 2) if path.suffix == ".tsv" else (":", 1)
    return [tuple(line.split(separator, fields)[-1].split()) for line in lines]


def grammatical(grammar: Path, corpus: list[Sentence]) -> list[bool]:
    return [
        rec["parses"] != 0
        for rec in run(grammar, ["recfile --count {}"], corpus).of("rec")
    ]


def edits(sentences: list[Sentence], count: int) -> list[Sentence]:
    """Random one-word edits, as many of each kind, with words that the sentences have."""
    chance = random.Random(1)
    vocabulary = sorted({word for words in sentences for word in words})
    edited = set()
    for number in range(count):
        words, kind = chance.choice(sentences), KINDS[number % len(KINDS)]
        place = chance.randrange(len(words) + (kind == "insert"))
        new = () if kind == "delete" else (chance.choice(vocabulary),)
        edited.add(words[:place] + new + words[place + (kind != "insert") :])
    return sorted(edited - {()})


def exported(
    grammar: Path, options: str, corpus: list[Sentence]
) -> tuple[int, list[bool]]:
    """The states of the saved automaton, and which sentences it accepts."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "saved.att")
        saved = run(grammar, [f"approx {options}", f"approx save {file}"], []).of(
            "saved"
        )[0]
        rows = [line.split("\t") for line in file.read_text().splitlines()]
    arcs = {(row[0], row[2]): row[1] for row in rows if len(row) == 3}
    finals = {row[0] for row in rows if len(row) == 1}
    ends = (
        reduce(lambda state, word: arcs.get((state, word), ""), words, "0")
        for words in corpus
    )
    return saved["states"], [end in finals for end in ends]


def closeness(name: str, options: str, count: int) -> str:
    grammar, sentences_file = (CORPORA / path for path in GRAMMARS[name])
    sentences = read_sentences(sentences_file)
    good = [
        s for s, parses in zip(sentences, grammatical(grammar, sentences)) if parses
    ]
    edited = edits(good, count)
    bad = [s for s, parses in zip(edited, grammatical(grammar, edited)) if not parses]
    build = run(grammar, [f"approx {options}"], [])
    query = run(grammar, [f"approx {options}", "approx recfile {}"], good + bad)
    accepted = [record["accepted"] for record in query.of("accept")]
    saved_states, by_export = exported(grammar, options, good + bad)
    if not all(accepted[: len(good)] + by_export[: len(good)]):
        raise SystemExit(f"{name}: a sentence that parses was refused")
    built = build.of("approx")[0]
    cells = [
        name,
        f"{build.seconds:.1f}",
        f"{build.mebibytes:.0f}",
        "yes" if built["exact"] else "no",
        "network" if built["states"] is None else f"{built['states']:,}",
        f"{accepted.count(False) / len(bad):.1%} of {len(bad):,}",
        f"{max(0, query.seconds - build.seconds) / len(accepted) * 1000:.1f}",
        f"{saved_states:,}",
        f"{by_export.count(False) / len(bad):.1%}",
    ]
    return f"| {' | '.join(cells)} |"


def right_recursion(size: int, options: str) -> str:
    """Pereira's bad case, `S -> X1 S | ... | Xn S | Y`, at the best of five runs."""
    rules = (
        "".join(f"S -> X{i} S\nX{i} -> 'x{i}'\n" for i in range(size))
        + "S -> Y\nY -> 'y'\n"
    )
    with tempfile.NamedTemporaryFile("w", suffix=".cfg") as file:
        file.write(rules)
        file.flush()
        runs = [run(Path(file.name), [f"approx {options}"], []) for _ in range(5)]
    built, best = runs[0].of("approx")[0], min(each.seconds for each in runs)
    return f"| {size:,} | {best * 1000:.1f} | {built['states']} | {built['transitions']:,} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=["scaling", *GRAMMARS])
    parser.add_argument(
        "--options", default="", help="for `approx`, as in --options='--depth 1'"
    )
    parser.add_argument(
        "--edits", type=int, default=1500, help="edits to draw for each grammar"
    )
    arguments = parser.parse_args()
    chosen = arguments.only or ["scaling", *GRAMMARS]
    if "scaling" in chosen:
        print("| n | CPU ms | states | transitions |\n| ---: | ---: | ---: | ---: |")
        for size in (20, 200, 2_000, 20_000):
            print(right_recursion(size, arguments.options), flush=True)
        print()
    print(
        "| grammar | CPU s | MiB | exact | states | refused | query ms | saved | refused |"
    )
    print("| --- | ---: | ---: | --- | ---: | ---: | ---: | ---: | ---: |")
    for name in (name for name in GRAMMARS if name in chosen):
        print(closeness(name, arguments.options, arguments.edits), flush=True)


if __name__ == "__main__":
    main()
