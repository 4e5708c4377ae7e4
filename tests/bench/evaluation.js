// Evaluation alone on one thread, against the same program as C with no checks, built for this CPU.
import fs from 'node:fs';
import path from 'node:path';
import { tempFolder } from '../support/server.js';
import { geometricMean, kernels, numbersFrom, run, summary, table, tool } from './measure.js';

const zeroCheck = 'if (!s[n-1]) { out[y][x] = mode == 2 ? 255 : 0; goto next; }';
const statements = {
  'X': 's[n++] = x;', 'Y': 's[n++] = y;', 'T': 's[n++] = t;', 'N': 's[n++] = 0;',
  '!': 's[n-1] = !s[n-1];', 'C': 's[n-1] = s[n-1] < 0 ? 0 : s[n-1] > 255 ? 255 : s[n-1];',
  'D': 's[n] = s[n-1]; n++;', 'P': 'n--;', 'F': 'n--;', 'M': 'mode++;',
  'S': 'v = s[n-1]; s[n-1] = s[n-2]; s[n-2] = v;',
  'R': 'v = s[n-3]; s[n-3] = s[n-2]; s[n-2] = s[n-1]; s[n-1] = v;',
  '[': 'for (int left = s[--n]; left > 0; left--) {', ']': '}',
  '=': 'n--; s[n-1] = s[n-1] == s[n];',
  '/': `${zeroCheck} n--; s[n-1] /= s[n];`,
  '%': `${zeroCheck} n--; v = s[n-1] % s[n]; s[n-1] = v < 0 ? v + abs(s[n]) : v;`,
};

function translate(code) {
  const statement = (command) => statements[command]
    ?? (/\d/.test(command) ? `s[n-1] = s[n-1] * 10 + ${command};` : `n--; s[n-1] = s[n-1] ${command} s[n];`);
  return `#include <stdio.h>
    #include <stdlib.h>
    #include <time.h>
    unsigned out[256][256];
    __attribute__((noipa)) void frame(int t) {
      for (int y = 0; y < 256; y++) for (int x = 0; x < 256; x++) {
        int s[11] = {0}, n = 3, mode = 0, v;
        ${[...code].map(statement).join('\n')}
        out[y][x] = s[n-3] | s[n-2] << 8 | s[n-1] << 16;
        next:;
      }
    }
    int main(void) {
      for (int run = 0; run < 3; run++) {
        clock_t start = clock();
        for (int t = 0; t < 256; t++) frame(t);
        printf("%f\\n", (clock() - start) * 1e3 / CLOCKS_PER_SEC);
      }
    }`;
}

export function evaluation(programs) {
  const compiled = path.join(tempFolder(), 'program');
  const rows = programs.filter(({ lang, code }) => lang === 'fxyt' && code.includes('T')).map(({ name, code }) => {
    fs.writeFileSync(`${compiled}.c`, translate(code));
    run('gcc', ['-O3', '-march=native', '-w', `${compiled}.c`, '-o', compiled]);
    const asC = Math.min(...numbersFrom(compiled, []));
    const times = kernels.map((kernel) => [kernel, numbersFrom(tool('evaluate'), [kernel, 'fxyt', code])[0] / asC]);
    return { 'program': name, 'as C, ms': asC, ...Object.fromEntries(times) };
  });
  if (!rows.length) return;
  table('Evaluation on 1 thread: each kernel\'s time over that of gcc -O3 -march=native',
    [...rows, summary(rows, 'mean', Object.fromEntries(kernels.map((kernel) => [kernel, geometricMean])))]);
}
