// The browser's module under Node.
import path from 'node:path';
import { readCases } from '../support/cases.js';
import { root } from '../support/server.js';
import { median, table } from './measure.js';

export async function module(programs) {
  const { playbackOf } = await import('../support/module.js');
  const cliffs = readCases(path.join(root, 'tests/bench/cliffs.jsonl')).map((item) => ({ lang: 'fxyt', ...item }));
  const rows = [...programs, ...cliffs].filter(({ lang }) => lang === 'fxyt' || lang === 'ix').map(({ name, lang, code }) => {
    const open = () => playbackOf({ lang, code });
    let playback = open();
    const { frames } = playback.open();
    const times = Array.from({ length: 15 }, (_, turn) => {
      if (frames === 1) { // A playback keeps the frames that it drew last.
        playback.free();
        playback = open();
      }
      const started = performance.now();
      playback.draw(37 * turn % frames);
      return performance.now() - started;
    });
    playback.free();
    return { 'program': `${lang} ${name}`, 'ms a frame': median(times) };
  });
  table('The module (ix filters the test card, 512 by 512)', rows);
}
