"""A flag that is given twice is paired or combined where that has one meaning, and is otherwise refused."""

from collections.abc import Iterator

import click

from conq_sql.cli.help import CommandWithHelp

# Flags that say something of each value, and that are paired with the values in order when repeated.
_PAIRED = ("better", "per_unit", "value_unit", "denominator", "cap", "cap_quantile", "covariate")
# The name of a metric whose value another has too.
_NAMES = {
    "per_unit": "{text} of {value}",
    "denominator": "{value} / {text}",
    "cap": "{value} capped at {text}",
    "cap_quantile": "{value} capped at quantile {text}",
}
_VALUES = ("value", "expression")
_LISTS = ("quantiles", "split", "thresholds")
_FILTERS = ("where", "exposure_where")


class Command(CommandWithHelp):
    """click would let the last of two flags win."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        said = list(self._said(args))
        texts: dict[str, list[str]] = {}
        for name, text in said:
            texts.setdefault(name, []).append(text)
        rest = super().parse_args(ctx, args)
        for option in self.params:
            name = option.name or ""
            own = list(dict.fromkeys(texts.get(name, ())))
            if len(own) < 2 or option.multiple:
                continue
            if name in _PAIRED:
                _pair(ctx, option, said)
            elif name in _FILTERS:
                _refuse_if_ambiguous(option, said)
                # A line break ends any comment.
                ctx.params[name] = " and ".join(
                    f"({text}\n)" if "--" in text else f"({text})" for text in own
                )
            elif name in _LISTS:
                _refuse_if_ambiguous(option, said)
                joined = ", ".join(own)
                ctx.params[name] = option.callback(ctx, option, joined) if option.callback else joined
            else:
                raise click.UsageError(
                    f"{option.opts[0]} is given as {own[0]!r} and as {own[1]!r}. Give it once."
                )
        return rest

    def _said(self, args: list[str]) -> Iterator[tuple[str, str]]:
        """Each flag in order, by its argument's name, with its text; a switch has itself."""
        options = {flag: one for one in self.params for flag in (*one.opts, *one.secondary_opts)}
        words = iter(args)
        for word in words:
            if word == "--":
                return
            flag, equals, text = word.partition("=")
            if isinstance(option := options.get(flag), click.Option):
                yield option.name or "", flag if option.is_flag else text if equals else next(words, "")


def _pair(ctx: click.Context, option: click.Parameter, said: list[tuple[str, str]]) -> None:
    """Makes each value a metric with keys of its own. An empty text leaves the key out."""
    params, key = ctx.params, option.name or ""
    values = [(name, text) for name, text in said if name in _VALUES]
    texts = [text for name, text in said if name == option.name]
    if len(texts) != len(values):
        raise click.UsageError(
            f"{option.opts[0]} is given {len(texts)} times, and --value or --expression {len(values)}. "
            "Give it once for all of them, or once for each in the same order."
        )
    metrics = params["value"] if params.get("expression") is None else [{name: text} for name, text in values]
    for metric, text, (_, measured) in zip(metrics, texts, values, strict=True):
        metric[key] = option.type_cast_value(ctx, text) if text else None
        if text and key in _NAMES and [other for _, other in values].count(measured) > 1:
            metric["name"] = _NAMES[key].format(text=text, value=measured)
    params |= {"value": metrics, "expression": None, key: None}


def _refuse_if_ambiguous(option: click.Parameter, said: list[tuple[str, str]]) -> None:
    if option.name in ("where", "thresholds") and sum(name in _VALUES for name, _ in said) > 1:
        raise click.UsageError(
            f"With several values, two {option.opts[0]} flags could be for one value each or for all. "
            "Join them into one, or run the command once for each value."
        )
