-- A view that only filters and computes over one table leads back to its rows.
CREATE TABLE ledger (gone int, id int, day date, amount int, team text) PARTITION BY LIST (team);
ALTER TABLE ledger DROP gone;
CREATE TABLE ledger_a PARTITION OF ledger FOR VALUES IN ('a');
CREATE TABLE ledger_b (team text, amount int, day date, id int);
ALTER TABLE ledger ATTACH PARTITION ledger_b DEFAULT;
INSERT INTO ledger VALUES (1, '2025-01-01', 10, 'a'), (2, '2025-01-02', 0, 'a'), (3, '2025-01-03', 99, 'b'),
	(4, '2025-01-04', 30, 'b'), (5, '2025-01-05', 40, 'a');
CREATE FUNCTION doubled(int) RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN 2 * $1; END';

CREATE VIEW filtered AS SELECT id AS x, amount AS y FROM ledger WHERE amount > 0;
CREATE VIEW computed AS SELECT day - date '2025-01-01' AS x, 1000 / (100 - amount) AS y, upper(team) FROM ledger WHERE id <> 2;
CREATE VIEW layered AS SELECT x + 1 AS x, y, upper || '!' AS shout FROM computed;
CREATE VIEW barred WITH (security_barrier) AS TABLE filtered;
CREATE VIEW sorted AS SELECT id AS x, amount AS y FROM ledger WHERE amount > 0 ORDER BY team DESC, day;
CREATE VIEW fickle AS SELECT id AS x, doubled(amount) AS y FROM ledger WHERE amount > 0;
CREATE VIEW asking AS SELECT id AS x, amount AS y FROM ledger WHERE amount IN (SELECT generate_series(1, 99));
CREATE VIEW whole_row AS SELECT id AS x, (to_jsonb(l) -> 'amount')::int AS y FROM ledger l WHERE amount > 0;
CREATE VIEW view_row AS SELECT x, y FROM barred WHERE (SELECT barred::text) <> '';
CREATE VIEW joined AS SELECT x, y FROM filtered JOIN ledger ON id = x;
CREATE VIEW limited AS TABLE filtered LIMIT 9;
CREATE VIEW grouped AS SELECT x, max(y) AS y FROM filtered GROUP BY x;
SELECT v, o.*, (SELECT id FROM ledger WHERE tableoid = row_table AND ctid = row_ctid)
FROM unnest('{filtered,computed,layered,barred,sorted,fickle,asking,whole_row,view_row,joined,limited,grouped}'::regclass[]) v,
	eod_outliers(v, 'x', 'y') o;
SELECT eod_assert('layered', 'x', 'y');

-- One that shows all columns is read as stored tuples, also through an index, or else by workers
CREATE TABLE plain AS SELECT i AS x, CASE i WHEN 500 THEN 0 ELSE i END AS y, nullif(i, 500) AS e FROM generate_series(1, 1000) i;
CREATE INDEX ON plain (x);
ANALYZE plain;
CREATE VIEW most AS SELECT * FROM plain WHERE x > 9;
CREATE VIEW few AS SELECT * FROM plain WHERE x BETWEEN 498 AND 502;
CREATE VIEW swapped (y, x, e) AS SELECT * FROM plain WHERE x > 9;
SELECT v, status, rows_total, witness, row_ctid = (SELECT ctid FROM plain WHERE x = 500) AS address
FROM unnest('{most,few,swapped}'::regclass[]) v, eod_validate(v, 'x', 'y'), eod_outliers(v, 'x', 'y');
BEGIN;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL parallel_tuple_cost = 0;
SET LOCAL min_parallel_table_scan_size = 0;
SELECT row_data, row_ctid = (SELECT ctid FROM plain WHERE x = 500) AS address FROM eod_outliers('most', 'x', 'y');
COMMIT;

-- The address is shown only to those who could select it from the table
CREATE ROLE regress_eod_viewer;
CREATE VIEW invoked WITH (security_invoker) AS SELECT id AS x, amount AS y FROM ledger WHERE amount > 0;
GRANT SELECT ON filtered, fickle, barred, invoked TO regress_eod_viewer;
SET ROLE regress_eod_viewer;
SELECT v, o.* FROM unnest('{filtered,fickle,barred}'::regclass[]) v, eod_outliers(v, 'x', 'y') o;
SELECT eod_assert('filtered', 'x', 'y');
SELECT eod_outliers('invoked', 'x', 'y');
RESET ROLE;
GRANT SELECT ON ledger TO regress_eod_viewer;
SET ROLE regress_eod_viewer;
SELECT v, o.* FROM unnest('{filtered,invoked}'::regclass[]) v, eod_outliers(v, 'x', 'y') o;

-- A view's owner sees past the policies; its reader gets the rows, but not their addresses
RESET ROLE;
ALTER TABLE ledger ENABLE ROW LEVEL SECURITY;
CREATE POLICY not_first ON ledger USING (id > 1);
SET ROLE regress_eod_viewer;
SELECT v, rows_total, o.* FROM unnest('{filtered,invoked}'::regclass[]) v, eod_measure(v, 'x', 'y'), eod_outliers(v, 'x', 'y') o;
RESET ROLE;

-- Views that read each other get the error of SELECT
CREATE VIEW circular AS TABLE filtered;
CREATE OR REPLACE VIEW filtered AS TABLE circular;
SELECT sqlstate_of($$SELECT eod_holds('circular', 'x', 'y')$$);

SET client_min_messages = warning;
DROP VIEW filtered CASCADE;
DROP TABLE ledger, plain CASCADE;
DROP FUNCTION doubled;
DROP ROLE regress_eod_viewer;
