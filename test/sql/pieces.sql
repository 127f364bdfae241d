-- Another extension turns a constrained table into a numbered piece of a new one, as Citus does with a local table.
-- It finds the piece's trigger by name later, so the trigger must get its number just once.
CREATE SCHEMA pieces;
SET search_path = pieces, public;
SET client_min_messages = warning;

CREATE VIEW names AS
SELECT tgrelid::regclass::text AS relation, tgname, conname
FROM pg_trigger JOIN pg_constraint c ON c.oid = tgconstraint
WHERE connamespace = 'pieces'::regnamespace ORDER BY 1;

CREATE PROCEDURE make(name text) LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE format('CREATE TABLE %I (x int, y int)', name);
	PERFORM eod_add_constraint(name::regclass, 'x', 'y', name => 'rises');
END $$;

-- Where no extension could be keeping pieces, a constraint and its trigger are always renamed together.
CALL make('log_2023');
DO $$ BEGIN ALTER TABLE log_2023 RENAME CONSTRAINT rises TO rises_2023; END $$;
TABLE names;
DROP TABLE log_2023;

-- These are Citus's steps: it numbers the table, then its constraints, and then its triggers.
LOAD 'redirect';
CREATE FUNCTION numbered(name text) RETURNS text RETURN name || '_12';
CREATE PROCEDURE make_piece(piece regclass) LANGUAGE plpgsql AS $$
DECLARE
	name text;
BEGIN
	EXECUTE format('ALTER TABLE %s RENAME TO %I', piece, numbered(piece::text));
	FOR name IN SELECT conname FROM pg_constraint WHERE conrelid = piece LOOP
		EXECUTE format('ALTER TABLE %s RENAME CONSTRAINT %I TO %I', piece, name, numbered(name));
	END LOOP;
	FOR name IN SELECT tgname FROM pg_trigger WHERE tgrelid = piece LOOP
		EXECUTE format('ALTER TRIGGER %I ON %s RENAME TO %I', name, piece, numbered(name));
	END LOOP;
END $$;
CALL make('meter');
CALL make_piece('meter');
TABLE names;
DROP TRIGGER rises_12 ON meter_12;
DROP TABLE meter_12;

-- A user's renames still keep one name, whether the client sends them, they do more than add the table's
-- number, or the table got its name in an earlier transaction.
CALL make('log_2024');
ALTER TABLE log_2024 RENAME CONSTRAINT rises TO rises_2024;
CALL make('log_2025');
DO $$ BEGIN ALTER TABLE log_2025 RENAME CONSTRAINT rises TO grows_2025; END $$;
CALL make('log_2026');
DO $$ BEGIN ALTER TABLE log_2026 RENAME CONSTRAINT rises TO rises_2; END $$;
CALL make('log_2027');
DO $$ BEGIN ALTER TABLE log_2027 RENAME CONSTRAINT rises TO rises_2027; END $$;
TABLE names;

-- A partition of a piece has a number of its own, but its trigger has that of the piece.
-- That trigger sees only a part of the rows too, so it refuses writes.
CREATE TABLE spread (x int, y int) PARTITION BY RANGE (x);
CREATE TABLE rest PARTITION OF spread DEFAULT;
SELECT eod_add_constraint('spread', 'x', 'y', name => 'rises');
CREATE TABLE spread_7 (LIKE spread) PARTITION BY RANGE (x);
CREATE TABLE rest_8 PARTITION OF spread_7 DEFAULT;
SELECT replace(replace(pg_get_triggerdef(oid), 'rises', 'rises_7'), 'spread', 'spread_7')
FROM pg_trigger WHERE tgrelid = 'spread'::regclass \gexec
INSERT INTO spread_7 VALUES (1, 1);
CREATE TABLE rest_moved (LIKE spread);
INSERT INTO spread_7 VALUES (2, 2);

DROP SCHEMA pieces CASCADE;
