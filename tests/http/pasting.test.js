// The text that people paste.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, test } from 'node:test';
import { bearer, gallery, galleryFor } from '../support/gallery.js';
import { play } from '../support/module.js';
import { assertError, fxytd, query, startServer, tempFolder } from '../support/server.js';

const server = await startServer();
after(server.stop);

const LINK = 'https://susam.net/fxyt.html#XYx';

// What is pasted, what it means, the warning if any, and its language if that must be named.
const pastes = [
  ['XY^', 'XY^'], ['X Y\n^', 'XY^'], ['XN2%26', 'XN2%26'],
  ['XY×N256%', 'XY*N256%', /look like/], ['ＸＹ＾', 'XY^', /look like/], ['XYˆ', 'XY^', /look like/], ['XY‑C', 'XY-C', /dashes/],
  ['XN2÷𝐘𝐍𝟗∣', 'XN2/YN9|', /look like/], ['ХУ^', 'XY^', /look like/], ['XY^ хорошо', 'XY^', /dropped: хорошо/], ['XY^ é', 'XY^', /dropped: é/],
  ['XY&amp;', 'XY&', /entities/], ['XY&amp;amp;', 'XY&', /entities/], ['XY&#38;XY&#x3C;&GT;', 'XY&XY<>', /entities/], ['XY&amp;lt;', 'XY<', /entities/],
  ['```fxyt\nXY^\n```', 'XY^', /backticks/], ['```text\nXY^\n```\n', 'XY^', /backticks/], ['```XY\n^```', 'XY^', /backticks/], ['`XY^`', 'XY^', /backticks/],
  ['```python\nXY^\n```', 'XY^', /backticks/], [encodeURIComponent(LINK), 'XY^', /twice/], [`\u200b${LINK}\u00a0`, 'XY^'], ['B3F2E3\u00a0', '[[[FF]]]', /link/, 'cfrs'],
  ['XY%5EN3%2AC', 'XY^N3*C', /twice/], ['XY%255E', 'XY^', /twice/],
  ['```cfrs\n[[FF]]\n```', '[[FF]]', /backticks/], ['B3F2E3', '[[[FF]]]', /link/, 'cfrs'], ['%5B%5BFF%5D%5D', '[[FF]]', /twice/, 'cfrs'], ['［ＦＦ］', '[FF]', /look like/, 'cfrs'],
  ...[`<${LINK}>`, `"${LINK}"`, `“${LINK}”`, `[this](${LINK})`, `[![a](https://a.example/b.png)](${LINK})`, `${LINK}.`, `${LINK})`, `(${LINK}),`, `<${LINK}|label>`, `${LINK}!`]
    .map((text) => [text, 'XY^', /around the link/]),
  ...['susam.github.io/cfrs.html', 'susam.github.io/cfrs/cfrs.html', 'susam.github.io/cfr/cfr.html', 'susam.codeberg.page/cfrs.html']
    .map((page) => [`https://${page}#B2F2E2`, '[[FF]]']),
  ['https://mirror.example/toy.html#B2F2E2', '[[FF]]', undefined, 'cfrs'],
  ['<r\u00a0>\u200bg # a\u00a0b &amp;', '<r >g # a\u00a0b &amp;', /spaces/, 'ix'], ['&lt;r &gt;g', '<r >g', /entities/, 'ix'],
  ['%3Cr%20%3Eg', '<r >g', /twice/, 'ix'], ['<r 5%20 >g', '<r 5%20 >g', undefined, 'ix'], ['```ix\n<r >g\n```', '<r >g', /backticks/],
];

for (const [text, meant, warning, lang] of pastes) {
  test(`${JSON.stringify(text)} is ${JSON.stringify(meant)}, by every way in`, async () => {
    const named = lang ? { lang } : {};
    const answers = [
      (await server.send(`/run?${query({ ...named, code: text })}`)).json,
      (await server.send(`/run?${query(named)}`, { body: text })).json,
      (await server.sendJson('/run', { ...named, code: text })).json,
    ];
    const local = play({ ...named, code: text });
    if (local.error?.kind !== 'needs_server') answers.push(local.facts);
    for (const { code, warnings, error } of answers) {
      assert.equal(code, meant, error?.message);
      assert.match(warnings?.join(' ') ?? '', warnings && warning ? warning : /^$/);
    }
  });
}

test('a warning is a header, in ASCII, and a line on standard error', async () => {
  assert.equal((await server.send(`/render?${query({ code: 'XY^é\u202e' })}`)).headers['x-warning'], 'These are no commands, and were dropped: <U+00E9><U+202E>');
  assert.equal((await server.send('/render?code=XY^')).headers['x-warning'], undefined);
  const cwd = tempFolder();
  fs.writeFileSync(path.join(cwd, 'spiral.cfrs'), 'FF×');
  assert.match(fxytd(['render', '--lang', 'cfrs', 'spiral.cfrs'], { cwd }).stderr, /warning: spiral.cfrs .* -f/);
  assert.match(fxytd(['render', '-f', 'spiral.cfrs'], { cwd }).stderr, /warning: .*dropped: ×/);
});

test('what cannot be guessed is refused, and named', async () => {
  assertError(await server.send('/run?lang=cfrs&code=3'), 400, { message: /built-in demos/ });
  assertError(await server.sendJson('/run', { lang: 'ix', code: '<r 2× >r' }), 422, { kind: 'syntax', message: /×/ });
  assertError(await server.sendJson('/run', { lang: 'ix', code: '<r >\u202eg' }), 422, { kind: 'syntax', message: /U\+202E/, column: 5 });
});

test('cache-busters are no part of the program', async () => {
  for (const [raw, code, frames] of [['code=XYN255%26DD&ts=1', 'XYN255&DD', 1], ['code=XY^&r=0.5', 'XY^', 1], ['code=xy&x=n255*', 'XY&X=N255*', 1],
    ['code=XYN&1=', 'XYN&1=', 1], ['code=T&t=1712345678901', 'T', 256]]) {
    const { json } = await server.send(`/run?${raw}`);
    assert.deepEqual([json.code, json.frames], [code, frames], raw);
  }
  assert.equal((await server.send('/i/fxyt/XYx.png?t=1712345678901')).headers['x-error-kind'], undefined);
});

test('a link to a demo of ours is that demo, for as long as it is on show', async (t) => {
  const own = await galleryFor(t);
  const demo = await own.publish({ title: 'Linked', lang: 'ix', code: '<u >r', params: { u: 7 } });
  for (const link of [demo.urls.page, `<${demo.urls.embed}>`, `${demo.urls.chat}?v=2`]) {
    const { json } = await own.sendJson('/run', { code: link });
    assert.deepEqual([json.lang, json.code, json.params], ['ix', '<u >r', { u: '7' }], link);
  }
  const target = `/render?${query({ link: demo.urls.page })}`;
  assert.equal((await own.send(target)).headers['cache-control'], 'public, no-cache');
  assert.equal((await own.send(`/trace?${query({ link: `${own.url}/d/maze` })}`)).json.lang, 'fxyt');
  assert.equal((await own.sendJson('/api/demos', { title: 'Again', link: demo.urls.page })).json.duplicate, true);
  assertError(await own.sendJson('/run', { link: 'https://other.example/d/maze' }), 400, { hint: /server that has the demo/ });
  await own.send(`/api/demos/${demo.id}`, { method: 'DELETE', headers: bearer(demo.edit_token) });
  assertError(await own.send(target), 404, { kind: 'not_found' });
  assert.equal((await own.send(`${target}&on_error=image`)).headers['x-error-kind'], 'not_found');
  assert.equal((await own.sendJson('/run', { lang: 'cfrs', link: `${own.url}/#XYx` })).json.lang, 'fxyt');
  assert.equal((await own.sendJson('/run', { link: `${own.url}/s/floater/?input=Hi.` })).json.params.input, 'Hi.');
});

test('an import may be one JSON array, and its links may be wrapped', () => {
  const folder = tempFolder();
  const items = [{ title: 'a, ]"\\', code: 'XN3×C', params: { scale: 2 } }, 'https://susam.net/fxyt.html#YN7pC', { title: 'Broken', code: 'X+' }];
  const { stdout, stderr } = gallery(folder, ['import', '-'], JSON.stringify(items, null, 2).replaceAll('/', '\\/'));
  assert.match(String(stdout), /^2 imported, 0 already there, 1 bad/);
  assert.match(stderr, /item 3: .*needs 2 values/);
  assert.match(String(gallery(folder, ['import', '-'], '[one](https://susam.net/fxyt.html#XN3pC)\n').stdout), /^0 imported, 1 already there, 0 bad/);
});
