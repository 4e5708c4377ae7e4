// Requests that some supported version of libmicrohttpd mishandles: see docs/dependencies.md.
import assert from 'node:assert/strict';
import net from 'node:net';
import { test } from 'node:test';
import { serverFor } from '../support/server.js';

/** The status of each reply to `text`, until the server closes the connection or falls silent. */
function statusesFor(server, text) {
  return new Promise((resolve) => {
    let replies = '';
    const socket = net.connect(server.port, '127.0.0.1', () => socket.write(text));
    socket.setTimeout(2000, () => socket.destroy());
    socket.on('data', (piece) => replies += piece).on('error', () => {});
    socket.on('close', () => resolve([...replies.matchAll(/HTTP\/1\.[01] (\d{3}) /g)].map((match) => Number(match[1]))));
  });
}

async function assertSurvives(t, requestOfSize) {
  const server = await serverFor(t);
  // Steps well below the 1,500 bytes that the library wants free, to past a connection's memory.
  const sizes = Array.from({ length: 200 }, (_, index) => 500 * index + 1);
  await Promise.all(sizes.map((size) => statusesFor(server, requestOfSize('a'.repeat(size)))));
  assert.equal((await server.send('/healthz')).status, 200);
}

for (const [name, request] of Object.entries({
  'a query with no = and no headers': (filler) => `GET /healthz?${filler} HTTP/1.0\r\n\r\n`,
  'a folded header': (filler) => `GET /healthz HTTP/1.0\r\nA: b\r\n ${filler}\r\n c\r\nD: e\r\n\r\n`,
  'a cookie': (filler) => `GET /healthz HTTP/1.0\r\nCookie: a=${filler}\r\n\r\n`,
  'a chunk extension': (filler) => `POST /render HTTP/1.1\r\nHost: a\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n1;${filler}\r\nX\r\n0\r\n\r\n`,
})) {
  test(`the server outlives ${name}, of any size`, (t) => assertSurvives(t, request));
}

test('a body of doubtful length is refused, and nothing after it is read as a request', async (t) => {
  const server = await serverFor(t);
  const next = 'GET /healthz HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n';
  for (const [headers, body] of [
    [`Content-Length: 1\r\nContent-Length: ${1 + next.length}`, 'X'],
    ['Content-Length: 1\r\nTransfer-Encoding: chunked', '1\r\nX\r\n0\r\n\r\n'],
    ['Transfer-Encoding: chunked\r\nTransfer-Encoding: identity', '1\r\nX\r\n0\r\n\r\n'],
  ]) {
    const request = `POST /render HTTP/1.1\r\nHost: a\r\nContent-Type: text/plain\r\n${headers}\r\n\r\n${body}`;
    assert.deepEqual(await statusesFor(server, request + next), [400], headers);
  }
});
