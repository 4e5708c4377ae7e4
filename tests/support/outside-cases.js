// Runs the cases kept outside the project, with their own runner, for every language that we have.
// usage: node outside-cases.js FOLDER
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { casesFolder } from './cases.js';
import { startServer } from './server.js';

const folder = process.argv[2];
const files = fs.readdirSync(casesFolder).filter((name) => name.endsWith('.jsonl'))
  .flatMap((name) => [name, name.replace('.', '-community.')])
  .map((name) => path.join(folder, 'cases', name)).filter((file) => fs.existsSync(file));
const server = await startServer();
const runner = spawn('/usr/bin/python3', [path.join(folder, 'check-cases'), server.url, ...files], { stdio: 'inherit' });
[process.exitCode] = await once(runner, 'exit');
await server.stop();
