"""Measure how often `why` puts the true cause first, on seeded mistakes.

A mistake is one of two kinds, and always makes a good sentence lose all its parses:

- a broken constraint: one value in the grammar becomes another value of the same
  feature. The true cause is a clash with a value that comes from the changed line.
- a swapped word: one word becomes another of its forms. The true cause is a clash
  with a value that comes from the entry for that word.

Names of categories are not changed, as a wrong name is a gap and not a clash.
"""

import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BINARY = ROOT / "target/release/chartwright"
CORPORA = ROOT.parent / "shared/corpora"
Record = dict[str, Any]

PROP_VALUE = re.compile(r"\b(?P<feature>[a-z]\w*):(?P<value>[a-z0-9]\w*)\b(?![:(])")
NLTK_VALUE = re.compile(r"\b(?P<feature>\w+)=(?P<value>\w+)\b(?!\[)")
NLTK_SIGN = re.compile(r"(?<=[\[ ,])(?P<value>[+-])(?P<feature>\w+)")
# Forms of one word that do not share a stem.
IRREGULAR = [
    {"i", "me", "we", "us"},
    {"he", "him", "she", "her", "they", "them"},
    {"am", "is", "are", "was", "were", "be", "been", "being"},
    {"has", "have", "had", "having"},
    {"do", "does", "did"},
    {"this", "these"},
    {"every", "all"},
    {"der", "die", "den", "dem"},
    {"ich", "mich", "mir", "wir", "uns"},
]
ENDINGS = re.compile(r"(ing|ed|en|es|est|st|s|e|n|t|ren)$")


@dataclass
class Subject:
    name: str
    grammar: Path
    sentences: list[str]
    mistakes: int
    parts: list[str] = field(default_factory=list)
    settings: list[str] = field(default_factory=list)


@dataclass
class Trial:
    sentence: str
    change: str
    rank: int | None
    seconds: float
    complete: bool


def ask(subject: Subject, grammar: Path, commands: list[str]) -> list[Record]:
    script = "\n".join(subject.settings + commands)
    command: list[str | Path] = [BINARY, grammar, "--json"]
    result = subprocess.run(
        command, input=script, capture_output=True, text=True, check=False
    )
    return [json.loads(line) for line in result.stdout.splitlines()]


def having(parses: bool, subject: Subject, grammar: Path, some: list[str]) -> list[str]:
    """Return the sentences of known words that parse, or those that do not."""
    records = ask(subject, grammar, ["recfile --count -", *some])
    known = [r for r in records if r["type"] == "rec" and not r["unknown"]]
    return [" ".join(r["words"]) for r in known if bool(r["parses"]) == parses]


def judge(
    subject: Subject,
    grammar: Path,
    sentence: str,
    change: str,
    is_cause: Callable[[str, Record], bool],
) -> Trial:
    started = time.perf_counter()
    answer = ask(subject, grammar, [f"why -- {sentence}"])[-1]
    seconds = time.perf_counter() - started
    ranks = [
        finding["rank"]
        for finding in answer["findings"]
        for value, origins in zip(finding.get("values", []), finding.get("origins", []))
        if any(is_cause(value, origin) for origin in origins)
    ]
    rank = min(ranks, default=None)
    return Trial(sentence, change, rank, seconds, answer["complete"])


def values_in(text: str, suffix: str) -> list[re.Match[str]]:
    patterns = [PROP_VALUE] if suffix == ".prop" else [NLTK_VALUE, NLTK_SIGN]
    found = [match for pattern in patterns for match in pattern.finditer(text)]

    def is_constraint(match: re.Match[str]) -> bool:
        line = text[text.rfind("\n", 0, match.start()) + 1 : match.start()]
        return match["feature"] != "cat" and not re.search("[%#]|^start", line)

    return list(filter(is_constraint, found))


def broken_constraints(subject: Subject, chance: random.Random) -> Iterator[Trial]:
    files = [subject.grammar.name, *subject.parts]
    texts = {n: (subject.grammar.parent / n).read_text("latin-1") for n in files}
    places = [
        (n, m) for n in files for m in values_in(texts[n], subject.grammar.suffix)
    ]
    domains: dict[str, set[str]] = {}
    for _, match in places:
        domains.setdefault(match["feature"], set()).add(match["value"])
    chance.shuffle(places)
    with tempfile.TemporaryDirectory() as scratch:
        for name in files:
            (Path(scratch) / name).parent.mkdir(exist_ok=True)
            shutil.copyfile(subject.grammar.parent / name, Path(scratch) / name)
        grammar = Path(scratch) / subject.grammar.name
        for name, match in places:
            others = sorted(domains[match["feature"]] - {match["value"]})
            if not others:
                continue
            text, new, file = texts[name], chance.choice(others), Path(scratch) / name
            start, end = match.span("value")
            file.write_text(text[:start] + new + text[end:], "latin-1")
            # A change that the load warns about needs no `why`.
            lost = not ask(subject, grammar, []) and having(
                False, subject, grammar, subject.sentences
            )
            if lost:
                line = text.count("\n", 0, start) + 1
                change = f"{name}:{line} {match[0]} to {new}"
                is_cause = from_line(file, line, new)
                yield judge(subject, grammar, chance.choice(lost), change, is_cause)
            file.write_text(text, "latin-1")


def from_line(file: Path, line: int, new: str) -> Callable[[str, Record], bool]:
    return lambda value, origin: (
        value == new
        and any((s["file"], s["line"]) == (str(file), line) for s in origin["sources"])
    )


def from_word(position: int) -> Callable[[str, Record], bool]:
    return lambda _, origin: origin["position"] == position


def are_forms(one: str, other: str) -> bool:
    stems = [{word, ENDINGS.sub("", word)} for word in (one, other)]
    shares_stem = any(len(stem) > 2 for stem in stems[0] & stems[1])
    return one != other and (
        shares_stem or any({one, other} <= forms for forms in IRREGULAR)
    )


def swapped_words(subject: Subject, chance: random.Random) -> Iterator[Trial]:
    files = [subject.grammar.name, *subject.parts]
    text = "".join((subject.grammar.parent / n).read_text("latin-1") for n in files)
    entry = (
        r"^(\w+)\s*--->" if subject.grammar.suffix == ".prop" else r"['\"](\w+)['\"]"
    )
    lexicon = sorted(set(re.findall(entry, text, re.MULTILINE)))
    swaps = {}
    for words in map(str.split, subject.sentences):
        for position, word in enumerate(words):
            for form in (form for form in lexicon if are_forms(word, form)):
                swapped = [*words[:position], form, *words[position + 1 :]]
                swaps[" ".join(swapped)] = (position, f"{word} to {form}")
    lost = having(False, subject, subject.grammar, list(swaps))
    chance.shuffle(lost)
    for sentence in lost:
        position, change = swaps[sentence]
        yield judge(subject, subject.grammar, sentence, change, from_word(position))


def counted_sentences(corpus: Path) -> list[str]:
    return re.findall(r"^[1-9]\d* ?: (.*\S)", corpus.read_text("latin-1"), re.MULTILINE)


def column(table: Path, index: int, first: str | None = None) -> list[str]:
    rows = [line.split("\t") for line in table.read_text().splitlines()[1:]]
    return [row[index] for row in rows if first in (None, row[0])]


def subjects() -> Iterator[Subject]:
    english = counted_sentences(ROOT / "grammars/english.txt")
    parts = ["english/macros.prop", "english/lexicon.prop"]
    yield Subject("english", ROOT / "grammars/english.prop", english, 60, parts)
    sample = column(CORPORA / "prop/sample_expected.tsv", 2)
    grammar = CORPORA / "prop/sample.prop"
    yield Subject("sample", grammar, sample, 40, settings=["set start @s"])
    for name in ("feat0", "feat1", "german"):
        book = column(CORPORA / "nltk/book/expected.tsv", 2, f"{name}.fcfg")
        yield Subject(name, CORPORA / f"nltk/book/{name}.fcfg", book, 15)
    alvey = counted_sentences(CORPORA / "nltk/alvey_sentences.txt")
    yield Subject("alvey", CORPORA / "nltk/alvey.fcfg", alvey[::4], 15)


def row(name: str, kind: str, trials: list[Trial]) -> str:
    def share(within: int) -> str:
        hits = sum(t.rank is not None and t.rank <= within for t in trials)
        return f"{hits / len(trials):.0%}"

    return (
        f"| {name} | {kind} | {len(trials)} | {share(1)} | {share(3)} "
        f"| {max(t.seconds for t in trials):.2f} "
        f"| {sum(not t.complete for t in trials)} |"
    )


def main() -> None:
    """usage: why.py [SEED [GRAMMAR...]]. Misses go to standard error."""
    seed, wanted = (sys.argv[1:] or ["1"])[0], sys.argv[2:]
    print("| grammar | mistake | trials | first | first three | slowest, s | cut off |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: |")
    pooled: list[Trial] = []
    for subject in (s for s in subjects() if not wanted or s.name in wanted):
        subject.sentences = having(True, subject, subject.grammar, subject.sentences)
        for kind, make in (("constraint", broken_constraints), ("word", swapped_words)):
            trials = list(islice(make(subject, random.Random(seed)), subject.mistakes))
            if trials:
                print(row(subject.name, kind, trials), flush=True)
            pooled += trials if subject.name != "alvey" else []
            for miss in (t for t in trials if t.rank != 1):
                print(f"  {miss.rank}: {miss.sentence}; {miss.change}", file=sys.stderr)
    if pooled:
        print(row("all but alvey", "both", pooled))


if __name__ == "__main__":
    main()
