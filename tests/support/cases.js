// Case files: one JSON object a line. docs/development.md describes them.
import fs from 'node:fs';
import path from 'node:path';
import { root } from './server.js';

export const casesFolder = path.join(root, 'tests/cases');

export function readCases(file) {
  return fs.readFileSync(path.resolve(casesFolder, file), 'utf8').trim().split('\n').map((line) => JSON.parse(line));
}
