// The server as people deploy it: on sockets, behind proxies, and under signals.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { fxytd, serverFor, startServer, tempFolder } from '../support/server.js';

test('a unix socket is served, kept from a second server, taken over when stale, and removed', async () => {
  const socket = path.join(tempFolder(), 'socket');
  const flags = ['--host', `unix:${socket}`];
  const first = await startServer(flags);
  assert.equal(fs.statSync(socket).mode & 0o777, 0o666);
  assert.match(fxytd(['serve', ...flags]).stderr, /Cannot listen on .*socket: Address already in use/);
  assert.equal((await first.send('/render?code=XY^')).status, 200);
  await first.kill();

  const second = await startServer(flags);
  assert.equal((await second.send('/run?code=X', { headers: { Host: '?' } })).json.urls.png, 'http://localhost/i/fxyt/X.png');
  await second.stop();
  assert.ok(!fs.existsSync(socket));

  fs.writeFileSync(socket, 'not a socket');
  assert.equal(fxytd(['serve', ...flags]).status, 1);
  assert.equal(fs.readFileSync(socket, 'utf8'), 'not a socket');
});

test('SIGTERM just after the start exits 0, even with every thread slowed by a tracer', async () => {
  const options = { wrapper: ['strace', '-D', '-f', '-o', '/dev/null'], env: { ASAN_OPTIONS: 'detect_leaks=0' } };
  const folder = tempFolder();
  for (let run = 0; run < 18; run++) await (await startServer(['--threads', '4', '--data-dir', folder], options)).stop();
});

test('SIGHUP is survived', async (t) => {
  const server = await serverFor(t);
  process.kill(server.pid, 'SIGHUP');
  assert.equal((await server.send('/render?code=XY^')).status, 200);
});
