-- Under ICU, é and ü come before z, in a database of another encoding too.
CREATE DATABASE icu_latin1 ENCODING LATIN1 TEMPLATE template0;
\connect icu_latin1
\encoding UTF8
CREATE EXTENSION eod;
CREATE TABLE t AS SELECT (word || lpad(i::text, 4, '0')) COLLATE "und-x-icu" AS x, place * 10000 + i AS y
FROM unnest('{é,F,ü,z}'::text[]) WITH ORDINALITY w (word, place), generate_series(1, 2000) i ORDER BY md5(word || i);
SELECT eod_holds('t', 'x', 'y', op => '<') AS icu, eod_holds('t', 'x COLLATE "C"', 'y') AS bytes;
