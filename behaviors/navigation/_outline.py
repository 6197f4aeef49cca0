"""Laying one scan on another. Each echo is drawn to the line through its nearest neighbours."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from reactive.behaviors.navigation._plane import Array, Points, columns

_NEIGHBOURS, _REACH = 6, 0.2
_SCATTER = 0.02
"""Metres. An echo that is much further than this from its line counts for little."""
_MISS = 0.1
"""Metres. An echo this far from the outline does not fit it at all."""
_ROUNDS, _SAMPLE = 5, 90


def witnesses(echoes: Points) -> Points:
    """A sample to judge a step by. Sparse echoes, as far along a wall, fit only standing still."""
    apart = KDTree(columns(echoes)).query(columns(echoes), [3], distance_upper_bound=_MISS)[0]
    dense: Points = echoes[apart[:, 0] < np.inf]
    return dense[:: 1 + len(dense) // _SAMPLE] if len(dense) >= _NEIGHBOURS else dense[:0]


class Outline:
    """Of the earlier scan. A step is x, y and heading: where the later one was taken from."""

    def __init__(self, echoes: Points) -> None:
        self._tree = KDTree(columns(echoes))
        apart, indices = self._tree.query(columns(echoes), _NEIGHBOURS)
        self._middles = echoes[indices].mean(axis=1)
        offsets = echoes[indices] - self._middles[:, None]
        moment, spread = (offsets**2).sum(axis=1), (abs(offsets) ** 2).sum(axis=1)
        self._normals = 1j * np.exp(0.5j * np.angle(moment))
        self._straight = (abs(moment) / (spread + 1e-12)) ** 4 * (apart[:, 2] < _REACH)

    def misfits(self, sample: Points, steps: Array) -> Array:
        """For each step, from 0 if no echo of the sample misses the outline, to 1 if all do."""
        x, y, heading = steps.T[..., None]
        laid = sample * np.exp(1j * heading) + x + 1j * y
        apart, nearest, errors = self._errors(laid.ravel())
        on_a_line = (self._straight[nearest] > 0.5) & (apart < _REACH)
        misses = np.minimum(np.where(on_a_line, abs(errors), apart) / _MISS, 1)
        return np.asarray((misses**2).reshape(laid.shape).sum(axis=1) / max(len(sample), 1))

    def fitted(self, echoes: Points, guess: Array, most: Array) -> Array:
        """The best step within `most` of the guess. What the scans leave open stays as guessed."""
        change, prior = np.zeros(3), (3 / most) ** 2
        for _ in range(_ROUNDS):
            x, y, heading = guess + change
            turned = echoes * np.exp(1j * heading)
            apart, nearest, errors = self._errors(turned + complex(x, y))
            normal = self._normals[nearest]
            slopes = np.stack([normal.real, normal.imag, (1j * turned / normal).real])
            weights = self._straight[nearest] * (apart < _REACH) / (_SCATTER**2 + errors**2)
            # Neighbouring echoes err together, so each is worth only a part of one.
            weighted = slopes * weights / _NEIGHBOURS
            stiffness = (weighted[:, None] * slopes).sum(axis=2) + np.diag(prior)
            change -= np.linalg.solve(stiffness, (weighted * errors).sum(axis=1) + prior * change)
        return np.asarray(guess + np.clip(change, -most, most))

    def _errors(self, laid: Points) -> tuple[Array, np.typing.NDArray[np.intp], Array]:
        """How far each is from the nearest echo, which that is, and how far from its line."""
        apart, nearest = self._tree.query(columns(laid), distance_upper_bound=_REACH)
        nearest = np.where(apart < np.inf, nearest, 0)
        return apart, nearest, ((laid - self._middles[nearest]) / self._normals[nearest]).real
