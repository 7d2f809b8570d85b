import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from subclust_core import analyse, load_sample, read_dataset, recommend
from subclust_core.errors import RefusalError
from subclust_core.methods.registry import METHODS
from tests.core.examples import HARD, hard_values


def outcome(path, method):
    try:
        return analyse(dataset := read_dataset(path), recommend(dataset, method))
    except RefusalError as error:
        return error


@pytest.mark.exhaustive
def test_hard_data_is_drawn_whole_or_refused_in_words(dashboard, tmp_path):
    dashboard.open()
    n_drawn = 0
    for kind in HARD:
        table = (
            pd.DataFrame(hard_values(kind, 0))
            .add_prefix(f"{kind} x")
            .add_prefix(f"{kind} s", axis=0)
        )
        table.to_csv(path := tmp_path / f"{kind}.csv", index_label="sample_id")
        dashboard.upload(path)
        expect(dashboard.page.get_by_role("combobox", name="Data set")).to_have_value(
            f"Your file: {path.name}"
        )
        for key, method in METHODS.items():
            dashboard.choose("Method", method.name)
            if isinstance(wanted := outcome(path, key), RefusalError):
                expect(dashboard.error).to_contain_text(str(wanted))
                continue
            dashboard.shows(re.compile(f"^{method.name} "))
            dashboard.says(f"{path.name}: {len(wanted.labels)} ")
            points = dashboard.drawn("map")
            assert points["cluster"] == wanted.labels.tolist()
            assert np.isfinite([points["x"], points["y"], points["opacity"]]).all()
            n_drawn += 1
    assert n_drawn > len(HARD) * len(METHODS) / 2


@pytest.mark.exhaustive
def test_each_main_slider_at_both_ends(dashboard):
    dashboard.open()
    for method in METHODS.values():
        dashboard.choose("Method", method.name)
        dashboard.shows(re.compile(f"^{method.name} "))
        main = method.main_parameter(recommend(load_sample("golub"), method.key))
        for key in ("End", "Home"):
            dashboard.press("live-slider", key)
            value = dashboard.page.locator(".live-slider input").get_attribute("aria-valuetext")
            dashboard.shows(f"{main.symbol} = {value} ")
            assert np.isfinite(dashboard.drawn("branches")["parent_y"]).all()
        if main.name == "n_clusters":  # Or the chosen k would stay for the next method.
            dashboard.click("Recommend")
            expect(dashboard.remark).to_contain_text("Recommended")
