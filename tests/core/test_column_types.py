import json
import runpy
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

from subclust_core import Dataset, Preparation, Session, Settings, analyse, associate, read_dataset
from subclust_core.cli import main
from subclust_core.errors import RefusalError
from subclust_core.metadata.columns import Columns
from tests.core.cohort import cohort, write_counts
from tests.references import recorded

ROWS, RANDOM = np.arange(40), np.random.default_rng(0)
POOL, AGE = ROWS // 4 + 1, RANDOM.integers(20, 85, 40)


@pytest.mark.parametrize(
    ("title", "cells", "kind", "role"),
    [
        ("pool", POOL, "categorical", "technical"),
        ("x", POOL, "categorical", "other"),
        ("prep_date", 20240300 + 2 * POOL, "categorical", "technical"),
        ("patient_age", AGE, "numeric", "other"),
        ("x", AGE, "numeric", "other"),
        ("age_group", ROWS % 4, "categorical", "other"),
        ("patient", 100 + ROWS // 2, "categorical", "donor"),
        ("RIN", RANDOM.uniform(5, 10, 40).round(1), "numeric", "technical"),
        ("weight", np.r_[["[Not Available]"], AGE[1:]], "numeric", "other"),
        ("age", [f"{x} years" for x in AGE], "numeric", "other"),
        ("age:ch1", [f"age: {x}" if x < 70 else "age: >70" for x in AGE], "numeric", "other"),
        ("time", [f"{x} {'days' if x % 2 else 'weeks'}" for x in AGE], "categorical", "other"),
        ("KIT mutation", ROWS % 2, "categorical", "other"),
        ("case", np.array(["tumour", "normal", "adjacent"])[ROWS % 3], "categorical", "other"),
        ("cell_type", np.repeat(["B", "T"], 20), "categorical", "class"),
    ],
)
def test_a_column_is_judged_mainly_by_its_values(title, cells, kind, role):
    column = Columns(pd.DataFrame({title: cells}))[title]
    assert (column.type.value, column.role.value) == (kind, role)


def pooled(title="pool"):
    """Ten pools, each with a strong effect of its own."""
    data = cohort(40, shift=1)
    effects = 2 ** np.random.default_rng(1).normal(0, 1, (11, 600))[POOL]
    sheet = pd.DataFrame({title: POOL})
    return replace(data, values=np.round(data.values * effects), object_annotations=sheet)


def without(dataset, title):
    return analyse(dataset, Settings("lac", {"n_clusters": 2}, Preparation(adjust_for=(title,))))


def agreement(labels):
    return adjusted_rand_score(ROWS % 2, labels)


def test_numbered_batches_are_removed_as_levels_unless_the_user_says_otherwise():
    assert agreement(without(pooled(), "pool").labels) == 1
    assert agreement(without(pooled().treat({"pool": "numeric"}), "pool").labels) < 0.2


def test_pools_and_ages_are_removed_as_limma_removes_them():
    limma = recorded("limma")["removeBatchEffect"]
    sheet = pd.DataFrame({"pool": limma["pool"], "patient_age": limma["age"]})
    data = Dataset(np.array(limma["values"]), object_annotations=sheet)
    result = analyse(data, Settings(preparation=Preparation(adjust_for=tuple(sheet))))
    adjusted = result.prepared.expressed.adjusted.values(np.arange(5))
    np.testing.assert_allclose(adjusted, limma["adjusted"], atol=1e-5)


def test_a_doubtful_type_is_said_beside_the_result_until_it_is_settled():
    doubtful = pooled("weeks")
    assert "“weeks” was taken as numeric" in " ".join(without(doubtful, "weeks").warnings)
    assert "could be codes" in doubtful.describe_annotations()["doubt"][0]
    settled = without(doubtful.treat({"weeks": "categorical"}), "weeks")
    assert (agreement(settled.labels), settled.warnings) == (1, ())
    assert associate(settled).set_index("annotation")["kind"]["weeks"] == "categorical"


def test_a_subset_keeps_the_types_of_the_whole():
    data = replace(cohort(40), object_annotations=pd.DataFrame({"x": AGE}))
    result = analyse(data, Settings(preparation=Preparation(subset=(0, 1, 2, 3, 4, 5))))
    assert result.prepared.objects.columns["x"].is_numeric


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"pol": "numeric"}, "no annotation 'pol'"),
        ({"batch": "factor"}, "Give a type"),
        ({"class": "numeric"}, "holds no numbers"),
        (["batch"], "by title"),
    ],
)
def test_a_wrong_correction_is_refused(given, reason):
    with pytest.raises(RefusalError, match=reason):
        cohort().treat(given)


def test_a_flag_corrects_a_type_and_the_session_and_script_keep_it(tmp_path, capsys):
    data, sheet = pooled("weeks"), tmp_path / "sheet.csv"
    counts = write_counts(data, tmp_path / "counts.csv")
    data.object_annotations.rename_axis("sample").to_csv(sheet)
    reading = [str(counts), "--sample-sheet", str(sheet)]
    main(["inspect", *reading])
    assert "could be codes" in capsys.readouterr().out
    run = ["--adjust-for", "weeks", "-k", "2", "--out", str(tmp_path), "--export", "py"]
    main(["run", *reading, "--treat", "weeks=categorical", *run])
    saved = Session.load(tmp_path / "session.subclust").result
    for result in (saved, analyse(saved.dataset, saved.settings)):
        assert agreement(result.labels) == 1
    assert agreement(runpy.run_path(str(tmp_path / "analysis.py"))["result"].labels) == 1
    read = read_dataset(counts, sample_sheet=sheet, treat={"weeks": "categorical"})
    assert read.treated == saved.dataset.treated


def test_a_session_of_version_2_keeps_the_type_in_which_its_factor_was_removed(tmp_path):
    version_3 = Path(__file__).parents[1] / "release" / "7a3288d" / "treated.subclust"
    saved = Session.load(version_3).result
    before = analyse(saved.dataset, saved.settings)
    with (
        zipfile.ZipFile(version_3) as new,
        zipfile.ZipFile(tmp_path / "old.subclust", "w") as old,
    ):
        index = json.loads(new.read("session.json")) | {"version": 2}
        items = index["contents"]["dataset"]["items"]
        assert [items.pop()[0] for _ in range(3)] == ["declared_kind", "maps", "treated"]
        for name in new.namelist():
            old.writestr(name, json.dumps(index) if name == "session.json" else new.read(name))
    opened = Session.load(tmp_path / "old.subclust").result
    assert opened.dataset.treated == (("batch", "numeric"),)
    np.testing.assert_array_equal(analyse(opened.dataset, opened.settings).labels, before.labels)
