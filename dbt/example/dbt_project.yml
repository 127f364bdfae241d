---
# Tests whose names start with "fails" are meant to, on the rows that say why.
name: example
version: 1.0.0
config-version: 2
profile: example
require-dbt-version: ">=1.10.8"  # The tests have their arguments under "arguments".

flags:
  send_anonymous_usage_stats: false

vars:
  eod:
    eod_schema: Eod tools

on-run-start: "{{ eod.install() }}"

seeds:
  +quote_columns: true

data_tests:
  +store_failures: true
