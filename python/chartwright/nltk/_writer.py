"""Writes an NLTK grammar as text, one production a line.

What NLTK prints cannot always be read back, and a grammar that a program has built can
have any object as a symbol. A name or word that the notation cannot spell gets a stand-in.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable
from typing import Any

from nltk import featstruct
from nltk.grammar import PCFG, FeatureGrammar, Nonterminal
from nltk.sem.logic import Expression, Variable

_NAME = re.compile(r"[^\W\d](?:\w|-(?=\w))*")
_VARIABLE = re.compile(r"\?[A-Za-z_]\w*", re.ASCII)
_WORD = re.compile(r"[^\s\\]+")
_STAND_IN = "__"


def _is_spelt(pattern: re.Pattern[str], value: object) -> bool:
    return (
        isinstance(value, str)
        and pattern.fullmatch(value) is not None
        and value.isprintable()
        and _STAND_IN not in value
        and not ("'" in value and '"' in value)
        and unicodedata.is_normalized("NFC", value)
    )


class Writer:
    def __init__(self, grammar: Any) -> None:
        self._grammar = grammar
        self._has_features = isinstance(grammar, FeatureGrammar)
        self._stand_ins: dict[Hashable, str] = {}
        self._words: dict[Hashable, str] = {}
        self._names: dict[Hashable, str] = {}
        self._atoms: dict[tuple[str, Hashable], str] = {}
        self._uses: Counter[int] = Counter()
        self._tags: dict[int, int] = {}

    def text(self) -> str:
        lines, is_weighted = [], isinstance(self._grammar, PCFG)
        category = self._category if self._has_features else self._plain
        for production in self._grammar.productions():
            parts = [category(production.lhs()), "->"]
            for item in production.rhs():
                if isinstance(item, Nonterminal):
                    parts.append(category(item))
                else:
                    word = self.word(item)
                    parts.append(f'"{word}"' if "'" in word else f"'{word}'")
            if is_weighted:
                parts.append(f"[{float(production.prob())!r}]")
            lines.append(" ".join(parts))
        return "\n".join([*lines, f"%start {category(self._grammar.start())}", ""])

    def word(self, token: Hashable) -> str:
        if token not in self._words:
            is_spelt = _is_spelt(_WORD, token)
            self._words[token] = str(token) if is_spelt else self._stand_in(token)
        return self._words[token]

    def _stand_in(self, value: Hashable) -> str:
        hint = re.sub(r"[^A-Za-z0-9]+", "_", str(value))
        fresh = f"{hint if hint[:1].isalpha() else 'x' + hint}{_STAND_IN}{len(self._stand_ins)}"
        return self._stand_ins.setdefault(value, fresh)

    def _name(self, symbol: Hashable) -> str:
        if symbol not in self._names:
            is_spelt = _is_spelt(_NAME, symbol)
            self._names[symbol] = str(symbol) if is_spelt else self._stand_in(symbol)
        return self._names[symbol]

    def _plain(self, nonterminal: Any) -> str:
        symbol = nonterminal.symbol()
        return self._names.get(symbol) or self._name(symbol)

    def _category(self, category: Any) -> str:
        if not isinstance(category, featstruct.FeatStruct):
            return self._plain(category)
        self._uses, self._tags = Counter(), {}
        pending = [category]
        while pending:
            value = pending.pop()
            if isinstance(value, featstruct.FeatStruct):
                self._uses[id(value)] += 1
                if self._uses[id(value)] == 1:
                    pending.extend(value.values() if isinstance(value, dict) else value)
        return self._structure(category).removesuffix("[]") or "[]"

    def _structure(self, structure: Any) -> str:
        tag = ""
        if self._uses[id(structure)] > 1:
            tag = f"({self._tags.setdefault(id(structure), len(self._tags) + 1)})"
        if isinstance(structure, list):
            items = [self._link(item) or self._value("", item) for item in structure]
            return f"{tag}[{', '.join(items)}]"
        name, slash, features = "", "", []
        for feature, value in structure.items():
            link = self._link(value)
            if feature == featstruct.TYPE:
                is_variable = isinstance(value, Variable)
                name = self._value("", value) if is_variable else self._name(value)
            elif feature == featstruct.SLASH and value is False:
                continue
            elif feature == featstruct.SLASH and isinstance(value, dict) and not link:
                slash = f"/{self._structure(value)}"
            else:
                is_slash = feature == featstruct.SLASH
                key = "*slash*" if is_slash else self._name(feature)
                key = self._stand_in(feature) if "-" in key else key
                features.append(key + (link or f"={self._value(key, value)}"))
        return f"{tag}{name}[{', '.join(features)}]{slash}"

    def _link(self, value: Any) -> str:
        return f"->({self._tags[id(value)]})" if id(value) in self._tags else ""

    def _value(self, feature: str, value: Any) -> str:
        if isinstance(value, featstruct.FeatStruct):
            return self._structure(value)
        if isinstance(value, Variable):
            is_spelt = _is_spelt(_VARIABLE, value.name)
            return str(value.name) if is_spelt else f"?{self._stand_in(value)}"
        if isinstance(value, Expression):
            return f"<{value}>"
        if isinstance(value, tuple | frozenset):
            joined = (featstruct.FeatureValueConcat, featstruct.FeatureValueUnion)
            separator = " + " if isinstance(value, joined) else ", "
            parts = separator.join(self._value("", part) for part in value) or "/"
            return f"({parts})" if isinstance(value, tuple) else f"{{{parts}}}"
        if value is None or isinstance(value, int):
            # To NLTK `True` is 1, so a feature keeps the spelling that it has first.
            return self._atoms.setdefault((feature, value), str(value))
        if _is_spelt(_NAME, value) and value not in ("True", "False", "None"):
            return str(value)
        if isinstance(value, str) and value.isprintable() and _STAND_IN not in value:
            return "'" + value.replace("\\", "\\\\").replace("'", "\\'") + "'"
        return self._stand_in(value)
