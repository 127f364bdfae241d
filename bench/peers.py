"""Time DuckDB and Polars, on tables in their own memory and with two threads.

Each line of input is "duckdb" and a statement, "polars load" and the path of a
CSV file of readings, or "polars falls".  Each line of output has the
milliseconds that it took, and the first value of its result.
"""

import os
import sys
import time

os.environ["POLARS_MAX_THREADS"] = "2"

import duckdb  # noqa: E402
import polars as pl  # noqa: E402


def load_readings(path: str) -> pl.DataFrame:
    schema = {"meter": pl.String, "at": pl.Datetime, "kwh": pl.Float64}
    return pl.read_csv(path, has_header=False, schema=schema)


def count_falls(readings: pl.DataFrame) -> int:
    """This is the quickest of the usual ways to write it."""
    falls = pl.col("kwh") < pl.col("kwh").shift().over("meter")
    return readings.lazy().sort("at").filter(falls).collect().height


def main() -> None:
    settings = {"threads": 2, "autoinstall_known_extensions": False}
    connection = duckdb.connect(config=settings)
    readings = pl.DataFrame()

    for line in sys.stdin:
        peer, request = line.rstrip("\n").split(" ", 1)
        started = time.perf_counter()
        answer: object = None
        if peer == "duckdb":
            row = connection.execute(request).fetchone()
            answer = row and row[0]
        elif request == "falls":
            answer = count_falls(readings)
        else:
            readings = load_readings(request.removeprefix("load "))
        elapsed = (time.perf_counter() - started) * 1000
        print(elapsed, str(answer).lower(), flush=True)


if __name__ == "__main__":
    main()
