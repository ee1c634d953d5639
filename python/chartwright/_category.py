"""Feature structures as mappings."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from ._html import NO_MATHEMATICS, styled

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
        if isinstance(other, Category) and self.name != other.name:
            return False
        return super().__eq__(other)

    def __repr__(self) -> str:
        features = ", ".join(f"{feature}={value}" for feature, value in self.items())
        return f"{self.name or ''}[{features}]" if self else self.name or "[]"

    def _repr_html_(self) -> str:
        uses: Counter[int] = Counter()
        pending = [self]
        while pending:
            category = pending.pop()
            uses[id(category)] += 1
            if uses[id(category)] == 1:
                pending += [v for v in category.values() if isinstance(v, Category)]
        matrix = _matrix(self, uses, {})
        return f'<div {NO_MATHEMATICS} style="font-family:monospace">{matrix}</div>'


def _matrix(value: Category | str, uses: Counter[int], tags: dict[int, str]) -> str:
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
        rows += f"{styled('Feature', feature)}<span>{_matrix(below, uses, tags)}</span>"
    return f'{tag}<span style="{_BRACKETS}">{rows}</span>'


class Categories:
    """Reads the categories of one JSON record, and makes one object of what it says is shared."""

    def __init__(self, record: dict[str, Any]) -> None:
        self._read: dict[int, Category] = {}
        self._first: dict[int, Any] = {}
        for places in record["shared"]:
            values = []
            for place in places:
                value: Any = record
                for key in place:
                    value = value[key]
                values.append(value)
            for value in values:
                self._first[id(value)] = values[0]
        # The keys above are the identities of its parts.
        self._record = record

    def whole(self, written: Any) -> Category:
        """A category that is an atom has a name and no features."""
        value = self._value(written)
        return Category(value, {}) if isinstance(value, str) else value

    def _value(self, written: Any) -> Category | str:
        if isinstance(written, str):
            return written
        written = self._first.get(id(written), written)
        if id(written) not in self._read:
            features = {
                feature: self._value(value)
                for feature, value in written.items()
                if feature != "@type"
            }
            self._read[id(written)] = Category(written.get("@type"), features)
        return self._read[id(written)]
