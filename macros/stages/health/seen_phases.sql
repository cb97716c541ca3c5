{#
    Where `split_changed` warns, the health query also gives each day's `new_units`. SQL has no portable way to cut those
    days into phases, so dbt and Python both do it here, add the setting to the warning, and drop those rows.
#}

{# The columns of those rows that `phases_advice` takes. `gap` has the control's units, and `changed_for` the listed phases. #}
{% macro new_units_columns() %}
    {% do return(["experiment", "metric", "variant", "compared_with", "changed_on", "amount", "gap", "changed_for"]) %}
{% endmacro %}


{# For each experiment and metric among such `rows`, a list of those two and of the words to add to its warning. #}
{% macro phases_advice(rows) %}
    {% set seen = {} %}
    {% for experiment, metric_name, variant, control, date, units, control_units, listed in rows %}
        {% set own = seen.setdefault([experiment, metric_name] | string, {"place": [experiment, metric_name], "days": {}, "listed": listed or ""}) %}
        {% do own.days.setdefault(conq.day_of_text(date[:10]), {}).update({control: control_units | float, variant: units | float}) %}
    {% endfor %}
    {% set advice = [] %}
    {% for own in seen.values() %}
        {% set phases = conq.seen_phases(own.days, own.listed.split() | map("int") | list) %}
        {% do advice.append(own.place + [conq.phases_words(phases)]) if phases[1:] %}
    {% endfor %}
    {% do return(advice) %}
{% endmacro %}


{#
    The phases that fit the new units of some `days`, by day and arm: each with its first `day` and its `split` in percent,
    which is empty if no unit entered. The days that are `listed` begin a phase whatever the units say.
#}
{% macro seen_phases(days, listed) %}
    {% set arms = days.values() | map("list") | sum(start=[]) | unique(case_sensitive=true) | list %}
    {% set dates = (days | list + listed) | unique | sort %}
    {% set totals = [[0] * arms | length] %}
    {% for day in dates %}
        {% set so_far = [] %}
        {% for arm in arms %}{% do so_far.append(totals[-1][loop.index0] + days.get(day, {}).get(arm, 0)) %}{% endfor %}
        {% do totals.append(so_far) %}
    {% endfor %}
    {% set fixed = [] %}
    {% for day in listed %}{% do fixed.append(dates.index(day)) %}{% endfor %}
    {% set cuts = conq.phase_cuts(totals, fixed) %}
    {% set phases = [{"day": none, "split": {}}] if 0 in fixed else [] %}
    {% for first in cuts[:-1] %}
        {% set split = conq.round_split(arms, conq.units_between(totals, first, cuts[loop.index])) %}
        {% if first in fixed or not phases or split != phases[-1].split %}
            {% do phases.append({"day": dates[first], "split": split}) %}
        {% endif %}
    {% endfor %}
    {% do return(phases) %}
{% endmacro %}


{#
    The places at which to cut the days, both ends included, from each arm's running `totals`. Every day begins as a phase,
    and the two neighbours that differ least are joined until all differ by more than chance. The `fixed` cuts stay.
#}
{% macro phase_cuts(totals, fixed) %}
    {% set cuts = range(totals | length) | list %}
    {% set evidence = {} %}
    {% for cut in cuts[1:-1] if cut not in fixed %}
        {% do evidence.update({cut: conq.change_evidence(totals, cut - 1, cut, cut + 1)}) %}
    {% endfor %}
    {# Chance seldom gives this much, and `split_changed` needs more to warn. #}
    {% set enough = 8 + 3 * totals[0] | length %}
    {% for step in range(evidence | length) %}
        {% set cut, least = evidence | dictsort | sort(attribute="1") | first %}
        {% if least < enough or cuts | length > conq.limits().phases + (1 if 0 in fixed else 2) %}
            {% set place = cuts.index(cut) %}
            {% do cuts.remove(cut) %}
            {% do evidence.pop(cut) %}
            {% for near in [place - 1, place] %}
                {% if cuts[near] in evidence %}
                    {% do evidence.update({cuts[near]: conq.change_evidence(totals, cuts[near - 1], cuts[near], cuts[near + 1])}) %}
                {% endif %}
            {% endfor %}
        {% endif %}
    {% endfor %}
    {# A noisy day may have been joined to the wrong side before either side was known. #}
    {% set moved = [0] %}
    {% for cut in cuts[1:-1] %}
        {% set after, options = cuts[loop.index + 1], [] %}
        {% for other in ([cut] if cut in fixed else range(moved[-1] + 1, after)) %}
            {% do options.append([conq.change_evidence(totals, moved[-1], other, after), other]) %}
        {% endfor %}
        {% do moved.append((options | max)[1]) %}
    {% endfor %}
    {% do return(moved + cuts[-1:]) %}
{% endmacro %}


{% macro units_between(totals, first, after) %}
    {% set units = [] %}
    {% for total in totals[after] %}{% do units.append(total - totals[first][loop.index0]) %}{% endfor %}
    {% do return(units) %}
{% endmacro %}


{# The likelihood-ratio statistic for a change of split at a `cut` between two places. #}
{% macro change_evidence(totals, first, cut, after) %}
    {% set both = conq.units_between(totals, first, after) %}
    {% do return(conq.misfit(conq.units_between(totals, first, cut), both) + conq.misfit(conq.units_between(totals, cut, after), both)) %}
{% endmacro %}


{# The same for the arms' `units` against some `shares`. Jinja has no logarithm, and a tiny power stands in for it. #}
{% macro misfit(units, shares) %}
    {% set terms = [] %}
    {% for count in units %}
        {% if count %}
            {% set expected = units | sum * shares[loop.index0] / shares | sum %}
            {% do terms.append(2 * count * ((count / expected) ** 0.0000001 - 1) * 10000000) %}
        {% endif %}
    {% endfor %}
    {% do return(terms | sum) %}
{% endmacro %}


{# The split that a person most likely set for the `arms` to get these `units`. A finer one must fit clearly better. #}
{% macro round_split(arms, units) %}
    {% set labels, counts = [], units | select | list %}
    {% for arm in arms %}{% do labels.append(arm) if units[loop.index0] %}{% endfor %}
    {% if not counts %}
        {% do return({}) %}
    {% endif %}
    {# Shares are in hundredths of a percent. #}
    {% set even = [100 // counts | length * 100] * counts | length %}
    {% set options = [[conq.misfit(counts, even), even]] %}
    {% set largest = counts.index(counts | max) %}
    {% for step, doubt in [[1000, 0], [500, 2], [100, 7], [50, 8], [10, 10], [1, 12]] %}
        {% set shares = [] %}
        {% for count in counts %}
            {% do shares.append(0 if loop.index0 == largest else [(10000 * count / counts | sum / step + 0.5) | int, 1] | max * step) %}
        {% endfor %}
        {% set whole = shares[:largest] + [10000 - shares | sum] + shares[largest + 1:] %}
        {% do options.append([conq.misfit(counts, whole) + doubt, whole]) if whole[largest] > 0 %}
    {% endfor %}
    {% set split = {} %}
    {% for share in (options | sort(attribute="0") | first)[1] %}
        {% do split.update({labels[loop.index0]: share / 100 if share % 100 else share // 100}) %}
    {% endfor %}
    {% do return(split) %}
{% endmacro %}


{# Those phases as keys of an experiment in YAML, and as flags if the command line can spell their labels. #}
{% macro phases_words(phases) %}
    {% set entries, flags = [], [] %}
    {% for phase in phases %}
        {% set pairs = [] %}
        {% for arm, share in phase.split.items() %}{% do pairs.append(arm ~ "=" ~ share) %}{% endfor %}
        {% if not loop.first %}
            {% set date = conq.day_text(phase.day) %}
            {% do entries.append("{start: " ~ date ~ (", split: " ~ conq.split_yaml(phase.split) if pairs else "") ~ "}") %}
            {% do flags.append("--phase " ~ conq.shell_word(date ~ (":" if pairs else "") ~ pairs | join(","))) %}
        {% elif pairs %}
            {% do flags.append("--split " ~ conq.shell_word(pairs | join(","))) %}
        {% endif %}
    {% endfor %}
    {% set labels = phases | map(attribute="split") | map("list") | sum(start=[]) | join %}
    {% do return(
        ". The new units fit " ~ ("`split: " ~ conq.split_yaml(phases[0].split) ~ "` and " if phases[0].split else "")
        ~ "`phases: [" ~ entries | join(", ") ~ "]`"
        ~ ("" if modules.re.search("[,=`]", labels) else ", or on the command line `" ~ flags | join(" ") ~ "`")
    ) %}
{% endmacro %}


{% macro split_yaml(split) %}
    {% set pairs = [] %}
    {% for arm, share in split.items() %}{% do pairs.append(conq.yaml_text(arm) ~ ": " ~ share) %}{% endfor %}
    {% do return("{" ~ pairs | join(", ") ~ "}") %}
{% endmacro %}


{% macro shell_word(text) %}
    {% do return(text if modules.re.fullmatch("[-A-Za-z0-9_=,.:]*", text) else "'" ~ text.replace("'", "'\"'\"'") ~ "'") %}
{% endmacro %}


{# A `health` table with that advice in its warnings, and without the rows of new units. `fetch` gives the rows of a SELECT. #}
{% macro with_phases_advice(health, fetch) -%}
    {%- set rows = conq.from_item(health) -%}
    {%- set advice = conq.phases_advice(fetch(
        "select " ~ conq.new_units_columns() | join(", ") ~ " from " ~ rows ~ " as health where measure = 'new_units' order by variant"
    )) -%}
    {%- set given = conq.columns_of("health", conq.health_columns()) -%}
    {%- set detail -%}
    health.detail || case
        when health.measure <> 'split_changed' or health.status <> 'warn' then ''
        {%- for experiment, metric_name, words in advice %}
        when health.experiment = {{ conq.text_literal(experiment) }} and health.metric = {{ conq.text_literal(metric_name) }} then {{ conq.text_literal(words) }}
        {%- endfor %}
        else ''
    end
    {%- endset -%}
select {{ conq.select_list(conq.health_columns(), dict(given, detail=detail) if advice else given) }}
from {{ rows }} as health
where health.measure <> 'new_units'
{%- endmacro %}
