"""conq's targets. Each is the ratio of two times from one run, so it depends little on the machine."""

from functools import cache

from benchmarks.speed import against_release, cases, dbt_runs, explain_case, power_case
from benchmarks.speed.measure import measure

HEADER = ("Work", "Time", "Compared with", "Its time", "Ratio", "Target", "Met")
FINISHED = 30
TIMELINE_DAYS = (14, 140)


def row(work, seconds, other, other_seconds, target):
    ratio = seconds / other_seconds
    times = f"{seconds:.2f} s", other, f"{other_seconds:.2f} s"
    return work, *times, f"{ratio:.2f}", f"{target:g} or less", "yes" if ratio <= target else "**no**"


def seconds_of(case, *arguments, **options):
    return measure(case, *arguments, **options)["seconds"]


@cache
def peer():
    return seconds_of(cases.peer)


@cache
def in_dbt(run, *arguments):
    """Net of a project with one trivial model."""
    return run(*arguments) - _trivial_run()


_trivial_run = cache(dbt_runs.trivial_run)


def day():
    yield row("Day 30 in dbt, 80 percentiles", in_dbt(dbt_runs.last_day, 0), "The peer", peer(), 1.25)


def first_run():
    yield row("The first run in dbt", in_dbt(dbt_runs.first_run), "The peer", peer(), 4)


def finished():
    beside, alone = (in_dbt(dbt_runs.last_day, count) for count in (FINISHED, 0))
    yield row(f"Day 30 with {FINISHED} finished experiments stored", beside, "With none", alone, 1.3)


def timeline():
    few, many = TIMELINE_DAYS
    for route, timed in {
        "dbt": lambda days: in_dbt(dbt_runs.timeline, days),
        "`analyze`": lambda days: seconds_of(cases.timeline, days),
    }.items():
        yield row(f"A timeline of {many} days in {route}", timed(many), f"One of {few}", timed(few), 11)


def analysis():
    def conq(**options):
        return seconds_of(cases.conq, "integer", **options)

    yield row("`analyze` with exposures", conq(**cases.EXPOSED), "The peer", peer(), 1)
    delta = "The delta method", seconds_of(cases.delta, [0.5], "integer")
    yield row("`analyze` without exposures", conq(), *delta, 1.6)
    yield row("The same with `hash: native`", conq(hash="native"), *delta, 1.05)
    floor = "The floor", seconds_of(cases.query, cases.FLOOR, "integer")
    yield row("The same with quick settings", conq(hash="native", unit_checks=False), *floor, 8.6)


def weights():
    """Both runs read one table, and only one of them reads its sample rates."""
    for route, options in {"without exposures": {}, "with exposures": cases.EXPOSED}.items():
        weighted, plain = (seconds_of(cases.sampled, **options, **keys) for keys in (cases.WEIGHTED, {}))
        yield row(f"`analyze` {route}, weighted", weighted, "Without weights", plain, 1.15)
    weighted, plain = (in_dbt(dbt_runs.last_sampled_day, is_weighted) for is_weighted in (True, False))
    yield row("Day 30 in dbt, weighted", weighted, "Without weights", plain, 1.15)


def strata():
    stratified, segmented = (
        seconds_of(cases.conq, "integer", **{key: cases.TWENTY_LABELS}) for key in ("stratify_by", "by")
    )
    yield row("`analyze` with 20 strata", stratified, "With `by` on that column", segmented, 1.5)


def explain():
    return (row(*pair) for pair in explain_case.comparisons(seconds_of))


def power():
    planned, plain = seconds_of(power_case.plan), seconds_of(cases.conq, "integer")
    yield row("`power`, 3 percentiles and the mean", planned, "`analyze` on the same events", plain, 2)


def _against_release(work, target, timed, *arguments):
    today, released = against_release.seconds_of_both(timed, *arguments)
    yield row(work, today, f"Release {against_release.RELEASE}", released, target)


def start():
    return _against_release("`conq analyze` on 5,000 rows", 0.6, against_release.small_analysis)


def demo():
    return _against_release("`make demo` after set-up", 0.25, against_release.make, "demo")


def test():
    return _against_release("`make test`", 0.65, against_release.make, "test")


# The last takes as long as the commands that it times.
SECTIONS = {
    "targets": (day, first_run, analysis, finished, timeline, start),
    "features": (weights, strata, explain, power),
    "make": (demo, test),
}
