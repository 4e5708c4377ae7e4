// Limits, slow and vanishing clients, and shutting down.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import http from 'node:http';
import { test } from 'node:test';
import { connect, endless, get, metric, noise, statusField, untilMetric } from '../support/load.js';
import { assertError, serverFor, startServer, until } from '../support/server.js';

test('a render stops when the last of its clients leaves, by closing or half-closing', async (t) => {
  const server = await serverFor(t);
  const clients = [await connect(server, get(endless(1))), await connect(server, get(endless(1)))];
  await untilMetric(server, 'renders_in_flight', 1);
  clients[0].destroy();
  await untilMetric(server, 'connections', 2);
  assert.equal(await metric(server, 'renders_in_flight'), 1);
  clients[1].end();
  assert.match(await clients[1].reply, /^HTTP\/1.1 503/);
  await untilMetric(server, 'renders_abandoned_total', 1);
});

test('a full queue gives 503 as JSON, even where errors are cards, while hits go on', async (t) => {
  const server = await serverFor(t, ['--rate-limit', '0', '--memory-limit', '2G']);
  await server.send('/i/fxyt/X.png');
  await untilMetric(server, 'renders_in_flight', 0);
  const clients = await Promise.all(
    Array.from({ length: 128 }, (_, n) => connect(server, get(endless(n)))));
  await untilMetric(server, 'renders_in_flight', 128);
  const refused = await server.send('/i/fxyt/Y.png');
  assertError(refused, 503, { kind: 'overloaded', message: /128/ });
  assert.deepEqual([refused.headers['retry-after'], refused.headers['cache-control']], ['2', 'no-store']);
  assert.equal((await server.send('/i/fxyt/X.png')).status, 200);
  assert.ok(statusField(server, 'Threads') < 128 + 4 * await metric(server, 'threads') + 20);
  clients.forEach((client) => client.destroy());
  await untilMetric(server, 'renders_in_flight', 0);
  assert.equal((await server.send('/i/fxyt/Y.png')).headers['x-error-kind'], undefined);
});

test('one client may have 64 renders at once', async (t) => {
  const server = await serverFor(t, ['--rate-limit', '1000', '--trusted-proxy', '127.0.0.1', '--memory-limit', '2G']);
  const clients = await Promise.all(
    Array.from({ length: 64 }, (_, n) => connect(server, get(endless(n)))));
  await untilMetric(server, 'renders_in_flight', 64);
  assertError(await server.send('/render?code=Y'), 429, { message: /64 renders at once/ });
  assert.equal((await server.send('/render?code=Y', { headers: { 'X-Forwarded-For': '192.0.2.1' } })).status, 200);
  clients.forEach((client) => client.destroy());
});

for (const trusted of [true, false]) {
  test(`a client over its budget gets 429 but free hits; a forwarded address ${trusted ? 'counts' : 'is ignored'}`, async (t) => {
    const server = await serverFor(t, ['--rate-limit', '1', '--trusted-proxy', trusted ? '127.0.0.0/8' : '192.0.2.9']);
    await server.send('/render?code=X');
    const hog = await connect(server, get(endless(1)));
    let [refused, n] = [null, 0];
    await until(async () => (refused = await server.send(`/i/fxyt/N${n++}P.png`)).headers['retry-after'] > 10, 'a long wait is asked for');
    hog.destroy();
    assertError(refused, 429, { kind: 'rate_limited' });
    assert.equal((await server.send('/render?code=X')).status, 200);
    assert.equal((await server.send('/render?code=Y', { headers: { 'X-Forwarded-For': '192.0.2.1' } })).status, trusted ? 200 : 429);
  });
}

test('a client over its budget is still served from the disk cache', async (t) => {
  const server = await serverFor(t, ['--rate-limit', '1', '--cache-size', '0']);
  const first = await server.send('/render?code=X');
  await untilMetric(server, 'renders_in_flight', 0);
  const hog = await connect(server, get(endless(1)));
  let n = 0;
  await until(async () => (await server.send(`/i/fxyt/N${n++}P.png`)).headers['retry-after'] > 10, 'a long wait is asked for');
  hog.destroy();
  const again = await server.send('/render?code=X');
  assert.deepEqual([again.status, again.headers.etag], [200, first.headers.etag]);
  assertError(await server.send('/render?code=Y'), 429, { kind: 'rate_limited' });
});

test('pixels times frames, and the size of the result, are limited', async (t) => {
  const server = await serverFor(t);
  const lapse = `lang=cfrs&code=${'['.repeat(10)}S${']'.repeat(10)}`;
  assert.equal((await server.send(`/render?${lapse}&scale=4`)).status, 200);
  assertError(await server.send(`/render?${lapse}&scale=5`), 413, { message: /1100000000/ });
  assertError(await server.send(`${noise(1)}&format=gif&scale=5`), 413, { message: /134217728/ });
});

test('uploads and unread replies count as memory, which comes back', async (t) => {
  const server = await serverFor(t, ['--memory-limit', '32M', '--cache-size', '0']);
  const post = `POST /render HTTP/1.1\r\nHost: x\r\nContent-Length: ${20 << 20}\r\n\r\n${'x'.repeat(19 << 20)}`;
  const uploader = await connect(server, post);
  await untilMetric(server, 'memory_bytes', 19 << 20);
  assertError(await server.send('/render', { body: Buffer.alloc(19 << 20) }), 503, { message: /memory/ });
  assertError(await server.send(noise(1)), 503, { message: /memory/ });
  uploader.destroy();
  await untilMetric(server, 'memory_bytes', 0);

  const reader = (await connect(server, get(`${noise(1)}&frames=0-63`))).pause();
  await until(async () => await metric(server, 'cache_misses_total') === 2, 'the reply is queued');
  assert.ok(await metric(server, 'memory_bytes') > 10 << 20);
  reader.destroy();
  await untilMetric(server, 'memory_bytes', 0);
});

test('silent and trickling clients are dropped', async (t) => {
  const server = await serverFor(t, ['--timeout', '1']);
  const clients = await Promise.all(['', 'GET /', 'POST /render HTTP/1.1\r\nHost: x\r\nContent-Length: 9999\r\n\r\n'].map((text) => connect(server, text)));
  const trickle = setInterval(() => clients.slice(1).forEach((client) => client.write('x')), 100);
  assert.deepEqual(await Promise.all(clients.map(({ reply }) => reply)), ['', '', '']);
  clearInterval(trickle);
});

test('a connection is closed when its end comes with its last bytes', async (t) => {
  const server = await serverFor(t, ['--timeout', '3600']);
  const texts = ['GET /heal', 'POST /render HTTP/1.1\r\nHost: x\r\nContent-Length: 99\r\n\r\nXY', get('/healthz')];
  // While the server is stopped, both wait for it in the kernel.
  process.kill(server.pid, 'SIGSTOP');
  const clients = await Promise.all(texts.map(async (text) => (await connect(server, text)).end()));
  await until(() => clients.every((client) => client.writableFinished), 'all is sent');
  process.kill(server.pid, 'SIGCONT');
  await until(() => clients.every((client) => client.closed), 'the server closes them');
  assert.match(await clients[2].reply, /^HTTP\/1.1 200/);
});

test('idle connections cannot use up the descriptors', async (t) => {
  const server = await serverFor(t, [], { wrapper: ['prlimit', '--nofile=200'] });
  const idlers = [];
  for (let n = 0; n < 400; n++) idlers.push(await connect(server, 'GET /heal'));
  assert.equal((await server.send('/render?code=XY^')).status, 200);
  idlers.forEach((idler) => idler.destroy());
});

test('a connection is kept alive through misses, hits and errors', async (t) => {
  const server = await serverFor(t);
  const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
  const sockets = new Set();
  agent.on('free', (socket) => sockets.add(socket));
  for (const target of ['/render?code=X', '/render?code=X', '/render?code=W', '/gallery', '/nothing']) {
    assert.notEqual((await server.send(target, { agent })).headers.connection, 'close');
  }
  assert.equal(sockets.size, 1);
  agent.destroy();
});

test('requests that the library refuses by itself leave nothing behind', async (t) => {
  const server = await serverFor(t);
  for (const text of [get(`/?${'a&'.repeat(60000)}`), `GET /render?code=X HTTP/1.1\r\n${'A: b\r\n'.repeat(20000)}\r\n`, 'nonsense\r\n\r\n']) {
    assert.doesNotMatch(await (await connect(server, text)).end().reply, /200 OK/);
  }
  await untilMetric(server, 'connections', 1);
});

test('an idle server ends its render threads, and none of the rest spins or ticks', async (t) => {
  const server = await serverFor(t, ['--threads', '4']);
  const resting = statusField(server, 'Threads');
  await server.send('/render?code=XT^');
  assert.ok(statusField(server, 'Threads') >= resting + 4, '--threads reaches the team');
  assert.match(fs.readFileSync(`/proc/${server.pid}/environ`, 'utf8'), /OMP_WAIT_POLICY=passive/);
  await until(() => statusField(server, 'Threads') === resting, 'the render threads end');
  const activity = () => fs.readdirSync(`/proc/${server.pid}/task`)
    .map((task) => fs.readFileSync(`/proc/${server.pid}/task/${task}/status`, 'utf8').match(/^(State|\w*ctxt_switches).*/gm)).join();
  let [last, quiet] = ['', 0];
  await until(() => {
    quiet = last === (last = activity()) && !last.includes('running') ? quiet + 1 : 0;
    return quiet === 25;
  }, 'no thread runs for 25 looks');
});

test('SIGTERM finishes what it can, refuses the rest, and exits 0', async () => {
  const server = await startServer();
  const stuck = server.send(endless(1));
  const uploader = await connect(server, 'POST /render HTTP/1.1\r\nHost: x\r\nContent-Length: 3\r\n\r\nXY');
  await untilMetric(server, 'renders_in_flight', 1);
  const stopped = server.stop();
  await until(() => server.send('/healthz').then(() => false, ({ code }) => code === 'ECONNREFUSED'), 'newcomers are refused');
  uploader.write('^');
  assert.match(await uploader.reply, /^HTTP\/1.1 200[^]*Connection: close[^]*IEND/);
  assertError(await stuck, 503, { message: /shutting down/ });
  await stopped;
});
