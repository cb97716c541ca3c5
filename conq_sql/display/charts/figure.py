"""The effect chart as a picture, for notebooks and slides."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from conq_sql.display.charts.captions import effect_key, finding_title, mean_key, warnings_beside
from conq_sql.display.charts.data import point_rows
from conq_sql.display.charts.effect import effect_chart, natural_scale
from conq_sql.display.charts.means import mean_chart
from conq_sql.display.charts.parts import VegaSpec, whole
from conq_sql.display.text.finding import Finding
from conq_sql.display.text.remarks import Remark, remark_list
from conq_sql.display.text.segments import contrasts
from conq_sql.display.text.summary import families, findings
from conq_sql.display.text.values import sentence
from conq_sql.errors import ConqError, listing
from conq_sql.files.output import replacing
from conq_sql.job.macros import macros_for
from conq_sql.tables.results import ResultTables

CHOICES = ("experiment", "metric", "treatment", "dimension", "segment")
_WIDTH = 700
_MOST_CHARTS = 12


@dataclass(frozen=True, repr=False)
class Figure:
    """Shows itself in a notebook. `spec` is its Vega-Lite definition, data included."""

    spec: VegaSpec

    def to_svg(self) -> str:
        import vl_convert  # Large, and needed only to draw.

        return vl_convert.vegalite_to_svg(self.spec)

    def to_png(self, scale: float = 2) -> bytes:
        import vl_convert

        return vl_convert.vegalite_to_png(self.spec, scale=scale)

    def save(self, path: str | os.PathLike[str], *, scale: float = 2) -> Path:
        """Write a PNG or an SVG, as the name ends. `scale` multiplies a PNG's pixels."""
        suffix = Path(path).suffix.lower()
        if suffix not in (".png", ".svg"):
            raise ConqError(f"Cannot save a figure as {os.fspath(path)!r}. End the name in .png or .svg.")
        with replacing(path) as draft:
            draft.write_bytes(self.to_png(scale) if suffix == ".png" else self.to_svg().encode())
        return Path(path).expanduser()

    def _repr_png_(self) -> tuple[bytes, dict[str, Any]]:
        return self.to_png(), {"width": _WIDTH + 100}

    def __repr__(self) -> str:
        return "<conq figure: .save('effect.png') or .save('effect.svg') writes it>"


def figure(
    result: ResultTables,
    *,
    experiment: str | None = None,
    metric: str | None = None,
    treatment: str | None = None,
    dimension: str | None = None,
    segment: str | None = None,
) -> Figure:
    """The effect against the percentile, one chart per matching comparison.

    Without `dimension` or `segment`, it shows whole populations.

        result.plot(metric="load_ms").save("effect.png")
        result.plot(dimension="device").save("devices.svg")
    """
    wanted = {"experiment": experiment, "metric": metric, "treatment": treatment}
    found = findings(result)
    chosen = _matching(found, wanted | {"dimension": dimension, "segment": segment})
    if dimension is None and segment is None:
        chosen = [finding for finding in chosen if finding.comparison.is_overall] or chosen
    if not chosen:
        raise ConqError("The result has no comparisons to plot. Analyse events from at least two arms.")
    if len(chosen) > _MOST_CHARTS:
        raise ConqError(
            f"{len(chosen):,} comparisons match, and a figure holds {_MOST_CHARTS}. Choose with experiment=, "
            "metric=, treatment=, dimension= or segment=, or see them all with result.report()."
        )
    warnings = remark_list(result.health, "warn")
    charts = [
        _titled_chart(finding, warnings, _contrast(finding, found) + result.assumptions) for finding in chosen
    ]
    spec = whole({"vconcat": charts, "spacing": 36, "padding": 16})
    del spec["data"]
    return Figure(spec)


def _matching(found: list[Finding], wanted: dict[str, str | None]) -> list[Finding]:
    for name, value in wanted.items():
        if value is None:
            continue
        present = dict.fromkeys(getattr(finding.comparison, name) for finding in found)
        label = macros_for().matching_label(macros_for().given_label(value), present)
        if label not in present:
            raise ConqError(f"There is no {name} {label!r} to plot. Choose from {listing(present)}.")
        found = [finding for finding in found if getattr(finding.comparison, name) == label]
    return found


def _contrast(finding: Finding, found: list[Finding]) -> list[str]:
    """For a segment, whether its effect differs from those of the others."""
    family = next(family for family in families(found) if finding in family)
    contrast = contrasts(family).get(finding.comparison.dimension)
    return [f"{sentence(contrast.text)}."] if contrast else []


def _titled_chart(finding: Finding, warnings: list[Remark], remarks: list[str]) -> VegaSpec:
    each = finding.comparison
    if each.shows_means:
        chart, key = mean_chart(finding), mean_key(finding)
    else:
        chart, key = effect_chart(finding, finding.alpha, natural_scale(each)), effect_key(finding)
        chart["data"] = {"values": point_rows(finding)}
    own = warnings_beside(each, warnings)
    return chart | {"width": _WIDTH, "title": finding_title(finding, own, [*remarks, key])}
