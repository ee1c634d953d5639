"""Feature structures as mappings."""

from collections import Counter
from collections.abc import Iterator, Mapping

from . import _native
from ._html import NO_MATHEMATICS, styled

_MOST_FEATURES_SHOWN = 150
_BRACKETS = (
    "display:inline-grid;grid-template-columns:auto auto;gap:1px .8em;"
    "align-items:center;vertical-align:middle;padding:2px .4em;margin:1px 0;"
    "border:solid #888;border-width:0 1.5px;border-radius:5px"
)


class Category(Mapping[str, "Category | str"]):
    """A read-only mapping from features to values: a `str` for an atom or a term, else a `Category`.

    A value about which nothing is known is empty. A structure that is shared is one
    object, so `is` tells sharing from likeness. NLTK's slash is the key `@slash`.
    """

    def __init__(self, name: str | None, features: Mapping[str, "Category | str"]):
        self.name = name
        """The name or type before the features, as `NP` in `NP[NUM=sg]`."""
        self._features = features

    def __getitem__(self, feature: str) -> "Category | str":
        return self._features[feature]

    def __iter__(self) -> Iterator[str]:
        return iter(self._features)

    def __len__(self) -> int:
        return len(self._features)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Category):
            return super().__eq__(other)
        # Each pair once, as a sign has exponentially many paths.
        seen, pending = set(), [(self, other)]
        while pending:
            left, right = pending.pop()
            if left.name != right.name or left.keys() != right.keys():
                return False
            for feature, own in left.items():
                value = right[feature]
                if isinstance(own, str) or isinstance(value, str):
                    if own != value:
                        return False
                elif (id(own), id(value)) not in seen:
                    seen.add((id(own), id(value)))
                    pending.append((own, value))
        return True

    def __repr__(self) -> str:
        """As many levels as fit a screen, with `…` for the rest."""
        return _written(self, _levels_shown(self))

    def _repr_html_(self) -> str:
        uses: Counter[int] = Counter()
        pending = [self]
        while pending:
            category = pending.pop()
            uses[id(category)] += 1
            if uses[id(category)] == 1:
                pending += [v for v in category.values() if isinstance(v, Category)]
        matrix = _matrix(self, uses, {}, _levels_shown(self))
        return f'<div {NO_MATHEMATICS} style="font-family:monospace">{matrix}</div>'


def _levels_shown(category: Category) -> int:
    level, features, levels = [category], 0, 0
    while (
        level and (features := features + sum(map(len, level))) <= _MOST_FEATURES_SHOWN
    ):
        below = (value for own in level for value in own.values())
        level, levels = (
            [value for value in below if isinstance(value, Category)],
            levels + 1,
        )
    return max(levels, 1)


def _written(value: Category | str, levels: int) -> str:
    if isinstance(value, str):
        return value
    if not value:
        return value.name or "[]"
    features = (
        f"{feature}={_written(own, levels - 1)}" for feature, own in value.items()
    )
    return f"{value.name or ''}[{', '.join(features) if levels else '…'}]"


def _matrix(
    value: Category | str, uses: Counter[int], tags: dict[int, str], levels: int
) -> str:
    """What lies below so many `levels` starts folded."""
    if isinstance(value, str):
        return styled("Atom", value)
    if id(value) in tags:
        return tags[id(value)]
    tag = ""
    if uses[id(value)] > 1:
        tag = tags[id(value)] = styled("Tag", f"({len(tags) + 1})")
    name = styled("Name", value.name or "")
    if not value:
        return tag + (name if value.name else styled("Faint", "[ ]"))
    rows = f'<span style="grid-column:span 2">{name}</span>' if value.name else ""
    for feature, below in value.items():
        rows += f"{styled('Feature', feature)}<span>{_matrix(below, uses, tags, levels - 1)}</span>"
    matrix = f'<span style="{_BRACKETS}">{rows}</span>'
    if levels > 0:
        return tag + matrix
    return f'{tag}<details style="display:inline-block"><summary>{name}[…]</summary>{matrix}</details>'


def categories_of(table: "_native._CategoryTable") -> list[Category]:
    """The roots of a table of nodes, whose parts come before their wholes."""
    values: list[Category | str] = []
    for text, name, features in table[0]:
        below = {feature: values[row] for feature, row in features}
        values.append(Category(name, below) if text is None else text)
    roots = [values[row] for row in table[1]]
    # A category that is an atom has a name and no features.
    return [Category(root, {}) if isinstance(root, str) else root for root in roots]
