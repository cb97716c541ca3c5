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
}


def colour_of(tone: str) -> str:
    return TONES.get(tone, MUTED)
