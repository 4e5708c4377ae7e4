// The memory budget: its defaults, what counts, what gives way, and what can never fit.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { galleryOfLongDemos, gather } from '../support/crowds.js';
import { connect, endless, get, metric, noise, statusField, untilMetric } from '../support/load.js';
import { assertError, binary, root, serverFor, tempFolder, until } from '../support/server.js';

const MiB = 1 << 20;
const isSanitized = /\/(address|thread)\/fxytd$/.test(binary);
const limited = (t, memory, cache, ...flags) => serverFor(t, ['--memory-limit', `${memory}M`, '--cache-size', `${cache}M`, '--disk-cache-size', '0', '--rate-limit', '0', ...flags]);

test('the defaults follow the machine, and are logged', { skip: spawnSync('unshare', ['-rm', 'true']).status !== 0 && 'no user namespaces here' }, async (t) => {
  for (const [megabytes, flags, wanted] of [
    [512, [], /--memory-limit 256M and --cache-size 64M: at most 352 MiB of the 512 MiB here\.\n$/],
    [1024, ['--cache-size', 'auto'], /--memory-limit 512M and --cache-size 128M/],
    [512, ['--memory-limit', '1G'], /more memory than there is/],
  ]) {
    const meminfo = path.join(tempFolder(), 'meminfo');
    fs.writeFileSync(meminfo, `MemTotal: ${megabytes * 1024} kB\n`);
    const server = await serverFor(t, flags, { wrapper: ['unshare', '-rm', 'sh', '-c', 'mount --bind "$0" /proc/meminfo && exec "$@"', meminfo] });
    await until(() => wanted.test(server.stderr), `${wanted} is logged`);
  }
});

for (const names of [['readers of 12 MB files'], ['readers of a 5 MB list'], ['idle connections'], ['stalled uploads', 'long texts']]) {
  test(`the peak stays within the limits, and it all comes back: ${names.join(' and ')}`, async (t) => {
    const server = await limited(t, 64, 16, '--data-dir', galleryOfLongDemos());
    const sockets = await gather(server, names);
    await until(() => sockets.every((socket) => !socket.writableLength || socket.readyState !== 'open'), 'all is sent');
    await untilMetric(server, 'renders_in_flight', 0);
    assert.match(String((await server.send('/api/demos/tide')).status), /200|503/, 'the lists before it are done');
    assert.ok(await metric(server, 'memory_bytes') + await metric(server, 'connection_memory_bytes') < 82 * MiB);
    if (!isSanitized) assert.ok(statusField(server, 'VmHWM') < (64 + 16 + 32) * 1024, `${statusField(server, 'VmHWM')} kB`);
    sockets.forEach((socket) => socket.destroy());
    await until(async () => await metric(server, 'memory_bytes') === await metric(server, 'cache_bytes'), 'only the cache holds memory');
  });
}

test('what can never fit gets 413 and the name of the setting', async (t) => {
  const server = await limited(t, 16, 0);
  const tooLarge = { kind: 'too_large', message: /15 MiB.*--memory-limit/ };
  const photo = fs.readFileSync(path.join(root, 'tests/fuzz/picture/progressive.jpg'));
  const sides = photo.indexOf(Buffer.from('ffc2', 'hex')) + 5;
  photo.writeUInt32BE(4096 << 16 | 4096, sides);
  assertError(await server.send('/render?lang=ix&code=', { body: photo }), 413, tooLarge);
  assertError(await server.send('/render', { body: Buffer.alloc(16 * MiB) }), 413, tooLarge);
  assertError(await server.send('/render', { body: Buffer.alloc(16 * MiB), headers: { 'Transfer-Encoding': 'chunked' } }), 413, tooLarge);
  assertError(await server.send(noise(1)), 413, tooLarge);
  assertError(await server.send(`${noise(1)}&max_bytes=40000000`), 413, tooLarge);
  assert.equal((await server.send('/render?code=XY^')).status, 200);
});

test('what fits is not refused for its threads, its padding or its form', async (t) => {
  const server = await limited(t, 22, 0, '--threads', '16');
  assert.equal((await server.send('/render?code=XYT^^&format=gif')).status, 200);
  assert.equal((await server.send('/render?format=gif', { body: 'XYT^^'.padEnd(2300000) })).status, 200);
  const body = new FormData();
  body.set('source', new Blob([fs.readFileSync(path.join(root, 'tests/fuzz/picture/baseline.jpg')), Buffer.alloc(5 * MiB)]));
  assert.equal((await fetch(`${server.url}/render?lang=ix&code=`, { method: 'POST', body })).status, 200);
});

test('a client that waits for a render is told when its connection is needed', async (t) => {
  const server = await limited(t, 16, 0);
  const clients = [];
  while (!clients.some(({ closed }) => closed) && clients.length < 99) {
    const client = await connect(server, get('/healthz') + get(endless(1)));
    await Promise.race([once(client, 'data'), client.reply]);
    clients.push(client);
    await sleep(10);
  }
  assert.match(await clients.find(({ closed }) => closed).reply, /503[^]*Connection: close[^]*limit of connections/);
  clients.forEach((client) => client.destroy());
});

async function fillCache(server, count) {
  for (let n = 0; n < count; n++) assert.equal((await server.send(`${noise(n)}&frames=0-15`)).status, 200);
}

test('the cache gives way to work', async (t) => {
  const server = await limited(t, 16, 64);
  await fillCache(server, 24);
  assert.ok(await metric(server, 'cache_bytes') > 60 * MiB);
  assert.equal((await server.send(`${noise(99)}&frames=0-99`)).status, 200);
});

describe('a transfer that takes longer than 5 s', { concurrency: true }, () => {
  test('is let finish when only the cache is full', async (t) => {
    const server = await limited(t, 16, 64);
    await fillCache(server, 24);
    const uploader = await connect(server, `POST /render HTTP/1.0\r\nContent-Length: 200001\r\n\r\n${' '.repeat(200000)}`);
    await sleep(6000);
    uploader.write('X');
    assert.match(await uploader.reply, /^HTTP\/1.1 200/);
  });

  test('is closed when memory is short, the largest alone', async (t) => {
    const server = await limited(t, 16, 0, '--timeout', '3600');
    const start = (size) => connect(server, `POST /render HTTP/1.0\r\nContent-Length: ${size + 1}\r\n\r\n${' '.repeat(size)}`);
    const [small, large] = [await start(100000), await start(13 * MiB)];
    assert.equal(await large.reply, '');
    small.write('X');
    assert.match(await small.reply, /^HTTP\/1.1 200/);
  });
});
