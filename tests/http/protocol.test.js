// What HTTP says of targets and headers.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { assertError, startServer } from '../support/server.js';

const server = await startServer();
after(server.stop);

test('a target may be a whole URL, whose host then counts', async () => {
  assert.equal((await server.send('http://host/healthz')).json.status, 'ok');
  assert.equal((await server.send('HTTP://a.example:81/run?code=XY^')).json.urls.png, 'http://a.example:81/i/fxyt/XYx.png');
  assert.match((await server.send('http://host?a')).text, /Playground/);
  assertError(await server.send('ftp://host/healthz'), 404, {});
});

test('an escape in a path is its character, but for a slash or a control character', async () => {
  const { etag } = (await server.send('/i/fxyt/XYx.png')).headers;
  for (const same of ['/i/fxyt/XY%78.png', '/%69/%66xyt/XYx%2epn%67']) assert.equal((await server.send(same)).headers.etag, etag, same);
  for (const other of ['/i%2Ffxyt/XYx.png', '/healthz%00', '/healthz%', '/healthz%7', '/%2568ealthz']) assertError(await server.send(other), 404, {});
  assert.equal((await server.send('/run?code=XY%2578')).json.code, 'XY%78', 'the query is decoded once');
});

test('every If-None-Match line counts', async () => {
  const { etag } = (await server.send('/render?code=X')).headers;
  for (const [lines, status] of [[['"a"', etag], 304], [[etag, '"a"'], 304], [['*'], 304], [['"a"', '"b"'], 200]]) {
    assert.equal((await server.send('/render?code=X', { headers: { 'If-None-Match': lines } })).status, status, String(lines));
  }
});

test('a final slash is forgiven', async () => {
  for (const page of ['/gallery', '/d/tide', '/s/fxyt/X']) assert.equal((await server.send(`${page}/`)).text, (await server.send(page)).text, page);
  assert.equal((await server.send(`/oembed/?url=${server.url}/d/tide`)).json.type, 'photo');
});

test('another site\'s page can read that it went past a limit, where it could read the reply', async () => {
  const long = '/render?code=X&_='.padEnd(40000, 'a');
  const huge = { body: Buffer.alloc(51 << 20) };
  for (const [target, options, origins] of [[long, {}, '*'], ['/render', huge, '*'], ['/api/demos', huge, undefined]]) {
    const reply = await server.send(target, options);
    assertError(reply, 413, { kind: 'too_large' });
    assert.equal(reply.headers['access-control-allow-origin'], origins);
  }
  assert.equal((await server.send(long, { method: 'OPTIONS' })).status, 204, 'the preflight');
});

test('robots.txt keeps crawlers off renders, but not off the gallery', async () => {
  const { text, headers } = await server.send('/robots.txt');
  const rules = text.split('\n\n')[0].match(/(?<=^Disallow: ).*/gm);
  const isClosed = (target) => rules.some((rule) => target.startsWith(rule));
  assert.match(headers['content-type'], /^text\/plain/);
  assert.deepEqual(['/render?code=X', '/i/fxyt/X.png', '/s/fxyt/X', '/run'].filter((target) => !isClosed(target)), []);
  assert.deepEqual(['/', '/gallery', '/d/tide'].filter(isClosed), []);
});

test('a browser gets an error as a page, and a program as JSON', async () => {
  const browser = 'text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,*/*;q=0.8';
  for (const [target, status, words] of [
    ['/d/nothing', 404, 'There is no such demo.'], ['/nothing', 404, 'There is no such route.'], ['/gallery?sort=best', 400, 'sort must be'],
    ['/render?code=XY/', 422, 'XY/\n  ^'], ['/render?code=XY/', 422, 'href="/#fxyt/XYq"'], ['/render?code=X&scale=%3Cb%3E', 400, '&quot;&lt;b&gt;&quot;'],
  ]) {
    const page = await server.send(target, { headers: { Accept: browser } });
    assert.deepEqual([page.status, page.headers['content-type'], page.headers.vary.split(', ').includes('Accept')], [status, 'text/html; charset=utf-8', true]);
    assert.ok(page.text.includes(words) && page.headers['content-security-policy'], page.text);
    for (const Accept of ['*/*', 'image/*,*/*;q=0.8', 'application/json, text/html', 'text/html;q=0', 'text/html, image/gif, image/jpeg, */*; q=0.2']) {
      assertError(await server.send(target, { headers: { Accept } }), status, {});
    }
  }
  assertError(await server.send('/render?code=XY/&on_error=json', { headers: { Accept: browser } }), 422, {});
  assert.equal((await server.send('/i/fxyt/XYq.png', { headers: { Accept: browser } })).headers['content-type'], 'image/png');
});
