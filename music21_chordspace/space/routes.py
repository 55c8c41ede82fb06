"""Pivot chords between two keys, and a short route from one to the other."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..theory.chords import SHORTHANDS, Chord
from ..theory.keys import Key, key_from_number
from ..theory.tokens import key_set, transposed, triad
from .geometry import TIE_DECIMALS, Floats, distance, distance_matrix, ranked
from .steering import key_directions

# Semitones above the new tonic. A pivot serves best where it already prepares the new dominant.
_PREDOMINANTS = (2, 5)
_SUBMEDIANTS = (8, 9)
_DOMINANT = 7


class Step(NamedTuple):
    chord: Chord
    key: Key
    pivot_from: Key | None = None


def pivot_tokens(vectors: Floats, source: int, target: int) -> list[int]:
    """The triads of both keys: predominants of the target first, then by nearness to the point between the keys."""
    centroids = key_directions(vectors)
    by_nearness = ranked(distance(vectors, centroids[source] + centroids[target]), source)
    shared = [token for token in by_nearness if token in key_set(source) and token in key_set(target)]
    return sorted(
        shared,
        key=lambda token: ((token - target) % 12 not in _PREDOMINANTS, (token - target) % 12 not in _SUBMEDIANTS),
    )


def keys_between(vectors: Floats, source: int, target: int) -> list[int]:
    """The shortest chain of keys, ends included, in which neighbours share a chord."""
    if set(key_set(source)) & set(key_set(target)):
        return [source, target]
    apart = distance_matrix(key_directions(vectors))
    costs = np.array([[apart[old, new] ** 2 + _pivot_cost(old, new) for new in range(24)] for old in range(24)])
    keys = [transposed(key, source) for key in range(24)]
    chains = [[source, key, target] for key in keys] + [
        [source, first, second, target] for first in keys for second in keys
    ]
    return min(chains, key=lambda chain: round(sum(costs[hop] for hop in pairwise(chain)), TIE_DECIMALS))


def _pivot_cost(old: int, new: int) -> float:
    """Each change of key costs, and one without a predominant pivot more, since it needs more chords."""
    degrees = {(token - new) % 12 for token in set(key_set(old)) & set(key_set(new))}
    if not degrees:
        return np.inf
    return 1.0 if degrees & set(_PREDOMINANTS) else 1.3 if degrees & {*_SUBMEDIANTS, _DOMINANT} else 1.8


def route(vectors: Floats, source: Key, target: Key) -> list[Step]:
    """From the tonic, over a pivot and a dominant for each key on the way, to a full cadence."""
    middle = (source.signature + target.signature) / 2
    keys = [
        source,
        *(key_from_number(key, middle) for key in keys_between(vectors, source.number, target.number)[1:-1]),
        target,
    ]
    steps = [Step(triad(source.number), source)]
    for old, new in pairwise(keys):
        pivot = pivot_tokens(vectors, old.number, new.number)[0]
        if pivot == old.number:
            steps.pop()
            if not steps:
                # The first key is not heard as one unless something confirms it.
                steps += [Step(triad(old.number), old), Step(Chord(old.tonic + 1, SHORTHANDS["7"], "3"), old)]
        steps.append(Step(triad(pivot), new, old))
        tonic = triad(new.number)
        if (pivot - new.number) % 12 == _DOMINANT:
            steps.append(Step(tonic, new))
            if new is not target:
                continue
        if (pivot - new.number) % 12 not in _PREDOMINANTS:
            supertonic = Chord(new.tonic + 2, SHORTHANDS["dim" if new.minor else "min"], "b3")
            steps.append(Step(supertonic, new))
        if new is target:
            steps.append(Step(tonic._replace(bass="5"), new))
        steps += [Step(Chord(new.tonic + 1, SHORTHANDS["7"]), new), Step(tonic, new)]
    return steps
