version: 2

macros:
  - name: preview_run
    description: Logs which days a run would read and replace, and whether it would be refused. It writes nothing.
    arguments:
      - {name: full_refresh, description: Whether to plan as for --full-refresh.}
  - name: erase_units
    description: Deletes units from every table that holds ids.
    arguments:
      - {name: units, description: A list of ids.}
      - {name: query, description: "In place of units: a SELECT of one column of ids."}
      - {name: unit_type, description: "The kind of unit that the ids are, where the exposures have several."}
