\echo Use "ALTER EXTENSION eod UPDATE" to load this file. \quit
