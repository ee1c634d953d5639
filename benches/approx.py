"""Measure `approx`: how it scales on right recursion, and how close it comes on large grammars.

Build the program with `cargo build --release` first. The grammars are read from ../shared/corpora.
CHARTWRIGHT may name another build. `--sphinx` needs Linux and `pip install pocketsphinx`.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = Path(os.environ.get("CHARTWRIGHT", ROOT / "target/release/chartwright"))
CORPORA = ROOT.parent / "shared/corpora"
GRAMMARS = {
    "sample": ("prop/sample.prop", "prop/sample_expected.tsv"),
    "atis": ("nltk/atis.cfg", "nltk/atis_sentences.txt"),
    "commandtalk": ("nltk/commandtalk.cfg", "nltk/commandtalk_sentences.txt"),
    "alvey": ("nltk/alvey.fcfg", "nltk/alvey_sentences.txt"),
    "invoker": ("pcpatr/field/Invoker.grm", "pcpatr/field/Invoker.txt"),
}
KINDS = ("replace", "insert", "delete")
# A corpus is repeated for about this long, to time one pass.
SECONDS_OF_REPEATS = 4
# Starts a decoder, and prints its peak KiB. A word that its dictionary lacks gets a pronunciation of usual length.
START_SPHINX = """
import sys, pocketsphinx
fsg, dictionary = sys.argv[1:]
words = {row[4] for row in map(str.split, open(fsg)) if len(row) == 5}
known = list(open(pocketsphinx.get_model_path("en-us/cmudict-en-us.dict")))
head = lambda line: line.split()[0].split("(")[0]
unknown = [f"{word} AH N OW N\\n" for word in words - set(map(head, known))]
with open(dictionary, "w") as file:
    file.writelines([line for line in known if head(line) in words] + unknown)
del known
pocketsphinx.Decoder(fsg=fsg, dict=dictionary, loglevel="ERROR").start_utt()
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""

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
        loading = [f"load '{grammar}'"]
        if grammar.suffix == ".grm":
            lexicon = grammar.with_suffix(".lex")
            loading = ["set comment |", f"load '{grammar}' '{lexicon}'"]
        typed = loading + [command.format(file.name) for command in commands]
        options = [part for command in typed for part in ("-e", command)]
        line = [str(PROGRAM), "--json", "--jobs", "1", *options]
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


def edits(sentences: list[Sentence], count: int, seed: int) -> list[Sentence]:
    """Random one-word edits, as many of each kind, with words that the sentences have."""
    chance = random.Random(seed)
    vocabulary = sorted({word for words in sentences for word in words})
    edited = set()
    for number in range(count):
        words, kind = chance.choice(sentences), KINDS[number % len(KINDS)]
        place = chance.randrange(len(words) + (kind == "insert"))
        new = () if kind == "delete" else (chance.choice(vocabulary),)
        edited.add(words[:place] + new + words[place + (kind != "insert") :])
    return sorted(edited - {()})


@dataclass
class Trial:
    name: str
    grammar: Path
    options: str
    corpus: list[Sentence]
    good: list[Sentence]
    bad: list[Sentence]
    # Run early, since the peak memory of a child starts from that of this script.
    build: Run

    def refused(self, accepted: list[bool]) -> str:
        """Takes the verdicts on the good sentences and then on the bad ones."""
        if not all(accepted[: len(self.good)]):
            raise SystemExit(f"{self.name}: a sentence that parses was refused")
        return f"{accepted.count(False) / len(self.bad):.1%}"


def prepare(name: str, options: str, count: int, seed: int) -> Trial:
    grammar, sentences_file = (CORPORA / path for path in GRAMMARS[name])
    corpus = read_sentences(sentences_file)
    good = [s for s, parses in zip(corpus, grammatical(grammar, corpus)) if parses]
    edited = edits(good, count, seed)
    bad = [s for s, parses in zip(edited, grammatical(grammar, edited)) if not parses]
    build = run(grammar, [f"approx {options}"], [])
    return Trial(name, grammar, options, corpus, good, bad, build)


def row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def network(trial: Trial) -> str:
    """What `approx rec` refuses, and its times against those of the parser."""
    grammar, building, build = trial.grammar, f"approx {trial.options}", trial.build
    parse_once = run(grammar, ["recfile --count {}"], trial.corpus)
    loading = run(grammar, ["recfile --count {}"], trial.corpus[:1]).seconds
    ten_passes = run(grammar, ["recfile --count {}"], trial.corpus * 10).seconds
    passes = 10 * SECONDS_OF_REPEATS / max(ten_passes - loading, 0.01)
    repeated = trial.corpus * max(1, int(passes))
    parsing = run(grammar, ["recfile --count {}"], repeated).seconds - loading
    asking = run(grammar, [building, "approx recfile {}"], repeated).seconds
    query = run(grammar, [building, "approx recfile {}"], trial.good + trial.bad)
    built = build.of("approx")[0]
    return row(
        trial.name,
        f"{build.seconds:.1f}",
        f"{build.seconds / parse_once.seconds:.0f}",
        f"{build.mebibytes:.0f}",
        "yes" if built["exact"] else "no",
        "network" if built["states"] is None else f"{built['states']:,}",
        f"{(asking - build.seconds) / parsing:.2f}",
        f"{len(trial.bad):,}",
        trial.refused([record["accepted"] for record in query.of("accept")]),
    )


def sphinx_megabytes(fsg: Path) -> float:
    line = [sys.executable, "-c", START_SPHINX, str(fsg), f"{fsg}.dict"]
    return int(subprocess.check_output(line)) * 1024 / 1e6


def saved(trial: Trial, max_states: int | None, with_sphinx: bool) -> str:
    """What the file of `approx save` refuses, as read here."""
    building = f"approx {trial.options}"
    saving = f"approx save --max-states {max_states}" if max_states else "approx save"
    with tempfile.TemporaryDirectory() as folder:
        att, fsg = Path(folder, "saved.att"), Path(folder, "saved.fsg")
        megabytes = ""
        if with_sphinx:
            run(trial.grammar, [building, f"{saving} {fsg}"], [])
            megabytes = f"{sphinx_megabytes(fsg):.0f}"
        result = run(trial.grammar, [building, f"{saving} {att}"], [])
        rows = [line.split("\t") for line in att.read_text().splitlines()]
    arcs = {(cells[0], cells[2]): cells[1] for cells in rows if len(cells) == 3}
    finals = {cells[0] for cells in rows if len(cells) == 1}
    ends = (
        reduce(lambda state, word: arcs.get((state, word), ""), words, "0")
        for words in trial.good + trial.bad
    )
    return row(
        trial.name,
        f"{max_states:,}" if max_states else "default",
        f"{result.seconds:.0f}",
        f"{result.of('saved')[0]['states']:,}",
        megabytes,
        trial.refused([end in finals for end in ends]),
    )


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
    parser.add_argument("--seed", type=int, default=2, help="for the edits")
    parser.add_argument(
        "--max-states", type=int, nargs="+", default=[0], help="0 is the default size"
    )
    parser.add_argument("--sphinx", action="store_true", help="also start a decoder")
    arguments = parser.parse_args()
    chosen = arguments.only or ["scaling", *GRAMMARS]
    if "scaling" in chosen:
        print("| n | CPU ms | states | transitions |\n| ---: | ---: | ---: | ---: |")
        for size in (20, 200, 2_000, 20_000):
            print(right_recursion(size, arguments.options), flush=True)
        print()
    trials = [
        prepare(name, arguments.options, arguments.edits, arguments.seed)
        for name in GRAMMARS
        if name in chosen
    ]
    costs = ("CPU s", "corpus runs", "MiB", "exact", "states", "query/parse")
    print(row("grammar", *costs, "bad edits", "refused"))
    for trial in trials:
        print(network(trial), flush=True)
    print()
    print(row("grammar", "--max-states", "CPU s", "states", "decoder MB", "refused"))
    for trial in trials:
        for max_states in arguments.max_states:
            print(saved(trial, max_states, arguments.sphinx), flush=True)


if __name__ == "__main__":
    main()
