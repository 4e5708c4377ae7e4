// The tests' own machinery, on machines whose Node.js or browser is of no use.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { findChromium } from '../support/chromium.js';
import { root, tempFolder } from '../support/server.js';

/** A folder of shell scripts, given by name. */
function folderOf(scripts) {
  const folder = tempFolder();
  for (const [name, script] of Object.entries(scripts)) {
    fs.writeFileSync(path.join(folder, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  return folder;
}

const ubuntu = {
  'chromium': 'echo Chromium 131.0.6778.85 snap',
  'chromium-browser': 'echo requires the chromium snap to be installed >&2; exit 1',
};

test('a snap and its stand-in are passed over for a browser that works', () => {
  const withChrome = folderOf({ ...ubuntu, 'google-chrome': 'echo Google Chrome 131.0.6778.85' });
  assert.equal(findChromium(withChrome), path.join(withChrome, 'google-chrome'));
  assert.equal(findChromium(folderOf(ubuntu)), undefined);
});

test('without a browser its tests are skipped with the reason, but fail in CI', () => {
  const launching = `PATH=${folderOf(ubuntu)} exec "${process.execPath}" -e "import('./tests/support/browser.js').then((browser) => browser.launch())"`;
  const file = path.join(folderOf({ launching }), 'launching');
  const run = (CI) => spawnSync('tests/run', [file], { cwd: root, encoding: 'utf8', env: { ...process.env, CHROMIUM: '', CI } });

  const atHome = run('');
  assert.match(atHome.stdout, /set CHROMIUM[^]*^SKIP [^]*skipped.*: 1\n0 passed, 0 failed\n$/m);
  assert.equal(atHome.status, 0);
  const inCi = run('true');
  assert.match(inCi.stdout, /set CHROMIUM[^]*^FAIL [^]*0 passed, 1 failed\n$/m);
  assert.equal(inCi.status, 1);
});
