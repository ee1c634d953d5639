"""Count the parses of an NLTK feature grammar, naively, as an independent oracle.

    python3 tests/oracle/count_fcfg.py [--derivations] GRAMMAR < sentences

Prints one count a line, or `infinite`. A leading `N :` on a sentence is ignored.

By default, two rules that cover the same daughters and are equal once their own
variables are bound count once, as in NLTK. With --derivations they count twice.
Rules that are equal as written always count once.

Categories become first-order terms: each name has one argument for every feature
it is used with anywhere, so a named structure never unifies with a nameless one.
Logic expressions, tuples, sets and reentrancy tags are not read.
"""

import argparse
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count
from math import prod
from pathlib import Path
from typing import TypeAlias

# A variable, an atom, or a name followed by its arguments.
Term: TypeAlias = int | str | tuple["Term", ...]
Terms: TypeAlias = tuple[Term, ...]
Bindings: TypeAlias = dict[int, Term]

# Reading

TOKEN = re.compile(r"""\#.*|->|"[^"]*"|'[^']*'|\??\w+|\S""")
SLASH = "/"


@dataclass
class Written:
    """A category as the file has it. A string value is an atom or a `?variable`."""

    name: str
    features: dict[str, "Written | str"]


class Line:
    """The tokens of one line, and the features seen so far with each name."""

    def __init__(self, text: str, signature: dict[str, set[str]]) -> None:
        self.tokens = [t for t in TOKEN.findall(text) if not t.startswith("#")]
        self.signature = signature

    def accept(self, token: str) -> bool:
        found = self.tokens[:1] == [token]
        if found:
            del self.tokens[0]
        return found

    def expect(self, pattern: str) -> str:
        if not self.tokens or not re.fullmatch(pattern, self.tokens[0]):
            raise ValueError(f"unexpected {self.tokens[:1] or 'end of line'}")
        return str(self.tokens.pop(0))

    def category(self) -> Written:
        name = "" if self.tokens[:1] == ["["] else self.expect(r"\w+")
        features: dict[str, Written | str] = {}
        if self.accept("["):
            while not self.accept("]"):
                if self.tokens[:1] in (["+"], ["-"]):
                    sign = self.expect("[+-]")
                    features[self.expect(r"\w+")] = sign
                else:
                    feature = self.expect(r"\w+")
                    self.expect("=")
                    features[feature] = self.value()
                self.accept(",")
        if self.accept(SLASH):
            # The wrapper keeps `VP/?x` from matching a plain `VP`.
            is_variable = "".join(self.tokens).startswith("?")
            gap = self.value() if is_variable else self.category()
            features[SLASH] = Written(SLASH, {"gap": gap})
            self.signature[SLASH].add("gap")
        self.signature[name].update(features)
        return Written(name, features)

    def value(self) -> Written | str:
        if "[" in self.tokens[:2]:
            return self.category()
        return self.expect(r"""\??\w+|".*"|'.*'""").strip("\"'")

    def alternatives(self) -> list[list[Written | str]]:
        bodies: list[list[Written | str]] = [[]]
        while self.tokens:
            if self.accept("|"):
                bodies.append([])
            elif self.tokens[0][0] in "\"'":
                bodies[-1].append(self.expect("..+")[1:-1])
            else:
                bodies[-1].append(self.category())
        return bodies


@dataclass(frozen=True, eq=False)
class Rule:
    """The mother and then the daughters, of which the atoms are words."""

    terms: Terms
    named: tuple[int, ...]  # The variables that the grammar writer wrote.
    size: int  # Every variable is below this.


def compile_rule(symbols: list[Written | str], signature: dict[str, set[str]]) -> Rule:
    fresh = count()
    named: dict[str, int] = defaultdict(lambda: next(fresh))

    def term(value: Written | str) -> Term:
        if isinstance(value, str):
            return named[value] if value.startswith("?") else value
        arguments: list[Term] = []
        for feature in sorted(signature[value.name]):
            if feature in value.features:
                arguments.append(term(value.features[feature]))
            else:
                arguments.append("no gap" if feature == SLASH else next(fresh))
        return (value.name, *arguments)

    terms = tuple(s if isinstance(s, str) else term(s) for s in symbols)
    return Rule(terms, tuple(named.values()), next(fresh))


def read_grammar(text: str) -> tuple[Term, list[Rule]]:
    """Return the start category and the distinct rules."""
    signature: dict[str, set[str]] = defaultdict(set)
    written: list[list[Written | str]] = []
    start = None
    for number, source in enumerate(text.split("\n"), 1):
        line = Line(source, signature)
        try:
            if line.accept("%"):
                line.expect("start")
                start = line.category()
            elif line.tokens:
                mother = line.category()
                line.expect("->")
                written += [[mother, *body] for body in line.alternatives()]
                start = start or mother
        except ValueError as error:
            sys.exit(f"line {number}: {error}")
    if start is None:
        sys.exit("the grammar has no rules")
    rules = [compile_rule(symbols, signature) for symbols in written]
    distinct = {rule.terms: rule for rule in rules}
    return compile_rule([start], signature).terms[0], list(distinct.values())


# Unification


def walk(term: Term, bindings: Bindings) -> Term:
    while isinstance(term, int) and term in bindings:
        term = bindings[term]
    return term


def occurs(variable: int, term: Term, bindings: Bindings) -> bool:
    term = walk(term, bindings)
    if isinstance(term, tuple):
        return any(occurs(variable, part, bindings) for part in term)
    return term == variable


def unify(a: Term, b: Term, bindings: Bindings) -> bool:
    a, b = walk(a, bindings), walk(b, bindings)
    if a == b:
        return True
    if isinstance(b, int):
        a, b = b, a
    if isinstance(a, int):
        if occurs(a, b, bindings):
            return False
        bindings[a] = b
        return True
    if isinstance(a, tuple) and isinstance(b, tuple) and len(a) == len(b):
        return all(unify(x, y, bindings) for x, y in zip(a, b, strict=True))
    return False


def resolve(terms: Terms, bindings: Bindings, numbers: Iterator[int]) -> Terms:
    """Apply the bindings and renumber what is left, so that variants are equal."""
    renamed: dict[int, int] = defaultdict(lambda: next(numbers))

    def copy(term: Term) -> Term:
        term = walk(term, bindings)
        if isinstance(term, tuple):
            return tuple(map(copy, term))
        return renamed[term] if isinstance(term, int) else term

    return tuple(map(copy, terms))


# Parsing
#
# Three ranges of variables never meet: a found category's are negative, a rule's
# are below its size, and those in the values of a state start at that size.


@dataclass(frozen=True, eq=False)
class Found:
    """A word, a category or a bound rule. Interned, since long terms hash slowly."""

    term: Term


@dataclass(frozen=True, eq=False)
class State:
    """A rule whose daughters before `dot` gave its named variables these values."""

    rule: Rule
    dot: int
    values: Terms

    def bindings(self) -> Bindings:
        return dict(zip(self.rule.named, self.values, strict=False))


intern_found = cache(Found)
intern_state = cache(State)

Edge: TypeAlias = tuple[int, int, Found]
Daughters: TypeAlias = tuple[Edge, ...]
# Each way to build an edge: what tells its rule from others, and the daughters.
Forest: TypeAlias = dict[Edge, set[tuple[Rule | Found, Daughters]]]


def name_of(symbol: Term) -> Term:
    return symbol[:1] if isinstance(symbol, tuple) else symbol


@cache
def advance(state: State, found: Found) -> State | None:
    rule, bindings = state.rule, state.bindings()
    if not unify(rule.terms[state.dot], found.term, bindings):
        return None
    values = resolve(rule.named, bindings, count(rule.size))
    return intern_state(rule, state.dot + 1, values)


@cache
def finish(state: State) -> tuple[Found, Found]:
    """Return the mother, and the whole rule with its named variables bound."""
    terms = resolve(state.rule.terms, state.bindings(), count(-1, -1))
    return intern_found(terms[0]), intern_found(terms)


def parse(rules: list[Rule], words: list[str], derivations: bool) -> Forest:
    """Try every rule at every position, until nothing new is found."""
    forest: Forest = {}
    # Both are keyed by the position and name at which an item meets an edge.
    edges: dict[tuple[int, Term], list[Edge]] = defaultdict(list)
    items: dict[tuple[int, Term], list[tuple[int, State, Daughters]]]
    items = defaultdict(list)
    agenda: list[tuple[int, int, State, Daughters]] = []

    def combine(start: int, state: State, daughters: Daughters, edge: Edge) -> None:
        if moved := advance(state, edge[2]):
            agenda.append((start, edge[1], moved, (*daughters, edge)))

    def add_edge(edge: Edge) -> None:
        forest[edge] = set()
        key = (edge[0], name_of(edge[2].term))
        edges[key].append(edge)
        for item in items[key]:
            combine(*item, edge)

    for i, word in enumerate(words):
        add_edge((i, i + 1, intern_found(word)))
    for rule in rules:
        state = intern_state(rule, 1, ())
        agenda += [(i, i, state, ()) for i in range(len(words) + 1)]

    while agenda:
        start, end, state, daughters = agenda.pop()
        if state.dot < len(state.rule.terms):
            key = (end, name_of(state.rule.terms[state.dot]))
            items[key].append((start, state, daughters))
            for edge in edges[key]:
                combine(start, state, daughters, edge)
        else:
            mother, bound_rule = finish(state)
            edge = (start, end, mother)
            if edge not in forest:
                add_edge(edge)
            forest[edge].add((state.rule if derivations else bound_rule, daughters))
    return forest


def count_trees(forest: Forest, start: Term, length: int) -> int | str:
    entered: set[Edge] = set()

    @cache
    def trees(edge: Edge) -> int:
        if isinstance(edge[2].term, str):
            return 1
        if edge in entered:  # And not yet cached, so it is its own descendant.
            raise OverflowError
        entered.add(edge)
        return sum(prod(map(trees, daughters)) for _, daughters in forest[edge])

    spanning = [edge for edge in forest if edge[:2] == (0, length)]
    try:
        return sum(trees(edge) for edge in spanning if unify(start, edge[2].term, {}))
    except OverflowError:
        return "infinite"


def decode(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("grammar", type=Path)
    parser.add_argument(
        "--derivations", action="store_true", help="count every rule application"
    )
    options = parser.parse_args()
    start, rules = read_grammar(decode(options.grammar.read_bytes()))
    for line in map(decode, sys.stdin.buffer):
        if line.strip() and not line.startswith(("#", "%")):
            words = re.sub(r"^\d+\s*:", "", line).split()
            forest = parse(rules, words, options.derivations)
            print(count_trees(forest, start, len(words)), flush=True)


if __name__ == "__main__":
    main()
