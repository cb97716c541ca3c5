{# What conq knows of an engine besides its SQL. The engine's file gives only what differs from these. #}
{% macro engine_facts() %}
    {% do return(dict(conq.default__engine_facts(), **adapter.dispatch("engine_facts", "conq")())) %}
{% endmacro %}

{#
    For the SQL:
      inlines_ctes            whether it may work out a CTE once for each use
      not_materialized        what follows the AS of a CTE to have it do so
      evaluated_once          what ends a SELECT to keep its expressions from being copied into their uses
      replicates_per_row      how many of the bootstrap's replicates are columns of one row
      sums_sorted_rows        whether sorting rows pays, before they are summed into many columns
      numbers_labels          whether events are joined and grouped quicker with one number for their units' labels
      small_integers          by their bytes, the types that make its joins quicker than "integer" does
      skips_sorted_rows       whether a table keeps its rows in the order of their insert, and a filter skips blocks of them
      overwrite_settings      the statements after which INSERT OVERWRITE leaves the other partitions alone
      add_columns             how one ALTER TABLE adds two columns, each a {}; none if it takes one at a time
      text_bytes, long_text   if the type "text" has a limit: that limit, and the type for longer texts
      too_large               patterns for its refusals of a statement's size, each with its own setting of that limit
      scratch_table           how a statement opens that creates the table {} for one analysis
      table_format            what follows that, before the AS
      after_staging           a statement that makes that table, or a temporary one, quick to read
      array_items             what goes after FROM to read the structs in the array {}, each as p
    For dbt:
      list_tables             a query whose rows name at least conq's tables in the schema {}
      describes_queries       whether its adapter can tell the types of a SELECT
      describe_query          or else a query whose second column has them, with {} for the SELECT
      describe_table          a query of the columns and types of the table {}, if its adapter takes structs apart
      caches_views            whether dbt tracks which views depend on a table
      python_on_dbt           the major versions of dbt that run its Python models
      runs_python_locally     whether those run in dbt's own process
      has_plain_cursor        whether its adapter gives a cursor, which is many times quicker than dbt's own tables
    For Python, which reads them in conq_sql/job/dialects.py:
      parent                  the engine whose primitives it falls back on, as its dbt adapter does
      drivers                 the packages of its DB-API drivers
      version_word            if the parent's drivers reach it too, a word by which `version()` gives it away
      version_below           and a bound on the version number that they report
      url_scheme, url_package SQLAlchemy's name for it, and what to install for that
      type_codes              by the name of a type that conq tells apart, its drivers' codes for it
      exact_ids               a pattern for how its drivers describe integers and UUIDs
      has_temporary_tables    whether to try to make one
      has_script_tables       whether a script can make one, even if a single statement cannot
      shares_reads            whether fewer reads of the events are worth more work for each event
      needs_rollback          whether a refused statement spoils the transaction
      not_a_time              a pattern for its error about a time of another type, if `epoch_us` has none
#}
{% macro default__engine_facts() %}
    {% do return({
        "inlines_ctes": true, "not_materialized": "", "evaluated_once": "", "replicates_per_row": 50,
        "sums_sorted_rows": false, "numbers_labels": false, "small_integers": {}, "skips_sorted_rows": false,
        "overwrite_settings": [], "add_columns": none, "text_bytes": none, "long_text": none,
        "too_large": {}, "table_format": "",
        "list_tables": "select table_name from information_schema.tables where lower(table_name) like 'conq%'",
        "scratch_table": "create table {}", "after_staging": none, "array_items": none,
        "describes_queries": false, "describe_query": none, "describe_table": none, "caches_views": false,
        "python_on_dbt": [], "runs_python_locally": false, "has_plain_cursor": false,
        "parent": none, "drivers": [], "version_word": none, "version_below": none,
        "url_scheme": none, "url_package": none, "type_codes": {}, "exact_ids": none,
        "has_temporary_tables": true, "has_script_tables": false, "shares_reads": true,
        "needs_rollback": false, "not_a_time": none,
    }) %}
{% endmacro %}
