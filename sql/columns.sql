-- Every way to write a list of columns, and every kind of name.
CREATE TABLE names ("Rank" int, rank int, "Hire Date" int, "a,b" int, "say ""hi""" int,
	"select" int, "desc" int, "x; DROP TABLE names; --" int, "年" int, "{" int,
	"NULL" int, "back\slash" int, "rank DESC" int, " " int, code text, y int);
INSERT INTO names SELECT i, -i, i, i, i, i, i, i, i, i, i, i, i, i, chr(96 + i), i
FROM generate_series(1, 3) i;
CREATE FUNCTION resolved(list eod_columns) RETURNS text LANGUAGE sql
RETURN (SELECT concat(array_remove(embedding, 'y'), ' ', status)
	FROM eod_validate('names', 'y', 'y', list));

SELECT list, resolved(list) FROM unnest(ARRAY['Rank', 'RANK', '"Rank"', '"Hire Date" desc',
	' rank ,code ', 'select, desc DESC', '"say ""hi"""', '年', 'code COLLATE pg_catalog."C" ASC',
	'{rank,"Hire Date"}', '{"rank, code"}', '', '{}', NULL]) list;
SELECT resolved(ARRAY['Hire Date', 'code DESC']) AS text_array,
	resolved(ARRAY['a,b']::varchar[]) AS varchar_array,
	resolved(ARRAY['rank DESC']::name[]) AS name_array,
	resolved('[0:0]={code}'::text[]) AS bounds;
SELECT resolved('rank'::varchar) AS varchar, resolved('Hire Date'::name) AS name,
	resolved(''::name) AS empty_name;

-- Directions count
SELECT eod_holds('names', 'Rank', 'y') AS upper, eod_holds('names', 'rank', 'y') AS lower,
	eod_holds('names', 'rank DESC', 'y') AS lower_desc,
	eod_holds('names', ARRAY['rank DESC'], 'y DESC') AS column_so_named;

-- The arrays of a result can be passed back, and each name is a key in a witness
SELECT count(*) AS names, count(*) FILTER (WHERE again.embedding = first.embedding
	AND attname = ANY (again.embedding) AND fault.witness -> 0 ? attname) AS right
FROM pg_attribute, eod_validate('names', 'y', 'y', attname) first,
	eod_validate('names', 'y', 'y', first.embedding) again,
	eod_validate('names', ARRAY['y', attname], 'y DESC') fault
WHERE attrelid = 'names'::regclass AND attnum > 0;

-- A name is cut as SQL would cut it
CREATE TABLE "odd ""table""; --" (a23456789b23456789c23456789d23456789e23456789f23456789g23456789 int);
SELECT eod_holds('"odd ""table""; --"', a || 'cut', a)
FROM concat('a23456789b23456789c23456789d23456789e23456789f23456789g23456789') a;

-- No list is SQL
SELECT list, sqlstate_of(format('SELECT resolved(%L)', list)) FROM unnest(ARRAY['rank + 1',
	'lower(code)', 'rank; DROP TABLE names', 'rank,', ',', '"rank', '""', 'Hire Date',
	'rank DESC NULLS LAST', 'code COLLATE', 'code COLLATE s.', 'rank -- note', '{rank', '{NULL}', '{rank + 1}',
	'ctid']) list;
SELECT resolved('rank DESCENDING');

-- A view keeps its list
CREATE VIEW stored AS SELECT eod_holds('names', '"Hire Date" DESC', ARRAY['rank']);
SELECT pg_get_viewdef('stored');
SELECT eod_columns_send('a, b'), 'a, b'::eod_columns::text;
DROP TABLE names, "odd ""table""; --" CASCADE;
