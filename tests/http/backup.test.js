// `fxytd gallery`: backups, restoring, exports, long imports and verdicts.
import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { bearer, damage, database, exported, exportLine, gallery, galleryFor, newGallery, sql } from '../support/gallery.js';
import { binary, fxytd, startServer, tempFolder, until } from '../support/server.js';

const newPath = (name = 'copy') => path.join(tempFolder(), name);
const filesOf = (folder) => Object.fromEntries(fs.readdirSync(folder)
  .map((name) => [name, fs.readFileSync(path.join(folder, name))]));
const under = (wrapper, folder, args) => spawnSync(wrapper[0], [...wrapper.slice(1), binary, 'gallery', ...args, '--data-dir', folder],
  { encoding: 'utf8', env: { ...process.env, ASAN_OPTIONS: 'detect_leaks=0' } }); // The leak checker cannot work under a tracer.

function assertFails({ status, stderr }, message) {
  assert.equal(status, 1, stderr);
  assert.match(stderr, message);
}

function backUp(folder) {
  const copy = newPath();
  const { status, stderr } = gallery(folder, ['backup', copy]);
  assert.equal(status, 0, stderr);
  return copy;
}

test('where there is no gallery, only import starts one', () => {
  const [empty, zero, foreign, junk, out] = Array.from({ length: 5 }, tempFolder);
  const missing = newPath();
  fs.writeFileSync(database(zero), '');
  fs.writeFileSync(database(junk), 'not a database '.repeat(100));
  sql(foreign, 'CREATE TABLE recipes (x)');
  const before = [empty, zero, foreign, junk, out].map(filesOf);
  for (const args of [['backup', `${out}/copy`], ['export', `${out}/copy`], ['list'], ['show', 'tide'], ['approve', 'tide'], ['remove', 'tide']]) {
    for (const [folder, message] of [[missing, /no gallery/], [empty, /no gallery/], [zero, /empty/], [foreign, /not a gallery's/], [junk, /damaged/]]) {
      assertFails(gallery(folder, args), message);
    }
    assertFails(fxytd(['gallery', ...args], { env: { XDG_DATA_HOME: empty } }), /--data-dir.*\/var\/lib\/fxytd/);
  }
  for (const folder of [foreign, junk]) assert.equal(gallery(folder, ['import', '-'], 'XYx').status, 1);
  assert.deepEqual([empty, zero, foreign, junk, out].map(filesOf), before);
  assert.ok(!fs.existsSync(missing));
  assert.match(gallery(zero, ['import', '-'], '').stderr, /is empty; starting a new gallery.*\n.*- is empty/);
});

test('a backup is synced, then named, and then its folder is synced', () => {
  const [copy, trace] = [newPath(), newPath()];
  assert.equal(under(['strace', '-y', '-o', trace, '-e', 'trace=fsync,/^rename'], newGallery(), ['backup', copy]).status, 0);
  assert.match(fs.readFileSync(trace, 'utf8'), new RegExp(`fsync\\(.*copy\\.partial.*\\nrename.*\\nfsync\\(\\d+<${path.dirname(copy)}>`));
  assert.deepEqual([fs.readdirSync(path.dirname(copy)), fs.statSync(copy).mode & 0o777], [['copy'], 0o600]);
});

test('a backup that cannot be whole fails, and leaves nothing', () => {
  const [folder, misindexed, out] = [newGallery(), newGallery(), tempFolder()];
  assertFails(under(['prlimit', '--fsize=40000'], folder, ['backup', `${out}/copy`]), /Cannot write .*copy/);
  damage(folder);
  sql(misindexed, 'PRAGMA writable_schema = ON; UPDATE sqlite_master SET sql = replace(sql, \'status,\', \'title,\') WHERE name = \'by_age\'');
  for (const each of [folder, misindexed]) assertFails(gallery(each, ['backup', `${out}/copy`]), /gallery\.db: .*damaged.*restore/);
  assert.deepEqual(fs.readdirSync(out), []);
});

test('nothing of a deleted demo is left in the database or its backup', async (t) => {
  // The index has a term for the whole name and for each run of three characters, in hexadecimal.
  // It drops what a term shares with the one before, so the start of each is left out here.
  const hex = (text) => Buffer.from(text).toString('hex');
  const traces = (file) => ['Zebulon', 'zebulon', hex('ebulon'), '秘密', hex('密題')].filter((trace) => fs.readFileSync(file).includes(trace));
  const server = await galleryFor(t);
  const [demo, old] = [await server.publish({ title: '秘密題', author: 'Zebulon', code: 'X' }), tempFolder()];
  fs.copyFileSync(backUp(server.folder), database(old));
  assert.equal(traces(database(old)).length, 5);
  await server.publish({ code: 'Y' });
  await server.send(`/api/demos/${demo.id}`, { method: 'DELETE', headers: bearer(demo.edit_token) });
  assert.deepEqual([backUp(server.folder), database(server.folder), `${database(server.folder)}-wal`].flatMap(traces), []);

  // As an earlier release deleted it.
  sql(old, `PRAGMA secure_delete = ON; DELETE FROM search WHERE rowid = (SELECT number FROM demos WHERE id = '${demo.id}');
    UPDATE demos SET status = 'deleted', title = '', author = '', words = ' ' WHERE id = '${demo.id}'`);
  assert.notDeepEqual(traces(database(old)), []);
  assert.deepEqual(traces(backUp(old)), []);
});

test('restore waits for the server to stop, and keeps what it replaces, with its log', async (t) => {
  const folder = newGallery([{ id: 'early', title: 'early', code: 'X' }]);
  const [copy, then] = [backUp(folder), exported(folder)];
  const server = await startServer(['--data-dir', folder]);
  await server.sendJson('/api/demos', { title: 'late', code: 'Y' });
  const [refusal, now] = [gallery(folder, ['restore', copy]), exported(folder)];
  await server.kill();
  assertFails(refusal, /in use. Stop the server/);
  assert.ok(fs.statSync(`${database(folder)}-wal`).size > 0);

  const [, kept] = /kept as (.*)\.$/m.exec(gallery(folder, ['restore', copy]).stdout);
  assert.equal(exported(folder), then);
  assert.equal(gallery(folder, ['restore', kept]).status, 0);
  assert.equal(exported(folder), now);
  assert.deepEqual(fs.readdirSync(folder).filter((name) => name.includes('partial')), []);

  const fresh = newPath();
  assertFails(fxytd(['gallery', 'restore', copy]), /--data-dir.*\/var\/lib\/fxytd/);
  assert.equal(gallery(fresh, ['restore', copy]).status, 0);
  assert.deepEqual(await (await galleryFor(t, [], fresh)).titles({ q: 'early' }), ['early']);
});

test('restore takes only a sound backup, and replaces even a damaged gallery', () => {
  const [folder, damaged, newer] = [newGallery(), newGallery(), newGallery()];
  const [foreign, zero, text, cut] = [tempFolder(), newPath(), newPath(), newPath()];
  const [copy, wanted] = [backUp(folder), exported(folder)];
  damage(damaged);
  sql(foreign, 'CREATE TABLE recipes (x); PRAGMA user_version = 1');
  sql(newer, 'PRAGMA user_version = 3');
  fs.writeFileSync(zero, '');
  fs.writeFileSync(text, wanted);
  fs.writeFileSync(cut, fs.readFileSync(copy).subarray(0, -5000));
  const before = filesOf(folder);
  for (const bad of [database(damaged), database(foreign), database(newer), zero, text, cut]) assertFails(gallery(folder, ['restore', bad]), /not a sound backup/);
  assertFails(gallery(folder, ['restore', newPath()]), /No such file/);
  assert.deepEqual(filesOf(folder), before);
  assert.equal(gallery(damaged, ['restore', copy]).status, 0);
  assert.equal(exported(damaged), wanted);
});

test('root leaves the files to the folder\'s owner', { skip: process.getuid() !== 0 && 'only root can give files away' }, async () => {
  const [folder, copy] = [tempFolder(), backUp(newGallery())];
  const owners = () => [...new Set(fs.readdirSync(folder)
    .map((name) => fs.statSync(path.join(folder, name)).uid))];
  fs.chownSync(folder, 61234, 61234);
  const importing = spawn(binary, ['gallery', 'import', '-', '--data-dir', folder]);
  await until(() => fs.existsSync(`${database(folder)}-shm`), 'the log has an index');
  const meanwhile = owners();
  importing.stdin.end();
  await once(importing, 'close');
  assert.deepEqual(meanwhile, [61234]);
  gallery(folder, ['restore', copy]);
  assert.deepEqual(owners(), [61234]);
  fs.chownSync(database(folder), 0, 0);
  gallery(folder, ['list']);
  assert.deepEqual(owners(), [61234]);

  for (const link of [fs.symlinkSync, fs.linkSync]) {
    fs.rmSync(database(folder));
    link(copy, database(folder));
    gallery(folder, ['list']);
    assert.equal(fs.statSync(copy).uid, 0, 'but not what a link there leads to');
  }
});

test('an export replaces the last one only when it is whole, and is private', () => {
  const [folder, file] = [newGallery(Array.from({ length: 300 }, (_, n) => ({ id: `n${n}`, code: `N${n}P` }))), newPath()];
  fs.writeFileSync(file, 'the last one', { mode: 0o644 });
  assertFails(under(['prlimit', '--fsize=40000'], folder, ['export', file]), /Cannot write .*copy: File too large/);
  assert.deepEqual(filesOf(path.dirname(file)), { copy: Buffer.from('the last one') });
  assert.equal(gallery(folder, ['export', file]).status, 0);
  const whole = exported(folder);
  assert.deepEqual([fs.readFileSync(file, 'utf8'), fs.statSync(file).mode & 0o777], [whole, 0o600]);
  assertFails(gallery(folder, ['export', database(folder)]), /is the gallery's database/);
  damage(folder);
  assertFails(gallery(folder, ['export', file]), /damaged/);
  assert.deepEqual(filesOf(path.dirname(file)), { copy: Buffer.from(whole) });
});

test('an export goes through a link, a FIFO or a descriptor, and replaces none of them', async () => {
  const [folder, link, fifo, log] = [newGallery(), newPath(), newPath(), newPath()];
  const whole = exported(folder);
  fs.symlinkSync('target', link);
  for (const state of ['dangling', 'whole']) {
    gallery(folder, ['export', link]);
    assert.deepEqual([fs.readlinkSync(link), fs.readFileSync(link, 'utf8')], ['target', whole], state);
  }
  execFileSync('mkfifo', [fifo]);
  const writer = once(spawn(binary, ['gallery', 'export', fifo, '--data-dir', folder]), 'close');
  assert.deepEqual([fs.readFileSync(fifo, 'utf8'), await writer, fs.statSync(fifo).isFIFO()], [whole, [0, null], true]);
  assert.equal(String(gallery(folder, ['export', '/dev/stdout']).stdout), whole);
  under(['sh', '-c', `{ echo before; "$0" "$@"; echo after; } >${log}`], folder, ['export', '/dev/stdout']);
  assert.equal(fs.readFileSync(log, 'utf8'), `before\n${whole}after\n`);
});

test('import refuses a file over 1 GiB unread, and a line over 16 MiB by its number', () => {
  const [huge, folder] = [newPath(), newPath()];
  fs.writeFileSync(huge, 'XYx\n');
  fs.truncateSync(huge, 2 ** 30 + 1);
  assertFails(gallery(folder, ['import', huge]), /limit of 1073741824 bytes/);
  assert.ok(!fs.existsSync(folder));
  const padded = (code, size) => exportLine({ id: code.toLowerCase(), code }).padEnd(size);
  const lines = [padded('X', 16 << 20), padded('Y', (16 << 20) + 1), padded('YY', 17 << 20), padded('XX', 0), padded('XXX', 17 << 20)];
  const { stdout, stderr } = gallery(folder, ['import', '-'], lines.join('\n'));
  assert.deepEqual([String(stdout), stderr.match(/(?<=line )\d(?=: .*16777216)/g)], ['2 imported, 0 already there, 3 bad\n', ['2', '3', '5']]);
});

test('import works as its input comes, says how far it is, and leaves the server free to write', async (t) => {
  const server = await galleryFor(t);
  const importing = spawn(binary, ['gallery', 'import', '-', '--data-dir', server.folder]);
  const closed = once(importing, 'close');
  let said = '';
  importing.stderr.on('data', (text) => said += text);
  try {
    importing.stdin.write(`${exportLine({ id: 'first', code: 'X' })}\n${`# ${'-'.repeat(100)}\n`.repeat(15000)}`);
    await until(() => said.includes('10000 lines so far, 1 imported'), 'progress');
    assert.equal((await server.act(1, '/api/demos/first/like')).status, 200);
  } finally {
    importing.stdin.end();
  }
  assert.deepEqual(await closed, [0, null]);
});

test('import reads characters and line ends that lie across its blocks', () => {
  const demo = `${exportLine({ id: 'split', title: '😀é', code: 'X' })}\r\n`;
  for (const [encoding, unit, at] of [['utf8', 1, '😀'], ['utf16le', 2, '😀'], ['utf8', 1, '\r'], ['utf16le', 2, '\r']]) {
    const size = (text) => Buffer.byteLength(text, encoding) / unit;
    const padding = ' '.repeat((256 << 10) / unit - 1 - size(`\ufeff${demo.slice(0, demo.indexOf(at))}`));
    const folder = tempFolder();
    const { stderr } = gallery(folder, ['import', '-'], Buffer.from(`\ufeff${padding}${demo}not a link\r\n\ufeff${demo}`, encoding));
    assert.deepEqual(stderr.match(/line \d+/g), ['line 2']);
    assert.match(exported(folder), /"title":"😀é"/);
  }
});

test('a verdict is given on every id, and each that fails is named', async (t) => {
  const server = await galleryFor(t, ['--gallery', 'moderated']);
  assertFails(gallery(server.folder, ['remove', 'nope', 'tide', 'never', 'maze']), /no demo nope\.\n.*no demo never\.\n$/);
  assert.deepEqual(String(gallery(server.folder, ['list', 'removed']).stdout).match(/^\w+/gm).sort(), ['maze', 'tide']);

  const demo = await server.publish({ title: 'Seen', code: 'XY|' });
  const look = () => String(gallery(server.folder, ['show', demo.id]).stdout);
  assert.match(look(), new RegExp(`^${demo.id}@${demo.version}\\n[^]*Seen[^]*XY\\|\\n$`));
  await server.edit(demo, { title: 'Unseen' });
  assertFails(gallery(server.folder, ['approve', `${demo.id}@${demo.version}`]), /edited since/);
  assert.match(look(), /pending/);
  assert.equal(gallery(server.folder, ['approve', look().split('\n')[0]]).status, 0);
  assert.match(look(), /public/);
});

test('every write to the log or the database is made under the folder\'s lock', async () => {
  const [folder, trace] = [newGallery(), newPath()];
  const strace = ['strace', '-D', '-fy', '-o', trace, '-e', 'trace=flock,close,pwrite64'];
  const assertLocked = () => {
    let [lock, writes] = [null, 0];
    for (const call of fs.readFileSync(trace, 'utf8').split('\n')) {
      if (call.includes(`<${folder}>, LOCK_EX`)) lock = /flock\((\d+)/.exec(call)[1];
      if (call.includes(`close(${lock}<`)) lock = null;
      if (!/pwrite64\(\d+<[^>]*gallery\.db(-wal)?>/.test(call)) continue;
      assert.ok(lock, call);
      writes++;
    }
    assert.ok(writes > 0);
  };
  // The last connection checkpoints as it closes, which needs no lock. This one will be the last.
  const other = spawn('sqlite3', [database(folder)]);
  try {
    other.stdin.write('SELECT count(*) FROM demos;\n');
    await once(other.stdout, 'data');
    assert.equal(under(strace.filter((word) => word !== '-D'), folder, ['remove', 'tide']).status, 0);
    assertLocked();
    const server = await startServer(['--data-dir', folder], { wrapper: strace, env: { ASAN_OPTIONS: 'detect_leaks=0' } });
    const { id, edit_token: token } = (await server.sendJson('/api/demos', { title: 'a', code: 'X' })).json;
    await server.send(`/api/demos/${id}`, { method: 'DELETE', headers: bearer(token) });
    await server.stop();
    assertLocked();
  } finally {
    other.stdin.end();
  }
});
