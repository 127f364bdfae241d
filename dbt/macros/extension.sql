{#-
    Create the extension, or update one that is too old.  dbt runs the text that a
    hook returns, but discards what an operation returns.  So if this macro is
    itself the operation, it runs the statement too.
#}
{% macro install() %}
    {% set sql = eod.install_sql(eod.wanted_schema()) %}
    {% if execute and model.unique_id == 'macro.eod.install' %}
        {% call statement('eod_install', auto_begin=true) %}{{ sql }}{% endcall %}
        {% do adapter.commit() %}
    {% endif %}
    {% do return(sql) %}
{% endmacro %}


{#- Only new_rows and FROM need anything newer than 1.2, so an extension at 1.2 stays there. #}
{% macro install_sql(schema) -%}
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


{#-
    The variable eod_schema, or none.  var() looks under the name of the package
    that owns the running model, test or operation, and not under ours.  So we look
    in each place ourselves, in dbt's order: the command line, "vars: {eod: ...}",
    the same under the project's name, and the top of "vars".
#}
{% macro wanted_schema() %}
    {% if 'eod_schema' not in (invocation_args_dict.get('vars') or {}) %}
        {% for scope in [var('eod', none), var(project_name, none)] if scope is mapping and 'eod_schema' in scope %}
            {% do return(render(scope.eod_schema) if scope.eod_schema is string else scope.eod_schema) %}
        {% endfor %}
    {% endif %}
    {% do return(var('eod_schema', none)) %}
{% endmacro %}


{#- May a macro query the database now?  It may not while dbt parses, or under --no-introspect. #}
{% macro may_query() %}
    {% do return(execute and flags.INTROSPECT is not false) %}
{% endmacro %}


{#- Does this command only write SQL, so that the extension and the models need not exist yet? #}
{% macro only_compiles() %}
    {% do return(flags.WHICH in ('compile', 'generate')) %}
{% endmacro %}


{#-
    The name of one of the extension's functions or views, with its schema.  If the
    call needs version 1.3, "feature" says what it is needed for.
#}
{% macro function(name, feature=none) %}
    {% set schema = eod.wanted_schema() %}
    {% if eod.may_query() %}
        {% set found = run_query("
            select nspname::text, version < '{1,2}' as before_1_2, version < '{1,3}' as before_1_3
            from pg_extension join pg_namespace n on n.oid = extnamespace,
                cast(string_to_array(extversion, '.') as int[]) version
            where extname = 'eod'") %}
        {% if not eod.only_compiles() %}
            {% do eod.require_extension(found, schema, feature) %}
        {% endif %}
        {% set schema = found.rows[0][0] if found.rows else schema %}
    {% endif %}
    {% do return(eod.quoted(schema) ~ '.' ~ name if schema else name) %}
{% endmacro %}


{#- If the extension cannot be used, an error says what to run. #}
{% macro require_extension(found, wanted_schema, feature) %}
    {% set by_hook = ', or add "{{ eod.install() }}" to on-run-start.' %}

    {% if not found.rows %}
        {% do exceptions.raise_compiler_error(
            'The extension eod is not in this database. Run CREATE EXTENSION eod'
            ~ (' SCHEMA ' ~ eod.quoted(wanted_schema) if wanted_schema else '') ~ by_hook) %}
    {% endif %}
    {% set schema, before_1_2, before_1_3 = found.rows[0] %}
    {% if feature and before_1_3 %}
        {% do exceptions.raise_compiler_error(
            'This package needs version 1.3 or later of the extension eod for ' ~ feature ~ '. '
            ~ 'Install that on the server, and run ALTER EXTENSION eod UPDATE.') %}
    {% elif before_1_2 %}
        {% do exceptions.raise_compiler_error(
            'This package needs version 1.2 or later of the extension eod. Install that on the server, '
            ~ 'and run ALTER EXTENSION eod UPDATE' ~ by_hook) %}
    {% elif wanted_schema and wanted_schema != schema %}
        {% do exceptions.raise_compiler_error(
            'The extension eod is in schema ' ~ eod.quoted(schema) ~ '. Change the variable eod_schema, '
            ~ 'or run ALTER EXTENSION eod SET SCHEMA ' ~ eod.quoted(wanted_schema) ~ '.') %}
    {% endif %}
{% endmacro %}
