"""Compares chartwright's counts with PC-PATR's own, on random grammars and on exports.

    python3 benches/pcpatr.py PATH/TO/pcpatr [--kind KIND] [--cases N] [--seed S] [--keep FOLDER]

A grammar *differs silently* if some count differs and chartwright gave no warning that names PC-PATR.
"""

import argparse
import itertools
import json
import random
import re
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

WORDS = "abc"
SENTENCES = [
    " ".join(words)
    for length in (1, 2, 3)
    for words in itertools.product(WORDS, repeat=length)
]
Files = dict[str, str]


class Maker:
    """Writes a PC-PATR grammar. `extras` names the constructs that it has beside rules, templates and entries."""

    def __init__(self, rng: random.Random, extras: str) -> None:
        self.rng, self.extras = rng, extras.split()
        self.templates: list[str] = []

    def has(self, extra: str, chance: float) -> bool:
        return extra in self.extras and self.rng.random() < chance

    def path(self) -> str:
        return self.rng.choice(["f", "g", "h f", "h g"])

    def atom(self) -> str:
        return self.rng.choice("xy")

    def structure(self) -> str:
        shapes = [
            "[f: #]",
            "[g: #]",
            "[h: [f: #]]",
            "[f: # h: [g: #]]",
            "[f: []]",
            "[f: {x y}]",
            "[g: <f>]",
        ]
        return re.sub("#", lambda _: self.atom(), self.rng.choice(shapes))

    def template(self, name: str) -> str:
        items = [
            f"<{self.path()}> = {self.atom()}",
            f"<{self.path()}> = !{self.atom()}",
            f"<{self.path()}> = {{x y}}",
            "<f> = <h g>",
            self.structure(),
            f"{{{self.structure()} {self.structure()}}}",
            *self.templates,
        ]
        self.templates.append(name)
        return f"Let {name} be {' '.join(self.rng.sample(items, self.rng.choice([1, 1, 2])))}\n"

    def equation(self, symbols: list[str]) -> str:
        left, right = self.rng.choice(symbols), self.rng.choice(symbols)
        if self.has("tests", 0.35):
            one, other = (self.structure().replace("<f>", "[]") for _ in "12")
            test = self.rng.choice(
                [
                    one,
                    f"~{one}",
                    f"{one} -> {other}",
                    f"~{one} / {other}",
                    "[f: ^1] <-> [g: ^1]",
                ]
            )
            return f"<{left}> == {test}"
        if self.has("unions", 0.35):
            path = self.path()
            return self.rng.choice(
                [f"<{left} {path}> <= {self.atom()}", f"<{left} h> <= <{right} h>"]
            )
        return self.rng.choice(
            [
                f"<{left} {self.path()}> = {self.atom()}",
                f"<{left} {self.path()}> = <{right} {self.path()}>",
                f"<{symbols[0]} h> = <{right} h>",
                f"<{symbols[0]} f> = <{right} f>",
                f"<{left}> = {self.structure()}",
                f"{{<{left} f> = x / <{right} g> = y}}",
            ]
        )

    def rule(self, mother: str) -> str:
        lower = {"S": "PQAB", "P": "QAB", "Q": "AB"}[mother]
        if self.has("empties", 0.25):
            return f"Rule {mother} ->\n"
        if self.has("cycles", 0.4):
            names = [self.rng.choice([other for other in "SPQ" if other != mother])]
        else:
            names = [self.rng.choice(lower)] + self.rng.choices(
                "SPQABAB", k=self.rng.choice([0, 1, 1, 2])
            )
        symbols = [mother]
        for index, name in enumerate(names):
            is_bare = name not in symbols or self.has("repeats", 0.7)
            symbols.append(name if is_bare else f"{name}_{index}")
        right = symbols[1:]
        if len(right) > 1 and self.rng.random() < 0.5:
            right[-1] = f"({right[-1]})"
        if len(right) > 2 and self.rng.random() < 0.3:
            right[:2] = (
                [f"{{{right[0]} / {right[1]}}}"]
                if names[1] in lower
                else [right[0], f"({right[1]})"]
            )
        equations = [self.equation(symbols) for _ in range(self.rng.randrange(4))]
        return f"Rule {mother} -> {' '.join(right)}:\n" + "".join(
            f"  {equation}\n" for equation in equations
        )

    def lexical_rule(self, name: str) -> str:
        values = [self.atom(), f"<in {self.path()}>"]
        steps = [
            f"<out {self.path()}> {self.rng.choice(['=', '=>'])} {self.rng.choice(values)}"
            for _ in range(2)
        ]
        steps += self.rng.choice(
            [[], [], ["<out h> = <in h>"], ["<out cat> = B"], ["<out cat> = <in cat>"]]
        )
        return f"Define {name} as {' '.join(reversed(steps))}\n"

    def files(self) -> Files:
        grammar = "".join(
            self.template(name) for name in ["t", "u", self.rng.choice("Av")]
        )
        names = list(self.templates)
        if "lexical-rules" in self.extras:
            grammar += self.lexical_rule("R") + self.lexical_rule("T")
            names += ["R", "T", "R"]
        grammar += "".join(self.rule(mother) for mother in "SSSPPQQ")
        lexicon = ""
        for word in WORDS + self.rng.choice(WORDS):
            items = self.rng.choices(
                [*names, f"<{self.path()}> = {self.atom()}", "<f> = <g>"],
                k=self.rng.randrange(4),
            )
            lexicon += (
                f"\\w {word}\n\\c {self.rng.choice('AB')}\n\\f {' '.join(items)}\n\n"
            )
        return {"g.grm": grammar, "g.lex": lexicon}


def nltk_grammar(rng: random.Random) -> Files:
    names = [
        "S",
        *rng.sample(
            ["NP_sg", "NP_pl", "NP", "X", "Rule", "Word", "0", "ИГ", "N-bar"], 3
        ),
    ]

    def category(name: str) -> str:
        values = ["x", "y", "?a", "?b", "[]", "[K=?a]", "[K=x]", "0"]
        features = [
            f"{feature}={rng.choice(values)}"
            for feature in rng.sample(["F", "cat", "lex"], rng.randrange(3))
        ]
        return f"{name}[{', '.join(features)}]"

    lines = []
    for mother in ["S", "S", *rng.choices(names, k=4)]:
        length = rng.choice([1, 1, 2, 2, 2, 3]) if rng.random() < 0.97 else 0
        daughters = [
            category(rng.choice(names)) if rng.random() < 0.8 else "'a'"
            for _ in range(length)
        ]
        lines.append(f"{category(mother)} -> {' '.join(daughters)}\n")
    lines += [f"{category(rng.choice(names))} -> '{word}'\n" for word in WORDS * 2]
    return {"g.fcfg": "".join(lines)}


def prop_grammar(rng: random.Random) -> Files:
    def value(depth: int) -> str:
        shapes = [
            "x",
            "y",
            "'A b'",
            "'-'",
            "X",
            "Y",
            "_",
            "f:#",
            "(X, g:#)",
            "t(#)",
            "[#|Y]",
            "(# ; #)",
        ]
        return re.sub(
            "#",
            lambda _: value(depth + 1),
            rng.choice(shapes if depth < 2 else shapes[:7]),
        )

    def category() -> str:
        return f"({rng.choice(['cat:s', 'cat:n_1', 'cat:n_1', 'g:_'])}, f:{value(0)})"

    entries = "".join(f"{word} ---> {category()}.\n" for word in WORDS + "a")
    return {
        "g.prop": entries
        + "".join(
            f"l, r ===> m if l:{category()}, r:{category()}, m:{category()}.\n"
            for _ in "123"
        )
    }


def native(extras: str) -> Callable[[random.Random], Files]:
    return lambda rng: Maker(rng, extras).files()


KINDS: dict[str, Callable[[random.Random], Files]] = {
    "plain": native(""),
    **{
        extra: native(extra)
        for extra in [
            "repeats",
            "lexical-rules",
            "tests",
            "unions",
            "empties",
            "cycles",
        ]
    },
    "mixed": native("lexical-rules tests unions"),
    "export-patr": native("lexical-rules tests unions"),
    "export-nltk": nltk_grammar,
    "export-prop": prop_grammar,
}


def their_counts(program: str, folder: Path, stem: str) -> list[int] | str:
    """The counts, or why there are none."""
    settings = "set tree off\nset features off\nset failures off\nset warnings off\n"
    parses = "".join(f"parse {sentence}\n" for sentence in SENTENCES)
    (folder / "run.tak").write_text(
        f"{settings}load grammar {stem}\nload lexicon {stem}\n{parses}exit\n"
    )
    try:
        run = subprocess.run(
            [program, "-t", "run.tak"],
            cwd=folder,
            check=False,
            input=b"",
            stdout=-1,
            stderr=-2,
            timeout=1,
        )
    except subprocess.TimeoutExpired:
        return "crashes or hangs"
    loading, *answers = run.stdout.decode(errors="replace").split("PC-PATR>parse ")
    if "ERROR" in loading:
        return "refuses"
    if run.returncode != 0:
        return "crashes or hangs"
    found = [
        re.search(r"(\d+) parses? found", answer) if "****" not in answer else None
        for answer in answers
    ]
    return [int(match[1]) if match else 0 for match in found]


def compare(
    arguments: argparse.Namespace, folder: Path, files: Files, exports: bool
) -> str:
    for name, text in {**files, "corpus": "\n".join(SENTENCES)}.items():
        (folder / name).write_text(text)
    commands = (
        "set max-size 20000\nset max-growth 10\nset subsumption off\nrecfile --count corpus\n"
        + "export out.grm\n" * exports
    )
    run = subprocess.run(
        [arguments.chartwright, *files, "--json", "--jobs", "1"],
        cwd=folder,
        check=False,
        input=commands,
        capture_output=True,
        text=True,
    )
    records = [json.loads(line) for line in run.stdout.splitlines()]
    ours = [record["parses"] for record in records if record["type"] == "rec"]
    is_warned = any(
        record["type"] == "warning" and "PC-PATR" in record["message"]
        for record in records
    )
    if exports and not (folder / "out.grm").exists():
        return "not exported"
    if any(isinstance(count, int) and count > 150 for count in ours):
        return "too ambiguous for PC-PATR"
    theirs = their_counts(arguments.pcpatr, folder, "out" if exports else "g")
    if theirs == ours:
        return (
            "same, no parse"
            if not any(ours)
            else "same, with a warning"
            if is_warned
            else "same"
        )
    if isinstance(theirs, str) and not exports:
        return f"PC-PATR {theirs}"
    (folder / "counts").write_text(f"{SENTENCES}\nours   {ours}\ntheirs {theirs}\n")
    return "differs, with a warning" if is_warned else "differs silently"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pcpatr", type=lambda path: str(Path(path).resolve()))
    parser.add_argument(
        "--chartwright",
        type=lambda path: str(Path(path).resolve()),
        default="target/release/chartwright",
    )
    parser.add_argument("--kind", choices=KINDS, action="append")
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--keep", type=Path, help="where to put the grammars that differ silently"
    )
    arguments = parser.parse_args()
    for kind in arguments.kind or KINDS:
        outcomes: Counter[str] = Counter()
        for seed in range(arguments.seed, arguments.seed + arguments.cases):
            with tempfile.TemporaryDirectory() as folder:
                files = KINDS[kind](random.Random(f"{kind} {seed}"))
                outcome = compare(
                    arguments, Path(folder), files, kind.startswith("export")
                )
                if outcome == "differs silently" and arguments.keep:
                    shutil.copytree(
                        folder, arguments.keep / f"{kind}-{seed}", dirs_exist_ok=True
                    )
            outcomes[outcome] += 1
        print(
            f"{kind:14}",
            "; ".join(
                f"{count} {outcome}" for outcome, count in sorted(outcomes.items())
            ),
            flush=True,
        )


if __name__ == "__main__":
    main()
