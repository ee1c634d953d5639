"""The finite-state approximation of a grammar."""

from ._results import NextWords
from ._shell import File, Json, Origin, Sentence, Shell, file_name, quoted, words_of


class Automaton:
    """Accepts every sentence of a grammar, and as little else as it can."""

    def __init__(self, shell: Shell, options: list[str]) -> None:
        self._origin = Origin(shell)
        self._command = f"approx({quoted(options)})"
        record = self._build()
        self.method: str = record["method"]
        self.exact: bool = record["exact"]
        """Whether it has been proved to accept only what the grammar does."""
        self.states: int | None = record["states"]
        """Of the minimal automaton, or `None` while it is kept as a network."""
        self.transitions: int | None = record["transitions"]

    @property
    def _shell(self) -> Shell:
        return self._origin.shell

    def accepts(self, sentence: Sentence) -> bool:
        """Whether these words may be a sentence."""
        return bool(self._ask("rec", f"[{quoted(words_of(sentence))}]")["accepted"])

    def next(self, beginning: Sentence = ()) -> NextWords:
        """The words that may follow these."""
        record = self._ask("next", f"[{quoted(words_of(beginning))}]")
        return NextWords(record["words"], record["end"])

    def save(self, file: File, *, force: bool = False) -> None:
        """Write it in the format of the extension: .att, .fsg, .jsgf, .gbnf or .dot."""
        self._ask("save", quoted(["--force"] * force + [file_name(file)]))

    def _build(self) -> Json:
        with self._shell.lock:
            self._shell.approximation = None
            record = self._shell.record("approx", self._command)
            self._shell.approximation = self._command
            return record

    def _ask(self, part: str, arguments: str) -> Json:
        with self._shell.lock:
            if self._shell.approximation != self._command:
                self._build()
            records = self._shell.records(f"approx({part}, {arguments})")
        return records[-1] if records else {}

    def __repr__(self) -> str:
        size = "a network" if self.states is None else f"{self.states} states"
        return f"<Automaton: {size}, {'exact' if self.exact else 'not proved exact'}>"
