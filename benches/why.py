"""Measure how often `why` cites the line of a seeded mistake.

A mistake makes some good sentence lose all its parses, or for `--not` lets a bad one
parse. A finding hits if any place in it is the edited line. For a deleted rule or entry
it must be a missing one with that mother; for a removed constraint, any line of the clause
will do; for two mistakes, either. "Edit" counts only the lines that the first finding
would change. Its edits are also applied here, to see that they work.
"""

import argparse
import json
import random
import re
import subprocess
import sys
import tempfile
import time
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median
from typing import Any, Protocol

from mistakes import KINDS, Clause, Mistake, Text

ROOT = Path(__file__).resolve().parent.parent
CORPORA = ROOT.parent / "shared/corpora"
TWO, REMOVED = "two at once", "constraint removed"
SLIPS = [kind for kind in KINDS if kind != "entry deleted"]
ATTEMPTS = 12
Record = dict[str, Any]
Place = tuple[str, int]


@dataclass
class Subject:
    name: str
    family: str
    # The first `loaded` are named on the command line, and include the others.
    files: list[Path]
    sentences: list[str]
    is_held_out: bool = False
    settings: tuple[str, ...] = ()
    loaded: int = 2


@dataclass
class Trial:
    subject: Subject
    kind: str
    rank: int | None
    is_edited: bool
    has_edits: bool
    edits_work: bool
    lines: int
    seconds: float


def counted(corpus: Path) -> list[str]:
    return re.findall(r"^[1-9]\d* ?: (.*\S)", corpus.read_text("latin-1"), re.MULTILINE)


def column(table: Path, first: str | None = None) -> list[str]:
    rows = [line.split("\t") for line in table.read_text().splitlines()[1:]]
    return [row[2] for row in rows if first in (None, row[0])]


def subjects() -> Iterator[Subject]:
    own, nltk, patr = ROOT / "grammars", CORPORA / "nltk", CORPORA / "pcpatr"
    parts = [own / f"english{part}.prop" for part in ("", "/macros", "/lexicon")]
    yield Subject("english", "prop", parts, counted(own / "english.txt"), loaded=1)
    sample = column(CORPORA / "prop/sample_expected.tsv")
    start = ("set start @s",)
    yield Subject(
        "sample", "prop", [CORPORA / "prop/sample.prop"], sample, False, start
    )
    for name in ("feat0", "feat1", "german", "sql1", "simple-sem", "storage"):
        book = column(nltk / "book/expected.tsv", f"{name}.fcfg")
        yield Subject(name, "nltk", [nltk / f"book/{name}.fcfg"], book, name[0] == "s")
    for name in ("shieber2", "gazdar", "shieber1", "shieber4", "eng-gfs", "tomita"):
        files = [patr / f"samples/{name}/{name}.{kind}" for kind in ("grm", "lex")]
        sentences = counted(patr / f"samples/{name}/sentences.txt")
        settings = ("set comment |",) if name == "eng-gfs" else ()
        is_held_out = name not in ("shieber2", "gazdar")
        yield Subject(name, "patr", files, sentences, is_held_out, settings)
    files = [patr / f"field/Invoker.{kind}" for kind in ("grm", "lex")]
    sentences = counted(patr / "field/Invoker.txt")
    yield Subject("Invoker", "patr", files, sentences, False, ("set comment |",))
    for file in ("alvey.fcfg", "atis.cfg", "commandtalk.cfg"):
        name = file.split(".")[0]
        sentences = counted(nltk / f"{name}_sentences.txt")
        yield Subject(name, "nltk", [nltk / file], sentences, name == "commandtalk")


def places(part: Any) -> set[Place]:
    if isinstance(part, list):
        return {place for item in part for place in places(item)}
    if not isinstance(part, dict):
        return set()
    own = {(part["file"], part["line"])} if part.get("line") else set()
    return own | places(list(part.values()))


class Bench:
    """A copy of one grammar, with a corpus of about a hundred lines that it passes."""

    def __init__(self, subject: Subject, folder: Path, binary: Path, seed: int) -> None:
        self.subject, self.binary, self.seed = subject, binary, seed
        self.texts = {
            folder / file.relative_to(subject.files[0].parent): file.read_text(
                "latin-1"
            )
            for file in subject.files
        }
        self.breaks = {
            file: [match.start() for match in re.finditer("\n", text)]
            for file, text in self.texts.items()
        }
        self.write(self.texts)
        comment = {"prop": "%", "nltk": "#", "patr": ";"}[subject.family]
        comment = "|" if "set comment |" in subject.settings else comment
        self.text = Text(subject.family, self.texts, comment)
        chance = random.Random(seed)
        good = chance.sample(subject.sentences, min(70, len(subject.sentences)))
        if len(good) < 70 and len(self.text.clauses) < 500:
            good += self.generated(70 - len(good))
        self.good = {s: n for s, n in self.counts(good).items() if n}
        words = " ".join(self.good).split()
        spoilt = []
        for sentence in chance.choices(sorted(self.good, key=len)[:40], k=300):
            parts = sentence.split()
            at = chance.randrange(len(parts))
            alike = [word for word in words if word[:2] == parts[at][:2]]
            parts[at] = chance.choice(chance.choice([words, sorted(set(alike))]))
            spoilt.append(" ".join(parts))
        self.bad = [s for s, n in self.counts(spoilt).items() if n == 0]
        lines = [f"{n} : {s}" for s, n in self.good.items()]
        self.corpus = folder / "corpus.txt"
        self.corpus.write_text("\n".join(lines + [f"* {s}" for s in self.bad[:30]]))
        # Most clauses of a large grammar are in no parse, so a mistake there would not show.
        report = self.ask([f"coverage {self.corpus}"])
        unused = places([r for r in report if r.get("unused", 0) == r.get("readings")])
        self.used = [c for c in self.text.clauses if self.place(c, 0) not in unused]

    def write(self, texts: dict[Path, str]) -> None:
        for file, text in texts.items():
            file.parent.mkdir(exist_ok=True)
            file.write_text(text, "latin-1")

    def ask(self, commands: list[str]) -> list[Record]:
        files = " ".join(map(str, list(self.texts)[: self.subject.loaded]))
        settings = self.subject.settings
        early = [setting for setting in settings if "comment" in setting]
        late = [setting for setting in settings if setting not in early]
        result = subprocess.run(
            [self.binary, "--json", "--jobs", "1"],
            input="\n".join([*early, f"load {files}", *late, *commands]),
            capture_output=True,
            text=True,
            check=False,
        )
        return [json.loads(line) for line in result.stdout.splitlines()]

    def generated(self, count: int) -> list[str]:
        command = f"generate {count} --seed {self.seed} --max-words 9"
        records = self.ask(["set max-seconds 1", command])
        return [" ".join(r["words"]) for r in records if r["type"] == "sentence"]

    def counts(self, sentences: list[str]) -> dict[str, int]:
        records = self.ask(["set max-seconds 1", "recfile --count -", *sentences])
        parsed = [r for r in records if isinstance(r.get("parses"), int)]
        return {" ".join(r["words"]): r["parses"] for r in parsed if not r["unknown"]}

    def place(self, clause: Clause, offset: int) -> Place:
        line = bisect_left(self.breaks[clause.file], clause.start + offset) + 1
        return (str(clause.file), line)

    def mistake(self, kind: str, chance: random.Random) -> Mistake | None:
        if kind == REMOVED:
            where, way = chance.choice(["rule", "rule", "entry"]), Text.constraint
            clauses = [c for c in self.used if c.kind == where]
        else:
            clauses = [c for c in self.used if c.kind == KINDS[kind][0]]
        for clause in chance.sample(clauses, min(30, len(clauses))):
            try:
                make = way if kind == REMOVED else KINDS[kind][1]
                return make(self.text, clause, chance)
            except IndexError:
                continue
        return None

    def seed_in(self, mistakes: list[Mistake]) -> dict[Path, str]:
        texts = dict(self.texts)
        for mistake in sorted(mistakes, key=lambda m: -m.clause.start):
            file, (start, end) = mistake.clause.file, mistake.place
            before = texts[file][: mistake.clause.start + start]
            texts[file] = (
                before + mistake.new + texts[file][mistake.clause.start + end :]
            )
        self.write(texts)
        return texts

    def harmful(
        self, kind: str, among: list[str], chance: random.Random
    ) -> tuple[Mistake, list[str]] | None:
        """Return a mistake, and the sentences that it makes go wrong."""
        for _ in range(ATTEMPTS):
            own = chance.choice(SLIPS) if kind == TWO else kind
            if mistake := self.mistake(own, chance):
                self.seed_in([mistake])
                is_small = kind == REMOVED and len(self.text.clauses) < 500
                more = self.generated(60) if is_small else []
                counts = self.counts(among + more)
                wrong = [s for s, n in counts.items() if bool(n) == (kind == REMOVED)]
                if more and wrong:
                    self.write(self.texts)
                    wrong = [s for s, n in self.counts(wrong).items() if n == 0]
                if wrong:
                    return mistake, wrong
        return None

    def trial(
        self, kind: str, with_corpus: bool, chance: random.Random, dump: Path | None
    ) -> Trial | None:
        among = self.bad if kind == REMOVED else list(self.good)
        mistakes: list[Mistake] = []
        for _ in range(2 if kind == TWO else 1):
            found = self.harmful(kind, among, chance)
            if not found or any(m.clause is found[0].clause for m in mistakes):
                return None
            mistakes.append(found[0])
            among = found[1]
        texts, sentence = self.seed_in(mistakes), chance.choice(among)
        options = (
            "--not " * (kind == REMOVED) + f"--corpus {self.corpus} " * with_corpus
        )
        options += "--candidates " * bool(dump)
        started = time.perf_counter()
        answers = self.ask([f"why {options}-- {sentence}"])
        seconds = time.perf_counter() - started
        findings = [f for a in answers if a["type"] == "why" for f in a["findings"]]

        lines = {self.place(m.clause, m.place[0]) for m in mistakes if not m.mother}
        if kind == REMOVED:
            clause = mistakes[0].clause
            file, first_line = self.place(clause, 0)
            lines = {(file, first_line + n) for n in range(clause.text.count("\n") + 1)}
        mothers = {label(m.mother) for m in mistakes if m.mother}

        def hits(finding: Record, cited: Any) -> bool:
            if finding["kind"] == "missing-rule":
                return label(finding["mother"]) in mothers
            if finding["kind"] == "missing-entry" and kind == "entry deleted":
                return label(finding["mother"]) in mothers
            return bool(places(cited) & lines)

        if dump:
            candidates = [c for a in answers for c in a.get("candidates", [])]
            for candidate in candidates:
                is_entry = candidate["kind"] == "missing-entry"
                candidate["right"] = hits(candidate, candidate.get("edits", []))
                candidate["right"] &= is_entry == (kind == "entry deleted")
            write_question(dump, self.subject.name, with_corpus, candidates)

        rank = min((f["rank"] for f in findings if hits(f, f)), default=None)
        first = [finding for finding in findings if finding["rank"] == 1]
        edits = first[0].get("edits", []) if first else []
        if rank != 1:
            told = [
                f"{m.clause.text[slice(*m.place)][:60]!r} to {m.new[:60]!r}"
                for m in mistakes
            ]
            where = sorted(line for _, line in lines)[:2]
            print(
                f"  {rank} {self.subject.name}, {kind}: {sentence}; {where} {told}",
                file=sys.stderr,
            )
        works = not edits or self.parses_with(texts, edits, sentence) != (
            kind == REMOVED
        )
        is_edited = any(hits(finding, edits) for finding in first)
        cited = len(places(first))
        return Trial(
            self.subject, kind, rank, is_edited, bool(edits), works, cited, seconds
        )

    def parses_with(
        self, texts: dict[Path, str], edits: list[Record], words: str
    ) -> bool:
        lines = {file: text.split("\n") for file, text in texts.items()}
        for edit in edits:
            lines[Path(edit["file"])][edit["line"] - 1] = edit["after"]
        self.write({file: "\n".join(own) for file, own in lines.items()})
        return any(r.get("parses") for r in self.ask(["recfile --count -", words]))


def write_question(
    dump: Path, source: str, with_corpus: bool, candidates: list[Record]
) -> None:
    """Add a seeded mistake to the input of why_fit.py."""
    question = {
        "source": source,
        "real": False,
        "with_corpus": with_corpus,
        "candidates": candidates,
    }
    with dump.open("a") as file:
        print(json.dumps(question), file=file)


def label(name: str) -> str:
    return re.sub(r"/.*|(?<!x)_\d+$|(?<=[a-z])\d$", "", name)


class Scored(Protocol):
    rank: int | None
    is_edited: bool
    lines: int
    seconds: float


def row(name: str, own: Sequence[Scored], last_share: float) -> str:
    """A row of a table of answers. The fourth share is each benchmark's own."""
    shares = [
        mean(t.rank == 1 for t in own),
        mean(t.rank is not None and t.rank <= 3 for t in own),
        mean(t.is_edited for t in own),
        last_share,
    ]
    seconds = [t.seconds for t in own]
    return (
        f"| {name} | {len(own)} | {' | '.join(f'{share:.0%}' for share in shares)} "
        f"| {mean(t.lines for t in own):.1f} | {median(seconds):.2f} | {max(seconds):.1f} |"
    )


def table(trials: list[Trial], title: str, group: Callable[[Trial], str]) -> None:
    print(
        f"\n| {title} | trials | first | top three | edit | has edits | lines | median s | most s |"
    )
    print("| --- |" + " ---: |" * 8)
    for name in dict.fromkeys(map(group, trials)):
        own = [trial for trial in trials if group(trial) == name]
        print(row(name, own, mean(trial.has_edits for trial in own)))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="Misses go to standard error."
    )
    parser.add_argument("grammars", nargs="*")
    parser.add_argument("--mode", choices=["one", "corpus", "not"], default="one")
    parser.add_argument(
        "--each", type=int, default=3, help="trials of a kind in a grammar"
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--binary", type=Path, default=ROOT / "target/release/chartwright"
    )
    parser.add_argument("--dump", type=Path, help="add the candidates for why_fit.py")
    options = parser.parse_args()
    kinds = [REMOVED] if options.mode == "not" else [*KINDS, TWO]
    trials: list[Trial] = []
    for subject in subjects():
        if options.grammars and subject.name not in options.grammars:
            continue
        with tempfile.TemporaryDirectory() as folder:
            bench = Bench(subject, Path(folder), options.binary, options.seed)
            for kind in kinds:
                for number in range(options.each):
                    chance = random.Random(
                        f"{options.seed} {subject.name} {kind} {number}"
                    )
                    with_corpus = options.mode == "corpus"
                    if trial := bench.trial(kind, with_corpus, chance, options.dump):
                        trials.append(trial)
    table(
        sorted(trials, key=lambda t: kinds.index(t.kind)), "mistake", lambda t: t.kind
    )
    table(trials, "grammar", lambda t: t.subject.name)
    table(trials, "family", lambda t: t.subject.family)
    table(
        trials, "grammars", lambda t: "held out" if t.subject.is_held_out else "tuning"
    )
    print(f"\nEdits that did not work: {sum(not t.edits_work for t in trials)}")


if __name__ == "__main__":
    main()
