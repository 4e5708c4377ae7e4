// usage: node bench.js [--cases=FILE ...] [BENCHMARK ...]
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { readCases } from '../support/cases.js';
import { root } from '../support/server.js';
import { chat } from './chat.js';
import { cliffs, search } from './cliffs.js';
import { cold } from './cold.js';
import { evaluation } from './evaluation.js';
import { gallery } from './gallery.js';
import { gif } from './gif.js';
import { hits } from './hits.js';
import { languages } from './languages.js';
import { load } from './load.js';
import { memory } from './memory.js';
import { module } from './module.js';
import { pages } from './pages.js';
import { release } from './release.js';

const benchmarks = {
  cold, cliffs, evaluation, hits, languages, module, gif, chat, gallery, load, memory, pages,
};
/** These take minutes, and have settings of their own, so they run only by name. */
const byName = { ...benchmarks, search, release };

const { values, positionals } = parseArgs({
  options: { cases: { type: 'string', multiple: true } }, allowPositionals: true,
});
const programs = (values.cases ?? [path.join(root, 'tests/bench/programs.jsonl')])
  .flatMap((file) => readCases(path.resolve(file)).map((item) => ({ lang: 'fxyt', ...item, file })))
  .filter(({ expect }) => !expect?.error);
const { examples } = JSON.parse(fs.readFileSync(path.join(root, 'static/examples.json')));
if (!values.cases) programs.push(...examples.filter(({ lang }) => lang !== 'fxyt'));

console.log(`${os.cpus()[0].model}, ${os.availableParallelism()} cores`);
for (const name of positionals.length ? positionals : Object.keys(benchmarks)) {
  if (!byName[name]) throw new Error(`The benchmarks are: ${Object.keys(byName).join(', ')}`);
  await byName[name](programs);
}
