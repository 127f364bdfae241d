-- What was stored with release :release works with this library, before and after the update.
\setenv RELEASE :release
CREATE ROLE keeper LOGIN;
CREATE DATABASE old_release;
CREATE DATABASE old_release_elsewhere OWNER keeper;
CREATE DATABASE old_dump;

\connect old_release
CREATE EXTENSION eod VERSION :'release';
\! psql -Xq -v ON_ERROR_STOP=1 -c 'SET client_min_messages = warning' -o /dev/null -f release_$RELEASE.sql old_release
\! psql -Xq -f still_works.sql old_release

-- Everything that a program can see of the extension's objects
CREATE TEMP VIEW interface AS
WITH member AS (SELECT classid, objid FROM pg_depend
	WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'eod') AND deptype = 'e')
SELECT objid, pg_describe_object(classid, objid, 0) AS object, p.proname,
	concat_ws(' ', pg_get_function_arguments(p.oid), pg_get_function_result(p.oid), provolatile, proisstrict, proparallel,
		(SELECT string_agg(attname || ' ' || atttypid::regtype, ', ' ORDER BY attnum) FROM pg_attribute
			WHERE attrelid = CASE classid WHEN 'pg_class'::regclass THEN objid
				WHEN 'pg_type'::regclass THEN (SELECT typrelid FROM pg_type WHERE oid = objid) END)) AS shape
FROM member LEFT JOIN pg_proc p ON classid = 'pg_proc'::regclass AND p.oid = objid;
CREATE TEMP TABLE released AS TABLE interface;
ALTER EXTENSION eod UPDATE;
\! psql -Xq -f still_works.sql old_release
SELECT count(proname) AS functions, count(*) FILTER (WHERE (r.object, r.shape) IS DISTINCT FROM (i.object, i.shape)) AS changed,
	(SELECT count(*) FROM interface WHERE objid NOT IN (SELECT objid FROM released)
		AND proname IN (SELECT proname FROM released)) AS new_overloads
FROM released r LEFT JOIN (SELECT objid, object, shape FROM interface) i USING (objid);

-- An owner who is no superuser, with the extension in a schema of its own
\connect old_release_elsewhere keeper
CREATE SCHEMA "my eod";
CREATE EXTENSION eod VERSION :'release' SCHEMA "my eod";
\! psql -Xq -v ON_ERROR_STOP=1 -c 'SET client_min_messages = warning; SET search_path = "my eod"' -o /dev/null -f release_$RELEASE.sql old_release_elsewhere keeper
ALTER EXTENSION eod UPDATE;
\! psql -Xq -f still_works.sql old_release_elsewhere keeper

-- A dump that was made with that release
\! psql -Xq -v ON_ERROR_STOP=1 -o /dev/null -f release_$RELEASE.dump old_dump
\! psql -Xq -f still_works.sql old_dump

\connect contrib_regression postgres
DROP DATABASE old_release;
DROP DATABASE old_release_elsewhere;
DROP DATABASE old_dump;
DROP ROLE keeper;
