// The browser's module under Node.
import path from 'node:path';
import { readCases } from '../support/cases.js';
import { root } from '../support/server.js';
import { median, table } from './measure.js';

export async function module(programs) {
  const { playbackOf } = await import('../support/module.js');
  const cliffs = readCases(path.join(root, 'tests/bench/cliffs.jsonl')).map((item) => ({ lang: 'fxyt', ...item }));
  const rows = [...programs, ...cliffs].filter(({ lang }) => lang === 'fxyt' || lang === 'ix').map(({ name, lang, code }) => {
    const playback = playbackOf({ lang, code });
    const { frames } = playback.open();
    const times = Array.from({ length: 15 }, (_, turn) => {
      const started = performance.now();
      playback.draw(37 * turn % frames);
      return performance.now() - started;
    });
    playback.free();
    return { 'program': `${lang} ${name}`, 'ms a frame': median(times) };
  });
  table('The module (ix filters the test card, 512 by 512)', rows);
}
