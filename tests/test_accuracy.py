import numpy as np
import pytest
from making import cadence_xml, invoke, save

from music21_chordspace.research.accuracy import evaluate_folder


def test_classical_floors_and_calibration(evaluation):
    scores = evaluate_folder(evaluation / "classical-dev", jobs=1)
    assert (len(scores.pieces), scores.failures) == (56, [])
    for metric, floor in {"root": 0.858, "majmin": 0.874, "sevenths": 0.825, "key": 0.82}.items():
        assert scores.share(metric) >= floor, metric
    shares, confidences, right = np.array([row[1:] for row in scores.reliability()]).T
    assert shares @ np.abs(confidences - right) < 0.04


def test_pop_floors(evaluation):
    scores = evaluate_folder(evaluation / "pop-dev", jobs=1)
    for metric, floor in {"majmin": 0.95, "sevenths": 0.89, "key": 0.89}.items():
        assert scores.share(metric) >= floor, metric


def test_keys_from_labels_floor(evaluation):
    # These songs are in the key finder's training data: this catches regressions and measures nothing.
    assert evaluate_folder(evaluation / "beatles-keys", jobs=1).share("key") >= 0.86


def test_scores_of_a_folder_whose_answer_is_known():
    save("set/a.musicxml", cadence_xml())
    save("set/a.chords.lab", "0 4 C:maj/3\n4 8 F:min\n8 12 G:7\n12 14 X\n14 16 A:min\n")
    save("set/a.keys.lab", "0\t12\tC major\n12\t16\tA minor\n")
    result = invoke("evaluate", "accuracy", "set", "--worst", "1", "--reliability")
    assert result.stdout.splitlines()[1].split() == [
        "a.musicxml",
        *(f"{x:.3f}" for x in (12 / 14, 8 / 14, 4 / 14, 12 / 16, 0)),
    ]
    assert "mean confidence" in result.stdout


def test_an_unreadable_piece_counts_as_wrong():
    for name, content in (("a", cadence_xml()), ("b", "<score-partwise>")):
        save(f"set/{name}.musicxml", content)
        save(f"set/{name}.keys.lab", "0 16 C major")
    result = invoke("evaluate", "accuracy", "set")
    assert (result.exit_code, result.stdout.split()[-1]) == (1, "0.500")


@pytest.mark.parametrize(("labels", "message"), [(None, "no input NAME"), ("0 16 C dorian", "a.keys.lab: line 1")])
def test_missing_or_faulty_labels(labels, message):
    save("set/a.musicxml", cadence_xml())
    if labels:
        save("set/a.keys.lab", labels)
    assert message in invoke("evaluate", "accuracy", "set").stderr
