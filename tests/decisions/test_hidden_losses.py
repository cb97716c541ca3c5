"""A treatment that only loses its slowest events is no win, where the usual checks cannot see the loss."""

import numpy as np
import pandas as pd
import pytest

from tests.decisions.cases import by_case

P90 = {"quantile": 0.9}
RULES = {"primary": P90, "guardrails": [P90 | {"margin": 10}]}


def twins(sizes):
    """Two arms with the same values, and units of these sizes. The treatment's slowest 8% are `lost`."""
    user = np.repeat(np.arange(len(sizes)), sizes)
    ms = np.random.default_rng(3).lognormal(5, 0.5, len(user))
    control = pd.DataFrame({"user_id": user, "variant": "control", "ms": ms, "lost": False})
    treatment = control.assign(
        user_id=user + len(sizes), variant="treatment", lost=ms > np.quantile(ms, 0.92)
    )
    return pd.concat([control, treatment], ignore_index=True)


def warned(result, experiment="default"):
    return {
        row["measure"]
        for row in result.health
        if row["status"] == "warn" and row["experiment"] in (experiment, "(all)")
    }


# Activity varies so much that a loss of 8% does not show in the events per unit.
UNEVEN = twins(np.tile([4, 4, 4, 4, 60], 60))


@pytest.fixture(scope="module")
def canaries():
    hosts = twins([600] * 3).assign(ok=True)
    cases = {
        "unequal_loss": hosts.assign(ok=~hosts.lost),
        "negative_placeholders": hosts.assign(ms=hosts.ms.mask(hosts.lost, -1)),
        "zero_placeholders": hosts.assign(ms=hosts.ms.mask(hosts.lost, 0)),
        "hosts differ": hosts.assign(
            ok=hosts.index % 100 >= hosts.user_id.map([2, 20, 9, 30, 12, 24].__getitem__)
        ),
    }
    return by_case(cases, where="ok", **RULES)


@pytest.mark.parametrize("measure", ["unequal_loss", "negative_placeholders", "zero_placeholders"])
def test_three_hosts_that_all_hide_their_slowest_events_are_no_win(canaries, measure):
    [row] = [row for row in canaries.decisions if row["experiment"] == measure]
    assert (row["verdict"], warned(canaries, measure)) == ("check_health", {measure})


def test_hosts_that_differ_in_what_a_filter_keeps_are_no_loss(canaries):
    assert warned(canaries, "hosts differ") == set()


def test_a_weight_of_zero_on_one_arms_slowest_rows_is_no_win():
    cases = {
        "one arm": UNEVEN.assign(weight=np.where(UNEVEN.lost, 0, 2)),
        "both arms": UNEVEN.assign(weight=np.where(UNEVEN.index % 12 == 0, 0, 2)),
    }
    result = by_case(cases, weight="weight", **RULES)
    verdicts = {row["experiment"]: row["verdict"] for row in result.decisions}
    assert (verdicts["one arm"], warned(result, "one arm")) == ("check_health", {"unequal_loss"})
    assert warned(result, "both arms") == set()


def test_slow_events_under_a_label_of_their_own_do_not_pass_a_guardrail_by_segment():
    events = twins([10] * 300)
    is_treated = events.variant == "treatment"
    cases = {
        "slower": events.assign(ms=events.ms * np.where(is_treated, 1.2, 1)),
        "no slower": events,
    }
    relabelled = {
        name: rows.assign(page=np.where(rows.lost, "error", "home")) for name, rows in cases.items()
    }
    result = by_case(relabelled, by="page", guardrails=P90 | {"margin": 10, "by": "page"})
    found = {row["experiment"]: row for row in result.decisions}
    assert (found["slower"]["verdict"], found["no slower"]["verdict"]) == ("check_health", "no_harm")
    assert found["slower"]["reason"].startswith("Only the treatment has events of ms where page is 'error'")
