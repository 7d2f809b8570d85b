"""A fact about donors or samples is tested over those, and not over their cells or samples."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from subclust_core import Dataset, Session, Settings, analyse, associate
from subclust_core.biology.associations import associations, survival_between
from subclust_core.biology.matches import best_matches, describe_match, technical_warning
from subclust_core.metadata.columns import Columns

DONOR = np.repeat(np.arange(8), 150)
TREATED = np.where(DONOR % 2, "a", "b")


def clusters_of(units, random, boost=1):
    """Four clusters, whose shares differ between the units. `boost` multiplies the first one's."""
    weights = random.lognormal(0, 0.4, (units.max() + 1, 4))[units]
    weights[:, 0] *= boost
    return (np.log(weights) + random.gumbel(size=weights.shape)).argmax(axis=1)


def cells(treat=(), index=None, **columns):
    return Columns(pd.DataFrame(columns, index), treat, are_cells=True)


def row_of(title, labels, columns):
    return associations(labels, columns, None, 0).set_index("annotation").loc[title]


@pytest.mark.parametrize("title", ["orig.ident", "sample", "library", "batch", "x"])
@pytest.mark.parametrize("names", [DONOR, DONOR * 37 + 1001, np.array(list("ABCDEFGH"))[DONOR]])
def test_the_unit_is_found_under_any_title(title, names):
    columns = cells(**{title: names, "y": TREATED})
    assert [x.role.value for x in columns.values()] == ["donor", "other"]
    assert columns[title].is_technical == (title in ("library", "batch"))
    assert row_of("y", clusters_of(DONOR, np.random.default_rng(0)), columns)["n"] == 8


@pytest.mark.parametrize("title", ["library", "x"])
def test_samples_named_in_plain_words_are_units_too(title):
    names = np.array(["anna", "bertil", "carla", "dmitri", "elin", "farid", "greta", "hugo"])
    columns = cells(**{title: names[DONOR], "y": TREATED})
    assert row_of("y", clusters_of(DONOR, np.random.default_rng(0)), columns)["n"] == 8


def test_finer_cell_types_and_clusters_are_no_units():
    coarse = np.where(DONOR % 2, "T cells", "B cells")
    columns = cells(fine=[f"Type{x}" for x in DONOR], leiden=DONOR, x=coarse)
    assert columns.donors is None
    assert row_of("x", DONOR % 2, columns)["n"] == len(DONOR)


def test_the_role_can_be_given_and_taken_away():
    labels = clusters_of(DONOR, np.random.default_rng(0))
    names = np.array(["ash", "birch", "cedar", "elder", "hazel", "larch", "maple", "rowan"])[DONOR]
    assert row_of("y", labels, cells((("x", "donor"),), x=names, y=TREATED))["n"] == 8
    assert row_of("y", labels, cells((("x", "other"),), x=DONOR, y=TREATED))["n"] == len(DONOR)


@pytest.mark.parametrize("paired", [False, True])
def test_a_random_condition_is_rarely_significant_and_a_real_one_is(paired):
    random = np.random.default_rng(0)
    columns = cells(x=[f"D{x}" for x in (DONOR // 2 if paired else DONOR)], y=TREATED)

    def rate(boost, n_trials):
        drawn = (clusters_of(DONOR, random, boost) for _ in range(n_trials))
        return np.mean([row_of("y", labels, columns)["p"] <= 0.05 for labels in drawn])

    assert rate(1, 80) <= 0.1
    assert rate(np.where(DONOR % 2, 8, 1), 20) >= 0.8


@pytest.mark.parametrize(
    ("donors", "test"), [(DONOR, stats.ttest_ind), (DONOR // 2, stats.ttest_rel)]
)
def test_two_clusters_get_a_t_test_of_their_shares(donors, test):
    counts = np.array([20, 70, 45, 60, 30, 110, 50, 85])
    labels = (np.arange(len(DONOR)) % 150 < counts[DONOR]).astype(int)
    shares = np.arcsin(np.sqrt(counts / 150))
    found = row_of("y", labels, cells(donor=donors, sample=DONOR, y=TREATED))
    assert found["p"] == pytest.approx(test(shares[::2], shares[1::2]).pvalue)


def test_donors_that_each_fill_one_cluster_get_an_exact_test():
    found = row_of("y", DONOR % 2, cells(sample=DONOR, y=TREATED))
    assert found["p"] == pytest.approx(2 / 70)


@pytest.mark.parametrize(
    "sheet",
    [
        {"orig.ident": DONOR % 2, "y": TREATED},
        {"condition": TREATED},
        {"batch": np.where(DONOR % 2, "CTRL", "STIM")},
    ],
)
def test_without_replicates_there_is_an_effect_and_no_p_value(sheet):
    title, labels = list(sheet)[-1], DONOR % 2
    found = row_of(title, labels, cells(**sheet))
    assert (found["effect"], found["n"]) == (pytest.approx(1), 2)
    assert np.isnan([found["p"], found["q"]]).all()
    assert "not independent" in found["note"]
    if len(sheet) == 1:
        table = associations(labels, cells(**sheet), None, 0)
        assert f"follow “{title}” (Cramér's V 1.00), but there are no" in describe_match(table)
        assert bool(technical_warning(table)) == (title == "batch")
        assert "no replicates" in str(best_matches(labels[np.newaxis] == 1, cells(**sheet))[0])


def test_barcodes_name_the_samples_if_no_column_does():
    barcodes = ["".join(x) * 2 for x in product("ACGT", repeat=6)]
    names = [f"{barcode}-{x + 1}" for barcode, x in zip(barcodes, DONOR, strict=False)]
    labels = clusters_of(DONOR, np.random.default_rng(0))
    assert row_of("y", labels, cells(index=names, y=TREATED))["n"] == 8


def test_a_group_of_one_donors_cells_matches_no_fact_of_donors():
    group = (DONOR == 0) & (np.arange(len(DONOR)) % 3 == 0)
    columns = cells(x=DONOR, y=TREATED, age=30.5 + DONOR)
    table = associations(group.astype(int), columns, None, 0).set_index("annotation")
    assert table["p"][["y", "age"]].min() > 0.05


@pytest.mark.parametrize("are_cells", [True, False])
def test_survival_counts_each_patient_once(are_cells):
    random, patients = np.random.default_rng(0), np.repeat(np.arange(40), 30 if are_cells else 2)
    times = random.exponential(np.where(np.arange(40) % 2, 10, 40))
    # Half of each patient's rows are normal, and lie in a cluster that all patients share.
    labels = np.where(np.arange(len(patients)) % 2, patients % 2, 2)
    sheet = pd.DataFrame({"x": patients, "os_months": times[patients], "os_event": 1})
    found = survival_between(labels, Columns(sheet, are_cells=are_cells), None)
    assert [x.n_samples for x in found.curves] == [20, 20]
    assert found.p_value == pytest.approx(stats.logrank(times[::2], times[1::2]).pvalue)


def test_bulk_samples_of_one_patient_count_once():
    random, patients = np.random.default_rng(0), np.repeat(np.arange(20), 4)
    p_values = []
    for _ in range(60):
        labels = random.integers(2, size=20)[patients] ^ (random.random(80) < 0.15)
        facts = {
            "y": random.permutation(np.arange(20) % 2)[patients],
            "z": random.normal(size=20)[patients] + random.normal(0, 0.2, 80),
        }
        columns = Columns(pd.DataFrame({"x": [f"K{x}" for x in patients], **facts}))
        table = associations(labels, columns, None, 0).set_index("annotation").loc[["y", "z"]]
        assert table["n"].tolist() == [20, 20]
        p_values += list(table["p"])
    assert np.mean(np.array(p_values) <= 0.05) <= 0.1


def test_the_groups_of_a_factorial_design_are_no_patients():
    groups = np.repeat(["WT_0h", "WT_6h", "KO_0h", "KO_6h"], 3)
    assert Columns(pd.DataFrame({"x": groups, "y": [x[:2] for x in groups]})).donors is None


def test_a_reopened_session_and_its_report_test_over_the_samples(tmp_path):
    random = np.random.default_rng(0)
    means = random.lognormal(-2, 1.5, (4, 250))[clusters_of(DONOR, random)]
    sheet = pd.DataFrame({"orig.ident": DONOR, "y": TREATED})
    data = Dataset(random.poisson(means), object_annotations=sheet)
    Session(analyse(data, Settings("lac", {"n_clusters": 4}))).save(tmp_path / "a.subclust")
    session = Session.load(tmp_path / "a.subclust")
    assert associate(session.result).set_index("annotation")["n"]["y"] == 8
    session.export(tmp_path, ["html"])
    assert "Tested over 8 samples" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_cells_that_were_not_recognised_as_such_still_have_their_unit():
    columns = Columns(pd.DataFrame({"x": np.array(list("ABCDEFGH"))[DONOR], "y": TREATED}))
    assert row_of("y", clusters_of(DONOR, np.random.default_rng(0)), columns)["n"] == 8
