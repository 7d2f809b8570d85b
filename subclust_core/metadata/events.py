"""Recognising the times and events of survival data, and reading how an event is coded."""

import re

import numpy as np
import pandas as pd

from ..arrays import Floats
from .titles import has_word, words_of
from .types import Guess, are_dates, as_numbers

# Words of a title, by the endpoint that they name. The first that matches counts.
_ENDPOINTS = {
    "dss": r"dss|css|bcss|specific",
    "metastasis": r"d?mfs|metasta\w+",
    "pfi": r"pfi",
    "dfi": r"dfi",
    "progression": r"pfs|ttp|progress\w*",
    "event-free": r"efs|event free",
    "relapse": r"[dr]fs|relapse\w*|recur\w*|disease free|new tumou?r",
    "death": r"os|overall|vital|surv\w*|dea(d|th)|deceased|died|expired|mortality|alive|living"
    r"|fustat",
}
_FOLLOW_UP = r"follow ?up|fu|futime|contact|last known"
_UNITS = r"time|(day|week|month|year)s|yrs|mos?|duration"
_NOT_SURVIVAL = r"age|birth|dates?|year of|cause|score|risk|probability|rate|size|count"
_AT_BASELINE = r"at (diagnosis|baseline|presentation|surgery)|baseline|initial|prior|history|family"
_FILLERS = r"status|event|indicator|ind|censor(ed|ing)?|cens|cnsr|is|has|to|in|last|of|\d"
_CENSORING = r"censor(ed|ing)?|cens|cnsr"
_HAPPENED = (
    r"dead|died|dod|death|deceased|expired|event|relapsed?|recurre(?:d|nce)|progress(?:ed|ion)"
)
_SPARED = (
    r"alive|living|ned|awd|censored|lost to follow ?up|no (?:event|relapse|recurrence|progression)"
    r"|\w+ ?free"
)
_MOST_NEGATIVE = 1 / 3  # Registries hold a few negative times, which are left out.
_BINARY = {"1": 1, "true": 1, "yes": 1, "y": 1, "0": 0, "false": 0, "no": 0, "n": 0}


def endpoint_named(title: str) -> str:
    """The endpoint that a title names, such as "death" for "OS_MONTHS"; "" for a plain "time"."""
    return next((name for name, words in _ENDPOINTS.items() if has_word(title, words)), "")


def endpoint_of_event(title: str, cells: pd.Series) -> str:
    """The endpoint that an event's title names, or else "death" if its values speak of that."""
    says_death = any(endpoint_named(level) == "death" for level in _levels(cells))
    return endpoint_named(title) or ("death" if says_death else "")


def names_outcome(title: str) -> bool:
    """Whether the title is of how a follow-up ended, however that is coded."""
    return bool(re.fullmatch(rf"(({_FILLERS}|outcome) ?)+", words_of(title)))


def unit_named(title: str) -> str:
    """The first letter of the unit of time in a title, or ""."""
    found = re.search(r"\b(days?|weeks?|wks?|months?|mos?|mths?|years?|yrs?)\b", words_of(title))
    return found[0][0] if found else ""


def names_follow_up(title: str) -> bool:
    """Whether the title is of the time at which a patient was last seen."""
    return has_word(title, _FOLLOW_UP)


def can_be_time(cells: pd.Series) -> bool:
    """Whether the values are numbers, mostly above 0, that are no calendar years or dates."""
    numbers = as_numbers(cells).dropna().to_numpy()
    if len(numbers) < 0.9 * cells.count() or len(np.unique(numbers)) < 3:
        return False
    are_years = ((numbers > 1900) & (numbers < 2100)).all()
    return bool(np.mean(numbers < 0) < _MOST_NEGATIVE and not are_years and not are_dates(numbers))


def guess_time(title: str, cells: pd.Series) -> Guess | None:
    """The role "time", if the column is plainly a time to an event or to the last follow-up."""
    is_about_survival = endpoint_named(title) or names_follow_up(title)
    is_bare = re.fullmatch(rf"(({_UNITS}|{_FILLERS}) ?)+", words_of(title))
    is_named = is_about_survival or (is_bare and has_word(title, _UNITS))
    if not is_named or has_word(title, _NOT_SURVIVAL) or not can_be_time(cells):
        return None
    # The few, repeated times of a time course are no follow-up.
    if not is_about_survival and cells.nunique() <= min(8, cells.count() / 2):
        return None
    return Guess("time", "durations, under a title of survival")


def guess_event(title: str, cells: pd.Series) -> Guess | None:
    """The role "event" or "censoring", if the column plainly says who had an event."""
    levels = _levels(cells)
    if (
        not levels
        or event_codes(cells, "event") is None
        or has_word(title, f"{_NOT_SURVIVAL}|{_AT_BASELINE}")
    ):
        return None
    if any(_event_named_by(level) is not None for level in levels):
        return Guess("event", "its values say so")
    if legend := _legend(title):
        is_reversed = any(_binary(levels).get(code, said) != said for code, said in legend.items())
        return Guess("censoring" if is_reversed else "event", "its title gives the coding")
    is_bare = re.fullmatch(rf"(({_FILLERS}|{_FOLLOW_UP}) ?)+", words_of(title))
    has_legend = bool(
        re.search(r"\b[012] ?[=:]|[=:] ?[012]\b", title)
    )  # One that was not understood.
    if not (endpoint_named(title) or is_bare or (has_legend and has_word(title, "status|event"))):
        return None
    says_spared = has_word(title, r"alive|living|surviv(ed|or|ing)|censored|cnsr")
    role = "censoring" if says_spared or has_word(title, _CENSORING) else "event"
    # Tables use "censor" and "relapse_free" for either coding.
    is_unclear = has_word(title, _HAPPENED if says_spared else rf"{_CENSORING}|free$|survival$")
    doubt = "its title does not say which value is the event" if is_unclear or has_legend else ""
    return Guess(role, "two values, under a title of survival", doubt)


def event_codes(cells: pd.Series, role: str) -> Floats | None:
    """Code `cells` as 1 (event), 0 (censored) or NaN; None if they are no event indicator.

    As in R, 1 and 2 mean censored and event. The role "censoring" reverses the coding.
    """
    if not (levels := _levels(cells)):
        return None
    binary = {"null": np.nan, **_binary(levels)}
    happened = [binary.get(x) if (said := _event_named_by(x)) is None else said for x in levels]
    if None in happened:
        return None
    codes = np.array([*happened, np.nan], dtype=float)[pd.factorize(cells)[0]]
    return 1 - codes if role == "censoring" else codes


def _levels(cells: pd.Series) -> list[str]:
    """The distinct values as plain text, in order of appearance; none if they are many."""
    levels = pd.factorize(cells)[1]
    return [str(x).strip().lower().removesuffix(".0") for x in levels] if len(levels) <= 6 else []


def _binary(levels: list[str]) -> dict[str, int]:
    return {"1": 0, "2": 1} if set(levels) - {"null"} == {"1", "2"} else _BINARY


def _event_named_by(level: str) -> int | None:
    """1 if a value such as "Dead" names an event, 0 if censoring ("0:LIVING"), else None."""
    code, colon, text = level.rpartition(":")
    text = words_of(text)
    if re.fullmatch(rf"({_HAPPENED})( (of|from|with|due|{_HAPPENED})\b.*)?", text):
        return 1
    if re.fullmatch(rf"({_SPARED})( with\w* .*)?", text):
        return 0
    return _BINARY.get(code) if colon else None


def _legend(title: str) -> dict[str, int]:
    """Map each code in a title such as "status (0=alive, 1=dead)" to 1 (event) or 0 (censored)."""
    words, state = words_of(title), rf"(?:{_SPARED}|{_HAPPENED}|censor)"
    before, after = (
        re.findall(pattern, words)
        for pattern in (rf"\b([012]) ({state})\b", rf"\b({state}) ([012])\b")
    )
    pairs = before if len(before) >= len(after) else [pair[::-1] for pair in after]
    # A lone "death 2" is more likely the second column of that title.
    is_legend = len(pairs) > 1 or "=" in title or ":" in title
    return {code: _event_named_by(word) or 0 for code, word in pairs} if is_legend else {}
