{{ config(
    materialized='incremental',
    post_hook="{{ eod.add_constraint('kWh', 'Day', 'meter', rule='step BETWEEN 0 AND 20 PER 1', deferred=true) }}") }}

select * from {{ ref('good_readings') }}
{% if is_incremental() %}
where "Day" > (select max("Day") from {{ this }})
{% endif %}
