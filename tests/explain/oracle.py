"""The sums that the search reads, in plain numpy. It shares no code with the SQL."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from conq_sql.inference.segment_contrasts import BucketSums

BUCKETS = 100


@dataclass
class Cells:
    """A row for each unit and combination of labels. `codes` has each column's labels as numbers."""

    codes: list
    arm: np.ndarray
    bucket: np.ndarray
    sums: list

    @classmethod
    def of(cls, cell, codes, arm, bucket, values, weights=1.0):
        """`cell` numbers each event's row. The next three are by row, and the rest by event."""
        weights = np.broadcast_to(weights, values.shape)
        events, weight = np.bincount(cell), np.bincount(cell, weights)
        damping = events / (events + 2) / weight
        logs = np.log(np.where(values > 0, values, 1))
        of_logs = [damping * np.bincount(cell, weights * part) for part in (logs, values > 0)]
        return cls(codes, arm, bucket, [weight, np.bincount(cell, weights * values), weight, *of_logs])

    def is_in(self, segment):
        return np.all([self.arm >= 0, *(self.codes[place] == label for place, label in segment)], axis=0)

    def candidates(self, fewest_rows):
        """Everyone, and then each label and pair with so many rows in both arms."""
        found, places = [()], range(len(self.codes))
        for chosen in [*combinations(places, 1), *combinations(places, 2)]:
            keys, shape = self._keys(chosen)
            rows = np.bincount(2 * keys + self.arm, minlength=2 * np.prod(shape)).reshape(*shape, 2)
            found += [
                tuple(zip(chosen, at, strict=True))
                for at in np.argwhere(rows.min(-1) >= fewest_rows).tolist()
            ]
        return found

    def bucket_sums(self, segments, within=(), earlier=()):
        is_kept = self.is_in(within) & ~np.any([self.arm < 0, *map(self.is_in, earlier)], axis=0)
        sums = np.zeros((len(self.sums), len(segments) * 2 * BUCKETS))
        by_places = {}
        for number, segment in enumerate(segments):
            by_places.setdefault(tuple(place for place, _ in segment), []).append(number)
        for places, numbers in by_places.items():
            keys, shape = self._keys(places)
            number_of = np.full(shape, -1)
            for number in numbers:
                number_of[tuple(label for _, label in segments[number])] = number
            own = number_of.ravel()[keys]
            rows = np.flatnonzero(is_kept & (own >= 0))
            at = (own[rows] * 2 + self.arm[rows]) * BUCKETS + self.bucket[rows]
            for total, of_rows in zip(sums, self.sums, strict=True):
                np.add.at(total, at, of_rows[rows])
        return BucketSums(*sums.reshape(len(sums), len(segments), 2, BUCKETS))

    def _keys(self, places):
        shape = [self.codes[place].max() + 1 for place in places]
        keys = (
            np.ravel_multi_index([self.codes[place] for place in places], shape) if places else 0 * self.arm
        )
        return keys, shape
