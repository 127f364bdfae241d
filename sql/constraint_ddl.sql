-- A constraint through renames and drops, and what cannot have one.
CREATE SCHEMA s1;
CREATE TABLE s1.t (gone int, x int, y int, e int, other int);
ALTER TABLE s1.t DROP gone;
SELECT eod_add_constraint('s1.t', 'x', 'y', 'e', name => 'c');
INSERT INTO s1.t VALUES (1, 1, 0);
ALTER TABLE s1.t RENAME x TO "New X";
ALTER TABLE s1.t RENAME y TO x;
ALTER TABLE s1.t RENAME TO u;
ALTER SCHEMA s1 RENAME TO s2;
ALTER TABLE s2.u DROP other;
TABLE eod_constraints;
INSERT INTO s2.u VALUES (2, 0, 0);
SELECT sqlstate_of('ALTER TABLE s2.u DROP e') AS drop, sqlstate_of('ALTER TABLE s2.u ALTER x TYPE text') AS retype,
	sqlstate_of('DROP EXTENSION eod') AS uninstall;
ALTER TABLE s2.u DROP e CASCADE;
SELECT count(*) FROM eod_constraints;
SET client_min_messages = error;
SELECT eod_add_constraint('s2.u', 'x', 'x'), eod_add_constraint('s2.u', 'x', 'x DESC');
DROP SCHEMA s2 CASCADE;
SELECT count(*) FROM eod_constraints;
RESET client_min_messages;

-- A collation outside the search_path, and columns that need no partial index
CREATE SCHEMA s3;
CREATE COLLATION s3.c FROM "C";
CREATE TABLE s3.t (x text NOT NULL, y int NOT NULL);
SELECT eod_add_constraint('s3.t', 'x COLLATE s3.c', 'y', name => 'c');
SELECT lhs, pg_get_indexdef('s3.c_idx'::regclass) FROM eod_constraints;
SELECT eod_holds('s3.t', 'x COLLATE c', 'y');
DROP TABLE s3.t;
DROP SCHEMA s3 CASCADE;

-- Which indexes fit x, y DESC -> z for each p, on the embedding e
CREATE TABLE t (p int NOT NULL DEFAULT 0, x text, y int NOT NULL DEFAULT 0, z int NOT NULL, e int, f int);
CREATE FUNCTION pg_temp.fits(definition text) RETURNS boolean LANGUAGE plpgsql SET client_min_messages = warning AS $$
DECLARE
	fits boolean;
BEGIN
	EXECUTE 'CREATE INDEX mine ON t ' || definition;
	PERFORM eod_add_constraint('t', 'x, y DESC', 'z', 'e', 'p', name => 'c');
	fits := to_regclass('c_idx') IS NULL;
	INSERT INTO t VALUES (0, 'a', 2, 1, 0), (0, 'a', 1, 3, 0), (0, 'b', 9, 5, 0), (0, 'b', 8, 7, 0);
	IF sqlstate_of($q$INSERT INTO t VALUES (0, 'aa', 0, 2, 0)$q$) <> '23514'
		OR sqlstate_of($q$INSERT INTO t VALUES (0, 'aa', 0, 6, 0)$q$) <> '23514' THEN
		fits := NULL;
	END IF;
	RAISE SQLSTATE 'UNDO1';
EXCEPTION WHEN SQLSTATE 'UNDO1' THEN
	RETURN fits;
END $$;
SELECT pg_temp.fits(definition), definition FROM unnest(ARRAY[
	'(p, x, y DESC, z) WHERE e IS NOT NULL AND x IS NOT NULL',
	'(p, x DESC, y, z DESC, f) WHERE x IS NOT NULL AND z IS NOT NULL AND e IS NOT NULL',
	'(p, x, y DESC, z) WHERE e IS NOT NULL',
	'(p, x, y DESC, z) WHERE x IS NOT NULL',
	'(p, x, y, z) WHERE e IS NOT NULL AND x IS NOT NULL',
	'(p, x, y DESC) INCLUDE (z) WHERE e IS NOT NULL AND x IS NOT NULL',
	'(p, x COLLATE "POSIX", y DESC, z) WHERE e IS NOT NULL AND x IS NOT NULL',
	'(p, x text_pattern_ops, y DESC, z) WHERE e IS NOT NULL AND x IS NOT NULL',
	'(p, x, y DESC, z) WHERE e IS NOT NULL AND x IS NOT NULL AND f IS NOT NULL',
	'(p, x, y DESC, z) WHERE e > 0 AND x IS NOT NULL',
	'USING brin (p, x, y, z) WHERE e IS NOT NULL AND x IS NOT NULL']) definition;

-- One that has other rows too, as 1.0 would adopt, is still used where none fits
BEGIN;
SELECT eod_add_constraint('t', 'x', 'z', name => 'c');
CREATE INDEX plain ON t (x, z);
DROP INDEX c_idx;
INSERT INTO t (x, z) VALUES ('a', 1), (NULL, 0), ('b', 2);
SELECT indexed, pg_stat_get_xact_numscans('plain'::regclass) > 0 AS used FROM eod_constraint_details;
INSERT INTO t (x, z) VALUES ('c', 1);
ROLLBACK;

-- Refusals
CREATE MATERIALIZED VIEW m AS TABLE t;
CREATE FOREIGN DATA WRAPPER nothing;
CREATE SERVER nowhere FOREIGN DATA WRAPPER nothing;
CREATE TABLE parted (y int, z int) PARTITION BY LIST (y);
CREATE FOREIGN TABLE remote PARTITION OF parted DEFAULT SERVER nowhere;
CREATE TABLE parent (y int, z int);
CREATE TABLE child () INHERITS (parent);
SELECT eod_add_constraint('parted', 'y', 'z');
SELECT eod_add_constraint('parent', 'y', 'z');
SELECT eod_add_constraint('t', repeat('y, ', 31) || 'y', 'z');
ALTER TABLE t ADD CONSTRAINT taken CHECK (true);
SELECT sqlstate_of(statement), statement FROM unnest(ARRAY[
	$$SELECT eod_add_constraint('m', 'y', 'z')$$,
	$$SELECT eod_add_constraint('remote', 'y', 'z')$$,
	$$SELECT eod_add_constraint('pg_am', 'oid', 'oid')$$,
	$$SELECT eod_add_constraint('t', 'y', 'z', name => 'taken')$$,
	$$SELECT eod_add_constraint('t', 'y', 'z', name => '')$$,
	$$SELECT eod_add_constraint('t', 'y', 'z', deferred => NULL)$$,
	$$INSERT INTO t (x) SELECT eod_add_constraint('t', 'y', 'z')$$,
	$$SELECT eod_drop_constraint('t', 'taken')$$,
	$$SELECT eod_drop_constraint('t', NULL)$$,
	$$SELECT eod_drop_constraint('t', 'nope', if_exists => true)$$,
	$$SELECT eod_enforce()$$,
	$$SELECT eod_check_altered_table()$$]) statement;

-- A trigger made by hand that misuses the function is an error, and is not listed
CREATE FUNCTION pg_temp.misuse(definition text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	result text;
BEGIN
	EXECUTE 'CREATE ' || definition;
	result := sqlstate_of('INSERT INTO t (y, z) VALUES (1, 1)') || ' ' || (SELECT count(*) FROM eod_constraints);
	DROP TRIGGER g ON t;
	DELETE FROM t;
	RETURN result;
END $$;
ALTER TABLE t ADD doc json DEFAULT '1';
SELECT pg_temp.misuse(format('CONSTRAINT TRIGGER g AFTER INSERT OR UPDATE ON t FOR EACH ROW WHEN (%s) EXECUTE FUNCTION eod_enforce(%s)',
	condition, arguments)), condition, arguments
FROM (VALUES ('NEW.y IS NOT NULL', $$1, 1, '', '<='$$), ('NEW.y IS NOT NULL', $$1, 2, '', '<='$$),
	('NEW.y IS NOT NULL', $$1, '', '', '<='$$), ('NEW.y IS NOT NULL', $$1, ',', '', '<='$$),
	('NEW.y IS NOT NULL', $$1, 1, '', '>'$$), ('NEW.y IS NOT NULL', '1'), ('NEW.y = 1', $$1, 1, '', '<='$$),
	('NEW.ctid IS NOT NULL', $$1, 1, '', '<='$$), ('NEW.doc IS NOT NULL', $$1, 1, '', '<='$$)) v (condition, arguments);
SELECT pg_temp.misuse('TRIGGER g BEFORE INSERT ON t EXECUTE FUNCTION eod_enforce()');

SET client_min_messages = warning;
DROP TABLE t, parted, parent CASCADE;
DROP FOREIGN DATA WRAPPER nothing CASCADE;
