"""The lessons. Each turns a real estimator's recorded steps into text and plots."""

from . import cosa, fpc, lac, playground, ric, two_groupings, wams, why
from .frames import Lesson

LESSONS: dict[str, Lesson] = {
    "why": why.LESSON,
    "groups": two_groupings.LESSON,
    "lac": lac.LESSON,
    "cosa": cosa.LESSON,
    "wams": wams.LESSON,
    "ric": ric.LESSON,
    "fpc": fpc.LESSON,
    "playground": playground.LESSON,
}
