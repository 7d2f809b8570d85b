from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from subclust_core import Session, analyse, associate, discover
from subclust_core.biology.associations import survival_between
from subclust_core.biology.survival import log_rank
from subclust_core.cli import main
from subclust_core.errors import RefusalError
from subclust_core.groups import SELECTION
from subclust_core.metadata.columns import Columns
from subclust_core.plot_data.association_tables import selected_group_test
from subclust_core.plot_data.hidden_groups import matches_of
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.view_state import ViewState
from subclust_core.runtime.cache import Cache
from tests.core.cohort import cohort, write_counts
from tests.references import recorded

CASES = recorded("survival")["cases"]
KNOWN = CASES["two groups"]
TIME, EVENT, GROUP = (np.array(KNOWN[name]) for name in ("time", "event", "group"))
DIED = EVENT == 1
AGE, SMOKES = np.random.default_rng(0).integers(30, 80, 30), np.arange(30) // 2 % 2


def survival(columns, labels=GROUP, titles=None, index=None, treat=()):
    return survival_between(labels, Columns(pd.DataFrame(columns, index), treat), titles)


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_the_test_curves_medians_and_numbers_at_risk_are_those_of_r(case):
    found = survival({"os_time": case["time"], "event": case["event"]}, np.array(case["group"]))
    marks = np.array(case["marks"])
    assert (found.statistic, found.p_value) == pytest.approx((case["chisq"], case["p"]))
    np.testing.assert_allclose([x.median for x in found.curves], np.array(case["median"], float))
    assert np.ravel([x.at_risk(marks) for x in found.curves]).tolist() == case["at_risk"]
    np.testing.assert_allclose(np.ravel([x.at(marks) for x in found.curves]), case["shares"])


def test_the_log_rank_test_holds_its_level():
    random, labels = np.random.default_rng(0), np.arange(120) % 4
    p_values = [
        log_rank(random.exponential(size=120), random.random(120) < 0.7, labels)[1]
        for _ in range(400)
    ]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def words(happened, spared):
    return np.where(DIED, happened, spared)


SHEETS = {
    "age first": {"age_years": AGE, "survival_time": TIME, "vital": words("Dead", "Alive")},
    "smoking first": {"smoking_status": SMOKES, "os_months": TIME, "os_status": EVENT},
    "the GDC's two times": {
        "days_to_birth": -365 * AGE,
        "days_to_death": np.where(DIED, TIME.astype(str), "'--"),
        "days_to_last_follow_up": np.where(DIED, TIME // 2, TIME),
        "vital_status": words("Dead", "Alive"),
    },
    "expired": {"OS_MONTHS": TIME, "status": words("Expired", "Alive")},
    "a legend": {"time": TIME, "status (0=alive, 1=dead)": EVENT},
    "a reversed legend": {"time": TIME, "status (0=dead, 1=alive)": 1 - EVENT},
    "R's 1 and 2": {"time": TIME, "status": EVENT + 1},
    "censored": {"futime": TIME, "censored": ~DIED},
    "alive": {"follow_up_months": TIME, "alive": words("no", "yes")},
    "cBioPortal": {
        "DFS_MONTHS": TIME[::-1],
        "DFS_STATUS": words("0:DiseaseFree", "1:Recurred/Progressed"),
        "OS_STATUS": words("1:DECEASED", "0:LIVING"),
        "OS_MONTHS": TIME,
    },
    "Xena": {"PFI": SMOKES, "PFI.time": AGE, "OS": EVENT, "OS.time": TIME},
    "a flag of survival beside the cause of death": {
        "overall_survival_months": TIME,
        "overall_survival": 1 - EVENT,
        "death_from_cancer": words("Died of Disease", "Living"),
    },
    "another status first": {"time": TIME, "status": SMOKES, "dead": EVENT},
    "abbreviations": {"os_time": TIME, "os_status": words("0:DOD", "1:NED")},
    "two units": {"os_days": TIME * 30, "os_months": TIME, "os_event": EVENT},
}


@pytest.mark.parametrize("sheet", SHEETS.values(), ids=SHEETS)
def test_the_same_outcomes_in_any_usual_sheet_give_the_same_test(sheet):
    found = survival(sheet)
    assert found.statistic == pytest.approx(KNOWN["chisq"])
    assert [x.n_events for x in found.curves] == np.bincount(GROUP, EVENT).tolist()


def test_a_placeholder_is_a_missing_time():
    times = np.r_[["[Not Available]"], TIME[1:]]
    found = survival({"OS_MONTHS": times, "OS_STATUS": EVENT})
    assert found.statistic == pytest.approx(log_rank(TIME[1:], DIED[1:], GROUP[1:])[0])


@pytest.mark.parametrize(
    "sheet",
    [
        {"age_years": AGE, "smoking status": SMOKES},
        {"time": np.arange(30) % 3 * 4, "status": SMOKES},
        {"time": TIME, "metastasis at diagnosis": SMOKES},
    ],
)
def test_other_columns_are_not_taken_for_survival(sheet):
    assert survival(sheet) == ""


@pytest.mark.parametrize(
    ("sheet", "question"),
    [
        ({"os_months": TIME, "er_status": SMOKES}, "who had the event"),
        ({"time": TIME, "status": np.arange(30) % 3}, "who had the event"),
        ({"os_months": TIME, "overall survival": words("no", "yes")}, "the event, or censoring"),
        ({"time": TIME, "status (1=well, 0=not)": EVENT}, "the event, or censoring"),
        ({"time": TIME, "status": SMOKES, "event": EVENT}, "which time belongs"),
        ({"rfs_months": TIME, "status": words("dead", "alive")}, "which time belongs"),
        (
            {
                "days_to_death": np.where(DIED, TIME, np.nan),
                "followup_yrs": np.where(DIED, np.nan, TIME / 365),
                "dead": EVENT,
            },
            "in the same unit",
        ),
        ({"time": TIME, "censor": EVENT}, "the event, or censoring"),
        ({"time": TIME, "months": AGE, "event": EVENT}, "Which is the time"),
        ({"days_to_death": np.where(DIED, TIME, np.nan), "dead": EVENT}, "last follow-up"),
    ],
)
def test_what_is_not_plain_is_asked(sheet, question):
    assert question in survival(sheet)


def test_a_role_answers_the_question():
    found = survival({"time": TIME, "censor": 1 - EVENT}, treat=(("censor", "censoring"),))
    assert found.statistic == pytest.approx(KNOWN["chisq"])


@pytest.mark.parametrize("named_by", ["patient", "barcode", "pt"])
def test_a_patient_with_two_samples_counts_once(named_by):
    rows = np.r_[0:30, 0:10]
    sheet, names = {"time": TIME[rows], "event": EVENT[rows]}, None
    if named_by == "barcode":
        names = [f"TCGA-AA-{row:04}-01{'AB'[at >= 30]}" for at, row in enumerate(rows)]
    else:
        sheet[named_by] = [f"P{row}" for row in rows]
    found = survival(sheet, GROUP[rows], index=names)
    assert found.statistic == pytest.approx(KNOWN["chisq"])
    assert "count once" in found.summary


def test_named_columns_that_cannot_be_used_are_refused():
    result = analyse(cohort())
    for pair, reason in ((("age", "class"), "cannot be the event"), (("x", "y"), "Give a time")):
        with pytest.raises(RefusalError, match=reason):
            associate(result, survival=pair)


def test_an_event_is_no_known_class():
    data = cohort()
    outcomes = data.object_annotations[["os_months", "os_status"]]
    result = analyse(replace(data, object_annotations=outcomes))
    assert overview(result, ViewState(), Cache()).classes is None


def test_hidden_groups_and_selections_are_tested_against_survival():
    data = cohort(60)
    data = replace(data, object_annotations=data.object_annotations[["os_months", "os_status"]])
    found = discover(data)
    assert " survival (median " in str(matches_of(found, None, Cache())[0])
    view = ViewState(group=SELECTION, selection=found[0])
    shown = overview(analyse(data), view, Cache())
    card = matches_of(found, None, Cache())[0]
    assert selected_group_test(shown).summary == f"Hidden group 1: {card}."


def test_the_report_has_the_numbers_at_risk(tmp_path):
    Session(analyse(cohort())).export(tmp_path, ["html"])
    assert "<h3>Number at risk</h3>" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_event_belongs_to_the_chosen_time():
    sheet = SHEETS["cBioPortal"] | {"DFS_STATUS": SMOKES}
    found = survival(sheet, titles=("DFS_MONTHS",))
    assert found.endpoint.event_title == "DFS_STATUS"
    assert found.statistic == pytest.approx(log_rank(TIME[::-1], SMOKES == 1, GROUP)[0])


def test_the_user_picks_which_values_are_the_event(tmp_path):
    states = np.where(DIED, np.where(SMOKES, "Gone", "x=1: gone"), "Here")
    sheet = pd.DataFrame({"os_months": TIME, "how": states})
    assert "which of its values" in survival(sheet, treat=(("how", "event"),))
    data = replace(cohort(30), object_annotations=sheet).treat({"how": "event:Here"})
    data = data.treat({"how": ["event:Gone", "event:x=1: gone"]})
    Session(analyse(data)).save(tmp_path / "a.subclust")
    columns = Session.load(tmp_path / "a.subclust").result.dataset.object_columns
    assert survival_between(GROUP, columns, None).statistic == pytest.approx(KNOWN["chisq"])
    with pytest.raises(RefusalError, match="no value 'gone'"):
        data.treat({"how": "event:gone"})


def test_the_command_takes_the_events_values(tmp_path, capsys):
    data = cohort(30)
    sheet = pd.DataFrame({"os_months": TIME, "how": words("x=1", "x=0")}, data.object_names)
    sheet.to_csv(path := tmp_path / "sheet.csv")
    files = [str(write_counts(data, tmp_path / "counts.csv")), "--sample-sheet", str(path)]
    main(["run", *files, "--treat", "how=event:x=1", "-k", "2", "--out", str(tmp_path / "out")])
    assert f"{DIED.sum()} events (how = x=1)" in capsys.readouterr().out


def test_a_few_negative_times_of_follow_up_are_left_out():
    wrong = np.isin(np.arange(30), np.flatnonzero(~DIED)[:2])
    follow_up = np.where(DIED, np.nan, np.where(wrong, -TIME, TIME))
    found = survival(SHEETS["the GDC's two times"] | {"days_to_last_follow_up": follow_up})
    assert found.statistic == pytest.approx(log_rank(TIME[~wrong], DIED[~wrong], GROUP[~wrong])[0])
    assert "Left out 2 negative times" in found.summary


def test_a_tiny_group_gets_a_p_value_that_holds_its_level():
    # The first two of 40 to die are 1 of 780 pairs. The chi-squared curve gives far less.
    found = survival({"os_time": np.arange(40) + 1, "event": 1}, (np.arange(40) < 2).astype(int))
    assert found.p_value == pytest.approx(1 / 780, rel=0.9)


def test_small_groups_raise_no_more_false_alarms_than_their_level():
    # The chi-squared curve alone raises 11 % here.
    random, labels = np.random.default_rng(0), np.arange(60) % 6
    times = random.exponential(size=(600, 60))
    doubtful = [x for x in times if log_rank(x, x > 0, labels)[1] <= 0.05]
    alarms = [survival({"os_time": x, "event": 1}, labels).p_value <= 0.05 for x in doubtful]
    assert sum(alarms) <= 0.08 * len(times) < len(doubtful)
