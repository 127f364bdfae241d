{% test rises(model, column_name, order_by, partition_by=[], strictly=false, new_rows=none) %}
    {% set op = '<' if eod.is_on('strictly', strictly) else '~' %}
    {{ eod.test_steps(model, column_name, order_by, op, partition_by, new_rows) }}
{% endtest %}


{% test steps(model, column_name, order_by, rule, partition_by=[], new_rows=none) %}
    {% if new_rows %}
        {% do return(eod.new_breaks(model, [column_name], order_by, partition_by, rule, new_rows)) %}
    {% elif modules.re.search('(?i)(?<![a-z])from(?![a-z])', rule) %}
        {% do eod.function('eod_is_break', 'FROM') %}
    {% endif -%}
    {% set arguments = [eod.literal(rule)] %}
    {% if modules.re.search('(?i)(?<![a-z])per(?![a-z])', rule) %}
        {% if eod.terms(order_by) | length != 1 %}
            {% do exceptions.raise_compiler_error('A rule with PER needs just one expression in order_by.') %}
        {% endif %}
        {% do arguments.append(eod.sorted_value(eod.terms(order_by)[0])) %}
    {% endif %}
    {{ eod.rows_where(model, eod.window('eod_is_break', column_name, order_by, partition_by, arguments)) }}
{% endtest %}


{#- eod_check() needs a rule to judge by.  Under "total" only strays are breaks, just as without one. #}
{% test no_strays(model, column_name, order_by, partition_by=[], unsure=true, new_rows=none, rule=none) %}
    {% if new_rows %}
        {% do return(eod.new_breaks(model, [column_name], order_by, partition_by, rule or 'total', new_rows)) %}
    {% elif rule %}
        {% set kinds = "('stray', 'jump', 'backward'" ~ (", 'unsure')" if eod.is_on('unsure', unsure) else ')') %}
        {% set kind = eod.judgement('kind', column_name, order_by, partition_by, rule) %}
        {% do return(eod.rows_where(model, kind ~ ' in ' ~ kinds)) %}
    {% endif -%}
    {% set kinds = "('stray', 'unsure')" if eod.is_on('unsure', unsure) else "('stray')" %}
    {{ eod.rows_where(model, eod.window('eod_kind', column_name, order_by, partition_by) ~ ' in ' ~ kinds) }}
{% endtest %}


{#- eod_is_break() itself passes over a period that has no start. #}
{% test no_overlaps(model, starts, ends, partition_by=[], gaps=true, new_rows=none) %}
    {% set period = 'row(' ~ starts ~ ', ' ~ ends ~ ')' %}
    {% set rule = 'gap >= 0' if eod.is_on('gaps', gaps) else 'gap = 0' %}
    {% if new_rows %}
        {% do return(eod.new_breaks(model, [starts, ends ~ ' nulls last'], starts, partition_by, rule, new_rows)) %}
    {% endif -%}
    {{ eod.test_steps(model, period, starts ~ ' nulls last', rule, partition_by) }}
{% endtest %}
