-- Having eod in a database does not get in the way of handing over or dropping a role's objects.
CREATE ROLE founder SUPERUSER LOGIN;
CREATE ROLE heir;
CREATE DATABASE fresh;
CREATE DATABASE updated;

\connect fresh founder
CREATE EXTENSION eod;
CREATE TABLE t (x int, y int) PARTITION BY RANGE (x);
SELECT eod_add_constraint('t', 'x', 'y');
\connect fresh postgres
REASSIGN OWNED BY founder TO heir;
SELECT evtname, evtowner::regrole, proowner::regrole FROM pg_event_trigger JOIN pg_proc p ON p.oid = evtfoid ORDER BY 1;
SET ROLE heir;
CREATE TEMP TABLE mine (x int);
ALTER TABLE mine ADD y int;
RESET ROLE;
DROP OWNED BY heir;
SELECT (SELECT count(*) FROM pg_event_trigger) AS event_triggers, count(*) AS extensions FROM pg_extension WHERE extname = 'eod';

-- At 1.1 it does, until the update
\connect updated founder
CREATE EXTENSION eod VERSION '1.1';
\connect updated postgres
\set VERBOSITY sqlstate
REASSIGN OWNED BY founder TO heir;
\set VERBOSITY default
ALTER EXTENSION eod UPDATE;
ALTER ROLE founder NOSUPERUSER;
REASSIGN OWNED BY founder TO heir;

-- Once the role is gone, no dump names it
DROP ROLE founder;
\! pg_dump updated | grep -cE '^(GRANT|REVOKE)'

-- The manual's way out when the library is missing
SELECT setting AS libraries FROM pg_config WHERE name = 'PKGLIBDIR' \gset
\setenv LIBRARIES :libraries
\! cd "${LIBRARIES:?}" && mkdir hidden && mv eod.* hidden
\connect updated
CREATE TABLE other (x int);
\set VERBOSITY sqlstate
ALTER TABLE other ADD y int;
\set VERBOSITY default
ALTER EVENT TRIGGER eod_prepare_altered_table DISABLE;
ALTER EVENT TRIGGER eod_check_altered_table DISABLE;
ALTER EVENT TRIGGER eod_check_other_alters DISABLE;
ALTER TABLE other ADD y int;
\! cd "${LIBRARIES:?}" && mv hidden/* . && rmdir hidden

\connect contrib_regression
DROP DATABASE fresh;
DROP DATABASE updated;
DROP ROLE heir;
