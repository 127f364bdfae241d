-- Why it fails: eod_causes on Imports, with default settings.
CALL bench.generate_orders(:rows);
CALL bench.generate_imports('imports', :rows);
CALL bench.generate_imports('few_imports', :rows / 10);
VACUUM (FREEZE, ANALYZE) orders, imports, few_imports;

INSERT INTO bench.contest (part, name, query, answer, yardstick, max_ratio, min_gain) SELECT 'causes', * FROM (VALUES
	('scan of all columns', bench.wide_scan('imports'), NULL, NULL, NULL::float8, NULL::float8),
	('eod_causes', $$SELECT string_agg(cause, ', ') FROM eod_causes('imports', 'id', 'created_at')$$,
		$$source = 'import'$$, 'scan of all columns', 4, NULL),
	('eod_causes, of 50 typos', $$SELECT count(*) FROM eod_causes('imports', 'id', 'paid_at')$$, '0', 'scan of all columns', 4, NULL),
	('eod_causes, a tenth of the rows', $$SELECT string_agg(cause, ', ') FROM eod_causes('few_imports', 'id', 'created_at')$$,
		$$source = 'import'$$, NULL, NULL, NULL),
	('eod_causes, again', $$SELECT count(*) FROM eod_causes('imports', 'id', 'created_at')$$, '1',
		'eod_causes, a tenth of the rows', 12, NULL),
	('eod_holds', $$SELECT eod_holds('orders', 'id', 'created_at')$$, 'true', 'scan of all columns', NULL, NULL),
	('eod_causes where it holds', $$SELECT count(*) FROM eod_causes('orders', 'id', 'created_at')$$, '0', 'eod_holds', 1.2, NULL),
	('eod_validate where it holds', $$SELECT status FROM eod_validate('orders', 'id', 'created_at')$$, 'valid', 'eod_holds', 1.2, NULL)) v;

SELECT bench.rounds('causes', :rounds) \gexec
CALL bench.check_contest('causes');
SELECT * FROM bench.results('causes');
DROP TABLE orders, imports, few_imports CASCADE;
