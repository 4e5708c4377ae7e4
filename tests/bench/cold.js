// Cold requests over HTTP, against the baseline program.
import { query } from '../support/server.js';
import { coldServer, geometricMean, kernels, mean, median, memoryMb, numbersFrom, summary, table, timeRequest, tool } from './measure.js';

async function measure({ name, code }) {
  const target = `/render?${query({ code })}`;
  const moves = code.includes('T');
  const plain = Array.from({ length: 3 }, () => numbersFrom(tool('baseline'), [code, '8']));
  const row = { 'program': name, 'baseline ms': median(plain.map(([ms]) => ms)) };
  const time = async (...flags) => {
    const server = await coldServer(...flags);
    timeRequest(server, target, 1);
    const peak = memoryMb(server, 'VmHWM');
    const result = { ...timeRequest(server, target, moves ? 9 : 41), peak };
    await server.stop();
    return result;
  };
  const best = await time('--threads', '2');
  Object.assign(row, { ms: best.ms, times: row['baseline ms'] / best.ms });
  for (const kernel of kernels.slice(1)) {
    row[`${kernel} kernel`] = row['baseline ms'] / (await time('--threads', '2', '--kernel', kernel)).ms;
  }
  return {
    ...row,
    '2 threads to 1': (await time('--threads', '1')).ms / best.ms,
    'MB': best.bytes / 2 ** 20,
    'bytes to baseline': best.bytes / plain[0][1],
    'peak MB over twice that': best.peak - 2 * best.bytes / 2 ** 20,
  };
}

export async function cold(programs) {
  for (const [title, moves] of [['Animations', true], ['Stills', false]]) {
    const rows = [];
    for (const program of programs.filter(({ lang, code }) => lang === 'fxyt' && code.includes('T') === moves)) {
      rows.push(await measure(program));
    }
    if (!rows.length) continue;
    const ratios = Object.keys(rows[0]).filter((column) => /times|kernel|threads/.test(column));
    table(`${title}, cold, on 2 threads ("times" and kernels: speed over the baseline's)`, [...rows, summary(rows, 'mean',
      { ...Object.fromEntries(ratios.map((column) => [column, geometricMean])), 'bytes to baseline': mean })]);
  }
}
