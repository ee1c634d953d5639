"""Drive chartwright from Python, through JSON lines: python3 drive.py [PROGRAM]"""

import json
import subprocess
import sys
from typing import Any


class Chartwright:
    """One running program, so that the grammar is loaded once."""

    def __init__(self, program: str = "chartwright") -> None:
        self.process = subprocess.Popen(
            [program, "--json"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            encoding="utf-8",
        )

    def run(self, command: str) -> list[dict[str, Any]]:
        """Return a command's records. The echo after it marks their end."""
        assert self.process.stdin and self.process.stdout
        print(command, "echo", sep="\n", file=self.process.stdin, flush=True)
        records = []
        while (record := json.loads(self.process.stdout.readline()))["type"] != "echo":
            records.append(record)
        for record in records:
            if record["type"] == "error":
                raise RuntimeError(record["message"])
        return [record for record in records if record["type"] != "warning"]

    def close(self) -> None:
        self.process.communicate()


def main() -> None:
    workbench = Chartwright(*sys.argv[1:])
    workbench.run("load grammars/agreement.prop")
    for sentence in ("the knights feast", "the knights feasts"):
        (result,) = workbench.run(f"rec {sentence}")
        print(f"{sentence}: {result['parses']}")
        if result["parses"] == 0:
            finding = workbench.run("why")[0]["findings"][0]
            print(f"  {finding['kind']} in {finding['rule']}: {finding['values']}")
    workbench.close()


if __name__ == "__main__":
    main()
