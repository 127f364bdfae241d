select meter, sum(used) as used from {{ ref('usage') }} group by meter
