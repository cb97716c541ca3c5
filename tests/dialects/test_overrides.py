"""A project's own version of a primitive is used wherever conq needs that primitive."""

from conq_sql.job.renderer import Renderer


def test_every_text_goes_through_a_projects_own_text_literal():
    conq = Renderer("snowflake")
    conq.snowflake__text_literal = lambda text: f"N'{text}'"
    assert [conq.text_literal(text) for text in ("load_ms", "", 7, "é")] == [
        "N'load_ms'",
        "N''",
        "N'7'",
        "N'é'",
    ]
    assert "N'1970-01-02'" in conq.day_constant(1)
