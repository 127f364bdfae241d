-- The Alembic recipe of docs/migrations.md, as it is printed there.  This runs only where Alembic and psycopg2 are found.
CREATE DATABASE alembic;
\connect alembic
CREATE EXTENSION eod;
\! bash alembic.sh create_project
\! bash alembic.sh model_with_index
\set state 'SELECT eod_constraint_def(relation, name), indexed, (TABLE alembic_version) AS revision FROM eod_constraint_details'

-- Up.  The index, the trigger and the mark of the validation are each from a transaction of their own.
\! bash alembic.sh run upgrade head
:state;
SELECT count(DISTINCT xmin::text) AS transactions FROM (
	SELECT xmin FROM pg_class WHERE relname = 'in_order_idx'
	UNION ALL SELECT xmin FROM pg_trigger WHERE tgname = 'in_order'
	UNION ALL SELECT xmin FROM pg_description WHERE description = 'eod: validated') made;
\set VERBOSITY terse
INSERT INTO orders VALUES (5, '2025-01-01');

-- Autogenerate proposes nothing, but only because the model declares the index.
\! bash alembic.sh proposals
\! bash alembic.sh model_without_index
\! bash alembic.sh proposals

-- Down.  Without the revision, the model without the index matches again.
\! bash alembic.sh run downgrade -1
\! bash alembic.sh compare_schema
\! bash alembic.sh without_revision proposals

-- An old fault fails the validation.  The constraint stays, and the revision is not recorded.
INSERT INTO orders VALUES (5, '2025-01-01');
\! bash alembic.sh run upgrade head
:state;

-- Once the row is mended, the same revision runs to its end.
UPDATE orders SET created_at = '2025-06-01' WHERE id = 5;
\! bash alembic.sh run upgrade head
:state;
\! bash alembic.sh run downgrade -1
\! bash alembic.sh compare_schema

-- An open transaction that has read the table makes the way down time out, and nothing changes.
\! bash alembic.sh run upgrade head
BEGIN;
SELECT count(*) FROM orders;
\! bash alembic.sh run downgrade -1
COMMIT;
:state;

\connect contrib_regression
DROP DATABASE alembic;
