"""Made-up experiments with six columns, in which one pair of OS and network may be slower."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import ndtr

from benchmarks.calibration.scenarios import Population

# By column: each label's share of the users, and how much the labels' own speeds differ on the log scale.
_MODELS = 1 / np.arange(1, 2001)
COLUMNS = {
    "os": ({"ios": 0.45, "android": 0.22, "windows": 0.2, "mac": 0.13}, 0.2),
    "network": ({"wifi": 0.5, "4g": 0.28, "5g": 0.12, "3g": 0.1}, 0.4),
    "country": ({f"c{n}": 1 / 12 for n in range(12)}, 0.1),
    "version": ({f"v{n}": share for n, share in enumerate([0.4, 0.3, 0.15, 0.1, 0.05])}, 0),
    "page": ({"home": 0.45, "video": 0.3, "search": 0.25}, 0.1),
    "model": ({f"m{n}": share for n, share in enumerate(_MODELS / _MODELS.sum())}, 0),
}
PAIR = {"os": "android", "network": "3g"}
ARMS = ("control", "treatment")


@dataclass(frozen=True)
class Slowdown:
    """A share of the events, chosen at random, is multiplied by a factor."""

    factor: float = 1
    share: float = 1

    def draw(self, rng, count):
        return np.where(rng.random(count) < self.share, self.factor, 1)


@dataclass(frozen=True)
class Trial:
    name: str
    pair: Slowdown = Slowdown()
    everyone: Slowdown = Slowdown()
    population: Population = field(default_factory=Population)
    treatment_share: float = 0.5
    zeros: float = 0
    users: int = 40_000
    repeats: int = 400

    def draw(self, rng):
        """The users' arms and the codes of their labels, and the events' users and values."""
        arm = (rng.random(self.users) < self.treatment_share).astype(int)
        codes, speed = {}, np.zeros(self.users)
        for column, (shares, _) in COLUMNS.items():
            codes[column] = rng.choice(len(shares), self.users, p=list(shares.values()))
            speed += speeds(column)[codes[column]]
        values, user = self.population.draw(rng, self.users, 1)
        values *= rng.random(len(user)) >= self.zeros
        is_treated, in_pair = arm[user] == 1, is_in(PAIR, codes)[user]
        factors = self.everyone.draw(rng, len(user)) * np.where(in_pair, self.pair.draw(rng, len(user)), 1)
        return arm, codes, user, values * np.exp(speed[user]) * np.where(is_treated, factors, 1)

    def events(self, rng):
        arm, codes, user, values = self.draw(rng)
        labels = {column: np.array(list(COLUMNS[column][0]))[codes[column][user]] for column in COLUMNS}
        return pd.DataFrame(
            {"user_id": user, "variant": np.array(ARMS)[arm[user]], "load_ms": values, **labels}
        )

    def true_percent(self, levels):
        """The pair's true effect, for log-normal values and no slowdown of everyone."""
        grid, spread = (
            np.linspace(-6, 8, 14_001),
            np.hypot(self.population.between_users, self.population.within_users),
        )
        others = [column for column, (_, reach) in COLUMNS.items() if reach and column not in PAIR]
        centres = sum(np.meshgrid(*map(speeds, others))).ravel()
        shares = np.prod(np.meshgrid(*(list(COLUMNS[one][0].values()) for one in others)), axis=0).ravel()
        control, slowed = (
            ndtr((grid[:, None] - centres - shift) / spread) @ shares
            for shift in (0, np.log(self.pair.factor))
        )
        treatment = (1 - self.pair.share) * control + self.pair.share * slowed
        return 100 * np.expm1(np.interp(levels, treatment, grid) - np.interp(levels, control, grid))


def speeds(column):
    shares, reach = COLUMNS[column]
    return np.linspace(-reach, reach, len(shares))


def is_in(labels, codes):
    return np.all(
        [codes[column] == list(COLUMNS[column][0]).index(text) for column, text in labels.items()], axis=0
    )
