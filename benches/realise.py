"""Compare chartwright's `realise` and `translate` with ACE's sets of sentences, and time it beside `ace -e`.

Build the program with `cargo build --release` first. The meanings and grammars are read from
../shared/corpora/delphin. Times are CPU seconds on one thread. Each program is run once with all the meanings of a
grammar and once with none, and the difference is given too, since ACE starts from a compiled image.
"""

import argparse
import json
import tarfile
import tempfile
import unicodedata
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from delphin import CORPORA, ROOT, run

Json = dict[str, Any]


def read_cases(file: Path, key: str) -> dict[str, list[Json]]:
    cases = defaultdict(list)
    for line in file.read_text(encoding="utf-8").splitlines():
        case = json.loads(line)
        cases[case[key]].append(case)
    return cases


def realisations(output: str) -> list[Json]:
    lines = (line for line in output.split("\n") if line.startswith("{"))
    records = (json.loads(line) for line in lines)
    return [record for record in records if record["type"] == "realisation"]


def folded(sentences: list[str]) -> set[str]:
    return {unicodedata.normalize("NFC", sentence.lower()) for sentence in sentences}


def agrees(case: Json, record: Json, *, verbose: bool) -> bool:
    ours, theirs = folded(record["sentences"]), folded(case["sentences"])
    if verbose and ours != theirs:
        print(f"  {case.get('grammar', '')}: {case['input']}")
        print(f"    only ours, {len(ours - theirs)}: {sorted(ours - theirs)[:3]}")
        print(f"    only ACE's, {len(theirs - ours)}: {sorted(theirs - ours)[:3]}")
        for finding in record.get("findings", []):
            print(f"    {finding['message']}")
    return ours == theirs and record["complete"]


def ace_seconds(ace: str, config: Path, meanings: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        image = str(Path(folder, "image"))
        run([ace, "-g", str(config), "-G", image])
        line = [ace, "-g", image, "-e"]
        return run(line, meanings).seconds, run(line).seconds


def realise(options: argparse.Namespace, data: Path, name: str) -> None:
    cases = read_cases(data / f"generation/{name}.jsonl", "grammar")
    grammars = sorted(cases)[options.first :: options.every]
    totals: dict[str, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
    kinds: Counter[str] = Counter()
    for grammar in options.only or grammars:
        folder = data / ("grammars" if name == "large" else "matrix") / grammar
        config, total = folder / "ace/config.tdl", totals[grammar * (name == "large")]
        meanings = "".join(case["mrs"] + "\n" for case in cases[grammar])
        line = [options.program, str(config), "--json"]
        with tempfile.NamedTemporaryFile("w", encoding="utf-8") as file:
            file.write(meanings)
            file.flush()
            ours = run([*line, "-e", f"realise --file {file.name}"])
        records = realisations(ours.output)
        total["meanings"] += len(cases[grammar])
        for case, record in zip(cases[grammar], records, strict=False):
            total["same"] += agrees(case, record, verbose=options.verbose)
            kinds.update(finding["kind"] for finding in record.get("findings", [])[:1])
        total["ours"] += ours.seconds
        if options.ace:
            load = run([*line, "-e", "echo"]).seconds
            whole, start = ace_seconds(options.ace, config, meanings)
            total["ours, less its load"] += ours.seconds - load
            total["ACE"] += whole
            total["ACE, less its start"] += whole - start
            total["grammars slower"] += ours.seconds > whole
    for grammar, total in totals.items():
        figures = (f"{key} {round(value, 2):g}" for key, value in total.items())
        print(f"{grammar or name}: {'; '.join(figures)}")
    if kinds:
        print(f"first findings: {dict(kinds.most_common())}")


def translate(options: argparse.Namespace, data: Path) -> None:
    folder, same, count = data / "generation", 0, 0
    for source, cases in read_cases(folder / "translation.jsonl", "source").items():
        commands = "".join(
            f"translate --to {folder}/grammars/{case['target']}"
            f" --via {folder}/tm/{case['target']} {case['input']}\n"
            for case in cases
        )
        line = [options.program, str(folder / "grammars" / source), "--json"]
        records = realisations(run(line, commands).output)
        pairs = zip(cases, records, strict=False)
        same += sum(agrees(*pair, verbose=options.verbose) for pair in pairs)
        count += len(cases)
    print(f"translation: sentences {count}; same {same}")


def main() -> None:
    sets = ["matrix", "matrix-none", "large", "translation"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", choices=sets)
    parser.add_argument("--ace", help="an ACE 0.9.34 binary, to time it too")
    parser.add_argument("--program", default=str(ROOT / "target/release/chartwright"))
    parser.add_argument("--every", type=int, default=1, help="take each N-th grammar")
    parser.add_argument("--first", type=int, default=0, help="from this one, from 0")
    parser.add_argument("--only", action="append", help="take this grammar")
    parser.add_argument("--data", type=Path, help="has the archives unpacked already")
    parser.add_argument("--verbose", action="store_true", help="show the differences")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        data = options.data or Path(folder)
        for archive in [] if options.data else ["generation", "matrix", "grammars"]:
            with tarfile.open(CORPORA / f"{archive}.tar.xz") as opened:
                opened.extractall(data)
        for name in options.sets:
            if name == "translation":
                translate(options, data)
            else:
                realise(options, data, name)


if __name__ == "__main__":
    main()
