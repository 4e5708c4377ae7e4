// The access log, and what the server tells its host.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { test } from 'node:test';
import { connect, metric } from '../support/load.js';
import { startServer } from '../support/server.js';

for (const format of ['text', 'json']) {
  test(`the ${format} access log has a line for each reply, and no secret or control character`, async () => {
    const server = await startServer(['--access-log', format]);
    await server.send('/render?code=X&token=hush', { headers: { Authorization: 'Bearer hush' } });
    await (await connect(server, 'GET /a\x1b[2J"é HTTP/1.0\r\n\r\n')).reply;
    await server.stop();
    const [, picture, odd, end] = server.stdout.split('\n');
    assert.deepEqual([end, /hush/.test(server.stdout), odd.includes('/a%1B[2J%22%C3%A9')], ['', false, true]);
    if (format === 'text') assert.match(picture, /^\d{4}-\S+Z 127\.0\.0\.1 GET "\/render" 200 \d+ [\d.]+ms MISS$/);
    else assert.deepEqual([JSON.parse(picture).status, JSON.parse(picture).client], [200, '127.0.0.1']);
  });
}

test('a log that nobody reads holds up neither requests nor SIGTERM, and its lost lines are counted', async () => {
  const server = await startServer(['--access-log', 'text']);
  const agent = new http.Agent({ keepAlive: true });
  server.child.stdout.pause();
  for (let n = 0; n < 4000; n++) assert.equal((await server.send('/'.padEnd(200, 'a'), { agent })).status, 404);
  agent.destroy();
  assert.ok(await metric(server, 'log_lines_dropped_total') > 0);
  process.kill(server.pid, 'SIGTERM');
  assert.deepEqual(await once(server.child, 'exit'), [0, null]);
  server.child.stdout.destroy();
});
