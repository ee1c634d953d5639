import re
from base64 import b64decode
from xml.etree import ElementTree

import nbformat
from conftest import ROOT
from nbclient import NotebookClient

from chartwright import Grammar

MARKUP = "<img/src=x>&"


def executed(notebook, **options):
    NotebookClient(notebook, timeout=120, **options).execute()
    return [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]


def test_the_example_runs_and_draws():
    cells = executed(nbformat.read(ROOT / "examples" / "agreement.ipynb", 4))
    outputs = [output for cell in cells for output in cell]
    assert not [output for output in outputs if output.get("name") == "stderr"]
    page = "".join(output.get("data", {}).get("text/html", "") for output in outputs)
    assert page.count("<img") >= 4 and "A clash in" in page and "inline-grid" in page


def test_a_broken_cell_names_its_line_and_keeps_the_old_grammar():
    sources = [
        "import chartwright",
        "%%grammar g nltk\nS -> 'a'",
        "%%grammar g\nS -> A\nA -> 'b",
        "g.parse('a').count",
    ]
    notebook = nbformat.v4.new_notebook(
        cells=[*map(nbformat.v4.new_code_cell, sources)]
    )
    outputs = executed(notebook, allow_errors=True)
    assert "<text>:2:6: this quote is not closed" in str(outputs[2])
    assert outputs[3][0].data["text/plain"] == "1"


def test_a_users_text_stays_text():
    grammar = Grammar.from_string(f"S[F='{MARKUP}'] -> '{MARKUP}'")
    parses = grammar.parse([MARKUP])
    tree = parses[0]
    shown = [parses, tree, tree.draw(), tree.category, parses.chart()]
    for thing in [*shown, grammar.why([MARKUP] * 2), grammar.show("lex")]:
        page = thing._repr_html_()
        assert MARKUP not in page
        pictures = re.findall(r"base64,([^\"]*)", page)
        for picture in pictures:
            assert MARKUP in ElementTree.fromstring(b64decode(picture)).itertext()
        assert pictures or "&lt;img/src=x&gt;&amp;" in page
