"""Measure `why` on mistakes that grammar writers made and later mended.

A finding is right if it cites a line of a definition that the author changed, or adds a rule
with the mother, or a TDL definition with a supertype, of one that the author added. An edit is
safe if it settles the sentence and spoils no line of the author's corpus that was right before.
"Edit" counts a first finding as right only by the lines that it would change, or what it adds.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

from why import Record, places, row

ROOT = Path(__file__).resolve().parent.parent
ARCHIVE = ROOT.parent / "shared/corpora/mistakes/mistakes.tar.xz"
# Beyond so many candidates of a question, only the right ones are checked for safety.
CHECKED = 8


@dataclass
class Result:
    group: str
    rank: int | None
    is_edited: bool
    is_safe: bool
    lines: int
    seconds: float


class Case:
    """A copy of a faulty grammar, and its author's answer."""

    def __init__(self, record: Record, folder: Path, binary: Path) -> None:
        self.record, self.folder, self.binary = record, folder, binary
        self.is_tdl = record["load"].endswith(".tdl")
        self.should_parse = record["kind"] == "fails"
        self.known: dict[str, bool] = {}
        self.before: list[bool] = []
        self.lines = {
            (Path(answer["file"]).name, line)
            for answer in record["answer"]
            if answer["first_line"]
            for line in range(answer["first_line"], answer["last_line"] + 1)
        }
        self.added = {a["name"] for a in record["answer"] if a["change"] == "added"}
        if self.is_tdl:
            diff = (folder / "fix.diff").read_text()
            text = "\n".join(re.findall(r"(?m)^[+ ](?!\+\+)(.*)", diff))
            found = supertypes(text)
            self.added = {s for name in self.added for s in found.get(name, ())}

    def run(self, *commands: str) -> list[Record]:
        output = subprocess.run(
            [self.binary, self.record["load"], "--json", "--jobs", "1"],
            input="\n".join(commands),
            cwd=self.folder,
            capture_output=True,
            text=True,
            check=False,
        ).stdout
        return [json.loads(line) for line in output.splitlines()]

    def is_right(self, finding: Record, cited: Any) -> bool:
        if {(Path(file).name, line) for file, line in places(cited)} & self.lines:
            return True
        if not self.is_tdl:
            return finding.get("mother") in self.added
        for edit in finding.get("edits", []):
            old, new = supertypes(edit["before"]), supertypes(edit["after"])
            if any(self.added & new[name] for name in new.keys() - old.keys()):
                return True
        return False

    def verdicts(self) -> list[bool]:
        """Say whether the sentence is right, and then each line of the corpus."""
        mark = "" if self.should_parse else "* "
        corpus = (self.folder / "corpus.txt").read_text()
        records = self.run(
            "set max-seconds 2",
            "recfile --count -",
            mark + self.record["sentence"],
            corpus,
        )
        return [
            r["parses"] is not None and (r["parses"] == 0) == (r["expected"] == 0)
            for r in records
            if r["type"] == "rec"
        ]

    def is_safe(self, edits: list[Record]) -> bool:
        key = json.dumps(edits)
        if edits and key not in self.known:
            self.before = self.before or self.verdicts()
            files = {self.folder / edit["file"] for edit in edits}
            originals = {file: file.read_bytes() for file in files}
            lines = {file: file.read_text().split("\n") for file in files}
            for edit in edits:
                lines[self.folder / edit["file"]][edit["line"] - 1] = edit["after"]
            for file in files:
                file.write_text("\n".join(lines[file]))
            after = self.verdicts()
            for file, original in originals.items():
                file.write_bytes(original)
            pairs = zip(self.before, after, strict=False)
            self.known[key] = after[:1] == [True] and all(a or not b for b, a in pairs)
        return self.known.get(key, False)

    def ask(self, with_corpus: bool, is_untimed: bool, dump: Path | None) -> Result:
        options = "--not " * (not self.should_parse)
        options += "--corpus corpus.txt " * with_corpus + "--candidates " * is_untimed
        started = time.perf_counter()
        records = self.run(f"why {options}-- {self.record['sentence']}")
        seconds = time.perf_counter() - started
        answer: Record = next(
            (r for r in records if r["type"] == "why"), {"findings": []}
        )
        findings = answer["findings"]
        rank = min((f["rank"] for f in findings if self.is_right(f, f)), default=None)
        first = [finding for finding in findings if finding["rank"] == 1]
        edits: list[Record] = next((f["edits"] for f in first if "edits" in f), [])
        kind = "a sentence fails" if self.should_parse else "a bad one parses"
        result = Result(
            f"{'TDL' if self.is_tdl else 'NLTK'}, {kind}",
            rank,
            any(self.is_right(finding, edits) for finding in first),
            self.is_safe(edits),
            len(places(first)),
            seconds,
        )
        print(
            f"{self.folder.name}: rank {rank}, safe {result.is_safe}, {seconds:.1f} s,",
            f"complete {answer.get('complete')},",
            [finding["kind"] for finding in first],
            file=sys.stderr,
        )
        if dump:
            self.write_candidates(answer.get("candidates", []), with_corpus, dump)
        return result

    def write_candidates(
        self, candidates: list[Record], with_corpus: bool, dump: Path
    ) -> None:
        candidates.sort(key=lambda candidate: -candidate["score"])
        for number, candidate in enumerate(candidates):
            candidate["right"] = self.is_right(candidate, candidate)
            if with_corpus:
                breaks = candidate["corpus"]["breaks"]
                candidate["safe"] = "edits" in candidate and not breaks
            elif number < CHECKED or candidate["right"]:
                candidate["safe"] = self.is_safe(candidate.get("edits", []))
        question = {
            "source": self.record["source"].split()[0],
            "case": self.folder.name,
            "real": True,
            "with_corpus": with_corpus,
            "candidates": candidates,
        }
        with dump.open("a") as file:
            print(json.dumps(question), file=file)


def supertypes(text: str) -> dict[str, set[str]]:
    """Return the supertypes of each TDL definition in a text."""
    text = re.sub(r"%(?:suf|pre)fix(?:\s*\(.*?\))+", "", text.lower())
    found = re.findall(r"(\S+)\s*:=([^\[.]*)", text)
    return {name: set(parents.replace("&", " ").split()) for name, parents in found}


def table(results: list[Result]) -> None:
    print(
        "| | cases | right first | top three | edit | safe | lines | median s | most s |"
    )
    print("| --- |" + " ---: |" * 8)
    for name in [*dict.fromkeys(result.group for result in results), "all"]:
        own = [result for result in results if name in (result.group, "all")]
        print(row(name, own, mean(result.is_safe for result in own)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help="folders, such as 07; all by default")
    parser.add_argument("--corpus", action="store_true", help="ask with the corpus")
    parser.add_argument("--dump", type=Path, help="add the candidates for why_fit.py")
    parser.add_argument("--untimed", action="store_true", help="ignore the clock")
    parser.add_argument("--from", dest="source", type=Path, default=ARCHIVE)
    parser.add_argument(
        "--binary", type=Path, default=ROOT / "target/release/chartwright"
    )
    parser.add_argument(
        "--at-least", type=float, default=0, help="fail if fewer are right first"
    )
    options = parser.parse_args()
    results, is_untimed = [], options.untimed or bool(options.dump)
    with tempfile.TemporaryDirectory() as scratch:
        source = options.source
        if source.is_file():
            with tarfile.open(source) as archive:
                archive.extractall(scratch)
            source = Path(scratch) / "mistakes"
        for line in (source / "cases.jsonl").read_text().splitlines():
            record = json.loads(line)
            if not options.cases or record["folder"] in options.cases:
                folder = Path(scratch) / record["folder"]
                shutil.copytree(source / folder.name, folder)
                case = Case(record, folder, options.binary.resolve())
                results.append(case.ask(options.corpus, is_untimed, options.dump))
                shutil.rmtree(folder)
    table(results)
    sys.exit(mean(result.rank == 1 for result in results) < options.at_least)


if __name__ == "__main__":
    main()
