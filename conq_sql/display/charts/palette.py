"""Colours for charts and pages.

Regressions are red and improvements green, as in the paper, in shades that stay apart under colour
blindness. No meaning rests on colour alone: a word and an arrow go with it.
"""

INK = "#1f2933"
MUTED = "#5f6b7a"
RULE = "#e4e7eb"
BAND = "#cfd6de"
INTERVAL = "#9aa6b4"
THRESHOLD = "#7b3fa0"
CONTROL = "#7b8794"
TREATMENT = "#1f4fa3"

TONES = {
    "worse": "#c8440a",
    "better": "#007c85",
    "higher": "#7d1f6a",
    "lower": "#0074c8",
    "unknown": "#8a6100",
    "doubt": "#7a6a45",
}
PAPER = "white"

# Each colour above by its name in the report's styles, with what takes its place in the dark theme.
THEMED = {
    "paper": (PAPER, "#1b212a"),
    "ink": (INK, "#e7ebf0"),
    "muted": (MUTED, "#a3aebc"),
    "rule": (RULE, "#323b47"),
    "band": (BAND, "#3c4756"),
    "interval": (INTERVAL, "#66748a"),
    "threshold": (THRESHOLD, "#c79be6"),
    "control": (CONTROL, "#99a4b1"),
    "treatment": (TREATMENT, "#8ab4f8"),
    "worse": (TONES["worse"], "#ff9466"),
    "better": (TONES["better"], "#4fd1c5"),
    "higher": (TONES["higher"], "#ec9ddb"),
    "lower": (TONES["lower"], "#6cbcf8"),
    "unknown": (TONES["unknown"], "#f0c05a"),
    "doubt": (TONES["doubt"], "#c9b98f"),
}


def colour_of(tone: str) -> str:
    return TONES.get(tone, MUTED)
