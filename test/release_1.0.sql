-- What a user of 1.0 may have stored.  release_1.0.dump is a pg_dump of this,
-- made with that release, and must never be made again with a later one.
CREATE SCHEMA app;
CREATE TABLE app.invoice (gone int, branch text, number int, day date, sent boolean);
ALTER TABLE app.invoice DROP gone;
INSERT INTO app.invoice VALUES ('north', 1, '2025-03-01', true), ('north', 2, '2025-01-01', NULL), ('north', 3, '2025-03-09', true);
CREATE TABLE app.stock (code text, left_over int) PARTITION BY LIST (code);
CREATE TABLE app.stock_a PARTITION OF app.stock FOR VALUES IN ('a');
CREATE TABLE app.stock_rest PARTITION OF app.stock DEFAULT;
INSERT INTO app.stock VALUES ('a', 9), ('b', 5);
SELECT eod_add_constraint('app.invoice', 'number', 'day', 'sent', 'branch', name => 'dated'),
	eod_add_constraint('app.stock', 'code COLLATE "C"', 'left_over DESC', op => '<', name => 'falling', deferred => true);

CREATE TABLE app.rule (lhs eod_columns, rhs eod_columns, verdict eod_result, measured eod_measurement);
INSERT INTO app.rule VALUES ('number', ARRAY['day DESC'], eod_validate('app.invoice', 'number', 'day'), eod_measure('app.invoice', 'number', 'day'));
CREATE VIEW app.verdicts AS SELECT v.* FROM app.rule, eod_validate('app.invoice', lhs, rhs) v;
CREATE VIEW app.guards AS TABLE eod_constraints;
CREATE VIEW app.everything AS SELECT eod_holds('app.invoice', 'number', 'day'), eod_assert('app.invoice', 'number', 'day', 'sent')::text,
	(SELECT violation FROM eod_violations('app.invoice', 'number', 'day')),
	(SELECT count(row_ctid) AS outliers FROM eod_outliers('app.invoice', 'number', 'day')),
	(SELECT added FROM eod_embeddings('app.invoice', 'number', 'day')),
	(SELECT count(*) > 0 AS explained FROM eod_explain('app.invoice', 'number', 'day')),
	(SELECT rhs FROM eod_discover('app.stock') WHERE lhs = 'code');
CREATE FUNCTION app.parsed() RETURNS bigint LANGUAGE sql RETURN (eod_measure('app.invoice', 'number', 'day')).swaps;
CREATE FUNCTION app.as_text() RETURNS text LANGUAGE plpgsql SET search_path FROM CURRENT
AS $$ BEGIN RETURN status FROM eod_validate('app.invoice', 'number', 'day', method => 'valideod'); END $$;
