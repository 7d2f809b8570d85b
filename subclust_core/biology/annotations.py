"""What kind of thing an annotation column holds, judged by its title and its values."""

import re

import pandas as pd

_TECHNICAL = (
    r"batch|lane|flow.?cell|plate|chip|slide|sentrix|run|library|depth|reads|rin|date|operator"
    r"|instrument|platform|kit|cent(er|re)|lab|experiment|missing|detected|mito|mt|umis?"
    r"|[nt](otal)?.?(counts?|genes|features?)|size.?factors?"
)
_CODED = (
    r"batch|lane|flow.?cell|plate|chip|slide|run|cent(er|re)|site|lab|experiment|donor|patient"
    r"|subject|individual|animal|pair|rep(licate)?|group|class|cluster|type|id"
)
_MOST_CODES, _LEAST_PER_CODE = 8, 3


def is_technical(title: str) -> bool:
    """Whether `title` names something about the measuring, such as a batch or a library size."""
    return _has_word(title, _TECHNICAL)


def holds_categories(column: pd.Series) -> bool:
    """Whether `column` holds text, or whole numbers that are codes, as batches 1, 2 and 3 are."""
    if pd.api.types.is_bool_dtype(column) or not pd.api.types.is_numeric_dtype(column):
        return True
    known, n_levels = column.dropna(), column.nunique()
    if n_levels <= 2 or not (known % 1 == 0).all():
        return n_levels <= 2
    is_few = n_levels <= min(_MOST_CODES, len(known) / _LEAST_PER_CODE)
    return is_few or _has_word(str(column.name), _CODED)


def _has_word(title: str, words: str) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)
    return bool(re.search(rf"(?<![a-z])({words})(?![a-z])", spaced, re.IGNORECASE))
