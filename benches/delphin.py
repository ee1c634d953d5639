"""Time chartwright beside ACE on DELPH-IN grammars: loading, counting all readings, reloading, and memory.

Build the program with `cargo build --release` first, and give the path of an ACE 0.9.34 binary. The
grammars are read from ../shared/corpora/delphin. Times are CPU seconds of all threads, the least of some runs.
"""

import argparse
import json
import math
import os
import re
import subprocess
import tarfile
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CORPORA = ROOT.parent / "shared/corpora/delphin"
GRAMMARS = {
    "erg": "grammars",
    "INDRA": "grammars",
    "krg": "grammars",
    "wh-apn": "matrix",
    "Sahaptin": "matrix",
}
ONE_THREAD = {**os.environ, "RAYON_NUM_THREADS": "1"}
# Each is a file of the ERG, some text in it, and what that becomes.
EDITS = {
    "an entry": ("lexicon.tdl", '"aardvark"', '"aardvarc"'),
    "a leaf type": (
        "letypes.tdl",
        "\nv_-_le := ",
        "\nv_-_le := [ SYNSEM.LOCAL.CAT.HEAD.INV - ] & ",
    ),
}


@dataclass
class Run:
    output: str
    seconds: float
    mebibytes: float


def run(line: list[str], given: str = "") -> Run:
    with tempfile.TemporaryFile("w+") as stdin, tempfile.TemporaryFile("w+") as stdout:
        stdin.write(given)
        stdin.seek(0)
        process = subprocess.Popen(
            line, stdin=stdin, stdout=stdout, stderr=stdout, env=ONE_THREAD
        )
        usage = os.wait4(process.pid, 0)[2]
        stdout.seek(0)
        seconds = usage.ru_utime + usage.ru_stime
        return Run(stdout.read(), seconds, usage.ru_maxrss / 1024)


def best(runs: int, work: Callable[[], Run]) -> Run:
    return min((work() for _ in range(runs)), key=lambda result: result.seconds)


def unpack(name: str, folder: Path) -> Path:
    with tarfile.open(CORPORA / f"{GRAMMARS[name]}.tar.xz") as archive:
        own = [member for member in archive if name in Path(member.name).parts[:2]]
        archive.extractall(folder, own)
    return next(folder.glob(f"*/{name}"))


def compare(program: str, ace: str, grammar: Path, runs: int) -> float:
    """Prints one row, and returns how many times as fast the counting is."""
    config, image = str(grammar / "ace/config.tdl"), f"{grammar}.dat"
    items = [
        line.split(" : ", 1)
        for line in (grammar / "items.txt").read_text().splitlines()
    ]
    expected = [int(count) for count, _ in items]
    ours = [program, config, "--json", "--jobs", "1", "-e"]
    compiled = best(runs, lambda: run([ace, "-g", config, "-G", image]))
    shortest = min((text for count, text in items if count != "0"), key=len)
    first = best(runs, lambda: run([*ours, f"rec {shortest}"]))
    loaded = best(runs, lambda: run([*ours, "halt"]))
    sentences = "".join(f"{sentence}\n" for _, sentence in items)
    theirs = best(runs, lambda: run([ace, "-g", image, "-R"], sentences))
    counted = best(runs, lambda: run([*ours, f"recfile --count {grammar}/items.txt"]))

    records = [
        json.loads(line) for line in counted.output.splitlines() if line[:1] == "{"
    ]
    if [record["parses"] for record in records if record["type"] == "rec"] != expected:
        raise SystemExit(f"{grammar.name}: the counts are wrong")
    readings = sum(map(int, re.findall(r"NOTE: (\d+) readings", theirs.output)))
    if readings != sum(expected):
        print(f"{grammar.name}: ACE gave {readings} readings, and not {sum(expected)}")
    counting = counted.seconds - loaded.seconds
    print(
        f"| {grammar.name} | {compiled.seconds:.2f} | {first.seconds:.2f} | {compiled.seconds / first.seconds:.1f} "
        f"| {theirs.seconds:.2f} | {counting:.2f} | {theirs.seconds / counting:.1f} "
        f"| {compiled.mebibytes:.0f}, {theirs.mebibytes:.0f} | {counted.mebibytes:.0f} |",
        flush=True,
    )
    return theirs.seconds / counting


def reload_share(program: str, grammar: Path, edit: tuple[str, str, str]) -> float:
    """The time of a reload after an edit, as a share of that of the first load."""
    path, started = grammar / edit[0], time.perf_counter()
    text = path.read_text()
    if edit[1] not in text:
        raise SystemExit(f"{path} has no {edit[1]!r}")
    with subprocess.Popen(
        [program, str(grammar), "--json"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        env=ONE_THREAD,
    ) as process:

        def answered(commands: str) -> float:
            assert process.stdin and process.stdout
            process.stdin.write(f"{commands}echo done\n")
            process.stdin.flush()
            while (record := json.loads(process.stdout.readline()))["type"] != "echo":
                if record["type"] == "error":
                    raise SystemExit(record["message"])
            return time.perf_counter()

        load = answered("") - started
        path.write_text(text.replace(edit[1], edit[2], 1))
        started = time.perf_counter()
        share = (answered("reload\n") - started) / load
    path.write_text(text)
    return share


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ace", help="the path of an ACE binary")
    parser.add_argument("--program", default=str(ROOT / "target/release/chartwright"))
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--only", choices=GRAMMARS, nargs="+", default=list(GRAMMARS))
    options = parser.parse_args()
    print(
        "| grammar | ACE compiles | first answer | ratio | ACE counts | we count | ratio | ACE's MiB | our MiB |"
    )
    print("| --- " * 9 + "|")
    with tempfile.TemporaryDirectory() as folder:
        grammars = {name: unpack(name, Path(folder)) for name in options.only}
        ratios = [
            compare(options.program, options.ace, grammar, options.runs)
            for grammar in grammars.values()
        ]
        mean = math.prod(ratios) ** (1 / len(ratios))
        print(f"\ncounting, geometric mean: {mean:.1f} times as fast")
        for name, edit in EDITS.items() if "erg" in grammars else []:
            share = min(
                reload_share(options.program, grammars["erg"], edit)
                for _ in range(options.runs)
            )
            print(f"reload of the ERG after editing {name}: {share:.2f} of a load")


if __name__ == "__main__":
    main()
