import json
from itertools import groupby

import pytest
from making import CASES, invoke, json_lines

from music21_chordspace.theory.tokens import parse_token

EXPECTED = json.loads((CASES / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_awkward_input(name):
    expected, result = EXPECTED[name], invoke("analyze", "--format", "json", CASES / name)
    if "error" in expected:
        assert result.exit_code == 1
        assert name in result.stderr
        assert expected["error"] in result.stderr.replace(name, "")
        return
    events = [next(group) for _, group in groupby(json_lines(result)[0]["events"], lambda event: event["token"])]
    assert [e["token"] and parse_token(e["token"]) for e in events] == [
        t and parse_token(t) for t in expected["tokens"]
    ]
    if "starts" in expected:
        assert [event["start"] for event in events] == pytest.approx(expected["starts"], abs=0.01)
    if "key" in expected:
        assert events[-1]["key"] == expected["key"]
