"""Kaplan-Meier curves of groups of samples, and the log-rank test between them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ..arrays import Booleans, Floats, Integers
from ..errors import RefusalError
from ..groups import LEVEL, Group
from ..metadata.endpoints import Endpoint, endpoint_of
from ..result import Result
from ..wording import stated_p
from .donors import Composition

_ROUNDING = 1e-8
# With few expected events in a group, the chi-squared p is too small: severely under 5 events, and
# with up to twice the false positive rate under 50.
_FEW_EVENTS, _MANY_EVENTS = 5, 50

_MOST_SHUFFLES = 5000
_MOST_DRAWN = 3_000_000


class Curve(NamedTuple):
    """One cluster's Kaplan-Meier curve, which steps down to `shares` at `times`."""

    cluster: int
    times: Floats
    shares: Floats
    censored: Floats  # the times at which a sample left without the event
    followed: Floats  # every sample's time

    @property
    def n_samples(self) -> int:
        """The number of samples in the curve."""
        return len(self.followed)

    @property
    def n_events(self) -> int:
        """The number of samples that had the event."""
        return len(self.followed) - len(self.censored)

    def at(self, times: Floats) -> Floats:
        """The Kaplan-Meier estimate of survival at each of `times`."""
        return self.shares[np.searchsorted(self.times, times, side="right") - 1]

    def at_risk(self, times: Floats) -> Integers:
        """The number at risk just before each of `times`."""
        return _at_or_after(self.followed, times)

    @property
    def median(self) -> float:
        """The time by which half have had the event; NaN if they never have.

        As in R's `survfit`, it is the middle of a stretch over which exactly half are left.
        """
        reached, passed = (self.times[self.shares < 0.5 + x] for x in (_ROUNDING, -_ROUNDING))
        if not len(reached):
            return np.nan
        return float(reached[0] + passed[0]) / 2 if len(passed) else float(reached[0])

    @property
    def stated_median(self) -> str:
        """The median as text: a number, or "not reached"."""
        return "not reached" if np.isnan(self.median) else f"{self.median:g}"


class Survival(NamedTuple):
    """The curves of the clusters, or of a group and the rest, with their log-rank test."""

    endpoint: Endpoint
    curves: list[Curve]
    statistic: float
    p_value: float
    excess: Floats  # each curve's events, less those expected
    notes: tuple[str, ...]
    at_floor: bool = False  # whether the p-value is only an upper bound
    group: Group | None = None  # if it is compared with the rest, which then have the label 0

    @property
    def time(self) -> str:
        """The title of the time, or of the two that were joined."""
        return " or ".join(self.endpoint.time_titles)

    @property
    def summary(self) -> str:
        """The test in words, with whatever the reader should know of it."""
        n_samples, n_events = np.sum([(x.n_samples, x.n_events) for x in self.curves], axis=0)
        p = stated_p(self.p_value, at_floor=self.at_floor)
        test = (
            f"Log-rank χ² = {self.statistic:.1f}, {p}, from {n_events:,} events "
            f"({self.endpoint.event_title} = {self.endpoint.meaning}) in {n_samples:,} samples."
        )
        return " ".join([test, *self.notes])

    @property
    def marks(self) -> Floats:
        """Up to seven round times from 0, at which to give the numbers at risk."""
        last = max(curve.followed.max() for curve in self.curves) or 1
        steps = 10 ** np.floor(np.log10(last / 6)) * np.array([1, 2, 5, 10])
        step = steps[np.argmax(last / steps < 7)]
        return step * np.arange(last // step + 1)


def survival_of(result: Result, titles: Sequence[str], group: Group | None = None) -> Survival:
    """The survival of the clusters, or of `group` and the rest. `titles` are (time, event)."""
    objects = result.prepared.objects
    labels = result.labels if group is None else np.isin(objects.indices, group.members).astype(int)
    return compare_survival(endpoint_of(objects.columns, titles), labels)._replace(group=group)


def compare_survival(endpoint: Endpoint, labels: Integers) -> Survival:
    """Kaplan-Meier curves and the log-rank test for the groups in `labels`.

    Samples that lack an outcome or have the label -1 are left out, and a patient counts once.
    """
    used, note = ~np.isnan(endpoint.times) & (labels >= 0), ""
    rows, tested = np.flatnonzero(used), labels[used]
    if endpoint.patients and (patients := Composition(endpoint.patients, labels, used)).has_repeats:
        rows, tested, note = patients.first_rows, patients.labels, patients.note
    times, events, labels = endpoint.times[rows], endpoint.events[rows] == 1, tested
    if len(clusters := np.unique(labels)) < 2 or not events.any():
        raise RefusalError(
            f"A log-rank test needs an event, and two groups with known times. {note}".strip()
        )
    curves = [_curve(int(x), times[labels == x], events[labels == x]) for x in clusters]
    statistic, p_value, excess = log_rank(times, events, labels)
    notes, at_floor = [note, *endpoint.cautions], False
    expected = np.min([x.n_events for x in curves] - excess)
    if p_value <= LEVEL and expected < _MANY_EVENTS:
        shuffled, is_bound = shuffled_p(events * 1.0, _hazards(times, events), labels)
        if shuffled > (p_value if expected < _FEW_EVENTS else LEVEL):
            p_value, at_floor = shuffled, is_bound
            notes.append("One group expects few events, so p comes from shuffling the groups.")
    kept = tuple(filter(None, notes))
    return Survival(endpoint, curves, statistic, p_value, excess, kept, at_floor)


def _hazards(times: Floats, events: Booleans) -> Floats:
    """The cumulative hazard at each sample's time. A group's sum is its expected events."""
    steps, counts = np.unique(times[events], return_counts=True)
    hazard = np.r_[0, np.cumsum(counts / _at_or_after(times, steps))]
    return hazard[np.searchsorted(steps, times, side="right")]


def log_rank(times: Floats, events: Booleans, labels: Integers) -> tuple[float, float, Floats]:
    """The log-rank test: chi-squared, its p-value, and each group's observed less expected events.

    SciPy's test takes only two groups.
    """
    steps, groups = np.unique(times[events]), [labels == label for label in np.unique(labels)]
    at_risk = np.array([_at_or_after(times[group], steps) for group in groups], dtype=float)
    n_at_risk = at_risk.sum(axis=0)
    n_events = -np.diff(_at_or_after(times[events], steps), append=0)
    shares = at_risk / n_at_risk
    excess = np.array([events[group].sum() for group in groups]) - shares @ n_events
    spread = n_events * (n_at_risk - n_events) / np.maximum(n_at_risk - 1, 1)
    covariance = np.diag(shares @ spread) - (shares * spread) @ shares.T
    if not (freedom := np.linalg.matrix_rank(covariance, tol=1e-9)):
        return 0.0, 1.0, excess
    statistic = float(excess @ np.linalg.pinv(covariance, rcond=1e-9) @ excess)
    return statistic, float(scipy.stats.chi2.sf(statistic, freedom)), excess


def _at_or_after(times: Floats, marks: Floats) -> Integers:
    return len(times) - np.searchsorted(np.sort(times), marks)


def _curve(cluster: int, times: Floats, events: Booleans) -> Curve:
    estimate = scipy.stats.ecdf(scipy.stats.CensoredData.right_censored(times, ~events)).sf
    steps, shares = np.r_[0, estimate.quantiles], np.r_[1, estimate.probabilities]
    return Curve(cluster, steps, shares, times[~events], times)


def shuffled_p(observed: Floats, expected: Floats, labels: Integers) -> tuple[float, bool]:
    """A permutation p-value for the groups' deviation from `expected`, and if it is a bound."""
    members = (labels[:, np.newaxis] == np.unique(labels)).astype(float)
    count = int(np.clip(_MOST_DRAWN // len(labels), 1000, _MOST_SHUFFLES))
    rows = np.tile(np.arange(len(labels)), (count, 1))
    np.random.default_rng(0).permuted(rows[1:], axis=1, out=rows[1:])
    excess, usual = (observed - expected)[rows] @ members, expected[rows] @ members
    spreads = (excess**2 / np.maximum(usual, np.finfo(float).tiny)).sum(axis=1)
    n_beyond = int((spreads >= spreads[0] * (1 - 1e-9)).sum())
    return n_beyond / count, n_beyond == 1
