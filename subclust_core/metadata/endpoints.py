"""Pair survival time and event columns, and read each sample's outcome from them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Booleans, Floats
from ..errors import RefusalError
from ..wording import counted, listed
from .columns import EVENT_ROLES, EVENT_VALUE, GIVEN, Columns
from .events import (
    can_be_time,
    endpoint_named,
    endpoint_of_event,
    event_codes,
    guess_event,
    names_follow_up,
    unit_named,
)
from .types import Column, as_numbers, how_to_treat, level_names
from .units import Units

_MOSTLY, _MOST_DISAGREEING = 0.5, 0.1
_MOST_OFFERED = 50  # Values of a column, among which the user can pick the event.


class Endpoint(NamedTuple):
    """Each sample's time, and 1 if it ended in the event or 0 if not. Both are NaN if unknown."""

    time_titles: tuple[str, ...]  # the one that was chosen, and any that was joined to it
    event_title: str
    times: Floats
    events: Floats
    meaning: str  # the value that was taken for the event
    patients: Units | None
    cautions: tuple[str, ...]


class Choice(NamedTuple):
    """A time and an event column, or else what to ask the user; neither if there is no survival."""

    titles: tuple[str, ...] = ()
    question: str = ""


def survival_choices(columns: Columns) -> tuple[list[str], list[str]]:
    """The titles of the columns that could be times, and of those that could be events.

    There are none unless some column has a role in survival, or is coded as events are.
    """
    is_coded = any(event_codes(x.values, "event") is not None for x in columns.values())
    if not (is_coded or columns.with_role("time", *EVENT_ROLES)):
        return [], []
    return (
        [title for title, x in columns.items() if can_be_time(x.values)],
        [title for title, x in columns.items() if 1 <= x.values.nunique() <= _MOST_OFFERED],
    )


def event_for(time: str, columns: Columns) -> str:
    """The title of the event that belongs to the column `time`, or "" if none plainly does."""
    events = sorted(columns.with_role(*EVENT_ROLES), key=_precedence)
    times = [columns[time]] if time in columns else []
    is_only = len(events) == 1
    fitting = [x for x in events if _times_for(x, times, is_only_event=is_only)]
    named = [x for x in fitting if endpoint_of_event(x.title, x.values) == endpoint_named(time)]
    return next((x.title for x in named or fitting), "")


def time_for(event: str, columns: Columns) -> str:
    """The title of the time whose endpoint the column `event` names, or "" if there is none."""
    named = endpoint_of_event(event, columns[event].values)
    times = [x for x in columns.with_role("time") if named and endpoint_named(x.title) == named]
    return next((x.title for x in _times_for(columns[event], times, is_only_event=False)), "")


def event_values(event: Column) -> list[str]:
    """The values that are taken for the event; none if the user has yet to pick them."""
    codes = _events(event)
    return [] if codes is None else level_names(event.values[codes == 1])


def _events(event: Column) -> Floats | None:
    """1 for the event, 0 for censoring, or NaN; None if the values do not say which is which."""
    if event.event_values:
        is_event = [name in event.event_values for name in level_names(event.values)]
        return np.array([*is_event, np.nan])[pd.factorize(event.values)[0]]
    return event_codes(event.values, _with_event_role(event).role.value)


def _with_event_role(event: Column) -> Column:
    if event.role.value in EVENT_ROLES:
        return event
    return event._replace(role=guess_event(event.title, event.values) or event.role)


def plain_choice(columns: Columns) -> Choice:
    """The time and event that plainly belong together. Overall survival comes first."""
    times, events = columns.with_role("time"), columns.with_role(*EVENT_ROLES)
    events.sort(key=_precedence)
    for event in events:
        fitting = _times_for(event, times, is_only_event=len(events) == 1)
        if fitting and event.role.doubt:
            return Choice(question=_coding_doubt(event))
        if len(fitting) > 1 and not _are_one_time(fitting):
            return Choice(
                question=f"Which is the time for “{event.title}”: "
                f"{listed(x.title for x in fitting)}? Choose it under Annotations, or with the "
                "option survival."
            )
        if fitting and _has_a_rival(event, events):
            break
        if fitting:
            return Choice((fitting[0].title, event.title))
    if times and events:
        return Choice(
            question="It is not plain which time belongs to which event. Choose them under "
            "Annotations, or with the option survival."
        )
    if times:
        return Choice(
            question=f"No column plainly says who had the event at “{times[0].title}”. Add one "
            "that is 1 for the event and 0 otherwise, or choose it under Annotations."
        )
    return Choice()


def _precedence(event: Column) -> tuple[bool, int, bool]:
    """Sort key for events: the user's; death, unnamed, other endpoints; sure codings first."""
    rank = {"death": 0, "": 1}.get(endpoint_of_event(event.title, event.values), 2)
    return event.role.reason != GIVEN, rank, bool(event.role.doubt)


def _has_a_rival(event: Column, events: list[Column]) -> bool:
    """Whether another column has as good a claim to the same endpoint, and says otherwise."""

    def claim(column: Column) -> tuple[str, bool, bool]:
        endpoint = endpoint_of_event(column.title, column.values)
        return endpoint, bool(column.role.doubt), column.role.reason == event.role.reason

    def codes(column: Column) -> pd.Series:
        return pd.Series(_events(column), dtype=float)

    rivals = [x for x in events if claim(x) == claim(event)]
    return any((codes(x) - codes(event)).abs().mean() > _MOST_DISAGREEING for x in rivals)


def _times_for(event: Column, times: list[Column], *, is_only_event: bool) -> list[Column]:
    """The time columns that best fit `event`: of its endpoint, or else of no named endpoint.

    Columns that cover the censored samples too are preferred.
    """
    endpoint = endpoint_of_event(event.title, event.values)
    events = _events(event)
    named = [x for x in times if endpoint_named(x.title) == endpoint]
    plain = [x for x in times if not endpoint_named(x.title)]
    if not endpoint:
        named = named or times
    elif endpoint != "death":  # Follow-up goes on after a relapse.
        plain = [x for x in plain if is_only_event and not names_follow_up(x.title)]
    fitting = named or plain
    halves = [x for x in fitting if events is not None and _lacks_the_censored(x, events)]
    whole = [x for x in fitting if x.title not in {half.title for half in halves}]
    return whole or halves


def _are_one_time(times: list[Column]) -> bool:
    """Whether the time columns differ only in their units and rounding."""
    table = pd.concat([x.values for x in times], axis=1)
    are_complete = table.count().min() >= 0.9 * table.count().max()
    return bool(are_complete and (table.corr() > 0.999).all(axis=None))


def endpoint_of(columns: Columns, titles: Sequence[str]) -> Endpoint:
    """The outcomes from the annotations (time, event), or a ValueError that says why not.

    A time alone is given its `event_for`.
    """
    titles = [titles] if isinstance(titles, str) else titles
    if len(titles) == 1 and (found := event_for(titles[0], columns)):
        titles = titles[0], found
    if len(titles) != 2 or not set(titles) <= set(columns):
        raise RefusalError(
            f"Give a time and an event column, from {listed(columns, 12) or 'a sample sheet'}; "
            f"not {listed(titles)}."
        )
    time, event = (columns[title] for title in titles)
    numbers = as_numbers(time.values)
    if not can_be_time(time.values):
        words = time.values[numbers.isna()].dropna().unique()
        raise RefusalError(
            f"{time.title!r} cannot be the time: that needs durations of at least 0"
            + (f", and it holds {listed(words, 3)}." if len(words) else ".")
        )
    event = _with_event_role(event)
    if (events := _events(event)) is None:
        names = level_names(event.values)
        raise RefusalError(
            f"{event.title!r} cannot be the event until you say which of its values are: "
            f"{listed(names)}. Pick them under Annotations, or with the option "
            f"treat={ {event.title: f'{EVENT_VALUE}VALUE'} }."
        )
    time_titles, times = _joined(time._replace(values=numbers), event.title, events, columns)
    cautions = [_coding_doubt(event)] if event.role.doubt else []
    cautions += [time.type_doubt] if time.is_numeric and time.type.doubt else []
    if len({endpoint_named(time.title), endpoint_named(event.title)} - {""}) > 1:
        cautions.append(f"“{time.title}” and “{event.title}” seem to be of different endpoints.")
    if n_negative := int((times < 0).sum()):
        cautions.append(f"Left out {counted(n_negative, 'negative times')}.")
    is_known = (times >= 0) & ~np.isnan(events)
    times, events = (np.where(is_known, each, np.nan) for each in (times, events))
    meaning = " or ".join(level_names(event.values[events == 1]))
    patients = columns.patients_of(times)
    if patients is None and _repeat_beyond_chance(times[events == 1]):
        cautions.append(
            "Many samples share their exact time. If they share a patient too, this p is too "
            "small: add a column “patient” to the sample sheet."
        )
    return Endpoint(time_titles, event.title, times, events, meaning, patients, tuple(cautions))


def _coding_doubt(event: Column) -> str:
    return (
        f"Is 1 or yes in “{event.title}” the event, or censoring? Its title does not say. "
        + how_to_treat(event.title, "event")
    )


def _is_unknown(time: Column) -> Booleans:
    return ~(as_numbers(time.values).to_numpy() > 0)


def _lacks_the_censored(time: Column, events: Floats) -> bool:
    """Whether `time` is missing mainly for censored samples, as a time of death is."""
    unknown, censored = _is_unknown(time), events == 0
    if not (censored.any() and (events == 1).any()):
        return False
    return bool(unknown[censored].mean() - unknown[events == 1].mean() > _MOSTLY)


def _joined(
    time: Column, event: str, events: Floats, columns: Columns
) -> tuple[tuple[str, ...], Floats]:
    """The titles used and each sample's time, joining death and follow-up columns if need be.

    The GDC keeps the times of the dead in one column, and of the living in another.
    """
    others = [x for x in columns.with_role("time") if x.title != time.title]
    if _lacks_the_censored(time, events):
        seen = [x for x in others if names_follow_up(x.title) or not endpoint_named(x.title)]
        seen = [x for x in seen if not _lacks_the_censored(x, events) and _same_unit(x, time)]
        if not seen:
            raise RefusalError(
                f"{time.title!r} is missing for most samples without the event, so a test would "
                "be wrong. Add their time of last follow-up to it, in the same unit."
            )
        death, follow_up = time, max(seen, key=lambda x: x.values.count())
    else:
        halves = [x for x in others if _lacks_the_censored(x, events) and _same_unit(x, time)]
        halves = [
            x for x in halves if endpoint_named(x.title) == (endpoint_named(event) or "death")
        ]
        if not halves and _lacks_the_censored(time, 1 - events):
            raise RefusalError(
                f"{time.title!r} is missing for most samples with the event, so a test would be "
                "wrong. If their times are in another column, join the two in the same unit."
            )
        if not (halves and names_follow_up(time.title)):
            return (time.title,), time.values.to_numpy()
        death, follow_up = halves[0], time
    times = np.where(events == 1, death.values.fillna(follow_up.values), follow_up.values)
    return tuple(dict.fromkeys((time.title, death.title, follow_up.title))), times


def _same_unit(*times: Column) -> bool:
    return len({unit_named(time.title) for time in times} - {""}) <= 1


def _repeat_beyond_chance(times: Floats) -> bool:
    """Whether equal times are far more common than times that are all but equal."""
    levels, counts = np.unique(times, return_counts=True)
    n_equal = (counts * (counts - 1) // 2).sum()
    if len(levels) < 2 or n_equal < 3:
        return False
    gaps = np.diff(levels)
    n_adjacent = (counts[1:] * counts[:-1])[gaps <= 1.5 * gaps.min()].sum()
    return bool(n_equal > 2 + 1.5 * n_adjacent)
