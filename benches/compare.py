"""Time chartwright and its peers on the same sentences, checking every answer."""

import json
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from convert import read_cfg, to_marpa, to_prolog
from options import GRAMMARS, parse_options

HERE = Path(__file__).resolve().parent
ALVEY_SHORT_SENTENCES = 129
HEADER = """\
| grammar | sentences | parser | work | runs | seconds | peak MiB | time / chartwright |
| --- | ---: | --- | --- | ---: | ---: | ---: | ---: |"""


def plain_answers(output: str) -> list[object]:
    return [int(line) for line in output.split()]


def json_answers(output: str) -> list[object]:
    records = map(json.loads, output.splitlines())
    return [record["parses"] for record in records if record["type"] == "rec"]


@dataclass
class Contestant:
    name: str
    work: str
    command: list[str | Path]
    runs: int
    expected: list[int]
    answers: Callable[[str], list[object]] = plain_answers
    seconds: list[float] = field(default_factory=list)
    kibibytes: list[int] = field(default_factory=list)


def read_corpus(name: str, directory: Path) -> list[tuple[int, str]]:
    """Return each sentence with its published number of trees."""
    text = (directory / f"{name}_sentences.txt").read_text(encoding="latin-1")
    corpus = []
    for line in text.splitlines():
        if line.strip() and not line.startswith("#"):
            trees, words = line.split(":", 1)
            corpus.append((int(trees), " ".join(words.split())))
    # NLTK is too slow for the whole of Alvey.
    return corpus[:ALVEY_SHORT_SENTENCES:3] if name == "alvey" else corpus


def prepare(name: str, options: Namespace, scratch: Path) -> list[Contestant]:
    """Write every parser's input, off the clock. chartwright comes first."""

    def write(file: str, text: str) -> Path:
        (scratch / file).write_text(text, encoding="utf-8")
        return scratch / file

    directory = options.corpora.resolve() / "nltk"
    grammar = directory / GRAMMARS[name]
    corpus = read_corpus(name, directory)
    counts = [trees for trees, _ in corpus]
    verdicts = [min(trees, 1) for trees in counts]
    sentences = write("sentences.txt", "".join(f"{words}\n" for _, words in corpus))
    write("corpus.txt", "".join(f"{trees} : {words}\n" for trees, words in corpus))

    command: list[str | Path] = [options.binary.resolve(), grammar, "--jobs", "1"]
    command += ["--json", "-e", "recfile --count corpus.txt"]
    entries = [
        Contestant("chartwright", "count", command, options.runs, counts, json_answers)
    ]
    runs = options.peer_runs
    if "nltk" in options.peers:
        command = [sys.executable, HERE / "peer_nltk.py", grammar, sentences]
        entries.append(Contestant("NLTK", "count", command, runs, counts))
    if grammar.suffix != ".cfg":  # The other peers are given no features.
        return entries
    if "prolog" in options.peers:
        rules = write("grammar.pl", to_prolog(read_cfg(grammar)))
        command = ["swipl", HERE / "peer_prolog.pl", "--", rules, sentences]
        entries.append(Contestant("SWI-Prolog", "recognise", command, runs, verdicts))
    if "marpa" in options.peers:
        rules = write("grammar.tsv", to_marpa(read_cfg(grammar)))
        command = ["perl", HERE / "peer_marpa.perl", rules, sentences]
        entries.append(Contestant("Marpa::R2", "build forest", command, runs, verdicts))
    return entries


def measure(entry: Contestant, scratch: Path) -> None:
    """Time one run, and stop everything if an answer is wrong."""
    # A direct child would report this process's peak memory when its own is lower.
    memory = scratch / "memory"
    command = ["/usr/bin/time", "-q", "-f", "%M", "-o", memory, *entry.command]
    started = time.perf_counter()
    result = subprocess.run(
        list(map(str, command)),
        cwd=scratch,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    entry.seconds.append(time.perf_counter() - started)
    entry.kibibytes.append(int(memory.read_text()))

    answers = entry.answers(result.stdout)
    pairs = enumerate(zip(answers, entry.expected, strict=False), 1)
    faults = [f"sentence {n}: {a}, expected {b}" for n, (a, b) in pairs if a != b]
    if len(answers) != len(entry.expected):
        faults.append(f"{len(answers)} answers for {len(entry.expected)} sentences")
    if result.returncode:
        faults.append(f"exit status {result.returncode}\n{result.stderr}")
    if faults:
        sys.exit("\n".join(f"{entry.name}: {fault}" for fault in faults))


def benchmark(name: str, options: Namespace) -> list[str]:
    """Return the table's rows for one grammar."""
    with tempfile.TemporaryDirectory() as directory:
        scratch = Path(directory)
        entries = prepare(name, options, scratch)
        # Taking turns spreads any change in the machine's load over all the parsers.
        for run in range(1, max(entry.runs for entry in entries) + 1):
            for entry in entries:
                if run <= entry.runs:
                    print(f"{name}: {entry.name}, run {run}", file=sys.stderr)
                    measure(entry, scratch)
    baseline = median(entries[0].seconds)
    return [
        f"| {name} | {len(entry.expected)} | {entry.name} | {entry.work} "
        f"| {entry.runs} | {median(entry.seconds):.3f} "
        f"| {max(entry.kibibytes) / 1024:.0f} "
        f"| {median(entry.seconds) / baseline:.1f} |"
        for entry in entries
    ]


def main() -> None:
    options = parse_options()
    rows = [row for name in options.only for row in benchmark(name, options)]
    print(HEADER, *rows, sep="\n")
    print(
        "\nSeconds are the median wall time of the whole process, loading included."
        "\nEvery answer of every run agrees with the published counts."
    )


if __name__ == "__main__":
    main()
