// Runs the cases kept outside the project, with their own runner, for every language that we have.
// With `module`, runs them in the browser's module instead.
// usage: node outside-cases.js FOLDER [module]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { casesFolder, readCases } from './cases.js';
import { checkCase, MODULE_LANGUAGES } from './module.js';
import { startServer } from './server.js';

const folder = process.argv[2];
const files = fs.readdirSync(casesFolder).filter((name) => name.endsWith('.jsonl'))
  .flatMap((name) => [name, name.replace('.', '-community.')])
  .map((name) => path.join(folder, 'cases', name)).filter((file) => fs.existsSync(file));
const server = await startServer();
if (process.argv[3] === 'module') {
  const cases = files.flatMap((file) => readCases(path.resolve(file)))
    .filter(({ lang }) => MODULE_LANGUAGES.includes(lang));
  let failed = 0;
  for (const item of cases) {
    await checkCase(item, path.join(folder, 'cases'), server).catch((error) => console.log(`${++failed}. ${item.name}: ${error.message}`));
  }
  console.log(`${cases.length - failed} passed, ${failed} failed`);
  process.exitCode = failed ? 1 : 0;
} else {
  const runner = spawn('/usr/bin/python3', [path.join(folder, 'check-cases'), server.url, ...files], { stdio: 'inherit' });
  [process.exitCode] = await once(runner, 'exit');
}
await server.stop();
