// The FXYT programs that suit us least: those on file, and those that a search finds now.
import path from 'node:path';
import { readCases } from '../support/cases.js';
import { root } from '../support/server.js';
import { cold } from './cold.js';
import { run, tool } from './measure.js';

export const cliffs = () => cold(readCases(path.join(root, 'tests/bench/cliffs.jsonl')).map((item) => ({ lang: 'fxyt', ...item })));

export async function search() {
  const found = run(tool('search'), [process.env.SEED ?? '1', process.env.SECONDS ?? '60']).split('\n').filter(Boolean);
  await cold(found.map((code) => ({ lang: 'fxyt', name: code, code })));
}
