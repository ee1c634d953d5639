"""Print each sentence whose meanings or derivations differ from the gold ones, as PyDelphin sees them.

The arguments are folders with ours.jsonl and gold.jsonl, or `--profiles` and two profiles.
"""

import json
import re
import sys
import unicodedata
from pathlib import Path

from delphin import commands, derivation, mrs
from delphin.codecs import simplemrs


def plain(text):
    """The names of generated types are arbitrary, and PyDelphin cannot read some of ACE's bare predicates."""
    text = re.sub(r"\bglbtype\d+|\bg\(\d+\)", "generated", text)
    text = re.sub(r"\[ (_[^ <]+)<", r'[ "\1"<', text)
    names = {}
    variable = r"(?<= )([a-z]+)\d+(?= )"
    text = re.sub(
        variable, lambda m: m[1] + str(names.setdefault(m[0], len(names))), text
    )
    return " ".join(text.split())


def same_meanings(ours, gold):
    ours, gold = [plain(text) for text in ours], [plain(text) for text in gold]
    for text in [text for text in ours if text in gold]:
        if text in gold:
            ours.remove(text)
            gold.remove(text)
    left = [simplemrs.decode(text) for text in gold]
    for own in map(simplemrs.decode, ours):
        same = [at for at, other in enumerate(left) if mrs.is_isomorphic(own, other)]
        if not same:
            return False
        del left[same[0]]
    return not left


def shape(text):
    return re.sub(r"\(\d+ (\S+) \S+ \d+ \d+", r"(\1", text).lower()


def judge(folder):
    ours = {
        " ".join(record["words"]): record
        for record in map(json.loads, (folder / "ours.jsonl").open())
        if record["type"] == "rec"
    }
    for line in (folder / "gold.jsonl").open():
        text = json.dumps(json.loads(line), ensure_ascii=False)
        gold = json.loads(unicodedata.normalize("NFC", text))
        own = ours[" ".join(gold["input"].split())]
        simplemrs.decode(own["mrs"][0])
        derivation.from_string(own["derivations"][0])
        if gold.get("mrs") and not same_meanings(own["mrs"], gold["mrs"]):
            print(folder.name, "meanings:", gold["input"])
        shapes = [
            sorted(map(shape, side.get("derivations", []))) for side in (own, gold)
        ]
        if shapes[1] and shapes[0] != shapes[1]:
            print(folder.name, "derivations:", gold["input"])


if sys.argv[1] == "--profiles":
    results = list(commands.compare(sys.argv[2], sys.argv[3]))
    assert any(result["shared"] for result in results)
    for result in results:
        if result["test"] or result["gold"]:
            print(result)
else:
    for name in sys.argv[1:]:
        judge(Path(name))
