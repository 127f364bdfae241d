-- A constraint that can no longer be kept makes writes fail.
CREATE TABLE series (day date, total int);
SELECT eod_add_constraint('series', 'day', 'total', name => 'rising');

-- Some extensions cut a table into children, and copy its triggers to each
CREATE TABLE january () INHERITS (series);
CREATE TABLE february () INHERITS (series);
SELECT replace(pg_get_triggerdef(oid), 'series', child) FROM pg_trigger, unnest('{january,february}'::text[]) child
WHERE tgname = 'rising' \gexec
INSERT INTO january VALUES ('2025-01-01', 100);
SELECT sqlstate_of($$INSERT INTO february VALUES ('2025-02-01', 5)$$);
INSERT INTO series VALUES ('2025-03-01', 5);

-- A child's own constraint is about the child alone
CREATE TABLE march () INHERITS (series);
SELECT eod_add_constraint('march', 'day', 'total');
INSERT INTO march VALUES ('2025-03-01', 5);
SELECT sqlstate_of($$INSERT INTO march VALUES ('2025-03-02', 4)$$);
SELECT relation, name, enabled FROM eod_constraint_details ORDER BY relation::text;

-- The way out
SELECT eod_drop_constraint('series', 'rising');
INSERT INTO series VALUES ('2025-03-01', 5);
DROP TABLE january, february, march, series;
