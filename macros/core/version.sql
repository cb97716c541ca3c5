{#
    The version of conq that kept results depend on: the release, and a checksum of the SQL that makes the results.
    tests/history/test_version.py gives the new value whenever either changes.
#}
{% macro results_version() %}
    {% do return("0.2.0+bea25ec2") %}
{% endmacro %}
