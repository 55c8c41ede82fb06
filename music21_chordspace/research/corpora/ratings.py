"""Listeners' tension ratings (Navarro-Cáceres et al. 2020), aggregated from their slider traces.

These are not the authors' own means, which their repository does not hold.
"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...theory.keys import Key, parse_key
from .manifests import load_manifest

_SAMPLE_SECONDS = 0.2
_FIRST_CHORD_SECONDS, _CHORD_SECONDS = 0.07, 2.0
# Listeners move about 0.9 s after a chord starts, so its rating is read once they have settled.
_WINDOW_SECONDS = (1.3, 2.3)


class Progression(NamedTuple):
    number: int
    key: Key
    chords: list[list[int]]
    """MIDI pitches."""
    labels: list[str]
    by_listener: NDArray[np.float64]
    """(listener, chord), 0 to 1."""

    @property
    def ratings(self) -> NDArray[np.float64]:
        return np.asarray(np.nanmean(self.by_listener, axis=0))


def load_ratings(paths: Iterable[Path]) -> list[Progression]:
    traces = {int(path.stem[1:]): _traces(path) for path in paths}
    progressions = []
    for number, entry in enumerate(load_manifest("tension-ratings").progressions, 1):
        rows = []
        for listener in sorted(traces):
            # The interface started sampling a second earlier for the last five listeners.
            group = [other for other in traces if (other > 10) == (listener > 10)]
            usual_length = int(np.median([len(traces[other][number]) for other in group]))
            rows.append(
                _chord_means(
                    traces[listener][number], usual_length, 1.06 if listener > 10 else 2.06, len(entry["chords"])
                )
            )
        progressions.append(
            Progression(number, parse_key(entry["key"]), entry["chords"], entry["labels"], np.array(rows))
        )
    return progressions


def _traces(path: Path) -> dict[int, list[float]]:
    _, *parts = re.split(r"AUDIO/?e(\d+)\.wav", path.read_text(encoding="utf-8", errors="replace"))
    return {
        int(number): [float(sample) for sample in re.findall(r"\d+(?:\.\d+)?", text)]
        for number, text in zip(parts[::2], parts[1::2], strict=True)
    }


def _chord_means(trace: list[float], usual_length: int, first_sample: float, chords: int) -> list[float]:
    # A trace that is too short lost its beginning.
    times = first_sample + _SAMPLE_SECONDS * (np.arange(len(trace)) + max(0, usual_length - len(trace)))
    means = []
    for chord in range(chords):
        since = times - _FIRST_CHORD_SECONDS - _CHORD_SECONDS * chord
        samples = np.array(trace)[(since >= _WINDOW_SECONDS[0]) & (since < _WINDOW_SECONDS[1])]
        means.append(float(samples.mean()) / 100 if len(samples) else np.nan)
    return means
