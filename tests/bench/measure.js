// What the benchmarks share.
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { statusField } from '../support/load.js';
import { binary, fxytd, startServer } from '../support/server.js';

export const run = (command, args, options) => String(execFileSync(command, args, options));
export const numbersFrom = (command, args) => run(command, args).trim().split(/\s+/).map(Number);
export const tool = (name) => path.join(path.dirname(binary), 'tests/bench', name);

export function percentile(values, share) {
  return [...values].sort((a, b) => a - b)[Math.floor(share * (values.length - 1))];
}

export const median = (values) => percentile(values, 0.5);
export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const geometricMean = (values) => Math.exp(mean(values.map(Math.log)));

export const kernels = ['avx512', 'avx2', 'baseline'].filter((kernel) => !fxytd(['render', 'X', '--kernel', kernel]).status);

/** With these flags, every request is rendered afresh. */
export const COLD = ['--cache-size', '0', '--disk-cache-size', '0', '--rate-limit', '0'];
export const coldServer = (...flags) => startServer([...COLD, ...flags]);

/** The median of several whole requests on one connection, as curl times them. */
export function timeRequest(server, target, times, curlFlags = ['--fail']) {
  const transfers = Array(times).fill(['-o', '/dev/null', server.url + target]).flat();
  const numbers = numbersFrom('curl', ['-gsS', ...curlFlags, '-w', '%{time_total} %{size_download} ', ...transfers]);
  return { ms: 1000 * median(numbers.filter((_, at) => at % 2 === 0)), bytes: numbers[1] };
}

export const memoryMb = (server, field) => statusField(server, field) / 1024;

/** Prints rows as a Markdown table, with numbers to three figures. */
export function table(title, rows) {
  const show = (value) => typeof value === 'number' ? String(value >= 100 ? Math.round(value) : Number(value.toPrecision(3))) : value ?? '';
  const columns = Object.keys(rows[0]);
  const lines = [columns, ...rows.map((row) => columns.map((column) => show(row[column])))];
  const widths = columns.map((_, at) => Math.max(...lines.map((line) => line[at].length)));
  lines.splice(1, 0, widths.map((width) => '-'.repeat(width)));
  console.log(`\n${title}\n`);
  lines.forEach((line) => console.log(`| ${line.map((cell, at) => cell.padEnd(widths[at])).join(' | ')} |`));
}

/** A last row that sums up the named columns, each by its own function. */
export function summary(rows, name, columns) {
  const summed = Object.entries(columns)
    .map(([column, of]) => [column, of(rows.map((row) => row[column]))]);
  return { [Object.keys(rows[0])[0]]: name, ...Object.fromEntries(summed) };
}
