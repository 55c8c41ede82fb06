"""Distances and centroids. Rows are raw vectors in token order; a distance is one minus the cosine."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..theory.tokens import key_set, transposed

Floats = NDArray[np.float64]
Ints = NDArray[np.int_]

# An equivariant space has exact ties, which rounding errors must not break.
TIE_DECIMALS = 9


def unit(vectors: Floats) -> Floats:
    scaled: Floats = vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-30)
    return scaled


def distance(first: Floats, second: Floats) -> Floats:
    """Over the last axis; the others broadcast."""
    return np.asarray(1 - (unit(first) * unit(second)).sum(axis=-1))


def distance_matrix(vectors: Floats) -> Floats:
    return np.maximum(1 - unit(vectors) @ unit(vectors).T, 0).round(TIE_DECIMALS)


@cache
def membership(*, natural_minor: bool) -> NDArray[np.bool_]:
    """(key, token)."""
    members = np.zeros((24, 24), dtype=bool)
    for key in range(24):
        members[key, key_set(key, natural_minor=natural_minor)] = True
    members.flags.writeable = False
    return members


def key_centroids(vectors: Floats, *, natural_minor: bool) -> Floats:
    return membership(natural_minor=natural_minor) @ vectors / 6


def key_distances(vectors: Floats, *, natural_minor: bool) -> Floats:
    """(token, key): to the key's centroid, which leaves the token out if it is a member."""
    members = membership(natural_minor=natural_minor)
    sums, own, inside = members @ vectors, (vectors**2).sum(axis=1)[:, None], members.T
    products = vectors @ sums.T
    squared_lengths = (sums**2).sum(axis=1) - inside * (2 * products - own)
    return np.asarray(1 - (products - inside * own) / np.sqrt(np.maximum(own * squared_lengths, 1e-60)))


def ranked(costs: Floats, query: int) -> list[int]:
    """Tokens by rising cost. Ties go by quality, then by interval above the query, so that they transpose."""
    rounded = costs.round(TIE_DECIMALS).tolist()
    return sorted(range(24), key=lambda token: (rounded[token], transposed(token, -query)))


def transposition(semitones: int) -> Ints:
    """Each token's number after transposing."""
    return np.array([transposed(token, semitones) for token in range(24)])


def made_equivariant(vectors: Floats) -> Floats:
    """Vectors whose inner products are those given, averaged over the 12 transpositions."""
    products = vectors @ vectors.T
    mean = np.mean([products[np.ix_(order, order)] for order in map(transposition, range(12))], axis=0)
    values, directions = np.linalg.eigh(mean)
    return np.asarray(directions * np.sqrt(values.clip(0)))[:, ::-1]


def classical_mds(distances: Floats) -> Floats:
    """Two coordinates for each row of a distance matrix."""
    centring = np.eye(len(distances)) - 1 / len(distances)
    values, directions = np.linalg.eigh(-0.5 * centring @ distances**2 @ centring)
    return np.asarray(directions[:, -1:-3:-1] * np.sqrt(values[-1:-3:-1].clip(0)))
