// What the gallery and the disk cache promise about the disk, and `fxytd gallery`.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { bearer, database, exported, gallery, galleryFor, sql } from '../support/gallery.js';
import { untilMetric } from '../support/load.js';
import { assertError, fxytd, query, root, serverFor, startServer, tempFolder } from '../support/server.js';

test('a demo that got its 201 survives kill -9', async (t) => {
  const folder = tempFolder();
  const doomed = await startServer(['--data-dir', folder]);
  const replies = await Promise.all([1, 2, 3, 4].map((n) => doomed.sendJson('/api/demos', { title: `kept ${n}`, code: `N${n}` })));
  await doomed.kill();
  assert.deepEqual(replies.map(({ status }) => status), [201, 201, 201, 201]);
  assert.equal((await (await galleryFor(t, [], folder)).titles({ q: 'kept' })).length, 4);
});

test('the log is synced before a 201 is sent', async () => {
  const trace = path.join(tempFolder(), 'trace');
  const server = await startServer([], {
    wrapper: ['strace', '-D', '-fy', '-o', trace, '-e', 'trace=fsync,fdatasync,pwrite64,sendmsg,sendto'],
    env: { ASAN_OPTIONS: 'detect_leaks=0' }, // The leak checker cannot work under a tracer.
  });
  await server.sendJson('/api/demos', { title: 'a', code: 'X' });
  await server.stop();
  const before = fs.readFileSync(trace, 'utf8').split('201 Created')[0];
  assert.match(before.split('\n').filter((line) => line.includes('gallery.db-wal')).at(-1), /sync\(/);
});

test('no token and no address is stored', async (t) => {
  const server = await galleryFor(t);
  const { id, edit_token: token } = await server.publish({ code: 'X' });
  await server.act(77, `/api/demos/${id}/like`);
  await server.act(77, `/api/demos/${id}/report`, {});
  const dump = sql(server.folder, '.dump');
  assert.ok(dump.includes(id) && !dump.includes(token) && !/192\.0\.2|c000024d/i.test(dump));
});

test('a full disk gives a clear error, loses nothing, and rendering goes on', async (t) => {
  const folder = tempFolder();
  gallery(folder, ['import', '-'], '');
  const server = await startServer(['--data-dir', folder, '--rate-limit', '0'], { wrapper: ['prlimit', '--fsize=300000'] });
  let [reply, published] = [null, 0];
  while ((reply = await server.sendJson('/api/demos', { title: 'filler', code: `N${published}` })).status === 201) published++;
  assertError(reply, 503, { kind: 'storage', hint: /full/ });
  assert.equal((await server.send(`/render?${query({ code: 'XY*T+N255&' })}`)).status, 200);
  assert.equal((await server.send('/gallery')).status, 200);
  await server.stop();
  assert.deepEqual(fs.readdirSync(path.join(folder, 'cache')).filter((name) => name.includes('.')), [], 'no half-written entry is left');
  assert.equal((await (await galleryFor(t, [], folder)).titles({ q: 'filler' })).length, published);
});

test('a data folder that cannot be made costs only the gallery, until it can', async (t) => {
  const blocker = path.join(tempFolder(), 'blocker');
  fs.writeFileSync(blocker, '');
  const server = await serverFor(t, ['--data-dir', path.join(blocker, 'data')]);
  assert.equal((await server.send('/render?code=X')).status, 200);
  assertError(await server.send('/api/demos'), 503, { kind: 'storage', message: /cannot be made/ });
  assert.match(server.stderr, /Pictures are served all the same/);
  fs.rmSync(blocker);
  assert.equal((await server.send('/api/demos')).status, 200);
});

test('a locked database holds up neither pictures nor pages', async (t) => {
  const server = await galleryFor(t, ['--threads', '1']);
  const locker = spawn('sqlite3', [database(server.folder)]);
  locker.stdin.write('BEGIN IMMEDIATE; SELECT 1;\n');
  await once(locker.stdout, 'data');
  const like = server.act(1, '/api/demos/tide/like');
  for (const target of ['/render?code=XY^', '/gallery']) assert.equal((await server.send(target)).status, 200);
  locker.stdin.end();
  assert.equal((await like).json.likes, 1);
});

test('a database of version 1 opens whole', async (t) => {
  const folder = tempFolder();
  sql(folder, fs.readFileSync(path.join(root, 'tests/fixtures/gallery-1.sql')));
  const wanted = fs.readFileSync(path.join(root, 'tests/fixtures/gallery-1.jsonl'), 'utf8');
  assert.equal(exported(folder), wanted);
  const server = await galleryFor(t, [], folder);
  const { id } = wanted.trim().split('\n').map((line) => JSON.parse(line)).find(({ title }) => title === '東京 nights');
  const token = fs.readFileSync(path.join(root, 'tests/fixtures/gallery-1.token'), 'utf8');
  assert.deepEqual(await server.titles({ q: '京' }), ['東京 nights']);
  assert.equal((await server.act(1, `/api/demos/${id}/like`)).json.likes, 1, 'the same visitor is known');
  assert.equal((await server.sendJson('/api/demos', { title: 'a', code: 'XT^', frames: '0-9' })).json.id, id);
  assert.equal((await server.sendJson(`/api/demos/${id}`, { title: 'b' }, { method: 'PATCH', headers: bearer(token) })).status, 200);
  assert.match(String(gallery(tempFolder(), ['import', '-'], wanted).stdout), / 0 bad/);
});

test('a database from a newer release is refused untouched', () => {
  const folder = tempFolder();
  sql(folder, 'CREATE TABLE future (x); PRAGMA user_version = 3');
  const before = fs.readFileSync(database(folder));
  for (const { status, stderr } of [fxytd(['serve', '--port', '0', '--data-dir', folder]), gallery(folder, ['import', '-'], 'XYx')]) {
    assert.equal(status, 1);
    assert.match(stderr, /^fxytd: .*version 3, from a newer release.*\n$/);
  }
  assert.deepEqual([fs.readFileSync(database(folder)), fs.readdirSync(folder)], [before, ['gallery.db']]);
});

test('import reports bad lines by number, can be repeated, and reads files as people save them', async (t) => {
  const text = ['https://susam.net/cfrs.html#B2FE2', '', '{"name": "a", "title": "Größe", "credit": "Zoë", "code": "XY|", "link": "XYo"}',
    '{"title": "Broken", "code": "XY/"}', 'not a link', '{"title": '].join('\r\n');
  for (const input of [text, `\ufeff${text}`, Buffer.from(`\ufeff${text}`, 'utf16le')]) {
    const server = await galleryFor(t);
    const { status, stdout, stderr } = gallery(server.folder, ['import', '-'], input);
    assert.deepEqual([status, String(stdout), stderr.match(/line \d+/g)], [1, '2 imported, 0 already there, 3 bad\n', ['line 4', 'line 5', 'line 6']]);
    assert.equal(String(gallery(server.folder, ['import', '-'], input).stdout), '0 imported, 2 already there, 3 bad\n');
    assert.deepEqual(await server.titles({ author: 'Zoë' }), ['Größe']);
  }
});

test('export then import loses nothing, a backup is whole, and removed examples stay removed', async (t) => {
  const server = await galleryFor(t, ['--gallery', 'moderated']);
  const [kept, deleted] = [await server.publish({ code: 'XT^', step: 2, parent: 'tide' }), await server.publish({ code: 'Y' })];
  await server.publish({ title: 'Waiting', lang: 'ix', code: '# é\r\n' });
  assert.equal(gallery(server.folder, ['approve', kept.id]).status, 0);
  assert.equal(gallery(server.folder, ['remove', 'plasma', 'maze']).status, 0);
  assert.equal(gallery(server.folder, ['remove', 'nothing']).status, 1);
  await server.send(`/api/demos/${deleted.id}`, { method: 'DELETE', headers: bearer(deleted.edit_token) });
  for (const id of [kept.id, 'tide']) for (const action of ['like', 'report']) await server.act(1, `/api/demos/${id}/${action}`, { reason: 'ü' });
  assert.match(String(gallery(server.folder, ['list', 'pending']).stdout), /^\w+\tpending\tix\t.*Waiting\t\n$/);

  const [all, copy, restored] = [exported(server.folder), tempFolder(), tempFolder()];
  assert.equal(gallery(copy, ['import', '-'], all).status, 0);
  assert.match(String(gallery(copy, ['import', '-'], all).stdout), /^0 imported/);
  assert.equal(gallery(server.folder, ['backup', database(restored)]).status, 0);
  assert.match(gallery(server.folder, ['backup', database(restored)]).stderr, /File exists/);
  assert.deepEqual([exported(copy), exported(restored)], [all, all]);
  assertError(await (await galleryFor(t, [], copy)).send('/d/plasma'), 404, {});
});

test('a search with many matches is in order too', async (t) => {
  const server = await galleryFor(t);
  const line = (_, n) => JSON.stringify({ fxytd_demo: 1, id: `n${n}`, status: 'public', title: `many ${n}`, lang: 'fxyt', code: `N${1200 - n}P`, created: 1, updated: 1 });
  gallery(server.folder, ['import', '-'], Array.from({ length: 1200 }, line).join('\n'));
  assert.deepEqual(await server.titles({ q: 'MANY', sort: 'shortest', limit: 2 }), ['many 1191', 'many 1192']);
});

test('the disk cache survives a restart, and a damaged or foreign entry is drawn again', async () => {
  const folder = tempFolder();
  const fetchOnce = async () => {
    const server = await startServer(['--data-dir', folder]);
    const { headers, bytes } = await server.send('/render?code=XT^&max_bytes=9000');
    await server.stop();
    return { cache: headers['x-cache'], dropped: headers['x-frames-dropped'], etag: headers.etag, bytes };
  };
  const first = await fetchOnce();
  assert.deepEqual(await fetchOnce(), { ...first, cache: 'HIT' });
  const entry = path.join(folder, 'cache', fs.readdirSync(path.join(folder, 'cache'))[0]);
  const good = fs.readFileSync(entry);
  const flipped = (at) => good.map((byte, index) => byte ^ (index === at));
  // Byte 0 is in the digest of the code that drew it.
  const torn = [good.subarray(0, -1), Buffer.alloc(0)];
  for (const damaged of [...torn, flipped(good.length - 50), flipped(0), flipped(76)]) {
    fs.writeFileSync(entry, damaged);
    assert.deepEqual(await fetchOnce(), first);
    assert.deepEqual(fs.readFileSync(entry), good);
  }
});

test('the disk cache stays within its size, and keeps the latest', async (t) => {
  const folder = tempFolder();
  const server = await serverFor(t, ['--data-dir', folder, '--disk-cache-size', '40K', '--cache-size', '0']);
  for (let n = 0; n < 40; n++) await server.send(`/render?code=N${n}`);
  await untilMetric(server, 'renders_in_flight', 0);
  assert.ok(fs.readdirSync(path.join(folder, 'cache')).length <= 10);
  assert.equal((await server.send('/render?code=N39')).headers['x-cache'], 'HIT');
  assert.equal((await server.send('/render?code=N0')).headers['x-cache'], 'MISS');
});
