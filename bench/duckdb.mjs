// Runs each line of input in an in-memory DuckDB, and prints the milliseconds
// that it took and the first value of its result.
import { performance } from "node:perf_hooks";
import { stdin, stdout } from "node:process";
import { createInterface } from "node:readline";

import { DuckDBInstance } from "@duckdb/node-api";

const instance = await DuckDBInstance.create(":memory:", {
  autoinstall_known_extensions: "false",
});
const connection = await instance.connect();

for await (const statement of createInterface({ input: stdin })) {
  const started = performance.now();
  const result = await connection.runAndReadAll(statement);
  stdout.write(`${performance.now() - started} ${result.getRows()[0]?.[0]}\n`);
}
