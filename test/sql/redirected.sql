-- Tables whose rows another extension keeps elsewhere; redirect.c stands in for it.
CREATE DATABASE redirected;
\connect redirected
CREATE EXTENSION eod;
\set ECHO none
\i same_answers.sql
\set ECHO all
LOAD 'redirect';

CREATE TABLE plain WITH (parallel_workers = 1) AS TABLE readings;

-- Its own heap has other rows, which are in order, and enough blocks for workers
CREATE TABLE far WITH (parallel_workers = 1) AS SELECT meter, n, n::bigint AS y, e FROM readings;
CREATE TABLE far_moved AS TABLE readings;

CREATE TABLE parted (LIKE readings) PARTITION BY RANGE (n);
CREATE TABLE early PARTITION OF parted FOR VALUES FROM (0) TO (3000);
CREATE TABLE late PARTITION OF parted DEFAULT WITH (parallel_workers = 1);
INSERT INTO parted SELECT * FROM readings WHERE n >= 3000;
CREATE TABLE early_moved AS SELECT * FROM readings WHERE n < 3000;

-- Beside a foreign child, each child would get a query of its own
CREATE TABLE mixed (LIKE readings);
CREATE TABLE old () INHERITS (mixed);
CREATE TABLE old_moved AS SELECT * FROM readings WHERE n <= 11500;
CREATE TABLE remote AS SELECT * FROM readings WHERE n > 11500;
CREATE EXTENSION postgres_fdw;
\getenv sockets PGHOST
CREATE SERVER here FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host :'sockets', dbname 'redirected');
CREATE USER MAPPING FOR CURRENT_USER SERVER here;
CREATE FOREIGN TABLE recent () INHERITS (mixed) SERVER here OPTIONS (table_name 'remote');

CREATE VIEW plain_view AS SELECT * FROM plain WHERE n > 5;
CREATE VIEW far_view AS SELECT * FROM far WHERE n > 5;
CREATE VIEW parted_view AS SELECT meter, n, y + 1 AS y, e FROM parted;
CREATE VIEW mixed_view AS TABLE mixed;
CREATE VIEW joined AS SELECT far.* FROM far JOIN plain USING (n);
CREATE VIEW sublinked AS SELECT * FROM plain WHERE n IN (SELECT n FROM far WHERE y > 0);

-- Only the plan for this view is redirected, and not that for its table
CREATE VIEW early_only AS SELECT * FROM parted WHERE n < 3000;

SELECT relation, c.* FROM unnest('{plain,far,parted,mixed,plain_view,far_view,parted_view,mixed_view,joined,sublinked,early_only}'::regclass[]) relation,
	compare(relation) c;

-- A plain table keeps its workers, and nothing grows
SELECT pg_relation_size('far') AS size \gset
BEGIN READ ONLY;
SET LOCAL client_min_messages = debug1;
SELECT rows_total, outliers FROM eod_measure('plain', 'n', 'y');
SELECT rows_total, outliers FROM eod_measure('far', 'n', 'y');
SELECT this_row, row_table, row_ctid FROM eod_breaks('far_view', 'n', 'y');
ROLLBACK;
SELECT pg_relation_size('far') = :size AS same_size;

-- A reader who may only use the view
CREATE ROLE viewer;
GRANT SELECT ON far_view, plain_view TO viewer;
SET ROLE viewer;
SELECT (eod_measure('far_view', 'n', 'y')).outliers, (eod_measure('plain_view', 'n', 'y')).outliers;
RESET ROLE;

-- A constraint is refused, through a view too
SELECT eod_add_constraint('far', 'n', 'y', 'e');
SELECT relation, sqlstate_of(format($$SELECT eod_add_constraint(%L, 'n', 'y', 'e')$$, relation))
FROM unnest('{far_view,parted,parted_view,mixed,plain}'::text[]) relation;

-- One whose rows move later makes writes fail, until they are back
INSERT INTO plain VALUES (0, 20000, 20000, 1);
CREATE TABLE plain_moved AS TABLE plain;
SELECT name, enabled FROM eod_constraint_details;
INSERT INTO plain VALUES (0, 20001, 20001, 1);
DROP TABLE plain_moved;
SELECT name, enabled FROM eod_constraint_details;
INSERT INTO plain VALUES (0, 20001, 20001, 1);
SELECT eod_drop_constraint('plain', 'plain_n_y_eod');

-- Pieces that get numbered copies of its trigger
CREATE TABLE spread (x int, y int);
SELECT eod_add_constraint('spread', 'x', 'y', name => 'rises');
CREATE TABLE spread_7 (LIKE spread);
SELECT replace(replace(pg_get_triggerdef(oid), 'rises', 'rises_7'), 'spread', 'spread_7')
FROM pg_trigger WHERE tgname = 'rises' \gexec
INSERT INTO spread_7 VALUES (1, 1);
CREATE TABLE spread_moved (LIKE spread);
INSERT INTO spread_7 VALUES (2, 2);
SELECT name, enabled FROM eod_constraint_details ORDER BY name;
