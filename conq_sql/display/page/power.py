"""A power analysis in a notebook, with its chart between the tables and the plan."""

import base64
from dataclasses import replace

from conq_sql.display.charts.power import has_a_chart, power_figure
from conq_sql.display.page.notebook import blocks_as_html
from conq_sql.display.text.power_digest import closing, findings
from conq_sql.tables.power import PowerTables


def power_html(result: PowerTables) -> str:
    chart = ""
    if has_a_chart(result, result.primary.metric):
        # As an image, the chart can run no script, whatever its labels hold.
        picture = base64.b64encode(power_figure(result, result.primary.metric).to_svg().encode()).decode()
        words = "The minimum detectable effect by day"
        chart = f'<img alt="{words}" style="max-width: 100%" src="data:image/svg+xml;base64,{picture}">'
    # The remarks are among the closing blocks, so that the plan comes last.
    silent = replace(result, health=[], notes=[])
    return blocks_as_html(findings(result), silent) + chart + blocks_as_html(closing(result), silent)
