-- Huge pages are asked for only while a call runs, and only if eod.huge_pages is on.
CREATE FUNCTION advised() RETURNS boolean LANGUAGE sql VOLATILE
AS $$SELECT pg_read_file('/proc/self/smaps') ~ 'VmFlags:[^\n]* hg'$$;
CREATE FUNCTION look(i int, fail boolean) RETURNS int LANGUAGE plpgsql AS $$
BEGIN
	PERFORM set_config('test.advised', advised()::text, false);
	RETURN i / (NOT fail)::int;
END $$;
CREATE VIEW looking AS SELECT CASE i WHEN 100000 THEN look(i, false) ELSE i END AS x FROM generate_series(1, 100000) i;
CREATE VIEW failing AS SELECT CASE i WHEN 100000 THEN look(i, true) ELSE i END AS x FROM generate_series(1, 100000) i;

-- With so little memory, malloc() would keep the array for others.
SET maintenance_work_mem = '8MB';
SELECT count(*) FROM generate_series(1, 3) i, eod_measure('looking', 'x', 'x', op => left('<=', i));
SELECT current_setting('test.advised') AS during, advised() AS after;
SELECT eod_holds('failing', 'x', 'x');
SELECT advised() AS after_an_error;
SET eod.huge_pages = off;
SELECT eod_holds('looking', 'x', 'x'), current_setting('test.advised') AS during;
DROP VIEW looking, failing;
