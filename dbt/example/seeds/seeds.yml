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
