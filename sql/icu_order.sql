-- Under ICU, strings are ordered by the comparator, and not by their sort keys.
SELECT setseed(0.1);
CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE COLLATION natural_numbers (provider = icu, locale = 'en-u-kn');
CREATE COLLATION digits_last (provider = icu, locale = 'en-u-kr-latn-digit');
SELECT name, brute.collates_alike(name, brute.strings(400))
FROM unnest(ARRAY['"und-x-icu"', '"sv-x-icu"', 'caseless', 'natural_numbers']) name;

SELECT name, mixed, brute.ranks_alike(name, brute.many_strings(mixed))
FROM (VALUES ('"und-x-icu"', 0.01), ('"und-x-icu"', 0.5), ('caseless', 0.01), ('natural_numbers', 0)) q (name, mixed);

-- For these, some versions of ICU make sort keys that disagree with their comparison
CREATE TABLE room AS SELECT name COLLATE digits_last, rank() OVER (ORDER BY name COLLATE digits_last)
FROM unnest('{Room number 0,Room number B}'::text[]) name;
SELECT eod_holds('room', 'name', 'rank', op => '<');
SELECT brute.ranks_alike('digits_last', ARRAY(SELECT 'Room number ' || upper(left(md5(i::text), 4)) FROM generate_series(1, 20000) i)) AS rooms,
	brute.ranks_alike('digits_last', ARRAY(SELECT left(md5(i::text), 3) FROM generate_series(1, 5000) i)) AS short,
	brute.ranks_alike('"fr-CA-x-icu"', ARRAY(SELECT a || b || c || d
		FROM unnest(ARRAY['', U&'\0301', U&'\0300', U&'\0302']) a, unnest('{cote,coté,côte,côté,e,é}'::text[]) b,
			unnest('{"",e,é,è,ê}'::text[]) c, unnest('{"",a,à,â}'::text[]) d)) AS accents;
DROP TABLE room;
DROP COLLATION caseless, natural_numbers, digits_last;
