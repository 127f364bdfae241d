-- What a user of 1.2 may have stored beyond release_1.1.sql.  release_1.2.dump is
-- a pg_dump of all three, made with 1.2, and must never be made again with a later one.
\ir release_1.1.sql

CREATE SCHEMA grid;

-- A constraint on a rate
CREATE TABLE grid.supply (at timestamp, kwh numeric);
INSERT INTO grid.supply VALUES ('2025-03-01', 1000), ('2025-03-02', 1095.5);
SELECT eod_add_constraint('grid.supply', 'at', 'kwh', op => 'step BETWEEN 0 AND 200 PER 1 day', name => 'plausible');

-- A constraint with a place for NULL: in each region, and among the tickets of none, tickets are closed in order
CREATE TABLE grid.ticket (region text, number int, closed date);
INSERT INTO grid.ticket VALUES ('north', 1, '2025-03-01'), ('north', 2, NULL), (NULL, 1, '2025-03-05');
SELECT eod_add_constraint('grid.ticket', 'number', 'closed NULLS LAST', partition_by => 'region NULLS NOT DISTINCT', name => 'in_turn');

CREATE VIEW grid.guards AS SELECT * FROM eod_constraint_details WHERE name IN ('plausible', 'in_turn');

-- Meter a has a typo on day 3, and meter b was replaced before day 4.
CREATE TABLE grid.counter (meter text, day int, kwh int);
INSERT INTO grid.counter VALUES ('a', 1, 100), ('a', 2, 110), ('a', 3, 1200), ('a', 4, 130), ('a', 5, 140), ('a', 6, 150),
	('b', 1, 9100), ('b', 2, 9110), ('b', 3, 9120), ('b', 4, 2), ('b', 5, 12), ('b', 6, 22);
CREATE VIEW grid.faults AS SELECT * FROM eod_diagnose('grid.counter', 'day', 'kwh', partition_by => 'meter');
CREATE VIEW grid.runs AS SELECT * FROM eod_runs('grid.counter', 'day', 'kwh', partition_by => 'meter');
CREATE VIEW grid.steady_runs AS SELECT * FROM eod_runs('grid.counter', 'day', 'kwh', partition_by => 'meter', op => 'step = 10');
CREATE VIEW grid.marked AS SELECT *, eod_kind(kwh) OVER w AS kind, eod_increase(kwh) OVER w AS increase,
	eod_is_break(kwh) OVER w AS falls, eod_is_break(kwh, 'step <= 50 PER 1', day) OVER w AS too_fast
FROM grid.counter WINDOW w AS (PARTITION BY meter ORDER BY day);
