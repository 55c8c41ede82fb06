"""What recognition hands to the analysis."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..theory.chords import Harmony


class Segments(NamedTuple):
    """Stretches of one chord and one key; each lasts until the next."""

    starts: list[float]
    chords: list[Harmony]
    cadential: list[bool]
    keys: list[int]
    key_probabilities: NDArray[np.floating]
    """(segments, 24)."""
