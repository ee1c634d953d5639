"""Times loading and look-up beside lt-proc, flookup and hfst-optimized-lookup, and compares the analyses with lt-proc's.

    python3 benches/morphology.py [--program PATH] [--words N] [ANALYSER.bin ...]

It needs the Debian packages apertium-eng-spa, lttoolbox-dev, foma and hfst. The words are seeded random walks through
each analyser. Times are the least CPU seconds of five runs, and look-up is a run on the words less a run on none.
"""

import argparse
import json
import random
import re
import resource
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

PAIR = Path("/usr/share/apertium/apertium-eng-spa")
RUNS = 5
COMPARED = 20_000
Arc = tuple[int, int, str, str]


def union(att: str) -> tuple[list[Arc], set[int]]:
    """The sections of what lt-print wrote, as one transducer that starts at 0."""
    arcs: list[Arc] = []
    finals: set[int] = set()
    first = 1
    for section in att.split("\n--\n"):
        arcs.append((0, first, "ε", "ε"))
        last = first
        for fields in (line.split("\t") for line in section.splitlines()):
            if len(fields) > 2:
                source, target = first + int(fields[0]), first + int(fields[1])
                arcs.append((source, target, fields[2], fields[3]))
                last = max(last, target)
            else:
                finals.add(first + int(fields[0]))
        first = last + 1
    return arcs, finals


def random_words(arcs: list[Arc], finals: set[int], count: int) -> list[str]:
    leaving: dict[int, list[Arc]] = defaultdict(list)
    for arc in arcs:
        leaving[arc[0]].append(arc)
    rng = random.Random(1)
    words: list[str] = []
    while len(words) < count:
        state, word = 0, ""
        while leaving[state] and len(word) < 30:
            if state in finals and rng.random() < 0.5:
                break
            _, state, letter, _ = rng.choice(leaving[state])
            word += letter.replace("ε", "")
        if state in finals and word.isalpha() and word.islower():
            words.append(word)
    return words


def seconds(command: list[str], folder: Path, stdin: str) -> float:
    times = []
    for _ in range(RUNS):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        with (folder / stdin).open() as words:
            subprocess.run(
                command,
                cwd=folder,
                stdin=words,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                check=True,
            )
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        times.append(
            after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        )
    return min(times)


def output(command: list[str], folder: Path, text: str = "") -> str:
    return subprocess.run(
        command, cwd=folder, input=text, capture_output=True, text=True, check=True
    ).stdout


def differences(
    program: str, analyser: Path, folder: Path, words: list[str]
) -> list[str]:
    ours: dict[str, set[str]] = defaultdict(set)
    commands = "".join(f"lex {word}\n" for word in words)
    for line in output([program, "m.att", "--json"], folder, commands).splitlines():
        record = json.loads(line)
        if record["type"] == "analysis":
            ours[record["word"]].add(record["analysis"])
    # The comma keeps two words from being read as one form.
    text = "".join(f"{word} ,\n" for word in words)
    lines = output(["lt-proc", "-c", str(analyser)], folder, text).splitlines()
    theirs = (re.split(r"(?<!\\)/", line.split("$")[0])[1:] for line in lines)
    return [
        word
        for word, found in zip(words, theirs, strict=True)
        if ours[word] != {analysis.replace("\\", "") for analysis in found}
    ]


def measure(program: str, analyser: Path, count: int, folder: Path) -> None:
    att = output(["lt-print", str(analyser)], folder)
    arcs, finals = union(att)
    words = random_words(arcs, finals, count)
    lines = ["\t".join(map(str, arc)).replace("ε", "@0@") for arc in arcs]
    one = "\n".join(lines + [str(state) for state in finals]) + "\n"
    files = {
        "m.att": att,
        "foma.att": one,
        "hfst.att": one.replace(" ", "@_SPACE_@"),
        "g.cfg": "S -> 'nothing'\n",
        "words": "\n".join(words) + "\n",
        "none": "",
    }
    for name, content in files.items():
        (folder / name).write_text(content)
    steps = ["read att foma.att", "minimize net", "sort in", "save stack m.foma"]
    output(["foma", *(part for step in steps for part in ("-e", step)), "-s"], folder)
    output(["hfst-txt2fst", "hfst.att", "-o", "raw.hfst"], folder)
    output(["hfst-minimize", "raw.hfst", "-o", "m.hfst"], folder)
    output(["hfst-fst2fst", "-O", "m.hfst", "-o", "m.hfstol"], folder)
    commands = {
        "chartwright": [
            program,
            "g.cfg",
            "m.att",
            "--jobs",
            "1",
            "-e",
            "recfile --count --failures -",
        ],
        "lt-proc": ["lt-proc", "-c", str(analyser)],
        "flookup": ["flookup", "-i", "m.foma"],
        "hfst-optimized-lookup": ["hfst-optimized-lookup", "m.hfstol"],
    }
    different = sorted(set(words))
    print(
        f"{analyser.name}: {len(arcs)} transitions, {count} words, {len(different)} different"
    )
    own = 0.0
    for name, command in commands.items():
        load = seconds(command, folder, "none")
        look_up = seconds(command, folder, "words") - load
        own = own or look_up
        print(
            f"  {name:22} load {load:5.2f} s   look-up {look_up:5.2f} s   {look_up / own:5.2f} times ours"
        )
    sample = random.Random(2).sample(different, min(COMPARED, len(different)))
    wrong = differences(program, analyser, folder, sample)
    print(f"  {len(wrong)} of {len(sample)} words differ from lt-proc", *wrong[:10])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    usual = [PAIR / "spa-eng.automorf.bin", PAIR / "eng-spa.automorf.bin"]
    parser.add_argument("analysers", nargs="*", type=Path, default=usual)
    built = Path(__file__).parent.parent / "target/release/chartwright"
    parser.add_argument("--program", type=Path, default=built)
    parser.add_argument("--words", type=int, default=100_000)
    options = parser.parse_args()
    for analyser in options.analysers:
        with tempfile.TemporaryDirectory() as folder:
            measure(
                str(options.program.resolve()),
                analyser.resolve(),
                options.words,
                Path(folder),
            )


if __name__ == "__main__":
    main()
