"""Controls share one Panel component, which gets their state and passes on their messages."""

import json

import pytest

from subclust_views.components.control import Column, Row
from subclust_views.components.inputs import Button, Choice


def states(described):
    state, parts = described
    return [state, *(each for part in parts for each in states(part))]


def test_a_change_deep_inside_reaches_the_host_and_a_click_comes_back():
    clicks = []
    button = Button("Go", lambda: clicks.append(1))
    host = Column(row := Row(button)).__panel__()
    button.label = "Stop"
    state = states(json.loads(host.text))[-1]
    assert state["label"] == "Stop"
    host.receive({"to": state["id"], "message": {}})
    row.fill()
    host.receive({"to": state["id"], "message": {}})  # It has left the page.
    assert clicks == [1]


def test_a_list_ignores_an_option_that_it_no_longer_has():
    chosen = []
    choice = Choice("Colour", chosen.append)
    choice.show(1, {"red": 1, "blue": 2})
    for number, value in enumerate(("green", "blue"), 1):
        choice.receive({"value": value, "number": number})
    assert (chosen, choice.heard) == ([2], 2)


def test_a_misspelt_option_is_an_error():
    with pytest.raises(AttributeError, match="lable"):
        Button("Go", print).update(lable="Stop")
