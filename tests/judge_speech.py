"""Print 1 or 0 for each line of standard input: whether llguidance (.gbnf) or PocketSphinx (.jsgf, .fsg) accepts it."""

import sys

import llguidance
import pocketsphinx
from llguidance.gbnf_to_lark import gbnf_to_lark


def llguidance_reader(path):
    with open(path, encoding="utf-8") as file:
        grammar = llguidance.LLMatcher.grammar_from_lark(gbnf_to_lark(file.read()))
    tokenizer = llguidance.LLTokenizer("byte")
    # The defaults are too low for a large grammar, as `export` warns.
    limits = llguidance.LLParserLimits(max_items_in_row=10**6, step_max_items=10**8)
    fresh = llguidance.LLMatcher(tokenizer, grammar, log_level=0, limits=limits)
    assert not fresh.is_error(), fresh.get_error()

    def accepts(sentence):
        matcher = fresh.deep_copy()
        return (
            matcher.consume_tokens(list(sentence.encode())) and matcher.is_accepting()
        )

    return accepts


def sphinx_reader(path):
    logs = pocketsphinx.LogMath()
    if path.endswith(".fsg"):
        return pocketsphinx.FsgModel.readfile(path, logs, 1.0).accept
    grammar = pocketsphinx.Jsgf(path)
    with open(path, encoding="utf-8") as file:
        public = file.read().split("public <")[1].split(">")[0]
    rule = grammar.get_rule(f"{grammar.get_name()}.{public}")
    return grammar.build_fsg(rule, logs, 1.0).accept


reader = llguidance_reader if sys.argv[1].endswith(".gbnf") else sphinx_reader
accepts = reader(sys.argv[1])
for line in sys.stdin:
    print(int(accepts(line.rstrip("\n"))))
