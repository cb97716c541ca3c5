"""`conq init`: looks at the tables of a dbt project, and proposes the vars that describe them."""
