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

test('the docs are pages, whose links, anchors and pictures all lead somewhere', async (t) => {
  const server = await serverFor(t);
  const names = fs.readdirSync(path.join(root, 'docs')).filter((name) => name.endsWith('.md')).map((name) => name.slice(0, -3));
  const index = (await server.send('/docs')).text;
  for (const name of names) {
    const { status, text } = await server.send(`/docs/${name}`);
    assert.equal(status, 200);
    assert.ok(name === 'README' || index.includes(`href="/docs/${name}"`), `the index has ${name}`);
    for (const [, target, anchor] of text.split('<body>')[1].matchAll(/(?:href|src)="([^"#:]*)(?:#([^"]*))?"/g)) {
      const reply = await server.send(target || `/docs/${name}`);
      assert.equal(reply.status, 200, `${target} in ${name}`);
      assert.ok(!anchor || reply.text.includes(`id="${anchor}"`), `${target}#${anchor} in ${name}`);
    }
  }
  const api = (await server.send('/docs/api')).text;
  assert.match(api, /<h1 id="api">API<\/h1>[^]*<table>[^]*<code>&amp;amp;<\/code>/);
  assert.match(api, /href="\/docs\/api" aria-current="page">API/);
  for (const target of ['/docs/nothing', '/docs/..%2FREADME', '/docs/images/..%2Fapi.md', `/docs/${'a'.repeat(99)}`, '/docs/api%00']) {
    assert.equal((await server.send(target)).status, 404, target);
  }
});
