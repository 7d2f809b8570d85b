"""The distance matrix under given weights."""

import numpy as np

from ...arrays import Floats
from ...runtime.kernels import run_blocks
from .distance_kernels import Terms, exact_distances, pair_distances
from .features import Features

# exp(x / eta) overflows float32 near 88.
_LARGEST_EXPONENT = 80
# Above this, every exp(-d / eta) is so near 1 that float32 loses the distance.
_LARGEST_ETA = 50


class Distances:
    """Computes the distances D for any weights and eta, caching what depends only on the data."""

    def __init__(self, features: Features, *, whole: bool) -> None:
        self._features = features
        self._whole = whole
        self._free, self._low, self._high = (
            array.astype(np.float32) for array in (features.free, features.low, features.high)
        )
        has_ratio_form = np.isinf(features.caps) & (features.power == 1)
        self._reach = np.where(has_ratio_form, np.nanmax(np.abs(features.free), axis=0), np.inf)
        present = features.present.astype(np.float32)
        self._shared = None if present.all() else present @ present.T / present.shape[1]

    def __call__(self, weights: Floats, eta: float) -> Floats:
        """The distance matrix under float32 `weights` (objects x features); inf where unknown."""
        n_objects, n_features = weights.shape
        power = self._features.power
        out = np.full((n_objects, n_objects), np.nan)
        np.fill_diagonal(out, 0)
        if power in (1, 2) and eta <= _LARGEST_ETA:
            arguments = (self._terms(weights, eta), eta, power == 2, self._whole, out)
            blocks = max(2, n_objects // 12)
            cost = n_objects * n_features / 2
            run_blocks(pair_distances, n_objects, *arguments, cost=cost, max_blocks=blocks)
        if np.isnan(out).any():
            a, b = np.nonzero(np.triu(np.isnan(out)))
            owners = [(a, a), (b, b)] if self._whole else [(a, b)]
            exact = [self._exact(np.column_stack([a, b, *pair]), weights, eta) for pair in owners]
            out[a, b] = out[b, a] = np.max(exact, axis=0)
        if self._shared is not None:
            np.divide(out, self._shared, out=out, where=self._shared > 0)
        return out

    def _terms(self, weights: Floats, eta: float) -> Terms:
        rate = np.float32(1 / eta)
        n_free = self._free.shape[1]
        in_range = self._reach < _LARGEST_EXPONENT * eta
        ratio, direct = np.flatnonzero(in_range), np.flatnonzero(~in_range)
        rising = np.exp(_columns(self._free, ratio) * rate)
        return Terms(
            rising,
            np.reciprocal(rising),
            _columns(weights, ratio),
            _columns(self._free, direct),
            self._features.caps[direct].astype(np.float32),
            _columns(weights, direct),
            np.exp(self._low * -rate),
            np.exp(self._high * -rate),
            np.ascontiguousarray(weights[:, n_free:]),
        )

    def _exact(self, pairs: np.ndarray, weights: Floats, eta: float) -> Floats:
        free, caps, low, high, power = self._features[:5]
        out = np.empty(len(pairs))
        arguments = (pairs, free, caps, low, high, power, weights, eta, out)
        run_blocks(exact_distances, len(pairs), *arguments, cost=20 * weights.shape[1])
        return out


def _columns(array: Floats, ascending: np.ndarray) -> Floats:
    return array if len(ascending) == array.shape[1] else array.take(ascending, axis=1)
