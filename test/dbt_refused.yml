---
# Tests that the package must refuse.  sql/dbt.sql adds them to the example project for one run.
version: 2

models:
  - name: fleeting
    columns:
      - name: y
        data_tests:
          - eod.rises:
              name: refused_ephemeral
              arguments: {order_by: x, new_rows: x > 1}

sources:
  - name: refused
    schema: example
    tables:
      - name: positions
        columns:
          - name: pos
            data_tests:
              - eod.rises:
                  name: refused_where
                  arguments: {order_by: id, new_rows: id > 9}
                  config: {where: list = 1}
              - eod.rises:
                  name: refused_expression
                  arguments: {order_by: id, partition_by: abs(list), new_rows: id > 9}
              - eod.rises:
                  name: refused_missing_column
                  arguments: {order_by: dropped, new_rows: id > 9}
                  config: {warn_if: "> 5", error_if: "> 5", store_failures: false}
              - eod.rises:
                  name: refused_function
                  arguments: {order_by: id, new_rows: id > abs(9)}
