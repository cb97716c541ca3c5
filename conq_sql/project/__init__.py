"""Reads and writes a dbt project's tables: through its adapter, from a URL, or as a Python model."""
