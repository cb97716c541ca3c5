{#
    Narrows a plan to the days that would come out differently from how they are stored.

    Each metric and experiment keeps `day_checksums` in the manifest: for each day of its lookback, one checksum of the
    source's rows and one of the units that the day was counted with. A day whose two checksums still hold is skipped.
      sources  by scan, the result of `checked_days`
      units    by what assigns them, experiment and day of first exposure, the units' checksums; none if not known yet
    The narrowed plan also has `outcomes` by scan: for each metric, the days that are `read` for it, and its
    `experiments`, each with the result of `compare_days`.
#}
{% macro changed_days_only(plan, run, sources, units) %}
    {% set load = dict(plan, events=[], scans=[], pre_scans=[], reads={}, outcomes={}) %}
    {% for key, window in plan.windows.items() %}
        {% set outcomes = conq.scan_outcomes(plan, run, window, sources[key], units) %}
        {% for name, outcome in outcomes.items() %}
            {% do conq.add_day_sets(load.events, name, outcome.ranges, window.metrics[name].and_others) %}
        {% endfor %}
        {% do load.outcomes.update({key: outcomes}) %}
        {% if outcomes.values() | map(attribute="ranges") | map("dictsort") | sum(start=[]) | selectattr("1") | list %}
            {% do load["pre_scans" if window.is_pre else "scans"].append(window.scan) %}
        {% endif %}
        {% if outcomes.values() | selectattr("read") | list %}
            {% do load.reads.update({key: conq.narrowed_scan(window, outcomes, sources[key])}) %}
        {% endif %}
    {% endfor %}
    {% do return(load) %}
{% endmacro %}


{# The first day of a scan whose checksums are needed, to compare in this run or to keep for the next. #}
{% macro first_checked_day(plan, window) %}
    {% set days = [conq.next_lookback_start(plan, window)] %}
    {% for name, own in window.metrics.items() %}
        {% for experiment, progress in plan.stored.progress.get(name, {}).items() if experiment in own.ranges %}
            {% do days.append(progress.day_checksums.split()[1] | int) if progress.day_checksums %}
        {% endfor %}
    {% endfor %}
    {% do return(days | min) %}
{% endmacro %}


{% macro next_lookback_start(plan, window) %}
    {# Without times on both sides all days are open to change, but only so many checksums are kept. #}
    {% set days = plan.job.settings.lookback_days if window.scan.timed else conq.most_checked_days() - 1 %}
    {% do return([(window.source.watermark or 0) - days, 1] | max) %}
{% endmacro %}


{# The most days that `day_checksums` holds, so that it fits a text column on Redshift. #}
{% macro most_checked_days() %}
    {% do return(100) %}
{% endmacro %}


{# The copy of a scan whose rows give the checksums of the days from one on. #}
{% macro scan_to_check(job, window, first_day) %}
    {% set scan = window.scan %}
    {% if window.is_pre and not conq.has_exposure_times(job) %}
        {% set last_start = job.experiments.values() | map(attribute="first_day") | select | max | default(1) %}
        {% do return(conq.replaced(scan, {"skipped_days": [[last_start, none]]})) %}
    {% endif %}
    {% set from_day = first_day - window.cuped_days %}
    {% set is_whole = not scan.time or from_day <= [scan.first_day or 0, 1] | max %}
    {% do return(scan if is_whole else conq.replaced(scan, {"skipped_days": [[scan.first_day or 1, from_day - 1]]})) %}
{% endmacro %}


{#
    A scan's `days` from the rows of `day_checksums_select`, each with its `rows`, `checksum` and first `partition`, and
    any `samples` of them. Its `minutes` are rows for `common_minutes`.
#}
{% macro checked_days(first_day, rows) %}
    {% set days = {} %}
    {% set samples = {} %}
    {% set minutes = [] %}
    {% for row in rows %}
        {% set day = row[0] | int %}
        {% set others = days.get(day, {"rows": 0, "checksum": 0, "partition": none}) %}
        {% set partitions = [row[3], others.partition] | reject("none") | list %}
        {% do days.update({day: {
            "rows": others.rows + row[1] | int, "checksum": others.checksum + row[2] | int,
            "partition": partitions | min if partitions else none,
        }}) %}
        {% do minutes.append([row[4], row[1], 1]) if day %}
        {% do samples.update({day: row[5:] | map("int") | join(" ")}) if row[5:] and day %}
    {% endfor %}
    {% do return({"first_day": first_day, "days": days, "samples": samples, "minutes": minutes}) %}
{% endmacro %}


{# By metric of one scan: the `ranges` of days to load by experiment, the days `read`, and its `experiments`. #}
{% macro scan_outcomes(plan, run, window, source, units) %}
    {% set job = plan.job %}
    {% set everyone = conq.all_label() %}
    {% set outcomes = {} %}
    {# The metrics of a scan are mostly in one state, and each call of a macro costs dbt time. #}
    {% set known = {} %}
    {% for name, own in window.metrics.items() %}
        {% set experiments = {} %}
        {% set planned = plan.progress.get(name, {}) %}
        {% for experiment, ranges in own.ranges.items() if ranges and not (window.is_pre and experiment == everyone) %}
            {% set wanted = planned.get(experiment) or planned[everyone] %}
            {% set stored = conq.stored_progress(job, plan.stored, name, experiment) %}
            {% set cause = conq.cause_to_load_all(plan, run, stored, wanted) %}
            {% set state = [experiment, ranges, wanted.rules, cause, "" if cause else stored.day_checksums] %}
            {% if state | string not in known %}
                {% set now = conq.current_checksums(plan, window, source, units, name, experiment, ranges, wanted) %}
                {% do known.update({state | string: conq.compare_days(now, state[-1], cause, units is not none)}) %}
            {% endif %}
            {% do experiments.update({experiment: known[state | string]}) %}
        {% endfor %}
        {% set loads = conq.pre_days_to_load(plan, window, name, experiments) if window.is_pre
            else conq.days_to_load(job, own.ranges, experiments) %}
        {% do outcomes.update({name: dict(loads, experiments=experiments)}) %}
    {% endfor %}
    {% do return(outcomes) %}
{% endmacro %}


{# Why none of a metric's days in an experiment can be skipped; none if some may be. #}
{% macro cause_to_load_all(plan, run, stored, wanted) %}
    {% if not stored %}
        {% do return("first load") %}
    {% elif run.rebuild or run.full_refresh %}
        {% do return("rebuild") %}
    {% elif plan.copies or stored.features != wanted.features or not conq.counts_alike(stored, wanted) %}
        {% do return("changed configuration") %}
    {% elif (stored.loaded_by or "") < plan.stored.last_erasure %}
        {% do return("erased units") %}
    {% endif %}
    {% do return(none if stored.day_checksums else "no checksums yet") %}
{% endmacro %}


{#
    What one experiment's days would be counted from now. For each day that has rows or new units, or had rows, `days`
    has the two checksums. `settings` is a digest of all else that shapes the rows and that their counting rules leave out.
#}
{% macro current_checksums(plan, window, source, units, name, experiment, ranges, wanted) %}
    {% set job, scan = plan.job, window.scan %}
    {% set by_day = (units or {}).get(scan.assigned_by, {}).get(experiment if job.exposures else "", {}) %}
    {% set first_day = [source.first_day,
        ranges | selectattr("1", "ne", 0) | map("first") | min | default(1), 1] | max %}
    {% set seen = window.source.has | list + source.days | list + by_day | list
        + plan.stored.source_rows.get(name, {}) | list %}
    {% set days = {} %}
    {% for day in conq.days_in(seen, ranges) if day >= first_day or not day %}
        {% set first, last = conq.source_days_of(job, window, experiment, day, day) %}
        {% set of_rows = source.days.items() | selectattr("0", "ge", first) | selectattr("0", "le", last)
            | map(attribute="1.checksum") | sum + window.source.has.get(day, 0) %}
        {# An event without a time column counts for a unit exposed on any day. #}
        {% set of_units = (by_day.items() | selectattr("0", "le", day) if scan.time else by_day.items())
            | map("last") | sum %}
        {% do days.update({day: [(of_rows % 999999999989) | string, (of_units % 999999999989) | string]}) %}
    {% endfor %}
    {% set needs_times = not scan.timed and (conq.any_experiment_has(job, "first_day")
        or conq.any_experiment_has(job, "last_day")) %}
    {% set settings = [scan.key, wanted.rules, ranges[-1][1], needs_times]
        + job.unit_dimensions | map(attribute="name") | list %}
    {% do return({"settings": conq.digest(settings)[:8], "first_day": first_day, "days": days, "ranges": ranges}) %}
{% endmacro %}


{# The first and last day of the source's rows from which an experiment's days `first` to `last` are counted. #}
{% macro source_days_of(job, window, experiment, first, last) %}
    {% if not window.is_pre %}
        {% do return([first, last]) %}
    {% elif conq.has_exposure_times(job) %}
        {% do return([[first - window.cuped_days, 1] | max, last]) %}
    {% endif %}
    {% do return(conq.days_before_start(window, conq.experiment_named(job, experiment).first_day or 1)) %}
{% endmacro %}


{% macro days_before_start(window, start) %}
    {% do return([[start - window.cuped_days, 1] | max, start - 1]) %}
{% endmacro %}


{#
    Compares the checksums of `now` with the stored text. To `now` it adds the days that are `changed`, and the day that
    they are `known_from`: all days before it are loaded. That is none if there is a `cause` to load every day.
#}
{% macro compare_days(now, text, cause, knows_units) %}
    {% set words = text.split() %}
    {% if cause or words[0] != now.settings %}
        {% do return(dict(now, cause=cause or "changed configuration", known_from=none, changed=[], retried=[])) %}
    {% endif %}
    {% set before = {} %}
    {% for word in words[2:] %}{% do before.update({word.split(":")[0] | int: word.split(":")[1:]}) %}{% endfor %}
    {% set compared = 2 if knows_units else 1 %}
    {% set changed = [] %}
    {% for day in now.days | list + before | reject("in", now.days) | list %}
        {% do changed.append(day) if now.days.get(day, ["0", ""])[:compared] != before.get(day, [])[:compared] %}
    {% endfor %}
    {% set retried = before.items() | selectattr("1", "eq", ["?"]) | map("first") | list %}
    {% set known_from = [words[1] | int, now.first_day] | max %}
    {# The days before an experiment's own ranges must not make others load them. #}
    {% set has_unknown_days = now.ranges | selectattr("1", "ne", 0) | selectattr("0", "lt", known_from) | list %}
    {% do return(dict(now, cause=none, known_from=known_from if has_unknown_days else 1, changed=changed, retried=retried)) %}
{% endmacro %}


{# The part of some ranges that any of some results of `compare_days` needs to load. #}
{% macro changed_ranges(ranges, comparisons) %}
    {% if comparisons | selectattr("cause") | list %}
        {% do return(ranges) %}
    {% endif %}
    {% set known_from = comparisons | map(attribute="known_from") | max | default(1) %}
    {% set changed = conq.consecutive_days(comparisons | map(attribute="changed") | sum(start=[]) | unique | list) %}
    {% do return(conq.common_ranges(ranges, changed + [[1, known_from - 1]])) %}
{% endmacro %}


{#
    The `ranges` to load of one metric, and the days `read` for them. The tallies of the rows read, "(all)", are loaded
    with any experiment's day, and so is every experiment if there are no exposures. All of a day's rows are then
    accounted for, which shows whether the source was whole while it was read.
#}
{% macro days_to_load(job, planned, experiments) %}
    {% set everyone = conq.all_label() %}
    {% set comparisons = experiments.values() | list %}
    {% set known = {} %}
    {% set ranges = {} %}
    {% for name, own in planned.items() %}
        {% set follows_all = name == everyone or not job.exposures %}
        {% set own_days = experiments.get(name) if own and not follows_all else none %}
        {% set key = [own, own_days and [own_days.cause, own_days.known_from, own_days.changed]] | string %}
        {% do known.update({key: own and conq.changed_ranges(own, comparisons if follows_all else [experiments[name]])})
            if key not in known %}
        {% do ranges.update({name: known[key]}) %}
    {% endfor %}
    {% do return({"ranges": ranges, "read": conq.joined_ranges(known.values() | sum(start=[]))}) %}
{% endmacro %}


{#
    The same for pre-exposure events. Their "(all)" tallies the source's days that are read, or whose count has changed.
#}
{% macro pre_days_to_load(plan, window, name, experiments) %}
    {% set everyone = conq.all_label() %}
    {% set own = window.metrics[name] %}
    {% set ranges = dict(own.ranges) %}
    {% set read = [] %}
    {% for experiment, comparison in experiments.items() %}
        {% do ranges.update({experiment: conq.changed_ranges(own.ranges[experiment], [comparison])}) %}
        {% for first, last in ranges[experiment] %}
            {% do read.append(conq.source_days_of(plan.job, window, experiment, first, last)) %}
        {% endfor %}
    {% endfor %}
    {# Without exposures, an experiment that is not known yet may have come with any change in the units. #}
    {% if own.and_others and (read or not experiments) %}
        {% for start in own.new_starts %}{% do read.append(conq.days_before_start(window, start)) %}{% endfor %}
    {% elif not experiments.values() | selectattr("cause") | list %}
        {% set had, has = plan.stored.source_rows.get(name, {}), window.source.has %}
        {% set recounted = [] %}
        {% for day in had | list + has | list if day and had.get(day) != has.get(day) %}
            {% do recounted.append([day, day]) %}
        {% endfor %}
        {% do ranges.update({everyone: conq.common_ranges(own.ranges[everyone], read + recounted)}) %}
    {% endif %}
    {% do return({"ranges": ranges, "read": conq.joined_ranges(read)}) %}
{% endmacro %}


{# A copy of a scan that reads only the days and experiments which its metrics' outcomes need. #}
{% macro narrowed_scan(window, outcomes, source) %}
    {% set scan = window.scan %}
    {% set read = conq.joined_ranges(outcomes.values() | map(attribute="read") | sum(start=[])) %}
    {% set loaded = outcomes.values() | map(attribute="ranges") | map("dictsort") | sum(start=[])
        | selectattr("1") | map("first") | list %}
    {% set experiments = scan.experiments_to_read and scan.experiments_to_read | select("in", loaded) | list %}
    {% if not scan.time %}
        {% do return(conq.replaced(scan, {"experiments_to_read": experiments})) %}
    {% endif %}
    {# A row may lie in an earlier partition than its time says, and one without a time in any. #}
    {% set first_days = [read[0][0]] %}
    {% for day in (conq.days_in(source.days, read) if scan.partition else [])
        if source.days[day].partition is not none %}
        {% do first_days.append((conq.day_of_partition(source.days[day].partition) or -1) + 1) %}
    {% endfor %}
    {% set is_unchecked = scan.partition and read[0][0] < source.first_day - window.cuped_days %}
    {% set first_day = scan.first_day if is_unchecked else [first_days | min, scan.first_day or 0] | max or none %}
    {% do return(conq.replaced(scan, {
        "experiments_to_read": experiments,
        "first_day": first_day,
        "skipped_days": conq.other_days(read, [(first_day or 0) - 2, 1] | max),
    })) %}
{% endmacro %}


{#
    A copy of a narrowed plan whose new states have their `day_checksums`. `unsteady` has, by scan, the source's days
    that changed while they were read. A day that was counted from one gets no checksum, so the next run loads it again.
#}
{% macro with_day_checksums(load, unsteady) %}
    {% set progress = dict(load.progress) %}
    {% for key, outcomes in load.outcomes.items() %}
        {% set window = load.windows[key] %}
        {% set next_start = conq.next_lookback_start(load, window) %}
        {% set texts = {} %}
        {% for name, outcome in outcomes.items() if name in load.progress %}
            {% set own = dict(progress[name]) %}
            {% for experiment, now in outcome.experiments.items() if experiment in load.progress[name] %}
                {% set state = [experiment, now.settings, now.ranges, now.retried] | string %}
                {% do texts.update({state: conq.day_checksums_text(load.job, window, experiment, now, next_start,
                    unsteady.get(key, []))})
                    if state not in texts %}
                {% do own.update({experiment: dict(own[experiment], day_checksums=texts[state])}) %}
            {% endfor %}
            {% do progress.update({name: own}) %}
        {% endfor %}
    {% endfor %}
    {% do return(dict(load, progress=progress)) %}
{% endmacro %}


{#
    Such as "5f1c09ab 20454 20454:8812:977 20455:?". A day in doubt stays in it for one more run even if it has left the
    lookback.
#}
{% macro day_checksums_text(job, window, experiment, now, next_start, unsteady) %}
    {% set in_doubt = [] %}
    {% for day in now.days if unsteady %}
        {% do in_doubt.append(day) if conq.days_in(unsteady,
            [conq.source_days_of(job, window, experiment, day, day)]) %}
    {% endfor %}
    {% set kept_from = ([next_start] + in_doubt | select | reject("in", now.retried) | list) | min %}
    {% set first_day = ([now.first_day, kept_from]
        + (now.days | sort(reverse=true))[conq.most_checked_days() - 1:][:1]) | max %}
    {% set words = [now.settings, first_day] %}
    {% for day, checksums in now.days | dictsort if day >= first_day or not day %}
        {% do words.append(([day] + (["?"] if day in in_doubt else checksums)) | join(":")) %}
    {% endfor %}
    {% do return(words | join(" ")) %}
{% endmacro %}


{% macro first_day_in_doubt(progress) %}
    {% for word in progress.day_checksums.split() if word.endswith("?") and word != "0:?" %}
        {% do return(word[:-2] | int) %}
    {% endfor %}
    {% do return(none) %}
{% endmacro %}
