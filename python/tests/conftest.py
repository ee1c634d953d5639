import os
from pathlib import Path

import pytest

from chartwright import Grammar

ROOT = Path(__file__).parents[2]

AGREEMENT = """
% start S
S -> NP[NUM=?n] VP[NUM=?n]
NP[NUM=?n] -> N[NUM=?n]
VP[NUM=?n] -> V[NUM=?n] NP
N[NUM=sg] -> 'Kim'
N[NUM=pl] -> 'children'
V[NUM=sg] -> 'likes'
V[NUM=pl] -> 'like'
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def grammar():
    return Grammar.from_string(AGREEMENT)


@pytest.fixture
def corpora():
    """Outside data. A test that takes it fails without it."""
    return Path(os.environ.get("CORPORA", ROOT.parent / "shared" / "corpora"))
