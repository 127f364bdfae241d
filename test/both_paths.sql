-- The role :installer installs 1.1 in two databases and runs :history.  It then updates one straight, and one by way of 1.2.
-- Prints any lines in which their catalogs differ, and the owners.
CREATE DATABASE straight OWNER :installer;
CREATE DATABASE stepwise OWNER :installer;

\connect straight :installer
CREATE EXTENSION eod VERSION '1.1';
:history;
ALTER EXTENSION eod UPDATE;

\connect stepwise :installer
CREATE EXTENSION eod VERSION '1.1';
:history;
ALTER EXTENSION eod UPDATE TO '1.2';
ALTER EXTENSION eod UPDATE;

\! for path in straight stepwise; do psql -XAt -v ON_ERROR_STOP=1 -f catalog.sql -o results/$path.catalog $path; done
\! diff results/straight.catalog results/stepwise.catalog && grep -q '"object": "function eod_kind' results/straight.catalog && echo 'the catalogs are the same'
TABLE owners;

\connect postgres postgres
DROP DATABASE straight;
DROP DATABASE stepwise;
