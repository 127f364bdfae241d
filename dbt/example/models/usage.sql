{{ config(materialized='ephemeral') }}

select meter, "Day" as day, {{ eod.increase('"kWh"', '"Day"', 'meter') }} as used
from {{ ref('bad_readings') }}
