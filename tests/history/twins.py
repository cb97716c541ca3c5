"""A pipeline whose source changes from day to day, held to one that sees only its last state."""

from tests.history.pipelines import QuickPipeline
from tests.support.events import assert_same_rows
from tests.support.history import QUICK


class Twins:
    def __init__(self):
        self.daily, self.variables, self.sources = QuickPipeline(), {}, {}

    def configure(self, **variables):
        self.variables = {"conq_settings": QUICK, **variables}

    def load(self, **frames):
        self.sources |= frames
        self.daily.load(**frames)

    def run(self, **options):
        self.daily.run(self.variables, **options)
        return self

    def assert_equal_to_a_first_run(
        self, tables=("conq_sketch", "conq_unit_days", "conq_cdf", "conq_health")
    ):
        fresh = QuickPipeline()
        fresh.load(**self.sources)
        fresh.run(self.variables)
        for table in tables:
            assert_same_rows(self.daily.table(table), fresh.table(table))
        return fresh
