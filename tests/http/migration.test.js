// What the release at 1fd628a stored opens whole. It wrote the files in fixtures/release-1: a
// database with its log, as a kill left them; a backup; an export; and its answers to some calls.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import zlib from 'node:zlib';
import { database, exported, gallery, galleryFor, sql } from '../support/gallery.js';
import { assertError, binary, root, tempFolder } from '../support/server.js';

const fixture = (name) => fs.readFileSync(path.join(root, 'tests/fixtures', name));
const wantedExport = String(fixture('release-1/export.jsonl'));
const { parent, answers } = JSON.parse(fixture('release-1/answers.json'));
const sorted = (lines) => lines.split('\n').sort();
const oldCopies = (folder) => fs.readdirSync(folder).filter((name) => /^version-1-\d{8}-\d{6}\.db$/.test(name));
const versionOf = (folder) => Number(sql(folder, 'PRAGMA user_version'));

function unpack(...names) {
  const folder = tempFolder();
  for (const name of names) fs.writeFileSync(path.join(folder, name), zlib.brotliDecompressSync(fixture(`release-1/${name}.br`)));
  return folder;
}

const oldGallery = () => unpack('gallery.db', 'gallery.db-wal');

function filledBy(...args) {
  const folder = tempFolder();
  const { status, stderr } = gallery(folder, args);
  assert.equal(status, 0, stderr);
  return folder;
}

/** `actual` without the members that have been added since. */
function asReleased(actual, wanted) {
  if (Array.isArray(actual)) return actual.map((item, at) => asReleased(item, wanted[at]));
  if (!actual || typeof actual !== 'object') return actual;
  return Object.fromEntries(Object.keys(wanted)
    .map((name) => [name, asReleased(actual[name], wanted[name])]));
}

for (const [name, open] of Object.entries({
  database: oldGallery,
  backup: () => filledBy('restore', path.join(unpack('backup.db'), 'backup.db')),
  export: () => filledBy('import', path.join(root, 'tests/fixtures/release-1/export.jsonl')),
})) {
  test(`that release's ${name} opens whole`, async (t) => {
    const server = await galleryFor(t, ['--public-url', 'http://gallery.example'], open());
    assert.deepEqual(sorted(exported(server.folder)), sorted(wantedExport));
    for (const [target, wanted] of Object.entries(answers)) {
      assert.deepEqual(asReleased((await server.act(1, target, undefined, 'GET')).json, wanted), wanted, target);
    }
    assert.deepEqual((await server.asAdmin('/api/moderation?status=reported')).json.demos.map(({ reports }) => reports), [[{ reason: 'Too <b>blue' }]]);
    assertError(await server.sendJson('/api/demos', { title: 'Again', code: 'N1' }), 409, { kind: 'duplicate' });
    assertError(await server.sendJson('/api/authors', { name: 'credited name' }), 409, { message: /imported/ });
    assert.equal((await server.titles({ sort: 'hot' }))[0], 'Parent “東京”');
    assert.equal((await server.edit(parent, { tags: ['old'] })).status, 200);
    const author = await server.claim('Zoë');
    assert.equal((await author.send(`/api/demos/${parent.id}/author`, parent)).json.author_id, author.id);
  });
}

test('the migration leaves one private copy of the old file, which can be restored', () => {
  const folder = oldGallery();
  for (let run = 0; run < 2; run++) gallery(folder, ['list']);
  const [copy, ...others] = oldCopies(folder).map((name) => path.join(folder, name));
  assert.deepEqual([others, versionOf(folder), fs.statSync(copy).mode & 0o777], [[], 2, 0o600]);
  const restored = filledBy('restore', copy);
  assert.equal(versionOf(restored), 1);
  assert.equal(exported(restored), wantedExport);
});

test('a kill at any write of the migration loses nothing', () => {
  const versions = new Set();
  for (const [call, step] of [['pwrite64', 45], ['fsync,fdatasync', 1], ['rename,renameat,renameat2', 1]]) {
    for (let nth = 1, killed = true; killed; nth += step) {
      const folder = oldGallery();
      const { status } = spawnSync('strace', ['-o', '/dev/null', '-e', `inject=${call}:signal=KILL:when=${nth}`, binary, 'gallery', 'list', '--data-dir', folder],
        { env: { ...process.env, ASAN_OPTIONS: 'detect_leaks=0' } });
      killed = status !== 0;
      assert.ok(nth < 2000, 'it ends by itself at last');
      const version = versionOf(folder);
      if (killed) versions.add(version);
      assert.ok(version === 1 || oldCopies(folder).length, 'the copy comes first');
      assert.equal(exported(folder), wantedExport, `${call} ${nth}`);
      assert.equal(sql(folder, 'PRAGMA integrity_check'), 'ok\n');
    }
  }
  assert.deepEqual([...versions].sort(), [1, 2], 'kills fell on both sides of the commit');
});

test('with no room for the copy it is not migrated, and can still be read', () => {
  const folder = filledBy('restore', path.join(unpack('backup.db'), 'backup.db'));
  const before = fs.readFileSync(database(folder));
  const { stdout, stderr } = spawnSync('prlimit', ['--fsize=20000', binary, 'gallery', 'export', '--data-dir', folder], { encoding: 'utf8' });
  assert.equal(stdout, wantedExport, stderr);
  assert.deepEqual([fs.readFileSync(database(folder)).equals(before), fs.readdirSync(folder)], [true, ['gallery.db']]);
});

test('a database and an export of version 2 open whole', () => {
  const wanted = String(fixture('gallery-2.jsonl'));
  const folder = tempFolder();
  sql(folder, fixture('gallery-2.sql'));
  assert.equal(exported(folder), wanted);
  const imported = exported(filledBy('import', path.join(root, 'tests/fixtures/gallery-2.jsonl'))).split('\n');
  assert.deepEqual(wanted.split('\n').filter((line) => !imported.includes(line)), []);
});
