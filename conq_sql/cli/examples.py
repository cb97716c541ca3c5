"""The example that opens each command's help. They all run on the files of `conq demo --write`."""

_POWER = r"""# How long must a test run to detect a 5% change, if it is read daily?
conq power page_loads.csv --unit user_id --value load_ms --time loaded_at \
    --end 2026-02-28 --better lower --effect 5 --sequential"""

_ANALYZE = r"""# Is P90 faster, without P50 being more than 10% slower?
conq analyze page_loads.csv --unit user_id --value load_ms --better lower \
    --time loaded_at --exposures exposures.csv --variant variant \
    --exposure-time exposed_at --planned-days 14 \
    --primary quantile=0.9 --guardrail quantile=0.5,margin=10"""

_EXPLAIN = r"""# For whom did it get slower?
conq explain page_loads.csv --unit user_id --value load_ms --better lower \
    --time loaded_at --exposures exposures.csv --variant variant \
    --exposure-time exposed_at --by os --by network --by country"""

_AA = r"""# How often would these events show an effect where there is none?
conq aa page_loads.csv --unit user_id --value load_ms --splits 50"""

_SQL = r"""# Print the query for a table that has a row for each event, with its arm.
conq sql events --dialect snowflake --unit user_id --variant variant \
    --value load_ms"""

_DEMO = """# See a result, and then save its data to try the other commands on.
conq demo
conq demo --write conq-demo"""

_INIT = """# Propose the vars for a project with the models page_loads and exposures.
conq init --project-dir . --events page_loads --exposures exposures"""

_INFER = """# After dbt build, write the effects and the verdicts to the warehouse.
conq infer --project-dir ."""

_REPORT = """# After conq infer, write one page with every experiment.
conq report --project-dir . --output report.html"""

DEMO_STEPS = (_POWER, _ANALYZE, _EXPLAIN)
EXAMPLES = {
    "aa": _AA,
    "analyze": _ANALYZE,
    "demo": _DEMO,
    "explain": _EXPLAIN,
    "infer": _INFER,
    "init": _INIT,
    "power": _POWER,
    "report": _REPORT,
    "sql": _SQL,
}
