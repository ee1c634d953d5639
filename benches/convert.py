"""Write a context-free grammar in the formats of the Prolog and Marpa peers."""

from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import TypeAlias

from nltk import CFG  # type: ignore[import-untyped, import-not-found, unused-ignore]

# A nonterminal is a number, with 0 for the start symbol. A word is a string.
Body: TypeAlias = tuple[int | str, ...]
Grammar: TypeAlias = dict[int, list[Body]]


@cache
def read_cfg(path: Path) -> Grammar:
    """Number the symbols, and drop repeated rules, which Marpa refuses."""
    source = CFG.fromstring(path.read_text(encoding="latin-1"))
    numbers = {source.start(): 0}

    def number(symbol: object) -> int:
        return numbers.setdefault(symbol, len(numbers))

    rules: Grammar = defaultdict(list)
    for rule in dict.fromkeys(source.productions()):
        body = tuple(s if isinstance(s, str) else number(s) for s in rule.rhs())
        rules[number(rule.lhs())].append(body)
    return {symbol: rules[symbol] for symbol in numbers.values()}


def to_prolog(grammar: Grammar) -> str:
    """One tabled predicate over string positions for each nonterminal."""

    def goal(symbol: int | str, i: int, j: int) -> str:
        if isinstance(symbol, int):
            return f"n{symbol}(P{i},P{j})"
        escaped = symbol.replace("\\", "\\\\").replace("'", "\\'")
        return f"word(P{i},'{escaped}',P{j})"

    lines = [":- encoding(utf8)."]
    for mother, bodies in grammar.items():
        lines.append(f":- table n{mother}/2." if bodies else f"n{mother}(_,_) :- fail.")
        for body in bodies:
            goals = [goal(symbol, i, i + 1) for i, symbol in enumerate(body)]
            head = goal(mother, 0, len(body))
            lines.append(f"{head} :- {','.join(goals) or 'true'}.")
    return "\n".join(lines) + "\n"


def to_marpa(grammar: Grammar) -> str:
    """One rule a line, mother first, split by tabs. A word starts with a quote."""
    return "".join(
        "\t".join(f"'{s}" if isinstance(s, str) else str(s) for s in (mother, *body))
        + "\n"
        for mother, bodies in grammar.items()
        for body in bodies
    )
