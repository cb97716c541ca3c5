"""Files without a header, without a variant or without ids."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import conq_sql
from conq_sql import ConqError
from tests.files.reading import CLEAN, CONNECTION, ROLES, ROWS, read
from tests.support.command import conq
from tests.support.events import amount, analyze, assert_same_rows, clustered_events

BARE = CLEAN.partition("\n")[2]
NUMBERED = dict(zip(["column1", "column2", "column3"], ROLES.values(), strict=True))
EVENTS = clustered_events(users=200, shift=1.2)
BY_FILE = {"variant": None, "variant_from_file": True}


@pytest.mark.parametrize(
    "content",
    [
        BARE,
        "\ufeff" + BARE,
        ("\n" + BARE.replace(",", ";").replace(".", ",")).encode("utf-16"),
        "sep=|\n" + BARE.replace(",", "|"),
        BARE.replace(",\n", "\n"),
    ],
    ids=range(5),
)
def test_the_first_row_of_a_file_without_a_header_counts(save, content):
    assert read(save(content), NUMBERED, no_header=True) == ROWS
    assert read(save(content), columns="user, arm,ms") == ROWS


def test_a_sheet_without_a_header(tmp_path):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    assert read(tmp_path / "book.xlsx", columns=list(ROLES)) == ROWS


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (BARE + "010,a,slow\n", {"no_header": True}, "line 4: column 'column3' holds 'slow'"),
        (CLEAN, {"no_header": True}, "line 1: column 'column3' holds 'ms'"),
        (BARE, {"columns": "column1,column2,column3,more"}, "has 3 columns, and --columns names 4"),
        ("12,5\n13,25\n", {"no_header": True}, "one number or two columns.*--delimiter"),
        (BARE, {"no_header": True, "header_row": 1}, "header_row"),
        (BARE, {"columns": "a,,b"}, "must be names"),
    ],
    ids=range(6),
)
def test_doubts_about_a_file_without_a_header_are_refused(save, content, options, message):
    with pytest.raises(ConqError, match=message):
        read(save(content), NUMBERED, **options)


def test_one_named_column_may_have_decimal_commas(save):
    assert read(save("12,5\n13\n"), {"ms": "number"}, columns="ms") == [(12.5,), (13,)]


def save_runs(folder, names, events=EVENTS):
    """Each run numbers its users from 0."""
    paths = [folder / name for name in names]
    for number, path in enumerate(paths):
        path.parent.mkdir(exist_ok=True)
        run = events[events.user_id % len(paths) == number]
        run = run.assign(user_id=run.user_id // len(paths)).drop(columns="variant")
        run.to_parquet(path) if path.suffix == ".parquet" else run.to_csv(path, index=False)
    return paths


@pytest.mark.slow
@pytest.mark.parametrize(
    "names",
    [
        ["v1.2.csv.gz", "v1.3.jtl"],
        ["v1.2.parquet", "v1.3.parquet"],
        ["v1.2/1.csv", "v1.3/1.csv", "v1.2/2.csv", "v1.3/2.csv"],
    ],
    ids=range(3),
)
def test_each_file_names_its_arm_and_has_units_of_its_own(tmp_path, names):
    paths = save_runs(tmp_path, names)
    result = analyze(paths, **BY_FILE, control="v1.2")
    assert [amount(result.health, "units", variant=arm) for arm in ("v1.2", "v1.3")] == [100, 100]
    for column in ("control_value", "treatment_value"):
        assert result.effects[column] == pytest.approx(analyze(EVENTS).effects[column])
    assert_same_rows(analyze(paths[::-1], **BY_FILE, control="v1.2").to_dicts(), result.to_dicts())


def test_a_filter_sees_the_ids_as_the_files_have_them_and_a_missing_one_stays_missing(tmp_path):
    paths = save_runs(tmp_path, ["control.csv", "new.csv"])
    paths[1].write_text(paths[1].read_text() + '"",5,phone\n7.0,5,phone\n')
    result = analyze(paths, **BY_FILE, where="user_id like '7%'")
    assert amount(result.health, "events") == (EVENTS.user_id // 2).astype(str).str.startswith("7").sum() + 1
    assert (amount(result.health, "units"), amount(result.health, "no_unit")) == (200, 1)


@pytest.mark.parametrize("content", ["", "user_id,ms\n"])
def test_a_run_without_rows_is_refused(tmp_path, content):
    paths = save_runs(tmp_path, ["control.csv", "a.csv", "b.csv"])
    paths[2].write_text(content)
    with pytest.raises(ConqError, match=r"b\.csv (is empty|has no rows)"):
        analyze(paths, **BY_FILE)


@pytest.mark.slow
def test_independent_rows_are_units_and_every_display_says_so(tmp_path):
    result = analyze(EVENTS.drop(columns="user_id"), unit=None, independent_rows=True)
    numbered = EVENTS.assign(user_id=range(1, len(EVENTS) + 1))
    assert_same_rows(result.to_dicts(), analyze(numbered).to_dicts())
    page = result.report(tmp_path / "report.html").read_text().partition('<details class="remarks"')[0]
    for shown in (repr(result), result.summary(), result._repr_html_(), str(result.plot().spec), page):
        assert shown.count("Each row is taken as independent") == 1


def test_a_row_that_the_filter_leaves_out_is_no_unit():
    result = analyze(EVENTS, unit=None, independent_rows=True, where="device = 'phone'", quantiles=0.5)
    for arm, rows in EVENTS.groupby("variant"):
        assert amount(result.health, "units", variant=arm) == (rows.device == "phone").sum()
        assert amount(result.health, "filtered_out", variant=arm) == (rows.device != "phone").sum()


def test_a_filter_that_drops_one_arms_slowest_rows_is_no_win_without_ids():
    ms = np.tile(np.arange(1.0, 2001), 2)
    events = pd.DataFrame({"variant": np.repeat(["control", "treatment"], 2000), "ms": ms})
    options = {"unit": None, "independent_rows": True, "better": "lower"}
    kept = "variant = 'control' or ms <= 1840"
    result = analyze(events, where=kept, primary={"quantile": 0.95}, **options)
    assert result.decisions[0]["verdict"] == "check_health"
    assert amount(result.health, "unequal_loss", variant="treatment") == 160


@pytest.mark.slow
def test_two_bare_lists_of_numbers_from_the_command_line(tmp_path):
    for arm, rows in EVENTS.groupby("variant"):
        rows.ms.to_csv(tmp_path / f"{arm}.txt", index=False, header=False)
    flags = ["--independent-rows", "--no-header", "--value", "column1"]
    ran = conq("analyze", tmp_path, "--variant-from-file", *flags, "--output", tmp_path / "out.csv")
    effects = pd.read_csv(tmp_path / "out.csv")
    assert set(effects.control_events + effects.treatment_events) == {len(EVENTS)}
    assert "Note: Each row is taken as independent" in ran.stderr
    assert "taken as independent" in conq("aa", tmp_path / "control.txt", *flags, "--splits", 20).stderr


@pytest.mark.slow
def test_an_aa_check_shows_what_it_assumes():
    check = conq_sql.aa(EVENTS, independent_rows=True, value="ms", splits=20, quantiles=0.5)
    assert "taken as independent" in repr(check)
    assert "taken as independent" in check._repr_html_()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": None}, r"Name a column as unit \(--unit\).*independent_rows"),
        ({"variant": None}, r"Name a column as variant \(--variant\).*variant_from_file"),
        ({"independent_rows": True}, "unit or independent_rows, not both"),
        ({"variant_from_file": True}, "variant or variant_from_file, not both"),
        (BY_FILE, "needs files"),
        ({**BY_FILE, "exposures": EVENTS}, "exposures"),
        ({"unit": None, "independent_rows": True, "per_unit": "sum"}, "per_unit needs"),
        ({"unit": None, "independent_rows": True, "cuped_days": 7}, "cuped_days needs"),
    ],
    ids=range(8),
)
def test_stand_ins_that_cannot_hold_are_refused(options, message):
    with pytest.raises(ConqError, match=message):
        analyze(EVENTS, **options)


def test_stand_ins_are_refused_on_a_connection():
    with pytest.raises(ConqError, match="independent_rows is for files and data frames"):
        conq_sql.analyze(
            "select 1 as ms, 0 as arm",
            connection=CONNECTION,
            independent_rows=True,
            variant="arm",
            value="ms",
        )


def test_a_run_whose_rows_are_all_left_out_is_refused_with_the_reason(tmp_path):
    paths = save_runs(tmp_path, ["control.csv", "new.csv"])
    paths[1].write_text("user_id,ms\n,5\n,6\n")
    with pytest.raises(ConqError, match=r"(?s)only one arm.*no unit id \(100.0% of 'new'\)"):
        analyze(paths, **BY_FILE)


def test_arms_from_files_follow_the_rule_for_labels(tmp_path):
    paths = save_runs(tmp_path, ["Old.csv", "New.csv"])
    result = analyze(paths, **BY_FILE, control="Old", read={"labels": "lower"})
    assert set(result.effects["treatment"]) == {"new"}
