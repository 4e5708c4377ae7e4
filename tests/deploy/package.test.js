// Installing from a clone, a tarball and a package; and the metrics' format.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { fxytd, root, serverFor, tempFolder } from '../support/server.js';

const run = (cwd, command, ...args) => String(execFileSync(command, args, { cwd, env: { ...process.env, MAKEFLAGS: '', CFLAGS: '-O1' } }));

function inside(folder, ending) {
  return path.join(folder, fs.readdirSync(folder).find((name) => name.endsWith(ending)));
}

test('what make install and make deb give works from any folder with the checkout gone', async (t) => {
  const [work, prefix, unpacked] = [tempFolder(), tempFolder(), tempFolder()];
  run(work, 'git', 'clone', '-q', `file://${root}`, 'clone');
  run(path.join(work, 'clone'), 'make', 'dist');
  run(work, 'tar', 'xf', inside(path.join(work, 'clone/build'), '.tar.gz'), '--one-top-level=source', '--strip-components=1');
  const source = path.join(work, 'source');
  run(source, 'make', '-j2', 'install', `PREFIX=${prefix}`);
  run(source, 'make', 'deb');
  const deb = inside(path.join(source, 'build'), '.deb');
  assert.match(run(work, 'dpkg-deb', '-f', deb, 'Depends'), /libmicrohttpd/);
  run(work, 'dpkg-deb', '-x', deb, unpacked);
  fs.rmSync(work, { recursive: true });

  assert.match(fs.readFileSync(path.join(unpacked, 'usr/lib/systemd/system/fxytd.service'), 'utf8'), /^ExecStart=\/usr\/bin\/fxytd serve$/m);
  for (const installed of [prefix, path.join(unpacked, 'usr')]) {
    const server = await serverFor(t, [], { program: path.join(installed, 'bin/fxytd'), cwd: '/' });
    for (const target of ['/render?code=XY^', '/', '/static/playground.js', '/gallery', '/openapi.json']) {
      assert.equal((await server.send(target)).status, 200, target);
    }
  }
});

test('the man page formats without a warning', () => {
  const { stdout, stderr } = spawnSync('groff', ['-man', '-ww', '-Tascii', '-P-cbou', path.join(root, 'server/deploy/fxytd.1')]);
  assert.equal(String(stderr), '');
  for (const command of String(fxytd(['--help']).stdout).match(/(?<=^ {2})\w+/gm)) assert.match(String(stdout), new RegExp(`fxytd ${command}`));
});

test('the metrics pass promtool', async (t) => {
  const server = await serverFor(t);
  for (const target of ['/render?code=X', '/render?code=W', '/"odd']) await server.send(target);
  const { text } = await server.send('/metrics');
  const { status, stderr } = spawnSync('promtool', ['check', 'metrics'], { input: text });
  assert.equal(status, 0, String(stderr));
  assert.match(text, /^fxytd_requests_total\{route="\/render",status="422"\} 1$/m);
});
