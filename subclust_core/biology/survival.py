"""Kaplan-Meier curves of the clusters, and the log-rank test between them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ..arrays import Booleans, Floats, Integers
from ..result import Result
from ..wording import listed

_TIME = re.compile(r"time|months?|days?|years?|follow|futime|survival$|^(os|[pdr]fs|dss)$", re.I)
_EVENT = re.compile(r"event|status|dead|death|deceased|relapse|^(os|[pdr]f[si]|dss)$", re.I)
_OF_SURVIVAL = re.compile(
    r"event|vital|surviv|dea[dt]|deceased|relapse|fustat|^status$|(^|[ _.])(os|[pdr]f[si]|dss)\b"
    r"|^(os|[pdr]f[si]|dss)_",
    re.I,
)
_HAPPENED = r"1(:.*)?|true|yes|y|dead|died|death|deceased|event|relapsed?|recurred|progress(ed|ion)"
_CENSORED = r"0(:.*)?|false|no|n|alive|living|censored|no (event|relapse)|disease.?free"


class Curve(NamedTuple):
    """One cluster's share without the event, which steps down to `shares` at `times`."""

    cluster: int
    times: Floats
    shares: Floats
    censored: Floats  # the times at which a sample left without the event
    n_samples: int
    n_events: int

    def at(self, times: Floats) -> Floats:
        """The share at each of `times`."""
        return self.shares[np.searchsorted(self.times, times, side="right") - 1]

    @property
    def median(self) -> float:
        """The time by which half have had the event; NaN if they never have."""
        reached = self.times[self.shares <= 0.5 + 1e-12]
        return float(reached[0]) if len(reached) else np.nan


class Survival(NamedTuple):
    """The curves of the clusters, and the log-rank test that they are all one."""

    time: str
    event: str
    meaning: str  # the value of `event` that was taken for the event
    curves: list[Curve]
    statistic: float
    p_value: float

    @property
    def summary(self) -> str:
        """A sentence on the test."""
        n_samples, n_events = np.sum([(x.n_samples, x.n_events) for x in self.curves], axis=0)
        return (
            f"Log-rank χ² = {self.statistic:.1f}, p = {self.p_value:.2g}, from {n_events:,} events "
            f"({self.event} = {self.meaning}) in {n_samples:,} samples."
        )


def survival_choices(annotations: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The titles of the columns that could be times, and of those that could be events."""
    columns = annotations.rename(columns=str).items
    times = [str(title) for title, column in columns() if _times(column) is not None]
    return times, [str(title) for title, column in columns() if _events(column) is not None]


def survival_columns(annotations: pd.DataFrame) -> tuple[str, ...]:
    """A time and an event column, if the titles plainly say which; else nothing."""
    times, events = survival_choices(annotations)
    pairs = [
        (time, event)
        for time in filter(_TIME.search, times)
        for event in filter(_EVENT.search, events)
        if _OF_SURVIVAL.search(event) or _OF_SURVIVAL.search(time)
    ]
    # Of several endpoints, a time belongs with the event whose title starts alike.
    return max(pairs, key=lambda pair: pair[0][:2].lower() == pair[1][:2].lower(), default=())


def survival_of(result: Result, columns: Sequence[str]) -> Survival:
    """From the annotations (time, event). Samples that lack either, or a cluster, are left out."""
    annotations = result.prepared.objects.annotations.rename(columns=str)
    if len(columns) != 2 or not set(columns) <= set(annotations):
        raise ValueError(
            f"Give a time and an event column, from {listed(annotations, 12) or 'a sample sheet'}; "
            f"not {listed(columns)}."
        )
    time, event = columns
    if (times := _times(annotations[time])) is None:
        raise ValueError(f"{time!r} cannot be the time: that needs numbers of at least 0.")
    if (coded := _events(annotations[event])) is None:
        raise ValueError(
            f"{event!r} cannot be the event: it holds "
            f"{listed(annotations[event].dropna().unique())}. Code it 1 where the event happened "
            "and 0 where it did not."
        )
    used = ~np.isnan(times) & ~np.isnan(coded) & (result.labels >= 0)
    times, events, labels = times[used], coded[used] == 1, result.labels[used]
    if len(clusters := np.unique(labels)) < 2 or not events.any():
        raise ValueError("A log-rank test needs an event, and two clusters with known times.")
    curves = [_curve(int(x), times[labels == x], events[labels == x]) for x in clusters]
    meaning = annotations[event][coded == 1].iloc[0]
    meaning = f"{meaning:g}" if isinstance(meaning, float) else str(meaning)
    return Survival(time, event, meaning, curves, *log_rank(times, events, labels))


def log_rank(times: Floats, events: Booleans, labels: Integers) -> tuple[float, float]:
    """The chi-squared statistic and p-value for any number of groups. SciPy's takes only two."""
    steps, groups = np.unique(times[events]), [labels == label for label in np.unique(labels)]

    def at_or_after(these: Floats) -> Integers:
        return len(these) - np.searchsorted(np.sort(these), steps)

    at_risk = np.array([at_or_after(times[group]) for group in groups], dtype=float)
    n_at_risk, n_events = at_risk.sum(axis=0), -np.diff(at_or_after(times[events]), append=0)
    shares = at_risk / n_at_risk
    excess = np.array([events[group].sum() for group in groups]) - shares @ n_events
    spread = n_events * (n_at_risk - n_events) / np.maximum(n_at_risk - 1, 1)
    covariance = np.diag(shares @ spread) - (shares * spread) @ shares.T
    freedom = np.linalg.matrix_rank(covariance, tol=1e-9)
    statistic = float(excess @ np.linalg.pinv(covariance, rcond=1e-9) @ excess) if freedom else 0.0
    return statistic, float(stats.chi2.sf(statistic, freedom)) if freedom else 1.0


def _curve(cluster: int, times: Floats, events: Booleans) -> Curve:
    estimate = stats.ecdf(stats.CensoredData.right_censored(times, ~events)).sf
    steps, shares = np.r_[0, estimate.quantiles], np.r_[1, estimate.probabilities]
    return Curve(cluster, steps, shares, times[~events], len(times), int(events.sum()))


def _times(column: pd.Series) -> Floats | None:
    if not pd.api.types.is_numeric_dtype(column) or column.nunique() < 3:
        return None
    times = column.to_numpy(float, na_value=np.nan)
    return None if (times < 0).any() or np.isinf(times).any() else times


def _events(column: pd.Series) -> Floats | None:
    """1 for the event, 0 for censoring, and NaN. As in R, 1 and 2 mean censored and event."""
    codes, levels = pd.factorize(column)
    if not 0 < len(levels) <= 6:
        return None
    words = [str(level).strip().lower().removesuffix(".0") for level in levels]
    words = [str(int(word) - 1) for word in words] if set(words) == {"1", "2"} else words
    if not all(re.fullmatch(f"{_HAPPENED}|{_CENSORED}", word) for word in words):
        return None
    # A column titled "censored" or "alive" says the opposite.
    is_inverted = bool(re.search(r"censor|alive|living", str(column.name), re.I)) and all(
        word in ("0", "1", "true", "false", "yes", "no", "y", "n") for word in words
    )
    happened = [bool(re.fullmatch(_HAPPENED, word)) != is_inverted for word in words]
    return np.array([*happened, np.nan], dtype=float)[codes]
