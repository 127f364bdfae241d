---
version: 2

models:
  - name: usage
    columns:
      - name: used
        data_tests:
          - eod.steps:
              name: fails_ephemeral
              arguments: {order_by: "date_part('year', day), day", partition_by: meter, rule: step > -15}

sources:
  - name: raw
    schema: example
    tables:
      - name: bad_bookings
        columns:
          - name: starts
            data_tests:
              - eod.steps:
                  name: fails_source_limit
                  arguments: {order_by: [starts, ends], rule: step > 1}
                  config: {limit: 2}
