{#- For a post-hook: refuse later writes that eod.rises, or eod.steps with this rule, would fail. #}
{% macro add_constraint(column, order_by, partition_by=[], strictly=false, rule=none, name=none, deferred=false) -%}
    {%- set groups = eod.groups_with_null(partition_by) -%}

    {%- if eod.is_on('strictly', strictly) and rule -%}
        {%- do exceptions.raise_compiler_error('A rule is the whole condition, so leave out strictly.') -%}
    {%- elif execute and model.config.materialized == 'view' -%}
        {%- do exceptions.raise_compiler_error(
            'eod.add_constraint would constrain the table beneath this view. Make the model a table.') -%}
    {%- endif -%}

{{ eod.free_names(make_backup_relation(this, 'table')) ~ ';' if execute }}
select {{ eod.function('eod_add_constraint') }}(
    {{ eod.literal(this) }}, {{ eod.literal(eod.terms(order_by) | join(', ')) }}, {{ eod.literal(column) }},
    partition_by => {{ eod.literal(groups | join(', ')) }},
    op => {{ eod.literal(rule or ('<' if strictly else '~')) }},
    name => {{ eod.literal(name) if name else 'null' }},
    deferred => {{ 'true' if eod.is_on('deferred', deferred) else 'false' }})
{%- endmacro %}


{#-
    While the post-hooks of a rebuilt model run, the old table is still there as a
    backup, which dbt drops once the transaction commits.  Its constraints and their
    indexes hold the names that the new ones should get, so we drop them first.  If
    the build fails, the rollback brings them back.
#}
{% macro free_names(backup) -%}
do $eod$
declare
    backup regclass := to_regclass({{ eod.literal(backup) }});
    old_constraint name;
    old_index regclass;
begin
    for old_constraint in select name from {{ eod.function('eod_constraints') }} where relation = backup loop
        execute format('drop trigger %I on %s', old_constraint, backup);

        -- The index is named after the constraint, whose name may have been cut short to make room.
        for old_index in
            select indexrelid from pg_index join pg_class on pg_class.oid = indexrelid
            where indrelid = backup and not indisunique
                and starts_with(old_constraint, substring(relname from '^(.+)_idx[0-9]*$'))
        loop
            execute format('drop index %s', old_index);
        end loop;
    end loop;
end $eod$
{%- endmacro %}
