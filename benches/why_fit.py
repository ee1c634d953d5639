"""Fit the weights by which `why` ranks edits, and write them into its source.

The input is what why_real.py, why.py and why_delphin.py write with --dump: for each question
the edits that worked, with their cues and whether they are right and safe. The weights make it
likeliest that an edit drawn by its score is right, and safe too, and are pulled towards the
guesses in the source. The figures are for the best candidate alone, and so are not those of
whole answers, whose findings also cite the lines of a clash.
"""

import argparse
import json
import math
import re
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

CUES = Path(__file__).resolve().parent.parent / "src/explain/repair/cues.rs"
ROW = re.compile(r"(?m)^    (\w+) (-?[\d.]+) \[(-?[\d.]+)\],$")
# What it costs to move a weight by 1 from its guess, in questions.
PULL = 2.0
# What a real mistake counts for beside a seeded one.
REAL = 3.0
# These keep their guesses. A seeded mistake makes a grammar generate nonsense, which its
# repair then loses, so the data would teach that harm is good. And as any edit of the right
# line counts as right, they cannot teach which of those is best.
PINNED = {"Lost", "ValueReplaced", "EntryCopied", "EntryLoosened"}
PINNED |= {"Long", "ShapeFit", "Frequency"}
STEPS = 60
Weights = dict[str, float]


@dataclass
class Candidate:
    cues: Weights
    is_right: bool
    is_safe: bool

    def score(self, weights: Weights) -> float:
        return sum(weights.get(cue, 0) * size for cue, size in self.cues.items())

    def reward(self) -> float:
        return 0.01 + self.is_right * (0.6 + 0.4 * self.is_safe) + 0.1 * self.is_safe


@dataclass
class Question:
    # The repository or the grammar.
    source: str
    group: str
    is_real: bool
    candidates: list[Candidate]


def read(files: list[Path]) -> list[Question]:
    questions = []
    for line in (line for file in files for line in file.read_text().splitlines()):
        record = json.loads(line)
        candidates = [
            Candidate(c["cues"], c["right"], c.get("safe", False))
            for c in record["candidates"]
        ]
        group = "real" if record["real"] else "seeded"
        group += ", with a corpus" * record["with_corpus"]
        questions.append(Question(record["source"], group, record["real"], candidates))
    return questions


def fit(questions: list[Question], guesses: Weights) -> Weights:
    """Climb the logarithm of the expected reward, by Adam."""
    weights = dict(guesses)
    first, second = dict.fromkeys(guesses, 0.0), dict.fromkeys(guesses, 0.0)
    for step in range(1, STEPS + 1):
        gradient = {cue: PULL * (guesses[cue] - weights[cue]) for cue in guesses}
        for question in (q for q in questions if len(q.candidates) > 1):
            scores = [candidate.score(weights) for candidate in question.candidates]
            best = max(scores)
            odds = [math.exp(score - best) for score in scores]
            gains = [o * c.reward() for o, c in zip(odds, question.candidates)]
            all_odds, all_gains = sum(odds), sum(gains)
            for own, gain, candidate in zip(odds, gains, question.candidates):
                share = gain / all_gains - own / all_odds
                if abs(share) > 1e-4:
                    share *= REAL if question.is_real else 1
                    for cue in candidate.cues.keys() & guesses.keys():
                        gradient[cue] += share * candidate.cues[cue]
        for cue in gradient.keys() - PINNED:
            slope = gradient[cue]
            first[cue] = 0.7 * first[cue] + 0.3 * slope
            second[cue] = 0.95 * second[cue] + 0.05 * slope**2
            scale = math.sqrt(second[cue] / (1 - 0.95**step)) + 1e-6
            weights[cue] += 0.15 * (1 - step / STEPS) * first[cue] / scale
    return weights


def report(title: str, ranked: list[tuple[Question, Weights]]) -> None:
    for group in sorted({question.group for question, _ in ranked}):
        lists = [
            sorted(q.candidates, key=lambda c: -c.score(weights))
            for q, weights in ranked
            if q.group == group
        ]
        shares = [
            mean(any(c.is_right for c in own[:1]) for own in lists),
            mean(any(c.is_right for c in own[:3]) for own in lists),
            mean(any(c.is_right for c in own) for own in lists),
            mean(any(c.is_safe for c in own[:1]) for own in lists),
        ]
        cells = " | ".join(f"{share:.0%}" for share in shares)
        print(f"| {title} | {group} | {len(lists)} | {cells} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dumps", nargs="+", type=Path)
    parser.add_argument(
        "--folds", type=int, default=0, help="validate on sources that are left out"
    )
    parser.add_argument("--leave-out", nargs="*", default=[], metavar="SOURCE")
    parser.add_argument("--without", nargs="*", default=[], metavar="CUE")
    parser.add_argument("--write", action="store_true", help="rewrite cues.rs")
    options = parser.parse_args()
    text, questions = CUES.read_text(), read(options.dumps)
    questions = [q for q in questions if q.source not in options.leave_out]
    rows = [row for row in ROW.findall(text) if row[0] not in options.without]
    guesses = {cue: float(guess) for cue, _, guess in rows}
    weights = fit(questions, guesses)
    print("| weights | mistakes | questions | right first | top three | any | safe |")
    print("| --- | --- |" + " ---: |" * 5)
    report("guessed", [(question, guesses) for question in questions])
    report("fitted on these", [(question, weights) for question in questions])
    sources, left_out = sorted({(q.is_real, q.source) for q in questions}), []
    for fold in range(options.folds):
        own = {source for _, source in sources[fold :: options.folds]}
        others = fit([q for q in questions if q.source not in own], guesses)
        left_out += [(q, others) for q in questions if q.source in own]
    report("fitted on other sources", left_out)
    if options.write:
        CUES.write_text(
            ROW.sub(lambda m: f"    {m[1]} {weights.get(m[1], 0):.2f} [{m[3]}],", text)
        )


if __name__ == "__main__":
    main()
