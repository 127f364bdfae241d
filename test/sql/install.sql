-- eod installs and updates without PL/pgSQL, and whatever has become of the bootstrap superuser.
-- This test changes that role, so it has a server of its own.
\! bash ./scratch.sh start_server install 5447
\setenv PGPORT 5447
\connect template1 - - 5447
CREATE ROLE founder SUPERUSER LOGIN;
CREATE ROLE tenant LOGIN;

-- Each new database gets this view of who owns the objects that matter.
CREATE VIEW owners AS
SELECT (SELECT extversion FROM pg_extension WHERE extname = 'eod') AS version,
	(SELECT string_agg(DISTINCT evtowner::regrole::text, ', ') FROM pg_event_trigger) AS event_triggers,
	(SELECT string_agg(DISTINCT proowner::regrole::text, ', ') FROM pg_proc WHERE oid IN (SELECT evtfoid FROM pg_event_trigger)) AS their_function,
	string_agg(DISTINCT relowner::regrole::text, ', ') AS views, bool_and(relacl = initprivs) AS grants_recorded
FROM pg_class c LEFT JOIN pg_init_privs p ON (p.classoid, p.objoid) = (c.tableoid, c.oid) WHERE relkind = 'v' AND relname ^@ 'eod_';
GRANT SELECT ON owners TO PUBLIC;
\connect postgres

-- A new installation does not run the script of 1.2, but ends with the same catalogs as if it had
SELECT source, path FROM pg_extension_update_paths('eod') WHERE target = '1.3' ORDER BY 1;
\set ECHO none
\echo '-- by a superuser'
\set installer founder
\set history ''
\i both_paths.sql
\echo '-- by the owner of the database'
\set installer tenant
\i both_paths.sql
\echo '-- a view whose grants were changed stays as it is'
\set installer founder
\set history 'REVOKE SELECT ON eod_constraints FROM PUBLIC; GRANT SELECT ON eod_constraints TO tenant'
\i both_paths.sql
\set ECHO all

-- An ordinary user cannot have a view or a function that it may have redefined handed to a superuser
CREATE ROLE former SUPERUSER LOGIN;
CREATE DATABASE demoted OWNER former;
CREATE DATABASE reclaimed;
\connect reclaimed former
CREATE EXTENSION eod VERSION '1.1';
\connect demoted former
CREATE EXTENSION eod VERSION '1.1';
ALTER ROLE former NOSUPERUSER;
ALTER EXTENSION eod UPDATE;
TABLE owners;
-- But a superuser's update takes them back
\connect reclaimed founder
ALTER EXTENSION eod UPDATE;
TABLE owners;

-- Without PL/pgSQL: a new installation by an ordinary user, and an update from each release
CREATE DATABASE at_1_0;
CREATE DATABASE at_1_1;
CREATE DATABASE at_1_2;
CREATE DATABASE bare OWNER tenant;
\connect bare founder
DROP EXTENSION plpgsql;
\connect bare tenant
CREATE EXTENSION eod;
TABLE owners;
CREATE TABLE t (x, y) AS VALUES (0, 0), (1, 1);
SELECT eod_add_constraint('t', 'x', 'y');
\set VERBOSITY sqlstate
INSERT INTO t VALUES (2, 0);
\set VERBOSITY default
\connect at_1_0 founder
CREATE EXTENSION eod VERSION '1.0';
DROP EXTENSION plpgsql;
BEGIN; ALTER EXTENSION eod UPDATE; TABLE owners; ROLLBACK;
\connect at_1_1
CREATE EXTENSION eod VERSION '1.1';
DROP EXTENSION plpgsql;
BEGIN; ALTER EXTENSION eod UPDATE; TABLE owners; ROLLBACK;
\connect at_1_2
CREATE EXTENSION eod VERSION '1.2';
DROP EXTENSION plpgsql;
BEGIN; ALTER EXTENSION eod UPDATE; TABLE owners; ROLLBACK;

-- The bootstrap superuser and the schema may have any names
\connect at_1_1
BEGIN;
ALTER ROLE postgres RENAME TO "a""b; --";
ALTER SCHEMA public RENAME TO "c""d; --";
ALTER EXTENSION eod UPDATE;
TABLE "c""d; --".owners;
ROLLBACK;

-- The bootstrap superuser is no superuser.  ALTER ROLE does that on PostgreSQL 15 only, and this on every version.
UPDATE pg_authid SET rolsuper = false WHERE rolname = 'postgres';
CREATE DATABASE fresh;
\connect fresh
CREATE EXTENSION eod;
TABLE owners;
\connect at_1_0
ALTER EXTENSION eod UPDATE;
TABLE owners;
\connect at_1_1
ALTER EXTENSION eod UPDATE;
TABLE owners;
\connect at_1_2
ALTER EXTENSION eod UPDATE;
TABLE owners;

\! bash ./scratch.sh server_control install stop && rm -r "${EOD_SCRATCH:?}/servers/install"
