-- The dbt package, on its example project.  This runs only where dbt and its PostgreSQL adapter are found.
CREATE DATABASE example;
\connect example
SET DateStyle = ISO;
\! bash dbt.sh deps

-- The operation installs the extension, in the schema that the project names under "vars: {eod: ...}".
\! bash dbt.sh run-operation eod.install
SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'eod';
DROP EXTENSION eod;

-- So does the hook.  That schema is outside the search_path.
\! bash dbt.sh seed
SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'eod';
\! bash dbt.sh run
\! bash dbt.sh test

-- Each failing test has stored just its rows, with their own columns.
SET search_path = example_dbt_test__audit, example, "Eod tools";
TABLE fails_rises ORDER BY 1, 2;
TABLE fails_rises_strictly_where ORDER BY 1, 2;
TABLE fails_steps;
TABLE fails_no_strays ORDER BY 1, 2;
TABLE fails_no_sure_strays;
TABLE fails_counter;
TABLE fails_no_overlaps ORDER BY 1, 2;
TABLE fails_no_holes ORDER BY 1, 2;
TABLE fails_ephemeral;
TABLE fails_source_limit ORDER BY starts;
TABLE totals ORDER BY 1;
SELECT list, pos FROM fails_from ORDER BY 1;

-- With new_rows, a test stores its new breaks as eod_breaks() would list them.  The fall without a meter is older.
TABLE fails_new_rises ORDER BY group_values;
TABLE fails_new_strays;
TABLE fails_new_steps_limit;
TABLE fails_new_overlaps ORDER BY this_row -> 'starts';
TABLE fails_new_from;
\! bash dbt.sh test --select fails_new_rises --vars '{since: 2025-03-03}'
\! bash dbt.sh test --select fails_new_rises --vars '{since: 2025-03-05}'

-- dbt counts every new break, and not only the ten that eod_check() lists by default.
INSERT INTO positions SELECT i, i, 2 FROM generate_series(11, 40) i;
\! bash dbt.sh test --select fails_new_from

-- With indexes, it reads few of the old rows.
INSERT INTO positions SELECT -i, -1 - i / 1000, 1 + i % 1000 FROM generate_series(0, 49999) i;
CREATE INDEX ON positions (id);
CREATE INDEX ON positions (list, pos);
ANALYZE positions;
\set compiled `cat ../dbt/example/target/compiled/example/seeds/seeds.yml/fails_new_from.sql`
\set rows_read '(SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relname = ''positions'')'
BEGIN;
SELECT :rows_read AS before \gset
SELECT count(*) AS breaks FROM (:compiled) failures;
SELECT :rows_read - :before BETWEEN 31 AND 1000 AS reads_few;
COMMIT;

-- A test that cannot use new_rows is an error, even where some failures would be allowed.
\! cp dbt_refused.yml ../dbt/example/models/refused.yml
\! echo "{{ config(materialized='ephemeral') }} select 1 as x, 1 as y" >../dbt/example/models/fleeting.sql
\! bash dbt.sh test --select 'refused_*'
\! rm ../dbt/example/models/refused.yml ../dbt/example/models/fleeting.sql

-- Each model has one constraint, run after run, and neither it nor its index changes its name.
\set names 'SELECT name, indexname FROM eod_constraints JOIN pg_indexes ON tablename = relation::text ORDER BY 1'
:names;
INSERT INTO good_readings VALUES ('A', '2025-03-05', 160);
\! bash dbt.sh run
:names;
\! bash dbt.sh run --full-refresh
:names;
\! bash dbt.sh run

-- The constraint keeps the group without a meter too.
SELECT relation, lhs, rhs, partition_by, op, enabled, indexed FROM eod_constraint_details ORDER BY relation::text;
\set VERBOSITY sqlstate
INSERT INTO rebuilt VALUES (NULL, '2025-03-03', 7);
INSERT INTO good_readings VALUES ('A', '2025-03-06', 1700);
\set VERBOSITY default
\! bash dbt.sh run --select grown
SELECT max("kWh") FROM grown;

-- A rebuild that fails leaves the old table with its constraint and index.
\! bash dbt.sh run --select grown --full-refresh
SELECT max("kWh") FROM grown;
:names;

-- Compiled SQL names the extension's schema, also if the project does not.
\! bash dbt.sh compile --select totals --vars '{eod_schema: null}'
\! grep -o '"[^"]*"\.eod_increase' ../dbt/example/target/compiled/example/models/totals.sql

-- Under the rule "total", meter B's fall is a revision, which takes 9,118 away.  Otherwise this divides by zero.
\! bash dbt.sh show --inline "select 1 / (min(used) = -9118)::int from (select {{ eod.increase('\"kWh\"', '\"Day\"', 'meter', rule='total') }} as used from {{ ref('bad_readings') }}) u"

-- Slips that would check nothing, or constrain another table, are errors.
\! bash dbt.sh show --inline "{{ eod.increase('y', \"'Day'\") }}"
\! bash dbt.sh show --inline "{{ eod.add_constraint('y', 'x') }}"

-- Without the hook, a missing, old or misplaced extension gets a message.  The hook updates an old one.
\! cd ../dbt/example && mv dbt_project.yml hooked.yml && grep -v on-run-start hooked.yml >dbt_project.yml
SET client_min_messages = warning;
DROP EXTENSION eod CASCADE;
\! bash dbt.sh test --select passes_rises
CREATE EXTENSION eod VERSION '1.1' SCHEMA public;
\! bash dbt.sh test --select passes_rises
\! cd ../dbt/example && mv hooked.yml dbt_project.yml
\! bash dbt.sh test --select passes_rises
\! bash dbt.sh test --select passes_rises --vars '{eod_schema: null}'

-- Version 1.2 is enough but for new_rows and FROM, and the hook leaves it as it is.  The variable may also be at the
-- top of "vars".
DROP EXTENSION eod;
CREATE EXTENSION eod VERSION '1.2' SCHEMA "Eod tools";
DELETE FROM good_readings WHERE "kWh" = 1700;
\! cd ../dbt/example && mv dbt_project.yml scoped.yml && sed '/^  eod:$/d' scoped.yml >dbt_project.yml
\! bash dbt.sh build --select rebuilt passes_steps
SELECT extversion FROM pg_extension WHERE extname = 'eod';
\! bash dbt.sh test --select fails_new_rises fails_from
ALTER EXTENSION eod SET SCHEMA public;
\! bash dbt.sh test --select passes_rises
\! cd ../dbt/example && mv scoped.yml dbt_project.yml

\connect contrib_regression
DROP DATABASE example;
