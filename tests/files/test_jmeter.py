"""JMeter's requests, sub-results and transaction totals, in made-up files whose every row is known."""

import pandas as pd
import pytest

from conq_sql import ConqError
from conq_sql.job.request import Request
from conq_sql.run.binding import bound_job
from tests.support.load_tests import jmeter_sample as sample
from tests.support.load_tests import jmeter_total as total
from tests.support.load_tests import write_samples

# Each row has an elapsed time of its own, by which the tests know it.
SAMPLES = [
    # A page with two resources, the second of which has resources too. Another thread writes in between.
    sample(0, 100, "home"),
    sample(0, 40, "home-0"),
    sample(5, 61, "home", user=2),
    sample(40, 20, "home-1"),
    sample(60, 39, "home-2"),
    sample(60, 10, "home-2-0"),
    sample(70, 29, "home-1"),
    # A request of that name, which begins as the page ends.
    sample(100, 2, "home-1"),
    # A transaction with the name of its request, which is redirected. Its total follows.
    sample(200, 50, "login"),
    sample(200, 21, "login-0", responseCode=302),
    sample(221, 28, "login-1"),
    total(200, 51, "login"),
    # A parent sample comes first. Its requests are numbered by hand, and wait for a timer.
    total(300, 75, "pay", samples=2, IdleTime=500),
    sample(800, 30, "pay-1"),
    sample(830, 45, "pay-2"),
    # The end of the test cuts the next one short.
    total(900, 31, "pay", responseMessage=""),
    sample(900, 32, "pay-1"),
]
REQUESTS = [2, 30, 32, 45, 50, 61, 100]
SUB_RESULTS = [10, 20, 21, 28, 29, 39, 40]
TOTALS = [31, 51, 75]


def counted(source, choice=None, value="elapsed", **options):
    """Each metric's values, and the notes."""
    request = Request.of(
        unit="threadName", variant="success", value=value, has_exposures=False, options=options
    )
    with bound_job(request, source, read={"jmeter_rows": choice}) as bound:
        [scan] = bound.job.scans
        selects = (
            f"select {one.value} as ms from {scan.table.relation} where {one.where or 'true'} order by 1"
            for one in scan.metrics
        )
        return *(bound.engine.fetch(select)["ms"].tolist() for select in selects), " ".join(bound.notes)


@pytest.fixture
def saved(tmp_path):
    return lambda samples=SAMPLES, name="run.jtl": write_samples(tmp_path / name, samples)


@pytest.mark.parametrize("form", ["csv", "frame", "parquet"])
def test_only_requests_count_and_the_rest_are_counted(saved, tmp_path, form):
    frame = pd.read_csv(saved())
    frame.to_parquet(tmp_path / "run.parquet")
    values, notes = counted({"csv": saved(), "frame": frame, "parquet": tmp_path / "run.parquet"}[form])
    assert values == REQUESTS
    assert "kept 7 request(s), and left out 7 sub-result(s) and 3 transaction total(s)" in notes
    assert "count as requests" not in notes


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ("transactions", TOTALS),
        ("sub_results", SUB_RESULTS),
        ("all", sorted(REQUESTS + SUB_RESULTS + TOTALS)),
    ],
)
def test_other_rows_can_be_chosen(saved, choice, expected):
    assert counted(saved(), choice)[0] == expected


def test_a_filter_that_names_a_transaction_still_gets_it(saved):
    metrics = [{"value": "elapsed", "name": "paying", "where": "label = 'pay'"}, "elapsed"]
    paying, others, notes = counted(saved(), value=metrics)
    assert (paying, others) == ([31, 75], REQUESTS)
    assert "matches none of JMeter's requests" in notes
    assert counted(saved(), where="label like 'login%'")[0] == [50]


def test_totals_whose_requests_were_not_saved_stand_for_them(saved):
    samples = [total(0, 70, "pay", samples=2), sample(70, 5, "ping"), total(75, 80, "pay", samples=2)]
    values, notes = counted(saved(samples))
    assert values == [5, 70, 80]
    assert "2 of JMeter's transaction totals count as requests" in notes


def test_sub_results_that_are_labelled_with_their_urls(saved):
    def by_url(at, ms):
        return sample(at, ms, "http://localhost/a.png", URL="http://localhost/a.png")

    samples = [sample(0, 100, "home"), by_url(0, 60), by_url(60, 40), by_url(100, 7)]
    assert counted(saved(samples))[0] == [7, 100]


def test_spaces_around_the_fields_change_nothing(saved):
    samples = [{name: f" {text}" for name, text in one.items()} for one in SAMPLES]
    assert counted(saved(samples))[0] == REQUESTS


def test_with_formatted_times_the_labels_decide(saved):
    samples = [one | {"timeStamp": "01/03/26 10:00:00"} for one in SAMPLES if one["elapsed"] != 2]
    assert counted(saved(samples))[0] == REQUESTS[1:]


def test_rows_that_cannot_be_told_apart_are_noted(saved):
    _, notes = counted(saved([sample(0, 40, "home-0"), sample(0, 100, "home")]))
    assert "1 of JMeter's rows have a label like a sub-result's" in notes
    bare = [{name: text for name, text in one.items() if name != "responseMessage"} for one in SAMPLES]
    values, notes = counted([saved(), saved(bare, "bare.jtl")])
    assert values == sorted(2 * (REQUESTS + TOTALS))
    assert "have no responseMessage" in notes


def test_a_file_of_requests_alone_gets_no_note(saved):
    assert counted(saved([sample(0, 5, "step"), sample(5, 6, "step-1")])) == ([5, 6], "")


def test_a_choice_that_cannot_hold_is_refused(saved, save):
    with pytest.raises(ConqError, match=r"is 'transactions', but JMeter wrote only 1 request"):
        counted(saved(SAMPLES[:1]), "transactions")
    with pytest.raises(ConqError, match="jmeter_rows says how to read JMeter files, and the input is csv"):
        counted(save("threadName,success,elapsed\na,true,1\n"), "all")


def test_xml_results_say_how_to_save_csv(save):
    xml = '<?xml version="1.0" encoding="UTF-8"?>\n<testResults version="1.2">\n<httpSample t="5" lb="home"/>'
    with pytest.raises(ConqError, match=r"JMeter's results as XML.*saveservice\.output_format=csv"):
        counted(save(xml, "run.jtl"))
