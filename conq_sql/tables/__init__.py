"""conq's compact tables in memory: their keys, columns and checks."""
