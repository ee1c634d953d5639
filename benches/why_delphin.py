"""Seed one mistake in each of some Matrix grammars, and see whether `why` cites its line.

A value in the grammar's own types is replaced by another child of one of its parents, a constraint
or the instance of a rule is deleted, or a word gets the type of another. A trial counts if the
grammar still loads and loses a sentence, or for a constraint accepts a bad one, and one of those is
drawn. For a constraint any line of its definition will do, and for an instance a new one of its
type. Every third grammar is for tuning, and is left out unless asked for.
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
from dataclasses import dataclass
from pathlib import Path

from why import Record, places, write_question

ROOT = Path(__file__).resolve().parent.parent
ARCHIVE = ROOT.parent / "shared/corpora/delphin/matrix.tar.xz"
NAME = r"[^\s\[\]<>&,.#\":;!]+"
FEATURE = r"\b[A-Z][A-Z0-9_-]+"
KINDS = ["value", "constraint", "instance", "class"]
ATTEMPTS = 12


@dataclass
class Mistake:
    path: Path
    place: tuple[int, int]
    new: str
    # The offsets whose lines are right to cite, or else the type that needs an instance.
    cited: tuple[int, int] | None
    supertype: str | None = None


def records(program: str, grammar: Path, command: str) -> list[Record]:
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


def mistakes(grammar: Path, kind: str, draw: random.Random) -> list[Mistake]:
    script = next(grammar.glob("*-pet.tdl"))
    files = {"instance": "rules.tdl", "class": "lexicon.tdl"}
    path = grammar / files.get(kind, script.name.replace("-pet", ""))
    text = re.sub(r";.*", lambda comment: " " * len(comment[0]), path.read_text())
    if kind == "instance":
        rules = re.finditer(rf"(?m)^{NAME} := ({NAME})\.$", text)
        return [Mistake(path, rule.span(), "", None, rule[1]) for rule in rules]
    if kind == "class":
        entries = list(re.finditer(rf"(?m)^{NAME} := ({NAME})", text))
        return [
            Mistake(path, entry.span(1), draw.choice(entries)[1], entry.span(1))
            for entry in entries
        ]
    others = siblings(grammar)
    values = [v for v in re.finditer(rf"{FEATURE} ({NAME})", text) if v[1] in others]
    if kind == "value":
        return [
            Mistake(path, value.span(1), draw.choice(others[value[1]]), value.span(1))
            for value in values
        ]
    return [
        Mistake(
            path,
            value.span(1),
            "[ ]",
            (text.rfind("\n\n", 0, value.start()), text.find("\n\n", value.start())),
        )
        for value in values
    ]


def trial(
    grammar: Path, kind: str, options: argparse.Namespace, tally: Counter[str]
) -> None:
    draw = random.Random(f"{options.seed} {grammar.name}")
    every, items = mistakes(grammar, kind, draw), f"'{grammar}/items.txt'"
    for mistake in draw.sample(every, min(ATTEMPTS, len(every))):
        text, (start, end) = mistake.path.read_text(), mistake.place
        mistake.path.write_text(text[:start] + mistake.new + text[end:])
        wrong = [
            " ".join(rec["words"])
            for rec in records(options.program, grammar, f"recfile --count {items}")
            if rec["type"] == "rec"
            and (rec["expected"] == 0) == (kind == "constraint") == (rec["parses"] != 0)
        ]
        if wrong:
            ends = [text.count("\n", 0, at) + 1 for at in mistake.cited or ()]
            lines = range(ends[0], ends[1] + 1) if ends else ()
            right = {(str(mistake.path), line) for line in lines}
            question = "--not " * (kind == "constraint") + f"-- {draw.choice(wrong)}"
            for corpus in ("", f"--corpus {items}")[: 2 - options.alone]:
                told = ask(grammar, f"{corpus} {question}", mistake, right, options)
                row = f"{kind}, {'with' if corpus else 'without'} the corpus"
                tally.update({f"{row}: {what}": told[what] for what in told})
        mistake.path.write_text(text)
        if wrong:
            return


def ask(
    grammar: Path,
    question: str,
    mistake: Mistake,
    right: set[tuple[str, int]],
    options: argparse.Namespace,
) -> dict[str, int]:
    def hits(finding: Record, cited: object) -> bool:
        if mistake.supertype:
            return finding.get("supertype") == mistake.supertype
        return bool(places(cited) & right)

    started = time.perf_counter()
    command = f"why {'--candidates' * bool(options.dump)} {question}"
    answer = records(options.program, grammar, command)
    milliseconds = round(1000 * (time.perf_counter() - started))
    findings = [finding for record in answer for finding in record.get("findings", [])]
    first = [finding for finding in findings if finding["rank"] == 1]
    if options.dump:
        candidates = [c for record in answer for c in record.get("candidates", [])]
        for candidate in candidates:
            candidate["right"] = hits(candidate, candidate.get("edits", []))
        write_question(options.dump, grammar.name, "--corpus" in question, candidates)
    return {
        "trials": 1,
        "first": any(hits(f, f) for f in first),
        "three": any(hits(f, f) for f in findings if f["rank"] <= 3),
        "edit": any(hits(f, f.get("edits", [])) for f in first),
        "lines": len(places(first)),
        "ms": milliseconds,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "target/release/chartwright"))
    parser.add_argument("--grammars", type=int, default=150)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--tuning", action="store_true", help="use those for tuning")
    parser.add_argument("--alone", action="store_true", help="never give the corpus")
    parser.add_argument("--dump", type=Path, help="add the candidates for why_fit.py")
    options = parser.parse_args()
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder, tarfile.open(ARCHIVE) as archive:
        archive.extractall(folder)
        every = sorted(path.parent for path in Path(folder).glob("matrix/*/items.txt"))
        pool = [g for at, g in enumerate(every) if (at % 3 == 0) == options.tuning]
        count = min(options.grammars, len(pool))
        for at, grammar in enumerate(random.Random(options.seed).sample(pool, count)):
            trial(grammar, options.kinds[at % len(options.kinds)], options, tally)
    print(
        "| | trials | cited first | in the first three | the first edit | lines | s |"
    )
    print("| --- " * 7 + "|")
    for row in sorted({key.split(":")[0] for key in tally}):
        trials = tally[f"{row}: trials"]
        first, three, edit, lines, ms = (
            tally[f"{row}: {what}"] / trials
            for what in ("first", "three", "edit", "lines", "ms")
        )
        shares = f"{first:.0%} | {three:.0%} | {edit:.0%}"
        print(f"| {row} | {trials} | {shares} | {lines:.1f} | {ms / 1000:.1f} |")


if __name__ == "__main__":
    main()
