// What the docs say of the tables and the layout.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { fxytd, root, serverFor, tempFolder } from '../support/server.js';

const doc = (name) => fs.readFileSync(path.join(root, 'docs', name), 'utf8');

test('the docs name every parameter, format, language and setting', async (t) => {
  const { parameters, formats, languages } = (await (await serverFor(t)).send('/api/languages')).json;
  const names = [...parameters.filter(({ role }) => role !== 'cell'), ...formats, ...languages].map(({ name }) => name);
  assert.ok(names.includes('scale') && names.includes('gif'));
  assert.deepEqual(names.filter((name) => !doc('api.md').includes(`\`${name}\``)), []);
  const flags = String(fxytd(['serve', '--help']).stdout).match(/(?<=^ {2})--[\w-]+/gm);
  assert.deepEqual(flags.filter((flag) => !doc('running.md').includes(`\`${flag}\``)), []);
});

test('the check of the floors refuses an include from above or beside, and an unknown folder', () => {
  for (const [file, header, verdict] of [
    ['core/render/a.c', 'core/base/text.h', /^$/], ['core/base/a.c', 'core/render/render.h', /not on a lower floor/],
    ['core/encode/a.c', 'core/decode/decode.h', /not on a lower floor/], ['server/new/a.c', 'core/base/text.h', /on no floor/],
  ]) {
    const folder = tempFolder();
    for (const [name, text] of [[file, `#include "${header}"\n`], ['docs/development.md', doc('development.md')], ['server/b', ''], ['core/b', '']]) {
      fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
      fs.writeFileSync(path.join(folder, name), text);
    }
    const { status, stdout } = spawnSync(path.join(root, 'tests/check-floors'), [folder]);
    assert.match(String(stdout), verdict);
    assert.equal(status, stdout.length ? 1 : 0);
  }
});
