// The gallery on a full or read-only disk, with files that it may not write, and when damaged.
import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { test } from 'node:test';
import { damage, database, exported, gallery, galleryFor, newGallery, sql } from '../support/gallery.js';
import { metric, noise, untilMetric } from '../support/load.js';
import { assertError, binary, cleanUp, startServer, tempFolder, until } from '../support/server.js';

const NO_DISK_CACHE = ['--disk-cache-size', '0'];
const like = (server) => server.act(1, '/api/demos/tide/like');

const faults = (server, kind) => metric(server, `faults_total{kind="${kind}"}`);

/** Three requests fail without naming the folder. All are counted, and one is logged in full. */
async function assertReported(server, request, kind, cause, cure) {
  for (let n = 0; n < 3; n++) {
    const reply = await request(server);
    assertError(reply, 503, { kind: 'storage', hint: cause });
    assert.ok(!reply.text.includes(server.folder));
  }
  await until(async () => await faults(server, kind) >= 3 && cause.test(server.stderr), 'it is counted and logged');
  const lines = server.stderr.split('\n').filter((line) => cause.test(line));
  assert.equal(lines.length, 1, server.stderr);
  assert.match(lines[0], cure);
  assert.ok(lines[0].includes(database(server.folder)));
}

/** A gallery with a demo called "last", as a server leaves it that ends in this way. */
async function galleryLeft(ending) {
  const folder = tempFolder();
  const server = await startServer(['--data-dir', folder, ...NO_DISK_CACHE]);
  await server.sendJson('/api/demos', { title: 'last', code: 'X' });
  await (ending === 'stopped' ? server.stop() : server.kill());
  if (ending === 'killed, and its -shm lost') fs.rmSync(`${database(folder)}-shm`);
  return folder;
}
const endings = ['stopped', 'killed', 'killed, and its -shm lost'];

async function assertReadable(server, [command, ...wrapper]) {
  assert.deepEqual(await server.titles({ q: 'last' }), ['last']);
  assert.equal((await server.send('/gallery')).status, 200);
  const copy = tempFolder();
  execFileSync(command, [...wrapper, binary, 'gallery', 'backup', database(copy), '--data-dir', server.folder]);
  assert.match(exported(copy), /"title":"last"/);
}

async function assertRecovered(server) {
  await server.publish({ title: 'last again', code: 'Y' });
  assert.deepEqual(await server.titles({ q: 'last' }), ['last again', 'last']);
}

/** A small disk that only the programs started under `wrapper` see. */
async function mountDisk(t, options = 'size=4m') {
  const folder = tempFolder();
  const holder = spawn('unshare', ['-rm', 'sh', '-c', `mount -t tmpfs -o ${options} tmpfs ${folder} && echo ready && exec cat`]);
  cleanUp(t, async () => holder.stdin.end());
  await once(holder.stdout, 'data');
  const wrapper = ['nsenter', '--preserve-credentials', '--user', '--mount', '-t', String(holder.pid)];
  return { folder, wrapper, run: (script) => execFileSync(wrapper[0], [...wrapper.slice(1), 'sh', '-c', script], { stdio: 'pipe' }) };
}

const cannotMount = spawnSync('unshare', ['-rm', 'mount', '-t', 'tmpfs', 'tmpfs', tempFolder()]).status !== 0;
for (const [name, harm, cure, advice] of [
  ['full', (folder) => `! cat /dev/zero >${folder}/filler`, (folder) => `rm ${folder}/filler`, /Free some space/],
  ['read-only', (folder) => `mount -o remount,bind,ro ${folder}`, (folder) => `mount -o remount,bind,rw ${folder}`, /Mount it for writing/],
]) {
  for (const ending of endings) {
    test(`on a ${name} disk a gallery can be read and backed up, and recovers (${ending})`, { skip: cannotMount && 'this user may not make a mount namespace' }, async (t) => {
      const { folder, wrapper, run } = await mountDisk(t);
      run(`cp ${await galleryLeft(ending)}/gallery.db* ${folder} && ${harm(folder)}`);
      const server = await galleryFor(t, NO_DISK_CACHE, folder, { wrapper });
      await assertReadable(server, wrapper);
      await assertReported(server, like, 'gallery_storage', new RegExp(`disk is ${name}`), advice);
      await assertReadable(server, wrapper);
      run(cure(folder));
      await assertRecovered(server);
    });
  }
}

test('the disk cache leaves a small disk room for the gallery, gives way to others, and says when it is full', { skip: cannotMount && 'this user may not make a mount namespace' }, async (t) => {
  const { folder, wrapper, run } = await mountDisk(t);
  const server = await galleryFor(t, ['--cache-size', '0'], folder, { wrapper });
  const draw = async (n) => {
    const reply = await server.send(`${noise(n)}&t=0`);
    await untilMetric(server, 'renders_in_flight', 0);
    return reply.headers['x-cache'];
  };
  const freeKb = () => Number(run(`df -k --output=avail ${folder} | tail -n 1`));
  for (let n = 0; n < 30; n++) await draw(n);
  assert.ok(freeKb() >= 1024 && await metric(server, 'disk_cache_bytes') > 1 << 20, `${freeKb()} KiB are free`);
  assert.deepEqual([await draw(29), await faults(server, 'disk_cache')], ['HIT', 0]);
  await server.publish({ code: 'X' });

  for (const round of [1, 2, 3, 4]) {
    run(`! cat /dev/zero >${folder}/filler${round}`);
    await draw(100 + round);
    if (round === 1) assert.ok(freeKb() >= 1024, 'it made room');
  }
  assert.deepEqual([await metric(server, 'disk_cache_bytes'), await draw(104)], [0, 'MISS']);
  await until(() => /No space left/.test(server.stderr), 'it is logged');
  assert.ok(await faults(server, 'disk_cache') > 1);
  assert.equal(server.stderr.match(/disk cache cannot write to .*cache: No space left on device. Free some space/g).length, 1);
});

test('the disk cache uses a disk with few inodes, but not the last of them', { skip: cannotMount && 'this user may not make a mount namespace' }, async (t) => {
  const { folder, wrapper, run } = await mountDisk(t, 'size=1g,nr_inodes=60');
  const server = await galleryFor(t, ['--cache-size', '0'], folder, { wrapper });
  for (let n = 0; n < 70; n++) await server.send(`/render?code=N${n}`);
  await untilMetric(server, 'renders_in_flight', 0);
  assert.deepEqual([(await server.send('/render?code=N69')).headers['x-cache'], await faults(server, 'disk_cache')], ['HIT', 0]);
  assert.ok(Number(run(`df --output=iavail ${folder} | tail -n 1`)) > 30);
});

test('an export is copied into a file that cannot be replaced', { skip: cannotMount && 'this user may not make a mount namespace' }, async (t) => {
  const { folder, run } = await mountDisk(t);
  const source = await galleryLeft('stopped');
  run(`cd ${folder} && mkdir locked && seq 99999 | tee real mounted >locked/file && mount --bind real mounted && chmod 555 locked`);
  for (const file of ['mounted', 'locked/file']) {
    run(`setpriv --bounding-set=-all --inh-caps=-all ${binary} gallery export ${folder}/${file} --data-dir ${source}`);
    assert.equal(String(run(`cat ${folder}/${file}`)), exported(source));
  }
});

// Root may write anything, unless it gives up the capabilities for that.
const unprivileged = process.getuid() === 0 ? ['setpriv', '--bounding-set=-all', '--inh-caps=-all'] : ['env'];
for (const ending of endings) {
  for (const locked of ['gallery.db', 'everything']) {
    test(`a gallery that may not be written says so, and recovers (${locked}; ${ending})`, async (t) => {
      const folder = await galleryLeft(ending);
      const chmod = (mode) => execFileSync('chmod', ['-R', mode, folder]);
      cleanUp(t, async () => chmod('u+w'));
      if (locked === 'everything') chmod('a-w');
      else fs.chmodSync(database(folder), 0o444);
      const server = await galleryFor(t, NO_DISK_CACHE, folder, { wrapper: unprivileged });
      await assertReadable(server, unprivileged);
      await assertReported(server, like, 'gallery_storage', /ownership/, /chown/);
      chmod('u+w');
      await assertRecovered(server);
    });
  }
}

test('a database that may not even be read says so, and recovers', async (t) => {
  const folder = await galleryLeft('stopped');
  fs.chmodSync(database(folder), 0);
  const server = await galleryFor(t, NO_DISK_CACHE, folder, { wrapper: unprivileged });
  await assertReported(server, () => server.send('/api/demos'), 'gallery_storage', /ownership/, /chown/);
  fs.chmodSync(database(folder), 0o600);
  await assertRecovered(server);
});

test('damage is logged once and counted, whether it is met at the start or later', async (t) => {
  const [junk, deep] = [tempFolder(), newGallery()];
  fs.writeFileSync(database(junk), 'not a database '.repeat(100));
  damage(deep);
  const [early, late] = [await galleryFor(t, [], junk), await galleryFor(t, [], deep)];
  assert.deepEqual([await faults(early, 'damaged_database'), await faults(late, 'damaged_database')], [1, 0]);
  for (const server of [early, late]) {
    await assertReported(server, () => server.send('/api/demos'), 'damaged_database', /damaged/, /gallery restore/);
    assert.equal((await server.send('/render?code=X')).status, 200);
  }
  assert.equal(gallery(junk, ['restore', database(await galleryLeft('stopped'))]).status, 0);
  await assertRecovered(early);
});

test('an empty file or another program\'s database is said at the start', async (t) => {
  const [zero, foreign] = [tempFolder(), tempFolder()];
  fs.writeFileSync(database(zero), '');
  sql(foreign, 'CREATE TABLE recipes (x)');
  const before = fs.readFileSync(database(foreign));
  for (const [folder, said, status] of [[zero, /gallery\.db is empty.*restore/, 200], [foreign, /not a gallery's/, 503]]) {
    const server = await galleryFor(t, [], folder);
    await until(() => said.test(server.stderr), String(said));
    assert.deepEqual([await faults(server, 'damaged_database'), (await like(server)).status], [1, status]);
  }
  assert.deepEqual(fs.readFileSync(database(foreign)), before);
});

test('a database that is swapped by hand under a running server is the one that it then uses', async (t) => {
  const server = await galleryFor(t, NO_DISK_CACHE);
  const other = await galleryLeft('stopped');
  await Promise.all([like(server), server.titles({})]);
  for (const suffix of ['', '-wal', '-shm']) fs.rmSync(database(server.folder) + suffix);
  fs.copyFileSync(database(other), database(server.folder));
  await assertRecovered(server);
  assert.match(exported(server.folder), /last again/);
  await until(() => server.stderr.includes('deleted or replaced'), 'it is logged');
});
