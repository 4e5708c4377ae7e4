// The shipped nginx configuration, with real nginx and three replicas.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, test } from 'node:test';
import { readCases } from '../support/cases.js';
import { metric } from '../support/load.js';
import { startNginx } from '../support/nginx.js';
import { root, send, startServer } from '../support/server.js';

const replicas = await Promise.all([1, 2, 3].map(() => startServer(['--trusted-proxy', '127.0.0.1'])));
const nginx = await startNginx((address) => fs.readFileSync(path.join(root, 'server/deploy/nginx.conf'), 'utf8')
  .replace('listen 80', `listen ${address}`)
  .replace(/:808(\d)\b(?=[ ;])/g, (_, number) => `:${replicas[number - 1].port}`));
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
