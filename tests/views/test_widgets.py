"""Widgets report the user's changes, and never the values that the page shows in them."""

from subclust_views.components.custom import Slider
from subclust_views.components.widgets import Choice, Html, Picks, folded


def test_a_list_reports_only_what_the_user_chooses():
    chosen = []
    choice = Choice("Colour", chosen.append)
    model = choice.get_root()
    choice.show(1, {"red": 1, "blue": 2})
    choice.show(3, {"green": 3, "blue": 2})
    choice.show("no such value")
    assert (chosen, model.value) == ([], "")
    model.value = "blue"
    assert chosen == [2]


def test_picks_add_by_the_list_and_remove_by_a_chip():
    changes = []
    picks = Picks("Set aside", changes.append)
    picks.show(["batch"], ["batch", "age"])
    others, (chip,) = picks
    assert others.options == ["Add…", "age"]
    others.value = "age"
    chip.clicks += 1
    assert changes == [["batch", "age"], []]


def test_a_slider_acknowledges_but_ignores_a_stop_that_it_no_longer_has():
    moves = []
    slider = Slider("h", lambda *move: moves.append(move))
    slider.show(0.1, [0.1, 0.5])
    for number, value in enumerate(("0.3", "0.5"), 1):
        slider.receive({"value": value, "number": number, "is_held": True})
    assert (moves, slider.heard) == ([(0.5, True)], 2)


def test_a_folded_section_is_built_once_when_it_is_opened():
    built = []
    opener, body = folded("More", lambda: built.append(1) or [Html("inside")])
    assert not built
    for _ in range(3):
        opener.receive({"row": 0})
    assert (built, body.visible) == ([1], True)
