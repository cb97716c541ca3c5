"""From what a user asks for to a checked job, and the SQL that the macros write for it."""
