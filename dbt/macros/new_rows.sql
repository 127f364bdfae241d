{#-
    The SQL of a test that has new_rows: one row for each new break.  dbt counts
    those rows, so all are listed unless the test has a limit.

    The status "error" must not become a row, since warn_if or error_if could let
    one row pass.  Plain SQL cannot raise an error, so we have a cast fail on the
    message, which PostgreSQL then quotes.
#}
{% macro new_breaks(model, values, order_by, partition_by, op, new_rows) -%}
    {%- set order = eod.terms(order_by) -%}

    {%- if execute -%}
        {%- do eod.require_relation(model) -%}
        {%- do eod.require_columns(values + order + eod.terms(partition_by)) -%}
    {%- endif -%}

with asked as materialized ({{ eod.select_groups(model, partition_by) }})
select listed.*
from asked,
    {{ eod.function('eod_check', 'new_rows') }}(
        {{ eod.literal(model.render() if execute else model) }},
        {{ eod.literal(order | join(', ')) }},
        {{ eod.literal(values | join(', ')) }},
        partition_by => asked.partition_by,
        op => {{ eod.literal(op) }},
        new_rows => {{ eod.literal(new_rows if new_rows is string else new_rows | join(', ')) }},
        max_listed => {{ config.get('limit') or 'null' }}) checked,
    jsonb_to_recordset(case checked.status
        when 'error' then to_jsonb(checked.message::int)
        else checked.listed
    end) listed (violation text, group_values jsonb, previous_row jsonb, this_row jsonb, step numeric)
{%- endmacro %}


{#-
    A query for eod_check()'s partition_by.  In these tests a NULL is a group, but
    to ask for that makes eod_check() read all rows.  So we ask only if there is
    such a NULL, which the index on the groups can mostly tell at once.  Citus can run
    this only in a WITH clause, and not as an argument.
#}
{% macro select_groups(model, partition_by) -%}
    {%- set columns = [] -%}

    {%- for term in eod.terms(partition_by) -%}
        {%- do columns.append(eod.sorted_value(term)) -%}
    {%- endfor -%}
    {%- if not columns -%}
        {%- do return('select null::text as partition_by') -%}
    {%- endif -%}

    select case when count(*) > 0
        then {{ eod.literal(eod.groups_with_null(partition_by) | join(', ')) }}
        else {{ eod.literal(columns | join(', ')) }} end as partition_by
    from (select 1 from {{ model }} where {{ columns | join(' is null or ') }} is null limit 1) null_group
{%- endmacro %}


{#- eod_check() reads a relation by its name.  Under "where", dbt hands a test the text of a subquery instead. #}
{% macro require_relation(model) %}
    {% if model is string %}
        {% do exceptions.raise_compiler_error(
            'new_rows cannot go with the config "where". To leave rows out, test a view.') %}
    {% elif model.is_cte %}
        {% do exceptions.raise_compiler_error('new_rows needs a table or a view, and this model is ephemeral.') %}
    {% endif %}
{% endmacro %}


{#- eod_check() takes the names of columns, perhaps with a collation, and runs no SQL. #}
{% macro require_columns(terms) %}
    {% set name = '(?:[^\\W\\d][\\w$]*|"(?:[^"]|"")+")' %}
    {% set column = '(?i)' ~ name ~ '(\\s+collate\\s+' ~ name ~ '(\\.' ~ name ~ ')?)?' %}

    {% for term in terms if not modules.re.fullmatch(column, eod.sorted_value(term | trim)) %}
        {% do exceptions.raise_compiler_error(
            'new_rows needs plain columns, and ' ~ eod.sorted_value(term) ~ ' is not one. Make it a column of the model.') %}
    {% endfor %}
{% endmacro %}
