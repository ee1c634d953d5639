"""Measure `approx` on the Grammar Matrix's test grammars: how many build, what they lose and what they refuse.

Build the program with `cargo build --release` first. The grammars and ACE's counts are read from
../shared/corpora/delphin. An item is to be refused if it has no reading and no unknown word.
"""

import argparse
import json
import tarfile
import tempfile
from collections import Counter
from pathlib import Path

from delphin import CORPORA, ROOT, run


def measure(program: str, grammar: Path) -> tuple[Counter[str], float]:
    items = grammar / "items.txt"
    commands = [f"recfile --count {items}", "approx", f"approx recfile {items}"]
    options = [part for command in commands for part in ("-e", command)]
    result = run([program, str(grammar), "--json", "--jobs", "1", *options])
    lines = [line for line in result.output.splitlines() if line.startswith("{")]
    records = [json.loads(line) for line in lines]
    accepted = {r["line"]: r["accepted"] for r in records if r["type"] == "accept"}
    tally = Counter(grammars=1, built=int(any(r["type"] == "approx" for r in records)))
    for rec in (r for r in records if r["type"] == "rec" and r["line"] in accepted):
        if rec["expected"]:
            tally.update(good=1, lost=int(not accepted[rec["line"]]))
        elif not rec["unknown"]:
            tally.update(bad=1, refused=int(not accepted[rec["line"]]))
    return tally, result.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "target/release/chartwright"))
    parser.add_argument("--every", type=int, default=1, help="take one in so many")
    parser.add_argument("--first", type=int, default=0, help="start with this one")
    options = parser.parse_args()
    total: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(CORPORA / "matrix.tar.xz") as archive:
            archive.extractall(folder)
        grammars = sorted(path.parent for path in Path(folder).glob("*/*/items.txt"))
        for grammar in grammars[options.first :: options.every]:
            tally, seconds = measure(options.program, grammar)
            print(f"{grammar.name}: {dict(tally)}, {seconds:.1f} s", flush=True)
            total.update(tally)
    print(f"{total['built']} of {total['grammars']} grammars build")
    print(f"{total['lost']} of {total['good']} sentences are lost")
    print(f"{total['refused']} of {total['bad']} bad items are refused")


if __name__ == "__main__":
    main()
