{% macro literal(text) %}
    {% do return("'" ~ (text | string).replace("'", "''") ~ "'") %}
{% endmacro %}


{% macro quoted(name) %}
    {% do return('"' ~ name.replace('"', '""') ~ '"') %}
{% endmacro %}


{#- The expressions of a list, or of a string in which commas part them. #}
{% macro terms(value) %}
    {% set text = value | join(', ') if value is sequence and value is not string else (value or '') | string %}
    {% set terms = [] %}
    {% set state = namespace(term='', depth=0) %}

    {% for token in modules.re.findall('"[^"]*"|\'[^\']*\'|[\\s\\S]', text ~ ',') %}
        {% if token == ',' and state.depth == 0 %}
            {% do terms.append(state.term | trim) %}
            {% set state.term = '' %}
        {% else %}
            {% set state.term = state.term ~ token %}
            {% set state.depth = state.depth + (token in ('(', '[')) - (token in (')', ']')) %}
        {% endif %}
    {% endfor %}
    {% if state.term %}
        {% do exceptions.raise_compiler_error('The brackets do not match in: ' ~ text) %}
    {% endif %}
    {% do return(terms | select | list) %}
{% endmacro %}


{#- Does a term say what to do with its NULLs? #}
{% macro places_nulls(term) %}
    {% do return(modules.re.search('(?i)\\snulls\\s+(first|last|not\\s+distinct)$', term) is not none) %}
{% endmacro %}


{#- The terms of a partition_by for eod's lists, in which NULL is a group only if they say so. #}
{% macro groups_with_null(partition_by) %}
    {% set groups = [] %}
    {% for term in eod.terms(partition_by) %}
        {% do groups.append(term if eod.places_nulls(term) else term ~ ' nulls not distinct') %}
    {% endfor %}
    {% do return(groups) %}
{% endmacro %}


{#- A term without its direction and its place for NULL. #}
{% macro sorted_value(term) %}
    {% do return(modules.re.sub('(?i)(\\s+(asc|desc))?(\\s+nulls\\s+(first|last|not\\s+distinct))?$', '', term)) %}
{% endmacro %}


{#- In quotes, "false" would count as true. #}
{% macro is_on(name, value) %}
    {% if value is not boolean %}
        {% do exceptions.raise_compiler_error(name ~ ' must be true or false, without quotes.') %}
    {% endif %}
    {% do return(value) %}
{% endmacro %}
