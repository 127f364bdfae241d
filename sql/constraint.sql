-- A dependency as a constraint.
CREATE TABLE invoice (number int PRIMARY KEY, day int, sent boolean, note text);
INSERT INTO invoice VALUES (7, 3, true), (8, 12, true), (9, 9, true);

-- It fails as eod_assert does, and leaves nothing behind
SELECT eod_add_constraint('invoice', 'number', 'day', 'sent');
SELECT (SELECT count(*) FROM pg_trigger WHERE tgrelid = 'invoice'::regclass) AS triggers,
	(SELECT count(*) FROM pg_index WHERE indrelid = 'invoice'::regclass) AS indexes;
UPDATE invoice SET day = 6 WHERE number = 8;
SELECT eod_add_constraint('invoice', 'number', 'day', 'sent');
TABLE eod_constraints;
SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE tgrelid = 'invoice'::regclass \gset
\echo :pg_get_triggerdef
SELECT pg_get_indexdef('invoice_number_day_eod_idx'::regclass) \gset
\echo :pg_get_indexdef

-- An invoice is re-dated
UPDATE invoice SET day = 9 WHERE number = 8;
UPDATE invoice SET day = 12 WHERE number = 8;
DO $$
DECLARE
	tab text; con text;
BEGIN
	INSERT INTO invoice VALUES (10, 1, true);
EXCEPTION WHEN check_violation THEN
	GET STACKED DIAGNOSTICS tab = TABLE_NAME, con = CONSTRAINT_NAME;
	RAISE NOTICE '% on %', con, tab;
END $$;

-- Every kind of write is checked, and a statement is judged by its outcome
INSERT INTO invoice VALUES (10, 1, NULL);
SELECT sqlstate_of(statement), statement FROM unnest(ARRAY[
	'UPDATE invoice SET sent = true',
	'INSERT INTO invoice VALUES (7, 0) ON CONFLICT (number) DO UPDATE SET day = 99',
	'MERGE INTO invoice USING (VALUES (7)) v (n) ON number = n WHEN MATCHED THEN UPDATE SET day = 99',
	'MERGE INTO invoice USING (VALUES (1)) v (n) ON number = n WHEN NOT MATCHED THEN INSERT VALUES (n, 99, true)',
	'INSERT INTO invoice VALUES (20, 50, true), (21, 40, true)',
	'UPDATE invoice SET day = day + 100',
	'UPDATE invoice SET day = day - 100']) statement;
\set VERBOSITY sqlstate
COPY invoice (number, day, sent) FROM stdin;
11	1	t
\.

-- So is a value that a BEFORE trigger sets
CREATE FUNCTION from_note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.day = NEW.note; RETURN NEW; END';
CREATE TRIGGER from_note BEFORE UPDATE ON invoice FOR EACH ROW EXECUTE FUNCTION from_note();
UPDATE invoice SET note = '99' WHERE number = 7;
DROP FUNCTION from_note CASCADE;

-- A row that another trigger deletes must not shield the rows around it
CREATE FUNCTION vanish() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN DELETE FROM invoice WHERE number IN (2, 3); RETURN NULL; END';
CREATE TRIGGER a_vanish AFTER INSERT ON invoice FOR EACH ROW WHEN (NEW.number = 2) EXECUTE FUNCTION vanish();
INSERT INTO invoice VALUES (1, 50, true), (2, 60, true);
INSERT INTO invoice VALUES (1, 1, true), (2, 60, true);
BEGIN;
TRUNCATE invoice;
COPY invoice (number, day, sent) FROM stdin (FREEZE);
1	50	t
4	45	t
2	60	t
3	40	t
\.
ROLLBACK;
DROP FUNCTION vanish CASCADE;

-- An update of other columns does no probe
BEGIN;
SELECT pg_stat_get_xact_numscans('invoice_number_day_eod_idx'::regclass) AS probes \gset
UPDATE invoice SET note = 'n', day = day, sent = NOT sent;
SELECT pg_stat_get_xact_numscans('invoice_number_day_eod_idx'::regclass) - :probes AS probes;
UPDATE invoice SET day = day + 1;
SELECT pg_stat_get_xact_numscans('invoice_number_day_eod_idx'::regclass) > :probes AS probes;
ROLLBACK;

-- A deferred constraint is judged at commit
\set VERBOSITY default
SELECT eod_drop_constraint('invoice', 'invoice_number_day_eod');
SELECT eod_add_constraint('invoice', 'number', 'day', 'sent', name => 'In Order', deferred => true);
\set VERBOSITY sqlstate
BEGIN;
UPDATE invoice SET day = 20 WHERE number = 8;
UPDATE invoice SET day = 21 WHERE number = 9;
COMMIT;
BEGIN;
UPDATE invoice SET day = 30 WHERE number = 8;
UPDATE invoice SET note = 'a later version' WHERE number = 8;
COMMIT;
BEGIN;
SET CONSTRAINTS "In Order" IMMEDIATE;
UPDATE invoice SET day = 30 WHERE number = 8;
ROLLBACK;
-- A check that relied on what a savepoint then takes back is made again
BEGIN;
UPDATE invoice SET day = 30 WHERE number = 8;
SAVEPOINT s;
DELETE FROM invoice WHERE number = 9;
SET CONSTRAINTS ALL IMMEDIATE;
ROLLBACK TO s;
COMMIT;
SELECT number, day FROM invoice WHERE sent ORDER BY 1;

-- Renumbering in two steps reads each entry of the index a few times, and not once for each row
CREATE TABLE page AS SELECT i AS number, i AS day FROM generate_series(1, 2000) i;
SELECT eod_add_constraint('page', 'number', 'day', name => 'paged', deferred => true);
BEGIN;
UPDATE page SET number = -number;
UPDATE page SET number = 1 - number;
SET CONSTRAINTS ALL IMMEDIATE;
SELECT pg_stat_get_xact_tuples_returned('paged_idx'::regclass) < 20 * 2000 AS linear;
COMMIT;

-- Groups, collations, and a composite whose fields are NULL
\set VERBOSITY default
CREATE TYPE nothing AS (a int);
CREATE TABLE ledger (owner text, fee money, code text, y int, e nothing);
SELECT eod_add_constraint('ledger', 'code COLLATE "C"', 'y DESC', 'e', 'owner, fee', name => 'c');
SELECT lhs, rhs, embedding, partition_by FROM eod_constraints WHERE name = 'c';
INSERT INTO ledger VALUES ('ann', 1, 'B', 2, '()'), ('ann', 1, 'a', 1, '()'), ('bob', 1, 'c', 9, '()'), ('ann', 2, 'c', 9, '()');
INSERT INTO ledger VALUES ('ann', 1, 'c', 9, '()');

-- Only the partitions that can have rows of the group are read, and only by one index
CREATE TABLE tenants (g int, x int, y int) PARTITION BY HASH (g);
CREATE TABLE tenants_0 PARTITION OF tenants FOR VALUES WITH (MODULUS 2, REMAINDER 0) PARTITION BY LIST (x);
CREATE TABLE tenants_0a PARTITION OF tenants_0 FOR VALUES IN (1);
CREATE TABLE tenants_0b PARTITION OF tenants_0 DEFAULT;
CREATE TABLE tenants_1 PARTITION OF tenants FOR VALUES WITH (MODULUS 2, REMAINDER 1);
CREATE INDEX ON tenants (y);
SELECT eod_add_constraint('tenants', 'x', 'y', partition_by => 'g');
INSERT INTO tenants SELECT g, 9, 9 FROM generate_series(1, 9) g;
BEGIN;
INSERT INTO tenants VALUES (1, 1, 5);
SELECT string_agg(DISTINCT relname, ' ') AS locked FROM pg_locks JOIN pg_class ON oid = relation
WHERE relname LIKE 'tenants%' AND relkind IN ('r', 'i');
INSERT INTO tenants VALUES (1, 2, 4);
ROLLBACK;

-- 100,000 groups in one transaction take no lock but on the table and its index
CREATE TABLE groups (g int, x int, y int);
SELECT eod_add_constraint('groups', 'x', 'y', partition_by => 'g');
BEGIN;
INSERT INTO groups SELECT i, i, -i FROM generate_series(1, 100000) i;
SELECT DISTINCT locktype, relation::regclass::text FROM pg_locks WHERE pid = pg_backend_pid() ORDER BY 1, 2;
COMMIT;
DROP TABLE invoice, page, ledger, tenants, groups;
DROP TYPE nothing;
