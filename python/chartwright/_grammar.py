"""A grammar, and all that can be asked of it."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from ._automaton import Automaton
from ._errors import Problem, in_python
from ._parses import Parses
from ._results import Corpus, Explanation, NextWords, Output, Record, Sentences
from ._shell import (
    File,
    Recipe,
    Sentence,
    Setting,
    Shell,
    Spans,
    file_name,
    of_type,
    options,
    problems,
    quoted,
    raise_errors,
    words_of,
)

Lines = File | Iterable[str]


class Grammar:
    """A compiled grammar in any notation, from `load` or `from_string`. Threads can share it.

    A sentence is a string, which is split at white space, or a list of words. Settings
    and limits are keywords, named as for the shell's `set` with `_` for `-`:
    `start="NP"`, `subsumption=True`, `case="fold"`, `max_seconds=5`.
    """

    def __init__(self, recipe: Recipe) -> None:
        if not isinstance(recipe, Recipe):
            raise TypeError("use Grammar.load(file) or Grammar.from_string(text)")
        self._recipe, self._shell = recipe, Shell(recipe)
        self.warnings: list[Problem] = self._shell.warnings
        """What the load warned of."""

    @classmethod
    def load(
        cls,
        *files: File,
        notation: str | None = None,
        encoding: str | None = None,
        **settings: Setting,
    ) -> "Grammar":
        """Load files into one grammar, or raise `GrammarError`."""
        if not files:
            raise TypeError("Grammar.load needs at least one file")
        return cls(
            Recipe(
                tuple(os.fspath(file) for file in files),
                (),
                notation,
                encoding,
                settings,
            )
        )

    @classmethod
    def from_string(
        cls,
        text: str,
        notation: str | None = None,
        *,
        lexicon: str | None = None,
        **settings: Setting,
    ) -> "Grammar":
        """Load a grammar from its text, or raise `GrammarError`.

        `notation` is a name that `--notation` takes, and without one it is told from
        the text. `lexicon` is a second text, such as PC-PATR keeps in a file of its own.
        """
        if not isinstance(text, str):
            advice = "an NLTK grammar goes to chartwright.nltk.Parser"
            raise TypeError(f"expected a str, not {type(text).__name__}; {advice}")
        texts = {"<text>": text}
        if lexicon is not None:
            texts["<lexicon>"] = lexicon
        return cls(Recipe(tuple(texts), tuple(texts.items()), notation, None, settings))

    def using(self, **settings: Setting) -> "Grammar":
        """The grammar loaded again, with these settings and limits changed."""
        settings = {**self._recipe.settings, **settings}
        return type(self)(replace(self._recipe, settings=settings))

    def parse(self, sentence: Sentence) -> Parses:
        """All parses. A sentence without one has the count 0; only a limit is an error."""
        return Parses(self._shell, words_of(sentence))

    def why(self, sentence: Sentence, *, corpus: Lines | None = None) -> Explanation:
        """Explain why a sentence has no parse. The expectations of a `corpus` serve as evidence."""
        return self._explain("", sentence, corpus)

    def why_not(
        self, sentence: Sentence, *, corpus: Lines | None = None
    ) -> Explanation:
        """For a sentence that parses and should not, find the constraint that is missing."""
        return self._explain("--not ", sentence, corpus)

    def _explain(
        self, flag: str, sentence: Sentence, corpus: Lines | None
    ) -> Explanation:
        words = words_of(sentence)
        lines = (
            corpus
            if corpus is None or isinstance(corpus, str | os.PathLike)
            else list(corpus)
        )

        @contextmanager
        def command() -> Iterator[str]:
            with self._shell.lock, ExitStack() as files:
                evidence = ""
                if lines is not None:
                    name = files.enter_context(_as_file(lines))
                    evidence = f"--corpus {_in_quotes(name)} "
                if not words:
                    # Without words, `why` asks about the last sentence.
                    self._shell.records("rec([])")
                yield f"why({flag}{evidence}-- [{quoted(words)}])"

        def text() -> Spans:
            with command() as typed:
                return [
                    (style, in_python(part)) for style, part in self._shell.text(typed)
                ]

        with command() as typed:
            records = self._shell.attempt(typed)
        # After its answer the command fills the whole chart, which may reach a limit.
        answers = of_type("why", records)
        raise_errors(records[: records.index(answers[0])] if answers else records)
        return Explanation(answers[0], text)

    def generate(
        self,
        count: int | None,
        seed: int | None = None,
        *,
        max_words: int | None = None,
        start: str | None = None,
    ) -> list[list[str]]:
        """`count` different random sentences, or fewer if there are no more.

        With `None` it is all sentences, the shortest first. A seed always gives the same, and so does none.
        """
        given = options(seed=seed, max_words=max_words, **{"from": start})
        amount = "--all" if count is None else count
        records = self._shell.records(f"generate({quoted([amount, *given])})")
        return [record["words"] for record in of_type("sentence", records)]

    def realise(
        self, meaning: str, *, loose: bool = False, max_words: int | None = None
    ) -> Sentences:
        """Every sentence with a meaning: SimpleMRS for a TDL grammar, or else a value of `SEM`.

        With `loose`, a sentence's own MRS may say less than the one given.
        """
        given = ["--loose"] * loose + options(max_words=max_words)
        command = " ".join(["realise", *given, "--", *meaning.splitlines()])
        return Sentences(self._shell.record("realisation", command))

    def paraphrase(
        self, sentence: Sentence, *, loose: bool = False, max_words: int | None = None
    ) -> Sentences:
        """Every sentence with the meaning of some reading of this one."""
        given = ["--loose"] * loose + options(max_words=max_words)
        return self._from_sentence("paraphrase", given, sentence)

    def translate(
        self,
        sentence: Sentence,
        to: "Grammar | File",
        via: "Grammar | File | None" = None,
    ) -> Sentences:
        """The sentences of the TDL grammar `to` with the meanings of this one.

        The transfer grammar `via` rewrites them first. Both are read from their files.
        """
        given = [
            f"{option} {_in_quotes(_file_of(grammar))}"
            for option, grammar in [("--to", to), ("--via", via)]
            if grammar is not None
        ]
        return self._from_sentence("translate", given, sentence)

    def _from_sentence(
        self, name: str, given: list[str], sentence: Sentence
    ) -> Sentences:
        # Without words, the command would take the last sentence.
        if not (words := words_of(sentence)):
            return Sentences({"sentences": []})
        command = f"{name}({' '.join(given)} -- [{quoted(words)}])"
        return Sentences(self._shell.record("realisation", command))

    def next(self, beginning: Sentence = ()) -> NextWords:
        """The words that can follow the beginning of a sentence."""
        record = self._shell.record("next", f"next([{quoted(words_of(beginning))}])")
        return NextWords(record["words"], record["end"])

    def lint(self) -> list[Problem]:
        """The likely mistakes in the grammar."""
        return problems("warning", self._shell.records("lint"))

    def parse_corpus(self, corpus: Lines) -> Corpus:
        """Count the parses of a corpus file, or of a list of its lines, on every core.

        A line is `WORDS`, `2 : WORDS` for exactly two parses, or `* WORDS` for none.
        """
        with _as_file(corpus) as name:
            records = self._shell.attempt(f"recfile({quoted(['--count', name])})")
        if not of_type("summary", records):
            raise_errors(records)
        return Corpus(records)

    def approximate(
        self,
        method: Literal["components", "unfold", "flatten"] | None = None,
        *,
        max_states: int | None = None,
        depth: int | None = None,
        drop: str | Iterable[str] | None = None,
        keep: str | Iterable[str] | None = None,
    ) -> Automaton:
        """Build a finite automaton, with the options of the command `approx`."""
        given = options(
            method=method, max_states=max_states, depth=depth, drop=drop, keep=keep
        )
        return Automaton(self._shell, given)

    def export(self, file: File, *, force: bool = False) -> list[Problem]:
        """Write the grammar in the notation of the file's extension, and return any warnings."""
        arguments = quoted(["--force"] * force + [file_name(file)])
        return problems("warning", self._shell.records(f"export({arguments})"))

    def run(self, commands: str) -> list[Record]:
        """Run commands of the shell, one a line, and return their JSON records.

        What they set or load lasts, but does not pass to `using` or to a pickle.
        """
        try:
            return [Record(**record) for record in self._shell.records(commands)]
        finally:
            self._shell.forget(commands)

    def show(self, commands: str) -> Output:
        """As `run`, but return what the shell prints for people, errors too."""
        try:
            spans = self._shell.text(commands)
        finally:
            self._shell.forget(commands)
        return Output(lambda: spans)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._recipe,)

    def __repr__(self) -> str:
        return f"<Grammar from {', '.join(self._recipe.files)}>"


def _in_quotes(name: str) -> str:
    quote = "'" if '"' in name else '"'
    return f"{quote}{name}{quote}"


def _file_of(grammar: Grammar | File) -> str:
    if isinstance(grammar, Grammar):
        return file_name(grammar._recipe.files[0])
    return file_name(grammar)


@contextmanager
def _as_file(corpus: Lines) -> Iterator[str]:
    if isinstance(corpus, str | os.PathLike):
        yield file_name(corpus)
        return
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "corpus.txt")
        lines = (line.rstrip("\r\n") + "\n" for line in corpus)
        file.write_text("".join(lines), encoding="utf-8")
        yield str(file)
