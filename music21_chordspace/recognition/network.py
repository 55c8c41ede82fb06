"""The recogniser's forward pass, in NumPy. Arrays are (12 pitch classes, channels, frames).

A block mixes the pitch classes with a circular convolution, which makes the network equivariant to
transposition, and then looks at neighbouring frames. The mix runs in the Fourier domain, where it
costs a sixth. Stages at a half and an eighth of the frame rate give the long context that keys need.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float32]
Weights = Mapping[str, NDArray[np.floating]]

STAGES = {
    "fine_in": (1, 1),
    "middle_in": (1, 2, 4),
    "coarse": (1, 2, 4, 8, 16, 1),
    "middle_out": (2, 1),
    "fine_out": (2, 1),
}
"""Each stage's blocks, by their dilation."""
COARSEST = 8
STRETCH = 4096
_REACH = COARSEST * (sum(STAGES["coarse"]) + 6)
"""No output depends on frames further away; the finer stages add less than six coarse frames."""


def fourier_basis() -> Array:
    """An orthonormal real basis in pairs of rows: frequencies (0, 6), then cosine and sine of 1 to 5."""
    angles = 2 * np.pi * np.arange(12) / 12
    rows = [np.ones(12), np.cos(6 * angles)] + [wave(k * angles) for k in range(1, 6) for wave in (np.cos, np.sin)]
    return np.array([row / np.linalg.norm(row) for row in rows], dtype=np.float32)


def spectral_map() -> Array:
    """(pair, 2, 2, interval): how the kernel of each interval acts on each pair of basis rows."""
    pairs = fourier_basis().reshape(6, 2, 12)
    return np.stack([pairs @ np.roll(pairs, step, axis=2).transpose(0, 2, 1) for step in range(12)], axis=-1)


class Network:
    def __init__(self, weights: Weights) -> None:
        self._basis = fourier_basis()
        self._weights = {name: array.astype(np.float32) for name, array in weights.items()}
        to_spectrum = spectral_map()
        for name, kernel in self._weights.items():
            if name.endswith(".mix"):
                spectrum = np.tensordot(to_spectrum, kernel, axes=(3, 1)).transpose(0, 1, 3, 2, 4)
                self._weights[name] = spectrum.reshape(6, 2 * len(kernel), -1)

    def __call__(self, features: Array) -> Array:
        """Long input is read in overlapping stretches, which bounds the memory and changes no output."""
        stretches = []
        for start in range(0, features.shape[2], STRETCH):
            first = max(0, start - _REACH)
            stretches.append(
                self._forward(features[:, :, first : start + STRETCH + _REACH])[:, :, start - first :][:, :, :STRETCH]
            )
        return np.concatenate(stretches, axis=2) if len(stretches) > 1 else stretches[0]

    def _forward(self, features: Array) -> Array:
        count = features.shape[2]
        fine = self._project("input", np.pad(features, ((0, 0), (0, 0), (0, -count % COARSEST))))
        fine = self._stage("fine_in", fine)
        middle = self._stage("middle_in", _pool(fine, 2))
        coarse = self._stage("coarse", _pool(middle, 4))
        middle += np.repeat(self._project("coarse_up", coarse), 4, axis=2)
        fine += np.repeat(self._project("middle_up", self._stage("middle_out", middle)), 2, axis=2)
        return self._project("output", self._mix("head", self._stage("fine_out", fine)))[:, :, :count]

    def _project(self, name: str, values: Array) -> Array:
        result = self._weights[f"{name}.weight"] @ values
        result += self._weights[f"{name}.bias"]
        return result

    def _mix(self, name: str, values: Array) -> Array:
        count = values.shape[2]
        spectrum = (self._basis @ values.reshape(12, -1)).reshape(6, -1, count)
        mixed = (self._basis.T @ (self._weights[f"{name}.mix"] @ spectrum).reshape(12, -1)).reshape(12, -1, count)
        mixed += self._weights[f"{name}.bias"]
        np.maximum(mixed, 0, out=mixed)
        return mixed

    def _stage(self, stage: str, values: Array) -> Array:
        for index, dilation in enumerate(STAGES[stage]):
            mixed = self._mix(f"{stage}.{index}.pitch", values)
            before, now, after = self._weights[f"{stage}.{index}.time"].transpose(2, 0, 1).copy()
            # One pitch class at a time stays in the processor's cache.
            for total, row in zip(values, mixed, strict=True):
                total += now @ row
                total[:, dilation:] += before @ row[:, :-dilation]
                total[:, :-dilation] += after @ row[:, dilation:]
        return values


def _pool(values: Array, factor: int) -> Array:
    pooled = values[:, :, ::factor].copy()
    for phase in range(1, factor):
        pooled += values[:, :, phase::factor]
    pooled /= factor
    return pooled
