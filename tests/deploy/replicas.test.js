// The shipped nginx configuration, with real nginx and three replicas.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, test } from 'node:test';
import { readCases } from '../support/cases.js';
import { connect, metric, untilMetric } from '../support/load.js';
import { startNginx } from '../support/nginx.js';
import { assertError, cleanUp, root, send, serverFor, startServer } from '../support/server.js';

const replicas = await Promise.all([1, 2, 3].map(() => startServer(['--trusted-proxy', '127.0.0.1'])));
const shipped = (address, servers) => fs.readFileSync(path.join(root, 'server/deploy/nginx.conf'), 'utf8')
  .replace('listen 80', `listen ${address}`)
  .replace(/:808(\d)\b(?=[ ;])/g, (_, number) => `:${servers[number - 1].port}`);
const nginx = await startNginx((address) => shipped(address, replicas));
after(() => Promise.all([nginx.stop(), ...replicas.map((replica) => replica.kill())]));

test('each URL is rendered once, and all replicas take a share', async () => {
  for (let round = 0; round < 3; round++) {
    await Promise.all(Array.from({ length: 60 }, (_, n) => send(nginx.port, `/i/fxyt/N${n}.png`)));
  }
  const renders = await Promise.all(replicas.map((replica) => metric(replica, 'renders_total')));
  assert.equal(renders[0] + renders[1] + renders[2], 60);
  assert.ok(renders.every(Boolean), String(renders));
});

test('raw +, & and %, and the longest URL, get through', async () => {
  for (const { name, query, expect } of readCases('urls.jsonl').filter((item) => !item.expect.error)) {
    assert.equal((await send(nginx.port, `/run?${query}`)).json.code, expect.code, name);
  }
  assert.equal((await send(nginx.port, '/run?code=X&_='.padEnd(32768, 'a'))).json.code, 'X');
});

test('the gallery is on one node, and metrics are not public', async () => {
  const { json } = await send(nginx.port, '/api/demos', { body: '{"title": "a", "code": "XY&"}' });
  const statuses = await Promise.all([nginx, ...replicas].map(async ({ port }) => (await send(port, `/d/${json.id}`)).status));
  assert.deepEqual(statuses, [200, 200, 404, 404]);
  assert.equal((await send(nginx.port, '/metrics')).status, 404);
});

test('beside the stock default site, it is reached by its server_name', async (t) => {
  const stock = await startNginx((address) => `${shipped(address, replicas)} server { listen ${address} default_server; server_name _; return 418; }`);
  cleanUp(t, stock.stop);
  const statusFor = async (Host) => (await send(stock.port, '/render?code=X', { headers: { Host } })).status;
  assert.deepEqual([await statusFor('fxyt.example'), await statusFor('other.example')], [200, 418]);
});

test('what nginx itself finds too large can be read by any page', async () => {
  const { status, headers, json } = await send(nginx.port, '/render', { method: 'POST', headers: { 'Content-Length': 60 << 20 } });
  assert.deepEqual([status, headers['access-control-allow-origin'], json.error.kind], [413, '*', 'too_large']);
  const reply = await (await connect(nginx, `GET /render?code=${'X'.repeat(41000)} HTTP/1.1\r\n\r\n`)).reply;
  assert.match(reply, /413[^]*Access-Control-Allow-Origin: \*[^]*too_large/);
});

test('requests that every replica is too busy for fail alone', async (t) => {
  const busy = await Promise.all([1, 2, 3].map(() => serverFor(t, ['--memory-limit', '16M', '--cache-size', '0'])));
  const proxy = await startNginx((address) => shipped(address, busy));
  cleanUp(t, proxy.stop);
  for (const replica of busy) {
    const uploader = await connect(replica, `POST /render HTTP/1.0\r\nContent-Length: ${9 << 20}\r\n\r\n${' '.repeat(8 << 20)}`);
    cleanUp(t, async () => uploader.destroy());
    await untilMetric(replica, 'memory_bytes', 8 << 20);
  }
  for (let n = 0; n < 6; n++) assertError(await send(proxy.port, '/render', { body: Buffer.alloc(8 << 20) }), 503, { kind: 'overloaded' });
  for (let n = 0; n < 20; n++) assert.equal((await send(proxy.port, `/render?code=N${n}`)).status, 200);
});

test('killing a render replica under load loses no request', async () => {
  let done = 0;
  await Promise.all(Array.from({ length: 8 }, async (_, client) => {
    for (let n = 0; n < 40; n++) {
      const code = `XT^N${client}^N${n}^`;
      const { status, bytes } = await (n % 4 ? send(nginx.port, `/render?code=${code}`) : send(nginx.port, '/render', { body: code }));
      assert.deepEqual([status, bytes.includes('IEND')], [200, true]);
      if (++done === 100) await replicas[2].kill();
    }
  }));
  assert.equal(done, 320);
});
