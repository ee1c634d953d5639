"""HTML for notebooks. All text passes through `escape` here."""

from base64 import b64encode
from collections.abc import Iterable
from html import escape

# Mid tones, which can be read on a light page and on a dark one.
STYLES = {
    "Heading": "font-weight:bold",
    "Faint": "opacity:.65",
    "Feature": "color:#0e8fa8",
    "Atom": "color:#1f9d55",
    "Tag": "color:#c040c8",
    "Name": "color:#3b74e8;font-weight:bold",
    "Word": "color:#b8741a",
    "Good": "color:#1f9d55;font-weight:bold",
    "Warning": "color:#b8741a;font-weight:bold",
    "Bad": "color:#e03c3c;font-weight:bold",
}
# These keep MathJax from taking `$` in a grammar for mathematics.
NO_MATHEMATICS = 'class="tex2jax_ignore mathjax_ignore"'


def styled(style: str, text: str) -> str:
    if style not in STYLES:
        return escape(text)
    return f'<span style="{STYLES[style]}">{escape(text)}</span>'


def block(spans: Iterable[tuple[str, str]]) -> str:
    body = "".join(styled(style, text) for style, text in spans).rstrip("\n")
    return f'<pre {NO_MATHEMATICS} style="font-family:monospace;line-height:1.3">{body}</pre>'


def inline(*pictures: str) -> str:
    """For meanings, whose variables light up together only in pictures that are part of the page."""
    rows = "".join(f'<div style="overflow-x:auto">{svg}</div>' for svg in pictures)
    return f'<div class="cw"><div {NO_MATHEMATICS}>{rows}</div></div>'


def image(svg: str, description: str) -> str:
    """As an image, which a notebook that is not trusted shows too."""
    data = b64encode(svg.encode()).decode()
    return (
        f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{data}"'
        ' style="display:inline-block;vertical-align:top;margin:0 1em 1em 0">'
    )
