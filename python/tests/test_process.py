"""Threads, signals, panics and the command."""

import _thread
import json
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from chartwright import Grammar, InternalError, _native

COMMAND = [sys.executable, "-m", "chartwright"]
LONG = " ".join(["a"] * 1000)


@pytest.mark.parametrize(
    "work",
    [
        lambda grammar: grammar.parse(LONG),
        lambda grammar: grammar.why(LONG),
        lambda grammar: grammar.parse_corpus([LONG] * 4),
        lambda grammar: grammar.generate(10**9),
    ],
)
def test_ctrl_c_stops_long_work_and_the_grammar_lives_on(work):
    """The timer's thread runs only if the GIL is free, and the work would outlast the test run."""
    grammar = Grammar.from_string(
        "S -> S S | 'a' | 'b'", max_memory=16_000, max_seconds=10**6
    )
    timer = threading.Timer(0.3, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        work(grammar)
    assert grammar.parse("a a a").count == grammar.why("a a a").parses == 2


def test_threads_share_a_grammar():
    grammar = Grammar.from_string("S -> S S | 'a'")

    def counts(length):
        words = ["a"] * length
        return grammar.parse(words).count, grammar.why(words).parses

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(counts, [1, 2, 3, 4, 5, 6] * 5))
    assert found == [(count, count) for count in (1, 1, 2, 5, 14, 42)] * 5


@pytest.mark.skipif(not hasattr(_native, "panic"), reason="needs a debug build")
def test_a_panic_is_an_exception():
    with pytest.raises(InternalError, match="on purpose"):
        _native.panic()


def test_the_command_is_the_program():
    arguments = ["grammars/agreement.prop", "--json", "-e", "recfile -"]
    run = subprocess.run(
        COMMAND + arguments,
        input=b"* a knight feasts\r\n",
        capture_output=True,
        check=False,
    )
    assert (run.returncode, json.loads(run.stdout.splitlines()[0])["parses"]) == (1, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_the_command():
    pipe = subprocess.PIPE
    with subprocess.Popen(COMMAND, stdin=pipe, stdout=pipe, text=True) as process:
        print("echo ready", file=process.stdin, flush=True)
        assert process.stdout.readline() == "ready\n"
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT


def test_nltk_is_imported_only_on_demand():
    script = "import sys, chartwright; assert 'nltk' not in sys.modules; chartwright.nltk.Parser"
    subprocess.run([sys.executable, "-c", script], check=True)
