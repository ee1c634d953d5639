"""Seed one wrong value in the own types of Matrix grammars, and see whether `why` cites its line.

A value is replaced by another child of one of its parents. A trial counts if the grammar still loads and loses
a sentence, of which one is drawn. Every third grammar is for tuning, and is left out unless asked for.
"""

import argparse
import json
import random
import re
import subprocess
import tarfile
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
ARCHIVE = ROOT.parent / "shared/corpora/delphin/matrix.tar.xz"
NAME = r"[^\s\[\]<>&,.#\":;!]+"
ATTEMPTS = 12


def records(program: str, grammar: Path, command: str) -> list[dict[str, Any]]:
    line = [program, str(grammar), "--json", "--jobs", "1", "-e", command]
    output = subprocess.run(line, capture_output=True, text=True, check=False).stdout
    return [json.loads(record) for record in output.splitlines()]


def siblings(grammar: Path) -> dict[str, list[str]]:
    children = defaultdict(set)
    for path in grammar.glob("*.tdl"):
        text = re.sub(r";.*", "", path.read_text())
        for name, parents in re.findall(
            rf"^({NAME}) *:= *([^.\[\"%]*)", text, re.MULTILINE
        ):
            for parent in parents.replace("&", " ").split():
                children[parent].add(name)
    others: dict[str, set[str]] = defaultdict(set)
    for parent, names in children.items():
        for name in names if parent not in ("*top*", "avm", "sort") else ():
            others[name] |= names - {name}
    return {name: sorted(names) for name, names in others.items() if names}


def places(value: Any) -> set[tuple[str, int]]:
    """Every file and line anywhere in a finding."""
    if isinstance(value, list):
        return set().union(*map(places, value))
    if not isinstance(value, dict):
        return set()
    own = {(Path(value["file"]).name, value["line"])} if value.get("file") else set()
    return own | places(list(value.values()))


def trial(
    program: str, grammar: Path, draw: random.Random, tally: Counter[str], verbose: bool
) -> None:
    script = next(grammar.glob("*-pet.tdl"))
    path = script.with_name(script.name.replace("-pet", ""))
    text, others = path.read_text(), siblings(grammar)
    values = [
        found
        for found in re.finditer(rf"\b[A-Z][A-Z0-9_-]+ ({NAME})", text)
        if found[1] in others
        and ";" not in text[text.rfind("\n", 0, found.start()) : found.start()]
    ]
    for value in draw.sample(values, min(ATTEMPTS, len(values))):
        wrong = draw.choice(others[value[1]])
        path.write_text(text[: value.start(1)] + wrong + text[value.end(1) :])
        parsed = records(program, grammar, f"recfile --count '{grammar}/items.txt'")
        lost = [rec for rec in parsed if rec.get("parses") == 0 and rec["expected"]]
        if not lost:
            continue
        place = (path.name, text.count("\n", 0, value.start(1)) + 1)
        sentence = " ".join(draw.choice(lost)["words"])
        tally["trials"] += 1
        for kind, option in (
            ("alone", ""),
            ("corpus", f"--corpus '{grammar}/items.txt'"),
        ):
            started = time.perf_counter()
            answer = records(program, grammar, f"why {option} -- {sentence}")
            tally[f"{kind} ms"] += round(1000 * (time.perf_counter() - started))
            findings = [
                finding for record in answer for finding in record.get("findings", [])
            ]
            first = [finding for finding in findings if finding["rank"] == 1]
            tally[f"{kind} first"] += place in places(first)
            tally[f"{kind} three"] += place in places(
                [finding for finding in findings if finding["rank"] <= 3]
            )
            tally[f"{kind} edit"] += place in places(
                [finding.get("edits", []) for finding in first]
            )
            tally[f"{kind} lines"] += len(places(first))
            if verbose and place not in places(first):
                ranks = [
                    finding["rank"] for finding in findings if place in places(finding)
                ]
                print(
                    kind,
                    grammar.name,
                    place,
                    value[0],
                    "->",
                    wrong,
                    ranks[:1],
                    sentence,
                    flush=True,
                )
        tally["chance in 1000"] += 1000 // len(
            {text.count("\n", 0, other.start()) for other in values}
        )
        break
    path.write_text(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "target/release/chartwright"))
    parser.add_argument("--grammars", type=int, default=150)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--tuning",
        action="store_true",
        help="use the grammars for tuning, and list the misses",
    )
    options = parser.parse_args()
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder, tarfile.open(ARCHIVE) as archive:
        archive.extractall(folder)
        every = sorted(path.parent for path in Path(folder).glob("matrix/*/items.txt"))
        pool = [
            grammar
            for at, grammar in enumerate(every)
            if (at % 3 == 0) == options.tuning
        ]
        for grammar in random.Random(options.seed).sample(
            pool, min(options.grammars, len(pool))
        ):
            trial(
                options.program,
                grammar,
                random.Random(f"{options.seed} {grammar.name}"),
                tally,
                options.tuning,
            )
    trials = tally["trials"]
    print(
        f"{trials} trials; a line drawn from those with a value is right in {tally['chance in 1000'] / trials / 10:.0f}%"
    )
    print(
        "| | cited first | in the first three | the first edit | lines cited first | seconds |"
    )
    print("| --- " * 6 + "|")
    for kind in ("alone", "corpus"):
        shares = " | ".join(
            f"{tally[f'{kind} {what}'] / trials:.0%}"
            for what in ("first", "three", "edit")
        )
        print(
            f"| {kind} | {shares} | {tally[f'{kind} lines'] / trials:.1f} | {tally[f'{kind} ms'] / trials / 1000:.1f} |"
        )


if __name__ == "__main__":
    main()
