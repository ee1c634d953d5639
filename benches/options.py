"""The command line of benches/run. As a script, check it and print the peers."""

import argparse
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PEERS = ("nltk", "prolog", "marpa")
GRAMMARS = {
    "atis": "atis.cfg",
    "commandtalk": "commandtalk.cfg",
    "alvey": "alvey.fcfg",
}


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")
    return int(text)


def peer_list(text: str) -> list[str]:
    names = [name for name in text.split(",") if name]
    for name in names:
        if name not in PEERS:
            raise argparse.ArgumentTypeError(f"{name!r} is not in {','.join(PEERS)}")
    return [peer for peer in PEERS if peer in names]


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="benches/run",
        description="Time chartwright beside its peers and print a Markdown table.",
    )
    parser.add_argument(
        "--runs",
        type=positive,
        default=5,
        metavar="N",
        help="report the median of N runs (default: 5)",
    )
    parser.add_argument(
        "--peer-runs",
        type=positive,
        metavar="N",
        help="run the peers N times instead (default: as --runs)",
    )
    parser.add_argument(
        "--only",
        choices=GRAMMARS,
        action="append",
        help="run this benchmark alone; may be repeated",
    )
    parser.add_argument(
        "--peers",
        type=peer_list,
        default=list(PEERS),
        metavar="LIST",
        help=f"the peers to run, or '' for none (default: {','.join(PEERS)})",
    )
    parser.add_argument(
        "--corpora",
        type=Path,
        default=ROOT.parent / "shared" / "corpora",
        metavar="DIR",
        help="the directory that holds nltk/atis.cfg (default: ../shared/corpora)",
    )
    parser.add_argument(
        "--binary",
        type=Path,
        default=ROOT / "target" / "release" / "chartwright",
        metavar="FILE",
        help="the chartwright to time (default: target/release/chartwright)",
    )
    options = parser.parse_args()
    options.only = [name for name in GRAMMARS if name in (options.only or GRAMMARS)]
    options.peer_runs = options.peer_runs or options.runs
    for name in options.only:
        for file in (GRAMMARS[name], f"{name}_sentences.txt"):
            path = options.corpora / "nltk" / file
            if not path.is_file():
                parser.error(f"{path} is missing; name the corpora with --corpora")
    return options


if __name__ == "__main__":
    print(*parse_options().peers)
