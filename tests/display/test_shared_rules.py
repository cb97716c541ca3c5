"""What the report, `conq init` and the health checks must agree on."""

import pytest
import yaml

from conq_sql.display.text.vocabulary import is_duration
from conq_sql.display.text.yaml_text import yaml_text
from conq_sql.escapes import printable
from conq_sql.job.renderer import renderer_for
from conq_sql.project.proposal import names

LABELS = [
    "new-ui",
    "v1.2",
    "_a",
    "No",
    "1e3",
    "",
    "it's",
    'a "b" \\n',
    "a: b, #c",
    "two\nlines",
    "😀\x1b[0m",
    "a\u2028b",
]


@pytest.mark.parametrize("label", LABELS)
def test_yaml_reads_back_a_label_as_it_is_shown(label):
    shown = printable(renderer_for().split_yaml({label: 1}))
    assert shown == f"{{{yaml_text(label)}: 1}}"
    assert yaml.safe_load(shown) == {label: 1}


@pytest.mark.parametrize("name", ["render_micros", "query_ns", "paint_msec", "fid", "queue_mins"])
def test_a_name_with_a_unit_of_time_is_a_duration(name):
    unit = names.value_unit(name)
    assert unit
    assert is_duration(name)
