import assert from 'node:assert/strict';
import { test } from 'node:test';
import { serverFor } from '../support/server.js';

const outcome = async (server, target) => (await server.send(target)).headers['x-cache'];

test('spellings of one request share an entry, and different requests do not', async (t) => {
  const server = await serverFor(t);
  assert.equal(await outcome(server, '/render?code=XY^'), 'MISS');
  for (const same of ['/render?code=x%20y%5E', '/render?link=XYx&scale=1&format=apng', '/i/fxyt/XYx.png?effort=fast', '/render?code=XY^&t=5&_=1']) {
    assert.equal(await outcome(server, same), 'HIT', same);
  }
  for (const other of ['code=XY^&scale=2', 'code=YX^', 'code=T&t=1', 'code=T&t=2', 'code=T&frames=1-2', 'code=T&frames=1-2&loop=1']) {
    assert.equal(await outcome(server, `/render?${other}`), 'MISS', other);
  }
});

test('a known ETag gets 304 with the true length and no body', async (t) => {
  const server = await serverFor(t, ['--cache-size', '0']);
  const first = await server.send('/render?code=XY|');
  const again = await server.send('/render?code=XY|', { headers: { 'If-None-Match': `"x", W/${first.headers.etag}` } });
  assert.deepEqual([again.status, again.bytes.length, again.headers['content-length']], [304, 0, String(first.bytes.length)]);
  assert.equal((await server.send('/render?code=XY|', { headers: { 'If-None-Match': '"x"' } })).status, 200);
});

test('a failure that will recur is cached', async (t) => {
  const server = await serverFor(t);
  assert.deepEqual([await outcome(server, '/render?code=XY/'), await outcome(server, '/render?code=XY/')], ['MISS', 'HIT']);
});
