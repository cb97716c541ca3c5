{# A unit's bucket under resolved settings. #}
{% macro unit_bucket(unit, settings) -%}
    {%- set salt = conq.text_literal(settings.salt) -%}
    {%- set hashed = conq.native_hash(unit, salt) if settings.hash == "native"
        else conq.md5_integer(salt ~ " || " ~ conq.id_text(unit)) -%}
    {{ conq.cast_as("mod(" ~ hashed ~ ", " ~ settings.buckets ~ ")", "integer") }}
{%- endmacro %}
