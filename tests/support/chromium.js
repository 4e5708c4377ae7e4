// Finds a browser that Playwright can drive.
import { spawnSync } from 'node:child_process';
import path from 'node:path';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

/**
 * Without the snap, Ubuntu's chromium-browser is a script that only fails. The snap itself has a
 * /tmp of its own, so its downloads never reach the tests.
 */
function isUsable(program) {
  const { status, stdout } = spawnSync(program, ['--version'], { encoding: 'utf8' });
  return status === 0 && !/\bsnap\b/.test(stdout);
}

/** The first usable Chromium or Chrome in `searchPath`, which is written like PATH. */
export function findChromium(searchPath) {
  return searchPath.split(path.delimiter)
    .flatMap((folder) => NAMES.map((name) => path.join(folder, name)))
    .find(isUsable);
}
