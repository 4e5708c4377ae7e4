// The server as people deploy it: on sockets, behind proxies, and under signals.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { metric } from '../support/load.js';
import { fxytd, root, serverFor, startServer, tempFolder, until } from '../support/server.js';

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

/** The client that the access log names for each set of headers. */
async function clientsSeen(flags, requests) {
  const server = await startServer(['--access-log', 'json', ...flags]);
  for (const headers of requests) await server.send('/healthz', { headers });
  await server.stop();
  return server.stdout.trim().split('\n').slice(1).map((line) => JSON.parse(line).client);
}

test('a forwarded address may have a port or brackets, and counts only as far as proxies are trusted', async () => {
  const wanted = {
    '203.0.113.21:50001': '203.0.113.21', '[2001:db8::5]:50123': '2001:db8::5', '[2001:db8::5]': '2001:db8::5', '2001:db8::5': '2001:db8::5',
    '192.0.2.1, 203.0.113.21:1, 10.1.1.1:443': '203.0.113.21', '192.0.2.1, unknown': '127.0.0.1', ':80': '127.0.0.1',
  };
  const requests = Object.keys(wanted).map((value) => ({ 'X-Forwarded-For': value }));
  assert.deepEqual(await clientsSeen(['--trusted-proxy', '127.0.0.1,10.0.0.0/8'], requests), Object.values(wanted));
  assert.deepEqual(await clientsSeen([], requests.slice(0, 1)), ['127.0.0.1']);
  assert.deepEqual(await clientsSeen(['--host', `unix:${tempFolder()}/socket`], requests.slice(0, 1)), ['203.0.113.21']);
});

test('a proxy that is not believed is logged once with the cure, and counted', async () => {
  for (const [flags, header, cure] of [
    [[], 'X-Forwarded-For', /--trusted-proxy 127\.0\.0\.1/g], [['--trusted-proxy', '10.0.0.1'], 'Forwarded', /--trusted-proxy 127\.0\.0\.1/g],
    [['--trusted-proxy', '127.0.0.1'], 'X-Real-IP', /sends no X-Forwarded-For/g], [['--trusted-proxy', '127.0.0.1'], 'X-Forwarded-For', null],
  ]) {
    const server = await startServer(flags);
    for (const n of [1, 2, 3]) await server.send('/', { headers: { [header]: `192.0.2.${n}` } });
    assert.equal(await metric(server, 'faults_total{kind="untrusted_proxy"}'), cure ? 3 : 0);
    await server.stop();
    assert.equal(server.stderr.match(cure ?? /proxy/g)?.length, cure ? 1 : undefined);
  }
});

test('the FXYTD_PORT of a Kubernetes service is ignored, by the image\'s health check too', async (t) => {
  const FXYTD_PORT = 'tcp://10.0.0.1:80';
  const server = await serverFor(t, [], { port: [], env: { FXYTD_PORT, PORT: '0' } });
  await until(() => /Ignoring FXYTD_PORT=tcp/.test(server.stderr), 'it is logged');
  assert.equal(fxytd(['serve', '--port', FXYTD_PORT]).status, 2);

  const onSocket = await serverFor(t, ['--host', `unix:${tempFolder()}/socket`]);
  const check = /^HEALTHCHECK.*\n *CMD ((.*\\\n)*.*)/m.exec(fs.readFileSync(path.join(root, 'Dockerfile'), 'utf8'))[1];
  const PORT = server.port;
  for (const env of [{ FXYTD_PORT, PORT }, { FXYTD_PORT: PORT }, { FXYTD_HOST: onSocket.url }]) {
    assert.match(String(spawnSync('sh', ['-c', check], { env: { PATH: process.env.PATH, ...env } }).stdout), /"ok"/);
  }
});

test('under a sub-path, every address that we give has it, and it is understood if the proxy passes it on', async (t) => {
  const server = await serverFor(t, ['--public-url', 'https://example.org/a/fxyt/']);
  const { json, headers } = await server.sendJson('/a/fxyt/api/demos', { title: 'a', code: 'XY&' });
  assert.deepEqual([headers.location, json.urls.png], [`/a/fxyt/d/${json.id}`, 'https://example.org/a/fxyt/i/fxyt/XYa.png']);
  for (const url of [json.urls.page, json.urls.share]) {
    assert.match((await server.send(`/oembed?url=${url}`)).json.url, /^https:\/\/example.org\/a\/fxyt\/[id]\//);
  }
  assert.match((await server.send('/robots.txt')).text, /^Disallow: \/a\/fxyt\/render$/m);
  assert.match((await server.send('/a/fxyt')).text, /src="\/a\/fxyt\/static\//);
  assert.equal((await server.send('/a/fxytgallery')).status, 404);
  const short = await serverFor(t, ['--public-url', 'https://example.org/a']);
  const author = (await short.sendJson('/a/api/authors', { name: 'First' })).json;
  for (const path of ['/a/gallery', `/a/${author.id}`, `/a/a/${author.id}`]) assert.equal((await short.send(path)).status, 200, path);
  assert.equal(fxytd(['serve', '--public-url', 'https://example.org//other.example']).status, 2);
});
