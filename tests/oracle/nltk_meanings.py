"""Compares counts and whole SEM values with NLTK's, on seeded random grammars.

Usage: nltk_meanings.py CHARTWRIGHT GRAMMARS. It writes g.fcfg in the current folder.
"""

import itertools
import json
import random
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import nltk  # type: ignore[import-untyped,import-not-found,unused-ignore]

logic = nltk.sem.logic
INDIVIDUALS = ["x", "y", "z1", "e", "e2", "b1"]
CONNECTIVES = ["&", "|", "->", "<->", "and", "^", "or", "implies", "iff"]


def formula(
    rng: random.Random, bound: list[str], functions: list[str], depth: int
) -> str:
    """`bound` and `functions` are the names that it may use."""
    kind = rng.randrange(8) if depth else 0
    if kind < 2:
        if functions and rng.random() < 0.6:
            return f"{rng.choice(functions)}({rng.choice(bound)})"
        arguments = [rng.choice(bound) for _ in range(rng.randint(1, 2))]
        return f"{rng.choice(['owl', 'see'])}({','.join(arguments)})"
    if kind == 2:
        variable = rng.choice(INDIVIDUALS)
        body = formula(rng, [*bound, variable], functions, depth - 1)
        return f"{rng.choice(['all', 'exists', 'some', 'iota'])} {variable}.{body}"
    left, right = (formula(rng, bound, functions, depth - 1) for _ in range(2))
    if kind == 3:
        return rng.choice(["-", "not ", "!"]) + f"({left})"
    if kind == 4:
        return f"(({left}) {rng.choice(['=', '!='])} {right})"
    if kind == 5:
        return f"({left} {rng.choice(CONNECTIVES)} {right} {rng.choice(CONNECTIVES)} owl(bo))"
    return f"({left} {rng.choice(CONNECTIVES)} {right})"


def grammar(rng: random.Random) -> str:
    has_free_variables = rng.random() < 0.5

    def over(binders: list[str], functions: list[str]) -> str:
        bound = [name for name in binders if name not in functions]
        bound = [*bound, *bound, "ada", "bo"]
        if has_free_variables:
            bound, functions = (
                [*bound, rng.choice(INDIVIDUALS)],
                [*functions, *functions, "R1"],
            )
        return f"<\\{' '.join(binders)}.{formula(rng, bound, functions, 2)}>"

    def number() -> str:
        return rng.choice(["NUM=sg, ", "NUM=sg, ", "NUM=pl, ", ""])

    first, second = rng.sample(INDIVIDUALS, 2)
    whole = rng.choice(
        ["?s(?v)", "app(?s,?v)", "(?s(?v) & owl(?none))", "exists e.?s(?v)"]
    )
    lines = [
        "% start S",
        f"S[SEM=<{whole}>] -> NP[NUM=?n, SEM=?s] VP[NUM=?n, SEM=?v]",
        "NP[NUM=?n, SEM=<?d(?m)>] -> D[SEM=?d] N[NUM=?n, SEM=?m]",
        "VP[NUM=?n, SEM=?v] -> V[NUM=?n, SEM=?v]",
        f"VP[NUM=?n, SEM=<\\{first}.?o(\\{second}.?v({first},{second}))>] -> T[NUM=?n, SEM=?v] NP[SEM=?o]",
        f"D[SEM={over(['P', 'Q'], ['P', 'Q'])}] -> 'd'",
        f"NP[{number()}SEM={over(['F'], ['F'])}] -> 'p'",
        f"N[{number()}SEM={over([first], [])}] -> 'n'",
        f"V[{number()}SEM={over([second], [])}] -> 'v'",
        f"T[{number()}SEM={over([second, first], [])}] -> 't'",
    ]
    # Rules that binding their variables can make the same as one above.
    twins = [
        "NP[NUM=pl, SEM=<?det(?noun)>] -> D[SEM=?det] N[NUM=pl, SEM=?noun]",
        "NP[NUM=?k, SEM=<?a(?b)>] -> D[SEM=?a] N[NUM=?k, SEM=?b]",
        "VP[NUM=sg, SEM=?v] -> V[NUM=sg, SEM=?v]",
    ]
    lines += rng.sample(twins, rng.randint(0, 1))
    return "\n".join(lines) + "\n"


def canonical(term: Any, bound: tuple[str, ...], free: dict[str, int]) -> Any:
    """A term apart from the names of its variables, though not their sorts, and the grouping of & and |."""
    kind = type(term).__name__
    if isinstance(term, logic.AbstractVariableExpression):
        name = term.variable.name
        if name in bound:
            return kind, "bound", bound[::-1].index(name)
        if name.startswith("?"):
            return re.sub(r"\d+$", "", name)
        if isinstance(term, logic.ConstantExpression):
            return name
        return kind, "free", free.setdefault(name, len(free))
    if isinstance(term, logic.VariableBinderExpression):
        sort = type(logic.VariableExpression(term.variable)).__name__
        return kind, sort, canonical(term.term, (*bound, term.variable.name), free)
    parts = term.visit(lambda part: canonical(part, bound, free), list)
    if kind in ("AndExpression", "OrExpression"):
        parts = [
            inner
            for part in parts
            for inner in (part[1:] if part[0] == kind else [part])
        ]
    return (kind, *parts)


def shape(tree: Any) -> Any:
    """NLTK lists a tree twice if two rules build it and it has numbered their fresh variables differently."""
    if isinstance(tree, str):
        return tree
    label = tree.label()
    number = label.get("NUM") if isinstance(label.get("NUM"), str) else None
    return (
        label[nltk.featstruct.TYPE],
        number,
        canonical(label["SEM"], (), {}),
        *map(shape, tree),
    )


def main(program: str, grammars: int) -> int:
    phrases = ["p", "d n"]
    predicates = ["v", *(f"t {phrase}" for phrase in phrases)]
    sentences = [" ".join(pair) for pair in itertools.product(phrases, predicates)]
    compared = different = 0
    for seed in range(grammars):
        text = grammar(random.Random(seed))
        Path("g.fcfg").write_text(text)
        parser = nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(text))
        command = [program, "g.fcfg", "--json", "-e", "recfile -"]
        run = subprocess.run(
            command,
            input="\n".join(sentences),
            capture_output=True,
            text=True,
            check=True,
        )
        for sentence, line in zip(sentences, run.stdout.splitlines()[:-1], strict=True):
            ours, trees = json.loads(line), list(parser.parse(sentence.split()))
            theirs = [tree.label()["SEM"] for tree in trees]
            read_back = [
                logic.Expression.fromstring(printed) for printed in ours["semantics"]
            ]
            meanings = [
                {canonical(term, (), {}) for term in terms}
                for terms in (read_back, theirs)
            ]
            compared += len(trees)
            if (
                ours["parses"] != len({shape(tree) for tree in trees})
                or meanings[0] != meanings[1]
            ):
                different += 1
                print(
                    f"seed {seed}, {sentence}: {ours['parses']} {ours['semantics']}\nNLTK: {theirs}\n{text}"
                )
    print(f"{compared} meanings compared, {different} sentences different")
    return int(different > 0 or compared < grammars)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2])))
