{#- For a post-hook: refuse later writes that eod.rises, or eod.steps with this rule, would fail. #}
{% macro add_constraint(column, order_by, partition_by=[], strictly=false, rule=none, name=none, deferred=false) -%}
    {%- set groups = [] -%}

    {%- if eod.is_on('strictly', strictly) and rule -%}
        {%- do exceptions.raise_compiler_error('A rule is the whole condition, so leave out strictly.') -%}
    {%- elif execute and model.config.materialized == 'view' -%}
        {%- do exceptions.raise_compiler_error(
            'eod.add_constraint would constrain the table beneath this view. Make the model a table.') -%}
    {%- endif -%}
    {%- for term in eod.terms(partition_by) -%}
        {%- do groups.append(term if eod.places_nulls(term) else term ~ ' nulls not distinct') -%}
    {%- endfor -%}

select {{ eod.function('eod_add_constraint') }}(
    {{ eod.literal(this) }}, {{ eod.literal(eod.terms(order_by) | join(', ')) }}, {{ eod.literal(column) }},
    partition_by => {{ eod.literal(groups | join(', ')) }},
    op => {{ eod.literal(rule or ('<' if strictly else '~')) }},
    name => {{ eod.literal(name) if name else 'null' }},
    deferred => {{ 'true' if eod.is_on('deferred', deferred) else 'false' }})
{%- endmacro %}
