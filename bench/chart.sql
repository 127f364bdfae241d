-- The results of meters.sh and speed.sh as an SVG: time in scans, on a logarithmic scale.
WITH contender (contender, on_meters, label, colour, lane) AS (VALUES
		('eod', 'eod_breaks', 'eod', '#0b6e4f', 0), ('duckdb', 'DuckDB', 'DuckDB', '#d9a404', 1),
		('window', 'lag()', 'window query', '#8a8f98', 2), ('polars', 'Polars', 'Polars', '#3b6fd4', 3)),
	bar AS (SELECT 0 AS place, 'Meters' AS name, lane, colour, bench.ms('meters', on_meters, '') / bench.ms('meters', 'scan', '') AS scans
		FROM contender
		UNION ALL SELECT place, name, lane, colour, bench.ms('speed', name, contender) / bench.ms('speed', name, 'scan')
		FROM bench.shape, contender WHERE rows IS NULL AND status <> 'not valid'),
	shown AS (SELECT name, 50 + sum(count(*) * 12 + 8) OVER (ORDER BY place) - count(*) * 12 - 8 AS top
		FROM bar WHERE scans IS NOT NULL GROUP BY place, name),
	size AS (SELECT max(top) + 44 AS bottom FROM shown),
	element (layer, svg) AS (
		SELECT 0, format('<svg xmlns="http://www.w3.org/2000/svg" width="720" height="%1$s" font-family="sans-serif" font-size="12">'
			'<rect width="720" height="%1$s" fill="white"/>'
			'<text x="430" y="%2$s" text-anchor="middle">time in scans of the same table (less is better)</text>',
			bottom + 44, bottom + 34) FROM size
		UNION ALL SELECT 1, format('<path d="M%1$s 42V%2$s" stroke="#ddd"/><text x="%1$s" y="%3$s" text-anchor="middle">%4$s</text>',
			round(160 + 250 * log(scans / 0.5)), bottom, bottom + 14, scans)
		FROM size, unnest('{0.5,1,2,5,10,20,50}'::float8[]) scans
		UNION ALL SELECT 2, format('<rect x="%s" y="14" width="12" height="12" fill="%s"/><text x="%s" y="24">%s</text>',
			160 + lane * 130, colour, 177 + lane * 130, label) FROM contender
		UNION ALL SELECT 3, format('<text x="150" y="%s" text-anchor="end">%s</text>', top + 22, name) FROM shown
		UNION ALL SELECT 4, format('<rect x="160" y="%s" width="%s" height="11" fill="%s"/><text x="%s" y="%s" font-size="10">%s</text>',
			top + lane * 12, width, colour, 164 + width, top + lane * 12 + 9, round(scans::numeric, 1))
		FROM shown JOIN bar USING (name),
			round(least(greatest(250 * log(scans / 0.5), 1), 525)) width
		WHERE scans IS NOT NULL
		UNION ALL SELECT 5, '</svg>')
SELECT svg FROM element ORDER BY layer, svg;
