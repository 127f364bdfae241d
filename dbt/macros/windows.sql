{#- For a model's select list: what a counter gained at each row. #}
{% macro increase(column, order_by, partition_by=[], rule=none) -%}
    {%- if rule -%}
    {{ eod.judgement('increase', column, order_by, partition_by, rule) }}
    {%- else -%}
    {{ eod.window('eod_increase', column, order_by, partition_by) }}
    {%- endif -%}
{%- endmacro %}


{#- One field of a row's judgement under a rule.  The distance in order_by counts if that is one expression. #}
{% macro judgement(field, column, order_by, partition_by, rule) -%}
    {%- set order = eod.terms(order_by) -%}
    {%- set arguments = [eod.literal(rule)] -%}

    {%- do eod.function('eod_judge', 'rule') -%}
    {%- if order | length == 1 and not eod.places_nulls(order[0]) -%}
        {%- do arguments.append(eod.sorted_value(order[0])) -%}
    {%- endif -%}
    ({{ eod.window('eod_judge', column, order_by, partition_by, arguments) }}).{{ field }}
{%- endmacro %}


{#-
    A call of one of the window functions.  They pass over a row whose value is
    NULL, which is how we leave out those that have a NULL in order_by.
#}
{% macro window(name, value, order_by, partition_by, more_arguments=[]) -%}
    {%- set order = eod.terms(order_by) -%}
    {%- set groups = [] -%}
    {%- set needed = [] -%}

    {%- if not order -%}
        {%- do exceptions.raise_compiler_error('order_by must name a column or an expression.') -%}
    {%- endif -%}
    {%- for term in order if modules.re.fullmatch("'[^']*'|[-+0-9.]+|(?i:true|false|null)", eod.sorted_value(term)) -%}
        {%- do exceptions.raise_compiler_error(
            'order_by has the constant ' ~ term ~ ', which orders nothing. '
            ~ 'Name a column, bare or in double quotes.') -%}
    {%- endfor -%}
    {%- for term in eod.terms(partition_by) -%}
        {%- do groups.append(eod.sorted_value(term)) -%}
    {%- endfor -%}
    {%- for term in order if not eod.places_nulls(term) -%}
        {%- do needed.append(eod.sorted_value(term)) -%}
    {%- endfor -%}
    {%- if needed -%}
        {%- set value = 'case when num_nulls(' ~ needed | join(', ') ~ ') = 0 then ' ~ value ~ ' end' -%}
    {%- endif -%}

    {{ eod.function(name) }}({{ ([value] + more_arguments) | join(', ') }})
        over ({{ 'partition by ' ~ groups | join(', ') ~ ' ' if groups }}order by {{ order | join(', ') }})
{%- endmacro %}


{#-
    The rows of a model for which a condition on a window is true.  Each travels
    as one value, so that we need not know its columns, and none can clash with
    ours.  But Citus cannot send such a value from one node to another.
#}
{% macro rows_where(model, condition) -%}
{%- if eod.may_query() and run_query("select 1 from pg_extension where extname = 'citus'").rows -%}
{{ eod.columns_where(model, condition) }}
{%- else -%}
select (whole_row).*
from (
    select eod_model.*::record as whole_row, {{ condition }} as fails
    from (select * from {{ model }}) eod_model
) judged
where fails
{%- endif -%}
{%- endmacro %}


{#-
    The same rows, but each column travels by itself.  To leave out our own column
    we must name all others.  We cannot ask for those of an ephemeral model, whose
    WITH clause dbt adds later, or of a model that may not have been built yet.
#}
{% macro columns_where(model, condition) -%}
    {%- set columns = [] -%}

    {%- if not eod.only_compiles() and '__dbt__cte__' not in model | string -%}
        {%- for column in get_columns_in_query('select * from ' ~ model) -%}
            {%- do columns.append(eod.quoted(column)) -%}
        {%- endfor -%}
    {%- endif -%}

select {{ columns | join(', ') or '*' }}
from (
    select eod_model.*, {{ condition }} as eod_row_fails
    from (select * from {{ model }}) eod_model
) judged
where eod_row_fails
{%- endmacro %}
