// What makes the pages light, and what their policy allows.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { needModule, startServer } from '../support/server.js';

needModule();
const server = await startServer();
after(server.stop);

const accepting = (codings, more) => ({ headers: { 'Accept-Encoding': codings, ...more } });
const assetsOf = (page) => [...page.matchAll(/(?:href|src)="(\/static\/[^"]+)"/g)].map(([, path]) => path);

test('assets are compressed as the client allows, and cached until they change', async () => {
  const module = assetsOf((await server.send('/')).text).find((path) => path.endsWith('.wasm'));
  const plain = await server.send(module);
  assert.deepEqual([plain.headers['content-type'], plain.headers['content-encoding']], ['application/wasm', undefined]);
  assert.match(plain.headers['cache-control'], /max-age=31536000, immutable/);
  const tags = new Set([plain.headers.etag]);
  for (const [codings, coding, decode] of [['gzip, br', 'br', brotliDecompressSync], ['br;q=0, GZIP', 'gzip', gunzipSync]]) {
    const { headers, bytes } = await server.send(module, accepting(codings));
    assert.deepEqual([headers['content-encoding'], headers.vary], [coding, 'Accept-Encoding']);
    assert.ok(decode(bytes).equals(plain.bytes));
    assert.equal((await server.send(module, accepting(codings, { 'If-None-Match': headers.etag }))).status, 304);
    tags.add(headers.etag);
  }
  assert.equal(tags.size, 3);
  for (const other of ['/static/core.wasm', '/static/0123456789/core.wasm']) assert.equal((await server.send(other)).headers['cache-control'], 'no-cache');
});

test('pages and JSON are compressed, but not for the bearer of a token', async () => {
  for (const path of ['/', '/gallery', '/api/demos']) {
    const { headers, bytes } = await server.send(path, accepting('gzip'));
    assert.deepEqual([headers['content-encoding'], headers.vary], ['gzip', 'Accept-Encoding']);
    assert.equal(String(gunzipSync(bytes)), (await server.send(path)).text);
  }
  assert.equal((await server.send('/api/demos', accepting('gzip', { Authorization: 'Bearer x' }))).headers['content-encoding'], undefined);
});

test('a page names every script that it will import', async () => {
  for (const path of ['/', '/gallery', '/d/plasma', '/s/fxyt/T', '/e/fxyt/T']) {
    const named = assetsOf((await server.send(path)).text);
    assert.ok(named.some((asset) => asset.endsWith('/worker.js')), path);
    for (const script of named.filter((asset) => asset.endsWith('.js'))) {
      for (const [, name] of (await server.send(script)).text.matchAll(/^import .*'\.\/(.+)';$/gm)) {
        assert.ok(named.includes(script.replace(/[^/]+$/, name)), `${path}: ${name}`);
      }
    }
  }
});

test('only pages that draw may run WebAssembly, and only the bare player may be framed', async () => {
  for (const [path, draws, framed] of [['/', true, false], ['/gallery', true, false], ['/d/plasma', true, false], ['/d/maze', true, false],
    ['/s/fxyt/X', false, false], ['/d/nothing', false, false], ['/e/fxyt/T', true, true], ['/d/plasma/embed', true, true]]) {
    const policy = (await server.send(path, { headers: { Accept: 'text/html' } })).headers['content-security-policy'];
    assert.equal(/script-src ([^;]*)/.exec(policy)[1], draws ? '\'self\' \'wasm-unsafe-eval\'' : '\'self\'', path);
    assert.equal(policy.includes('frame-ancestors \'none\''), !framed, path);
  }
});

test('the bare player is offered in urls, snippets, tags and, to Mastodon, oEmbed', async () => {
  assert.equal((await server.send('/run?code=T&step=2')).json.urls.embed, `${server.url}/e/fxyt/T?step=2`);
  const player = `${server.url}/d/plasma/embed`;
  assert.equal((await server.send('/api/demos/plasma')).json.urls.embed, player);
  const { text } = await server.send('/d/plasma');
  assert.ok(text.includes(`name="twitter:player" content="${player}"`) && text.includes(`&lt;iframe src=&quot;${player}&quot;`));
  const describe = async (agent) => (await server.send(`/oembed?url=${server.url}/s/fxyt/T`, { headers: { 'User-Agent': agent } })).json;
  assert.equal((await describe('Slackbot')).type, 'photo');
  const { type, html } = await describe('http.rb/5.2.0 (Mastodon/4.3.0; +https://a.example/)');
  assert.deepEqual([type, /src="(.*?)"/.exec(html)[1]], ['video', `${server.url}/e/fxyt/T`]);
});
