-- What the report and the hint of eod_assert say about causes.
\pset format unaligned
\pset tuples_only on

-- A report without its plot.  Each statement in it must run, and none may change a row.
CREATE FUNCTION pg_temp.report(question text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	report text;
	call text;
BEGIN
	EXECUTE format('SELECT string_agg(line, E''\n'') FROM eod_explain(%s) line', question) INTO report;
	ASSERT report !~ 'UPDATE|DELETE|INSERT';
	FOR call IN SELECT (regexp_matches(report, 'SELECT [^;]*;', 'g'))[1] LOOP
		EXECUTE call;
	END LOOP;
	RETURN regexp_replace(report, '\n\nPlot([^\n]|\n )*', '');
END $$;

CREATE FUNCTION pg_temp.hint(relation regclass) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	hint text;
BEGIN
	PERFORM eod_assert(relation, 'id', 'day');
	RETURN 'passes';
EXCEPTION WHEN check_violation THEN
	GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
	RETURN hint;
END $$;

-- Every hundredth document is a draft with a made-up day.
CREATE TABLE doc AS SELECT i AS id, CASE WHEN i % 100 = 50 THEN -i ELSE i END AS day,
	CASE WHEN i % 100 <> 50 THEN 1 END AS sent, (ARRAY['web', 'shop', 'app'])[1 + i % 3] AS source
FROM generate_series(1, 2000) i;
CREATE VIEW opaque AS TABLE doc OFFSET 0;
SELECT pg_temp.report($$'doc', 'id', 'day'$$);
SELECT pg_temp.hint('doc');

-- Where rows have no address, the hint only tries NULLs
SELECT pg_temp.hint('opaque');

-- A typo does not hide the cause, and is the one row that is shown
UPDATE doc SET day = 7 WHERE id = 1000;
SELECT pg_temp.report($$'doc', 'id', 'day'$$);
SELECT pg_temp.hint('doc');

-- A second cause, which is a value
UPDATE doc SET day = 9000 - id, source = 'import' WHERE id % 200 = 7;
SELECT pg_temp.report($$'opaque', 'id', 'day'$$);
SELECT pg_temp.hint('doc');

-- Under row-level security eod_assert would refuse, so it is not the call to keep
CREATE ROLE regress_eod_clerk;
GRANT SELECT ON doc TO regress_eod_clerk;
ALTER TABLE doc ENABLE ROW LEVEL SECURITY;
CREATE POLICY not_imported ON doc USING (source <> 'import' AND id <> 1000);
SET ROLE regress_eod_clerk;
SELECT eod_explain('doc', 'id', 'day');
RESET ROLE;
DROP OWNED BY regress_eod_clerk;
DROP ROLE regress_eod_clerk;

-- A cause may have most of the rows: seven in ten are drafts
UPDATE doc SET source = 'web', sent = CASE WHEN id % 10 < 3 THEN 1 END, day = CASE WHEN id % 10 < 3 THEN id ELSE id * id * 31 % 2003 END;
SELECT pg_temp.report($$'doc', 'id', 'day'$$);
SELECT pg_temp.hint('doc'), pg_temp.hint('opaque');

-- An unrelated NULL that hides one typo is not offered
UPDATE doc SET sent = nullif(id % 10, 0), day = CASE id WHEN 1000 THEN 7 ELSE id END;
SELECT pg_temp.report($$'doc', 'id', 'day'$$);
SELECT pg_temp.hint('doc'), pg_temp.hint('opaque');

-- Either of two interleaved series "explains" all outliers, but what is missing is partition_by
UPDATE doc SET sent = 1, source = CASE WHEN id % 5 = 0 THEN 'shop' ELSE 'web' END, day = id + (id % 5 = 0)::int * 5000;
SELECT cause FROM eod_causes('doc', 'id', 'day');
SELECT line FROM eod_explain('doc', 'id', 'day') line WHERE line ~ '^(Try|Causes|Keep)';
SELECT pg_temp.hint('doc');

-- A savings account is correct although every twelfth row is a withdrawal
CREATE TABLE savings AS SELECT i AS id, sum(amount) OVER (ORDER BY i) AS balance, amount
FROM generate_series(1, 200) i, LATERAL (SELECT CASE WHEN i % 12 = 0 THEN -300 - i ELSE 100 + i * 37 % 50 END AS amount) a;
SELECT pg_temp.report($$'savings', 'id', 'balance'$$);

-- Of several columns on the right, each is also checked alone
CREATE TABLE parcel (id, created, shipped, paid) AS VALUES (1, 'a', 'f', 9), (2, 'b', 'd', 8), (3, 'c', 'e', 8);
SELECT pg_temp.report($$'parcel', 'id', 'created, shipped, paid DESC'$$);
SELECT pg_temp.report($$'parcel', 'id', 'created, paid DESC'$$);
SELECT pg_temp.report($$'parcel', 'id', 'created, shipped, shipped DESC, paid DESC, paid'$$);
DROP VIEW opaque;
DROP TABLE doc, savings, parcel;
