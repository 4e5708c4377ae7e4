// The FXYT programs that suit us least: those on file, and those that a search finds now.
import path from 'node:path';
import { readCases } from '../support/cases.js';
import { query, root } from '../support/server.js';
import { cold } from './cold.js';
import { coldServer, numbersFrom, run, table, tool } from './measure.js';

export const cliffs = () => cold(readCases(path.join(root, 'tests/bench/cliffs.jsonl')).map((item) => ({ lang: 'fxyt', ...item })));

/** The milliseconds that a cold request takes, or the kind of error that refuses it. */
async function timeOrRefusal(code, ...flags) {
  const server = await coldServer(...flags);
  const started = performance.now();
  const reply = await fetch(`${server.url}/render?${query({ code })}`);
  await reply.arrayBuffer();
  const ms = performance.now() - started;
  await server.stop();
  return reply.ok ? ms : `refused with ${reply.status}`;
}

export async function search() {
  const { SEED = '1', SECONDS = '60', GOAL = 'share' } = process.env;
  const rows = [];
  for (const code of run(tool('search'), [SEED, SECONDS, GOAL]).split('\n').filter(Boolean)) {
    const [plain] = numbersFrom(tool('baseline'), [code, '32']);
    const ms = await timeOrRefusal(code, '--threads', '2');
    rows.push({
      'baseline ms': plain,
      ms,
      'times': typeof ms === 'number' ? plain / ms : '',
      'ms on one portable thread': await timeOrRefusal(code, '--threads', '1', '--kernel', 'baseline'),
      'program': code,
    });
  }
  table('The worst programs found', rows);
}
