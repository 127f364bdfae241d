-- Names and values stay text in databases of other encodings.
CREATE DATABASE latin1 ENCODING LATIN1 TEMPLATE template0;
CREATE DATABASE ascii ENCODING SQL_ASCII TEMPLATE template0;
\set setup 'CREATE EXTENSION eod; CREATE TABLE "été" ("größe" text, "y, ''ÿ''" int, Ñ int); INSERT INTO "été" VALUES (''z'', 1, 0), (''é'', 9, NULL), (''ü'', 3, 0)'
\set question '''"été"'', ''größe'', ARRAY[''y, ''''ÿ'''''']'
\pset format unaligned
\pset tuples_only on

-- The binary form of a list is checked as it comes in.
CREATE TABLE lists (list eod_columns);
\copy (SELECT '"größe" DESC'::eod_columns) TO 'list.bin' (FORMAT binary)
\copy lists FROM 'list.bin' (FORMAT binary)
\copy (SELECT '{a'::text) TO 'list.bin' (FORMAT binary)
\copy lists FROM 'list.bin' (FORMAT binary)
TABLE lists;

\connect latin1
\encoding UTF8
:setup;
SELECT added, witness FROM eod_validate(:question);
SELECT line FROM eod_explain(:question) line WHERE line ~ '^("|Checked)|IS NULL|eod_assert';
SELECT line FROM eod_explain(:question, 'Ñ') line WHERE line ~ 'across';
SELECT eod_holds('"été"', 'grösse', 'Ñ');
SELECT eod_add_constraint(:question, 'Ñ', name => 'ç; --');
INSERT INTO "été" VALUES ('ÿ', 0, 0);

\connect ascii
\encoding UTF8
:setup;
SELECT added, witness FROM eod_validate(:question);
SELECT line FROM eod_explain(:question) line WHERE line ~ '^("|Checked)|IS NULL|eod_assert';
SELECT line FROM eod_explain(:question, 'Ñ') line WHERE line ~ 'across';
SELECT eod_add_constraint(:question, 'Ñ', name => 'ç; --');
INSERT INTO "été" VALUES ('ÿ', 0, 0);

-- SQL_ASCII does not know where characters end, and cutting one would make the client refuse the text.
INSERT INTO "été" VALUES (repeat('é', 200), 0, NULL), ('x' || repeat('é', 200), 20, NULL);
SELECT eod_explain(:question) \g /dev/null
