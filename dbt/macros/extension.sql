{#- For on-run-start: create the extension, or update one that is too old. #}
{% macro install() -%}
{%- set schema = var('eod_schema', none) -%}
do $eod$
declare
    version int[] := (select string_to_array(extversion, '.') from pg_extension where extname = 'eod');
begin
    if version is null then
        {%- if schema %}
        if not exists (select from pg_namespace where nspname = {{ eod.literal(schema) }}) then
            create schema {{ eod.quoted(schema) }};
        end if;
        {%- endif %}
        create extension eod {{ 'schema ' ~ eod.quoted(schema) if schema }};
    elsif version < '{1,2}' then
        alter extension eod update;
    end if;
end $eod$
{%- endmacro %}


{#- The name of one of the extension's functions, with its schema. #}
{% macro function(name) %}
    {% set schema = var('eod_schema', none) %}
    {% if execute and flags.INTROSPECT is not false %}
        {% set found = run_query("
            select nspname::text, string_to_array(extversion, '.')::int[] < '{1,2}'
            from pg_extension join pg_namespace n on n.oid = extnamespace where extname = 'eod'") %}
        {% if flags.WHICH not in ('compile', 'generate') %}
            {% do eod.require_extension(found, schema) %}
        {% endif %}
        {% set schema = found.rows[0][0] if found.rows else schema %}
    {% endif %}
    {% do return(eod.quoted(schema) ~ '.' ~ name if schema else name) %}
{% endmacro %}


{#- If the extension cannot be used, an error says what to run. #}
{% macro require_extension(found, wanted_schema) %}
    {% set by_hook = ', or add "{{ eod.install() }}" to on-run-start.' %}

    {% if not found.rows %}
        {% do exceptions.raise_compiler_error(
            'The extension eod is not in this database. Run CREATE EXTENSION eod'
            ~ (' SCHEMA ' ~ eod.quoted(wanted_schema) if wanted_schema else '') ~ by_hook) %}
    {% endif %}
    {% set schema, too_old = found.rows[0] %}
    {% if too_old %}
        {% do exceptions.raise_compiler_error(
            'This package needs version 1.2 of the extension eod. Install that on the server, '
            ~ 'and run ALTER EXTENSION eod UPDATE' ~ by_hook) %}
    {% elif wanted_schema and wanted_schema != schema %}
        {% do exceptions.raise_compiler_error(
            'The extension eod is in schema ' ~ eod.quoted(schema) ~ '. Change the variable eod_schema, '
            ~ 'or run ALTER EXTENSION eod SET SCHEMA ' ~ eod.quoted(wanted_schema) ~ '.') %}
    {% endif %}
{% endmacro %}
