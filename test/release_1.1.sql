-- What a user of 1.1 may have stored beyond release_1.0.sql.  release_1.1.dump is
-- a pg_dump of both, made with 1.1, and must never be made again with a later one.
\ir release_1.0.sql

CREATE SCHEMA plant;
CREATE TABLE plant.reading (meter text, day date, kwh numeric, approved boolean);
INSERT INTO plant.reading VALUES ('a', '2024-12-31', 90, true), ('a', '2025-01-01', 10, true), ('a', '2025-01-02', 20, true),
	('b', '2025-01-01', 5, true), ('b', '2025-01-02', 0, false), ('b', '2025-01-03', 6, true), ('b', '2025-01-04', 7, true);
CREATE VIEW plant.billed AS SELECT meter, day, kwh, extract(year FROM day) AS year FROM plant.reading WHERE approved;
SELECT eod_add_constraint('plant.billed', 'day', 'kwh', partition_by => 'meter, year', name => 'yearly');
CREATE VIEW plant.guards AS SELECT * FROM eod_constraint_details WHERE name = 'yearly';

CREATE VIEW plant.by_meter AS SELECT meter, eod_holds_agg() WITHIN GROUP (ORDER BY day, kwh) AS holds,
	eod_holds_agg('=') WITHIN GROUP (ORDER BY day, kwh) AS functional,
	(eod_measure_agg() WITHIN GROUP (ORDER BY day, kwh)).swaps, (eod_measure_agg('<') WITHIN GROUP (ORDER BY day, kwh)).outliers
FROM plant.reading GROUP BY meter;
CREATE VIEW plant.marked AS SELECT *, eod_is_outlier(kwh, '~') OVER (PARTITION BY meter ORDER BY day) AS outlier FROM plant.reading;

CREATE TABLE plant.setting (op eod_op, least_step eod_step, longest eod_step);
INSERT INTO plant.setting VALUES ('~', -10, interval '1 day');
CREATE VIEW plant.everything AS SELECT
	(SELECT step FROM plant.setting, eod_breaks('plant.reading', 'day', 'kwh', partition_by => 'meter', min_step => least_step)),
	(SELECT count(*) AS failing FROM eod_groups('plant.reading', 'day', 'kwh', partition_by => 'meter') WHERE NOT holds),
	(SELECT count(*) > 0 AS profiled FROM eod_profile('plant.reading', min_strength => 0)),
	(SELECT concat_ws('/', op, longest) AS setting FROM plant.setting);
