"""Reads and writes a dbt project's tables through its own adapter."""
