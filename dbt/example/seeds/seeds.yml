---
version: 2

seeds:
  - name: good_readings
    columns:
      - name: kWh
        quote: true
        data_tests:
          - eod.rises:
              name: passes_rises
              arguments: {order_by: '"Day"', partition_by: meter, strictly: true}
          - eod.steps:
              name: passes_steps
              arguments: {order_by: '"Day"', partition_by: meter, rule: step BETWEEN 0 AND 20 PER '1 day'}
          - eod.no_strays:
              name: passes_no_strays
              arguments: {order_by: '"Day"', partition_by: meter nulls not distinct}
          - eod.rises:
              name: passes_new_none
              arguments: {order_by: '"Day"', partition_by: meter, new_rows: "\"Day\" >= 'yesterday'"}

  - name: bad_readings
    columns:
      - name: kWh
        quote: true
        data_tests:
          - eod.rises:
              name: fails_rises
              arguments: {order_by: '"Day"', partition_by: [meter, 'extract(year from "Day")']}
          - eod.rises:
              name: fails_rises_strictly_where
              arguments: {order_by: ['"Day" asc'], partition_by: meter, strictly: true}
              config: {where: "meter = 'A'", severity: warn}
          - eod.steps:
              name: fails_steps
              arguments: {order_by: '"Day"', partition_by: meter, rule: step <= 20 PER 1 day}
          - eod.no_strays:
              name: fails_no_strays
              arguments: {order_by: '"Day"', partition_by: meter}
          - eod.no_strays:
              name: fails_no_sure_strays
              arguments: {order_by: '"Day"', partition_by: meter, unsure: false}
          - eod.no_strays:
              name: fails_counter
              arguments: {order_by: '"Day"', partition_by: meter, rule: counter, unsure: false}
          - eod.no_strays:
              name: fails_new_strays
              arguments: {order_by: '"Day"', partition_by: meter, new_rows: "\"Day\" >= '2025-03-04'"}
          - eod.rises:
              name: fails_new_rises
              arguments:
                order_by: '"Day"'
                partition_by: meter
                new_rows: "\"Day\" >= '{{ var('since', '2025-03-04') }}'"
          - eod.rises:
              name: passes_where_misses_the_falls
              arguments: {order_by: '"Day"', partition_by: meter}
              config: {where: "\"Day\" >= '2025-03-04'"}
          - eod.steps:
              name: fails_new_steps_limit
              arguments:
                order_by: ['"Day" asc']
                partition_by: [meter]
                rule: step BETWEEN 0 AND 5 PER 1 day
                new_rows: ["\"Day\" > '2025-03-04'", meter = 'B']
              config: {limit: 2}

  - name: good_bookings
    data_tests:
      - eod.no_overlaps:
          name: passes_no_overlaps
          arguments: {starts: starts, ends: ends, partition_by: room, gaps: false}

  - name: bad_bookings
    data_tests:
      - eod.no_overlaps:
          name: fails_no_overlaps
          arguments: {starts: starts, ends: ends, partition_by: room}
      - eod.no_overlaps:
          name: fails_no_holes
          arguments: {starts: starts, ends: ends, partition_by: room, gaps: false}
      - eod.no_overlaps:
          name: fails_new_overlaps
          arguments: {starts: starts, ends: ends, partition_by: room, new_rows: starts >= 4}

  - name: positions
    columns:
      - name: pos
        data_tests:
          - eod.steps:
              name: fails_from
              arguments: {order_by: pos, partition_by: list, rule: step = 1 FROM 1}
          - eod.steps:
              name: fails_new_from
              arguments: {order_by: pos, partition_by: list, rule: step = 1 FROM 1, new_rows: id > 9}
      - name: id
        data_tests:
          - eod.steps:
              name: passes_new_ungrouped
              arguments: {order_by: id, rule: step = 1 FROM 1, new_rows: id > 5}
