"""Sets the image cache's estimated effect beside the one that the data were made with."""

from pathlib import Path

import duckdb

from conq_sql.demo import true_pct_diff

QUERY = """
    select quantile, sequential_pct_low, sequential_pct_high
    from conq_effects
    where experiment = 'image_cache' and metric = 'load_ms' and dimension = 'overall'
        and quantile in (0.5, 0.9)
    order by quantile
"""

with duckdb.connect(Path(__file__).with_name("shop.duckdb"), read_only=True) as connection:
    truths = [
        f"{true_pct_diff(level):+.1f}% at P{level * 100:.0f} "
        f"({'inside' if low <= true_pct_diff(level) <= high else 'OUTSIDE'} its interval)"
        for level, low, high in connection.execute(QUERY).fetchall()
    ]
print(f"The truth of image_cache: {', '.join(truths)}.")
