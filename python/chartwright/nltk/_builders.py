"""Builds NLTK's nodes from a production, which is known by its line, and its daughters."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from nltk.featstruct import TYPE, FeatStruct, find_variables, unify
from nltk.grammar import Nonterminal
from nltk.tree import ProbabilisticTree, Tree

_MOST_LABELS_KEPT = 100_000

Daughters = Sequence[Any]


class Builder:
    def __init__(self, grammar: Any) -> None:
        self.productions: list[Any] = [None, *grammar.productions()]

    def trees(self, line: int, choices: Iterable[Daughters]) -> list[Any]:
        """A tree for each choice of daughters."""
        label = self.productions[line].lhs().symbol()
        return [Tree(label, daughters) for daughters in self.with_words(line, choices)]

    def with_words(
        self, line: int, choices: Iterable[Daughters]
    ) -> Iterable[Daughters]:
        """The forest leaves the words out, as the production has them."""
        production = self.productions[line]
        if production.is_nonlexical():
            return choices
        right = production.rhs()
        return [
            [
                daughters[at] if isinstance(item, Nonterminal) else item
                for at, item in enumerate(right)
            ]
            for daughters in choices
        ]


class WeightedBuilder(Builder):
    def weight(self, line: int) -> float:
        probability = self.productions[line].prob()
        return math.log(probability) if probability else -math.inf

    def trees(self, line: int, choices: Iterable[Daughters]) -> list[Any]:
        production, trees = self.productions[line], []
        for daughters in self.with_words(line, choices):
            probability = production.prob()
            for daughter in daughters:
                if isinstance(daughter, Tree):
                    probability *= daughter.prob()
            label = production.lhs().symbol()
            trees.append(ProbabilisticTree(label, daughters, prob=probability))
        return trees


class FeatureBuilder(Builder):
    """NLTK labels a node with what its daughters bind, under the grammar's own names for variables.

    So its own unifier makes the labels, once for each production and labels of daughters.
    """

    def __init__(self, grammar: Any) -> None:
        super().__init__(grammar)
        # The keys have the identities of labels, which the values keep alive.
        self._labels: dict[tuple[int, ...], tuple[Any, list[Any]]] = {}
        self._equal: dict[Any, Any] = {}

    def trees(self, line: int, choices: Iterable[Daughters]) -> list[Any]:
        trees = []
        for daughters in self.with_words(line, choices):
            below = [each.label() for each in daughters if isinstance(each, Tree)]
            key = (line, *map(id, below))
            known = self._labels.get(key)
            if known is None:
                if len(self._labels) > _MOST_LABELS_KEPT:
                    self._labels, self._equal = {}, {}
                label = _label(self.productions[line], below)
                # Equal labels may be spelt differently, as `+F` and `F=1` are.
                label = self._equal.setdefault((label, repr(label)), label)
                known = self._labels[key] = (label, below)
            if known[0] is not None:
                trees.append(Tree(known[0], daughters))
        return trees


def _label(production: Any, below: list[Any]) -> Any:
    """`None` where NLTK would not apply the production."""
    mother = production.lhs()
    wanted = [item for item in production.rhs() if isinstance(item, Nonterminal)]
    own = find_variables([mother, *wanted], fs_class=FeatStruct)
    bindings: dict[Any, Any] = {}
    for daughter, found in zip(wanted, below, strict=True):
        if daughter.get(TYPE) != found.get(TYPE):
            return None
        if found.variables():
            bound = find_variables([*bindings, *bindings.values()], fs_class=FeatStruct)
            found = found.rename_variables(used_vars=own | bound)
        if unify(daughter, found, bindings, rename_vars=False) is None:
            return None
    return mother.substitute_bindings(bindings) if bindings else mother
