"""Time the best reading of long ERG sentences beside `ace -1`, and check the five best scores against ACE's.

Build the program with `cargo build --release` first. Without the path of an ACE 0.9.34 binary, only our side runs.
The data are read from ../shared/corpora/delphin. Times are CPU seconds on one thread, loading included.
"""

import argparse
import json
import tarfile
import tempfile
from pathlib import Path
from typing import Any

from delphin import CORPORA, ROOT, Run, run, unpack


def best(program: str, folder: Path, corpus: Path, top: int) -> Run:
    model = folder / "ranking/erg.mem"
    config = folder / "grammars/erg/ace/config.tdl"
    commands = ["-e", f"model {model}", "-e", f"bestfile --top {top} {corpus}"]
    return run([program, str(config), "--json", "--jobs", "1", *commands])


def records(result: Run) -> list[dict[str, Any]]:
    lines = [line for line in result.output.splitlines() if line.startswith("{")]
    return [record for record in map(json.loads, lines) if record["type"] == "best"]


def agrees(ours: list[float], theirs: list[float]) -> bool:
    return len(ours) == len(theirs) and all(
        abs(a - b) < 0.01 for a, b in zip(ours, theirs)
    )


def ace_best(ace: str, folder: Path, sentences: str) -> Run:
    config, image = folder / "grammars/erg/ace/ranked.tdl", str(folder / "erg.dat")
    # ACE takes every path as relative to the configuration.
    model = '\nmaxent-model := "../../../ranking/erg.mem".\n'
    config.write_text(config.with_name("config.tdl").read_text() + model)
    run([ace, "-g", str(config), "-G", image])
    return run([ace, "-g", image, "-1"], sentences)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ace", nargs="?", help="the path of an ACE binary")
    parser.add_argument("--program", default=str(ROOT / "target/release/chartwright"))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        unpack("erg", folder)
        with tarfile.open(CORPORA / "ranking.tar.xz") as archive:
            archive.extractall(folder)
        lines = (folder / "ranking/erg-long.jsonl").read_text().splitlines()
        gold = [json.loads(line) for line in lines]
        sentences = "".join(f"{item['input']}\n" for item in gold)
        corpus = folder / "long.txt"
        corpus.write_text(sentences)

        five = records(best(options.program, folder, corpus, 5))
        same = sum(
            agrees(ours["scores"], theirs["scores"]) for ours, theirs in zip(five, gold)
        )
        print(f"the five best scores are ACE's for {same} of {len(gold)} sentences")
        first = best(options.program, folder, corpus, 1)
        stopped = sum(not record["complete"] for record in records(first))
        print(
            f"chartwright: {first.seconds:.1f} s, {first.mebibytes:.0f} MiB, {stopped} at a limit"
        )
        if options.ace:
            theirs = ace_best(options.ace, folder, sentences)
            print(f"ace -1: {theirs.seconds:.1f} s, {theirs.mebibytes:.0f} MiB")
            print(f"{theirs.seconds / first.seconds:.1f} times as fast")


if __name__ == "__main__":
    main()
