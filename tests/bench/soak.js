// A mixed load on a private server. Fails on any reply that was not intended, and on growth.
// usage: node soak.js SECONDS
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { assemble } from '../support/floater.js';
import { connect, endless, get, metric } from '../support/load.js';
import { makePng } from '../support/pictures.js';
import { startServer } from '../support/server.js';
import { memoryMb, table } from './measure.js';

const ROUNDS = 10;
const MAX_REQUESTS_A_CLIENT = 100000;
const roundMs = 1000 * Number(process.argv[2]) / ROUNDS;
const server = await startServer(['--rate-limit', '0', '--cache-size', '16M', '--disk-cache-size', '64M']);
const photo = makePng(200, 150, (x, y) => [x, y, x ^ y]);
const cat = assemble('input', 'print input dup 1 add positive');

async function expect(status, target, options) {
  assert.equal((await server.send(target, options)).status, status, target);
}

const leave = async (text) => (await connect(server, text)).destroy();
const actions = [
  (n) => expect(200, `/render?code=XY^N${n}P`),
  (n) => expect(200, `/i/fxyt/XTxN${n % 50}o.png`),
  (n) => expect(200, `/i/fxyt/XYTN${n}P.gif?step=16`),
  (n) => expect(200, `/i/cfrs/B8F${1 + n % 99}RCSE8.png`),
  (n) => expect(200, `/render?lang=ix&code=%3Cu%20%3E%2Bdx&u=${n}`, { body: photo }),
  (n) => expect(200, `/run?lang=floater&input=${n}`, { body: cat }),
  (n) => expect(422, `/render?code=N${n}X/`),
  (n) => expect(200, `/i/fxyt/N${n}W.png`),
  (n) => expect(400, `/render?lang=ix&code=&u=${n}`, { body: photo.subarray(0, 99) }),
  (n) => expect(200, `/s/fxyt/N${n}P`),
  (n) => expect(200, `/trace?code=XY^N${n}P`),
  (n) => expect(200, `/gallery?q=${n % 100}&sort=liked`),
  (n) => expect(201, '/api/demos', { body: JSON.stringify({ title: `soak ${n}`, code: `N${n}PX` }) }),
  (n) => expect(200, '/api/demos/tide/like', { method: n % 2 ? 'POST' : 'DELETE' }),
  () => expect(200, '/d/tide'),
  () => expect(404, '/nothing'),
  (n) => leave(get(endless(n))),
  () => leave('POST /render HTTP/1.1\r\nHost: x\r\nContent-Length: 999\r\n\r\nXY'),
];

let sent = 0;
const rows = [];
for (let round = 0; round < ROUNDS; round++) {
  const deadline = AbortSignal.timeout(roundMs);
  await Promise.all(Array.from({ length: 8 }, async () => {
    for (let own = 0; own < MAX_REQUESTS_A_CLIENT && !deadline.aborted; own++) {
      await actions[++sent % actions.length](sent);
    }
  }));
  const busyMb = memoryMb(server, 'VmRSS');
  await sleep(3000);
  rows.push({
    'requests': sent, 'MB busy': busyMb, 'MB at rest': memoryMb(server, 'VmRSS'),
    'descriptors': fs.readdirSync(`/proc/${server.pid}/fd`).length,
    'bytes unaccounted': await metric(server, 'memory_bytes') - await metric(server, 'cache_bytes'),
  });
}
await server.stop();
table('Soak', rows);
assert.equal(server.stderr, '');
assert.ok(rows.every((row) => row.descriptors <= rows[0].descriptors && !row['bytes unaccounted']));
assert.ok(rows.at(-1)['MB at rest'] < 1.25 * Math.max(...rows.slice(0, ROUNDS / 2).map((row) => row['MB at rest'])));
