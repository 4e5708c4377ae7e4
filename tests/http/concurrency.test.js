// Everything at once, for the thread sanitizer above all.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { galleryFor } from '../support/gallery.js';
import { connect, endless, get, metric, untilMetric } from '../support/load.js';
import { query, startServer, until } from '../support/server.js';

const programs = [
  { code: 'XT^', step: 8 }, { code: 'XYT', step: 32, format: 'gif' }, { code: 'XN9>YT>N', step: 4 }, { code: 'TN40>[W]' },
  { code: 'XY*T+N255&', step: 8, max_bytes: 30000 }, { code: 'XY/', on_error: 'image' }, { code: 'NXN9/[YN60/[N1+]]' },
  { lang: 'cfrs', code: '[[[[[[[[[[[[[FF]]]RC]]]]]]FS]]]]' }, { lang: 'ix', code: '<luma 255* >r', source: 'XTx', step: 64 },
];

test('a crowd sharing renders, caches and the gallery all gets the same answers', async (t) => {
  const server = await galleryFor(t, ['--threads', '3', '--cache-size', '40K', '--disk-cache-size', '200K', '--access-log', 'json']);
  const answers = programs.map(() => new Set());
  await Promise.all(Array.from({ length: 8 }, async (_, client) => {
    for (let round = 0; round < 18; round++) {
      const which = (round + (client >> 1)) % programs.length;
      const { bytes } = await server.send(`/render?${query(programs[which])}`);
      answers[which].add(bytes.toString('base64'));
      if (round % 6 === 0) (await connect(server, get(endless(client)))).end();
      if (round % 6 === 1) await server.publish({ code: `N${client}N${round}` });
      if (round % 6 === 2) await server.act(client, '/api/demos/tide/like');
      if (round % 6 === 3) assert.equal((await server.send('/gallery?q=title')).status, 200);
    }
  }));
  assert.deepEqual(answers.map(({ size }) => size), programs.map(() => 1));
  assert.equal((await server.send('/api/demos/tide')).json.likes, 8);
  await untilMetric(server, 'renders_in_flight', 0);
  // A result is held a little longer than its render, until it is on the disk.
  await until(async () => await metric(server, 'memory_bytes') === await metric(server, 'cache_bytes'), 'only the cache holds memory');
});

test('identical requests at once are rendered once', async (t) => {
  const server = await galleryFor(t);
  await Promise.all(Array.from({ length: 30 }, () => server.send('/render?code=XY*T^N255%26')));
  assert.equal(await metric(server, 'renders_total'), 1);
});

test('stopping in the middle of it answers or cleanly refuses each request', async () => {
  const server = await startServer(['--threads', '2']);
  const replies = Array.from({ length: 40 }, (_, n) => server.send(n % 2 ? `/render?code=XT^N${n}|&step=8` : '/api/demos'));
  const outcomes = Promise.allSettled(replies);
  await Promise.race(replies);
  await server.stop();
  for (const { value, reason } of await outcomes) assert.match(String(value?.status ?? reason.code), /^(200|503|ECONN\w+|EPIPE)$/);
});
