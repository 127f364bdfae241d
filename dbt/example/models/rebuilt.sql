{{ config(
    materialized='table',
    post_hook="{{ eod.add_constraint('kWh', 'Day', 'meter') }}") }}

select * from {{ ref('good_readings') }}
