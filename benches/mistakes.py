"""Seed mistakes in the text of a grammar, with no help from chartwright's readers."""

import random
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

Range = tuple[int, int]

VALUES = {
    "prop": [r"\b(?P<feature>[a-z]\w*):(?P<value>[a-z0-9]\w*)\b(?![:(])"],
    "nltk": [
        r"\b(?P<feature>\w+)='?(?P<value>\w+)\b(?!\[)",
        r"(?<=[\[ ,])(?P<value>[+-])(?P<feature>\w+)",
    ],
    "patr": [
        r"(?P<feature>[\w-]+)>\s*=\s*(?P<value>[\w+-]+)",
        r"(?P<feature>\w+):\s*(?P<value>[\w+-]+)(?=[\s\]])",
    ],
}
# A use of a macro or template, as a value.
USES = {"prop": r"@(?P<value>\w+)\b(?!\()", "patr": r"\\f +(?P<value>[\w-]+)(?=\s)"}
VARIABLE = {"prop": r"\b[A-Z]\w*", "nltk": r"\?\w+", "patr": r"(?!)"}
EQUATION = {
    "prop": r"\[(\w+),[\w, ]*?(\w+)\] *== *\[(\w+),[\w, ]*?(\w+)\]",
    "nltk": r"(?!)",
    "patr": r"<(\S+) [^>\n]*?([\w-]+)> *= *<(\S+) [^>\n]*?([\w-]+)>",
}
NLTK_CATEGORY = r"""'[^']*'|"[^"]*"|[\w/?-]+(?:\[(?:[^][]|\[(?:[^][]|\[[^][]*\])*\])*\])?(?:/\S+)?|\|"""


@dataclass
class Clause:
    file: Path
    kind: str
    start: int
    # With its comments blanked out.
    text: str


@dataclass
class Mistake:
    clause: Clause
    # Offsets in the clause.
    place: Range
    new: str
    # The label of a deleted rule's mother.
    mother: str = ""


class Text:
    """The clauses of a grammar, and the ways to get one wrong."""

    def __init__(self, family: str, files: dict[Path, str], comment: str) -> None:
        self.family = family
        self.clauses = [
            clause
            for file, text in files.items()
            for clause in self.split(file, blanked(text, comment))
        ]
        self.domains: dict[str, set[str]] = {}
        for clause in self.clauses:
            for match in self.values(clause):
                self.domains.setdefault(match["feature"], set()).add(match["value"])
        self.labels = sorted(
            {c.text[slice(*at)] for c in self.clauses for at in self.names(c)}
        )
        self.uses = sorted({m["value"] for c in self.clauses for m in self.used(c)})

    def split(self, file: Path, text: str) -> Iterator[Clause]:
        patterns = {
            "nltk": r"^[^%\n].*->.*",
            "prop": r"(?s)^[\w\['].*?\.(?=\s|\Z)",
            "patr": r"(?is)^(?:rule|let|\\w)\b.*?(?=\s*^(?:rule|let|\\w|param|def|con|lex|word|end)|\s*\Z)",
        }
        for match in re.finditer(patterns[self.family], text, re.MULTILINE):
            body = match[0]
            if re.match(r"(?i)let\b|\w+(\(.*\))? +macro\b", body):
                kind = "macro"
            elif re.search(r"""--->|^\\w|-> *(['"][^'"]*['"][ |]*)+$""", body):
                kind = "entry"
            else:
                kind = "rule" if re.search(r"(?i)->|===>|^rule", body) else "other"
            yield Clause(file, kind, match.start(), body)

    def values(self, clause: Clause) -> list[re.Match[str]]:
        found = [m for p in VALUES[self.family] for m in re.finditer(p, clause.text)]
        return [match for match in found if match["feature"] != "cat"]

    def used(self, clause: Clause) -> list[re.Match[str]]:
        return list(re.finditer(USES.get(self.family, "(?!)"), clause.text))

    def head(self, clause: Clause) -> list[Range]:
        """Return the mother and the daughters of a rule, or of its first alternative."""
        text = clause.text
        if self.family == "nltk":
            arrow = text.index("->")
            parts = re.compile(NLTK_CATEGORY).finditer(text, arrow + 2)
            spans = [(0, len(text[:arrow].rstrip()))]
            for part in parts:
                if part[0] == "|":
                    break
                spans.append(part.span())
            return spans
        if self.family == "prop":
            spans = [m.span() for m in re.finditer(r"\w+", text.split(" if")[0])]
            return spans[-1:] + spans[:-1]
        match = re.match(r"(?i)rule\s*(?:\{[^}]*\})?\s*([^<:\n]*)", text)
        symbols = (
            re.compile(r"\w[\w']*").finditer(text, *match.span(1)) if match else []
        )
        return [symbol.span() for symbol in symbols]

    def names(self, clause: Clause) -> list[Range]:
        """Return where a clause names categories."""
        if self.family == "prop":
            found = list(re.finditer(r"\bcat:(\w+)", clause.text))
            found += re.finditer(r"\w: \(?@(\w+)", clause.text) if not found else []
            found = found or list(re.finditer(r"---> @(\w+)", clause.text))
            return [match.span(1) for match in found]
        if self.family == "patr" and clause.kind != "rule":
            return [m.span(1) for m in re.finditer(r"\\c +(\S+)", clause.text)]
        name = re.compile(r"[^\W_]+" if self.family == "patr" else r"[\w-]+")
        starts = (name.match(clause.text, start) for start, _ in self.head(clause))
        return [match.span() for match in starts if match]

    def value(self, clause: Clause, chance: random.Random) -> Mistake:
        match = chance.choice(self.values(clause) + self.used(clause))
        domain = self.domains[match["feature"]] if match.re.groups > 1 else self.uses
        other = chance.choice(sorted(set(domain) - {match["value"]}))
        return Mistake(clause, match.span("value"), other)

    def category(self, clause: Clause, chance: random.Random) -> Mistake:
        place = chance.choice(self.names(clause))
        old = clause.text[slice(*place)]
        if clause.kind == "rule" and chance.random() < 0.4:
            return Mistake(clause, place, misspelt(old, chance))
        return Mistake(
            clause, place, chance.choice([n for n in self.labels if n != old])
        )

    def swap(self, clause: Clause, chance: random.Random) -> Mistake:
        daughters, text = self.head(clause)[1:], clause.text
        (a, b), (c, d) = chance.choice(list(pairwise(daughters)))
        return Mistake(clause, (a, d), text[c:d] + text[b:c] + text[a:b])

    def daughter(self, clause: Clause, chance: random.Random) -> Mistake:
        daughters = self.head(clause)[1:]
        if len(daughters) > 1 and chance.random() < 0.5:
            at = chance.randrange(len(daughters))
            if at == 0:
                return Mistake(clause, (daughters[0][0], daughters[1][0]), "")
            return Mistake(clause, (daughters[at - 1][1], daughters[at][1]), "")
        end, label = chance.choice(daughters)[1], chance.choice(self.labels)
        if self.family != "prop":
            return Mistake(clause, (end, end), f" {label}")
        body = clause.text.index(" if") + 3
        described = f"@{label}" if label in self.uses else f"cat:{label}"
        new = f", {label}9{clause.text[end:body]} {label}9: {described},"
        return Mistake(clause, (end, body), new)

    def deletion(self, clause: Clause, _: random.Random) -> Mistake:
        start, end = self.head(clause)[0]
        mother = re.split(r"[\[/]", clause.text[start:end])[0]
        own = re.search(rf"\b{re.escape(mother)}: *\(?cat:(\w+)", clause.text)
        blank = "\n" * clause.text.count("\n")
        return Mistake(clause, (0, len(clause.text)), blank, own[1] if own else mother)

    def word(self, clause: Clause, chance: random.Random) -> Mistake:
        """Take one word out of an NLTK production that has several."""
        pattern = r"""\| *(?:'[^']*'|"[^"]*")""" if self.family == "nltk" else "(?!)"
        match = chance.choice(list(re.finditer(pattern, clause.text)))
        mother = re.split(r"[\[/ ]", clause.text)[0]
        return Mistake(clause, match.span(), "", mother)

    def link(self, clause: Clause, chance: random.Random) -> Mistake:
        variables = list(re.finditer(VARIABLE[self.family], clause.text))
        equations = list(re.finditer(EQUATION[self.family], clause.text))
        match = chance.choice(variables + equations)
        if match in variables:
            others, place = {other[0] for other in variables}, match.span()
        elif chance.random() < 0.5:
            others = {clause.text[slice(*at)] for at in self.head(clause)}
            place = match.span(chance.choice([1, 3]))
        else:
            every = (re.finditer(EQUATION[self.family], c.text) for c in self.clauses)
            others = {other[2] for found in every for other in found}
            place = match.span(chance.choice([2, 4]))
        new = chance.choice(sorted(others - {clause.text[slice(*place)]}))
        return Mistake(clause, place, new)

    def constraint(self, clause: Clause, chance: random.Random) -> Mistake:
        """Take out a value, a variable or an equation."""
        patterns = {
            "nltk": r"(?<=[\[ ,])(?:\w+=\??\w+|[+-]\w+)(?:, *|(?=\]))",
            "prop": r",\s*(?:\[[\w, ]*\] *== *\[[\w, ]*\]|(?!cat)(?:\w+:)+\w+|@\w+)(?=[,.)])",
            "patr": r"(?m)<[^>\n]*> *= *(?:<[^>\n]*>|[\w+-]+)(?=[ .]*$)",
        }
        match = chance.choice(list(re.finditer(patterns[self.family], clause.text)))
        return Mistake(clause, match.span(), "\n" * match[0].count("\n"))


def misspelt(name: str, chance: random.Random) -> str:
    """Double a letter, drop one, swap two, or write one in the other case."""
    at = chance.randrange(len(name))
    before, letter, after = name[:at], name[at], name[at + 1 :]
    slips = {
        before + letter + letter + after,
        before + after,
        before + after[:1] + letter + after[1:],
        before + (letter.swapcase() if before else letter) + after,
    }
    return chance.choice(sorted(s for s in slips if s != name and s[:1].isalpha()))


def blanked(text: str, comment: str) -> str:
    pattern = rf"(?m){'^' if comment == '#' else ''}{re.escape(comment)}.*"
    return re.sub(pattern, lambda match: " " * len(match[0]), text)


# Each kind, with the clauses that it is made in. A way raises IndexError where it does not apply.
Way = Callable[[Text, Clause, random.Random], Mistake]
KINDS: dict[str, tuple[str, Way]] = {
    "value in a rule": ("rule", Text.value),
    "value in an entry": ("entry", Text.value),
    "value in a macro": ("macro", Text.value),
    "category in a rule": ("rule", Text.category),
    "category in an entry": ("entry", Text.category),
    "daughters swapped": ("rule", Text.swap),
    "extra or missing daughter": ("rule", Text.daughter),
    "rule deleted": ("rule", Text.deletion),
    "wrong link": ("rule", Text.link),
    "entry deleted": ("entry", Text.word),
}
