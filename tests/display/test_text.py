import pytest

from conq_sql.display.text.values import WITHHELD, amount, interval, percent, printable, probability


@pytest.mark.parametrize(
    ("write", "value", "expected"),
    [
        (amount, 100.0, "100"),
        (amount, 30_000.4, "30,000"),
        (amount, 402.84, "402.8"),
        (amount, -0.012344, "-0.01234"),
        (amount, 1e300, "1e+300"),
        (amount, 1e-300, "1e-300"),
        (percent, 4.04, "+4.0%"),
        (percent, -0.6, "-0.60%"),
        (percent, 0.0012, "+0.0012%"),
        (percent, 1234.0, "+1,234%"),
        (percent, 2.2250738585072014e-308, "+0%"),
        (probability, 0.0, "<0.0001"),
        (probability, 0.0312, "0.031"),
        *((write, float("nan"), WITHHELD) for write in (amount, percent, probability)),
    ],
)
def test_numbers(write, value, expected):
    assert write(value) == expected


def test_an_interval_can_be_open_on_one_side():
    assert interval("+1%", WITHHELD) == "+1% or more"
    assert interval(WITHHELD, "-1%") == "-1% or less"
    assert interval(WITHHELD, WITHHELD) == WITHHELD


def test_printable_spells_out_control_characters_only():
    assert printable("\x1b[2J\r\x9b\u202e\ud800") == r"\x1b[2J\r\x9b\u202e\ud800"
    assert printable("café 日本 \\ [b]") == "café 日本 \\ [b]"
