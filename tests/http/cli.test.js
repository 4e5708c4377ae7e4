import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { decodePng, pixel } from '../support/pictures.js';
import { binary, fxytd, serverFor, tempFolder } from '../support/server.js';

const xor = fxytd(['render', 'XY^']).stdout;

test('render writes to a pipe or a file what the server sends', async (t) => {
  assert.deepEqual(pixel(decodePng(xor), 0, 5, 255 - 3), [0, 0, 6]);
  const file = path.join(tempFolder(), 'out.png');
  assert.equal(fxytd(['render', 'XT^', '-o', file, '--frames=3-9', '--scale', '2']).status, 0);
  const server = await serverFor(t);
  assert.deepEqual(fs.readFileSync(file), (await server.send('/render?code=XT^&frames=3-9&scale=2')).bytes);
});

test('program files read alike however they were saved', () => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  for (const input of ['X Y\r\n^\r\n', '\ufeffXY^\r\n', utf16('\ufeffXY^\r\n'), utf16('\ufeffXY^').swap16(), utf16('XY^')]) {
    assert.deepEqual(fxytd(['render', '-f', '-'], { input }).stdout, xor);
  }
});

test('an error exits 1, points at the command, and leaves the old file alone', () => {
  const file = path.join(tempFolder(), 'out.png');
  fs.writeFileSync(file, 'old');
  const { status, stderr } = fxytd(['render', 'XY/C', '-o', file]);
  assert.equal(status, 1);
  assert.match(stderr, /division_by_zero.*\n {2}XY\/C\n {4}\^\n/);
  assert.equal(fs.readFileSync(file, 'utf8'), 'old');
  assert.match(fxytd(['render', 'XY^XN7=YN9=&[W]']).stderr, /^\(7, 9\) -> \[14\]\n/);
});

test('a wrong call exits 2 and names the cause', () => {
  for (const [args, cause] of [
    [['render'], /one program/], [['render', 'X', 'Y'], /one program/], [['paint'], /no command "paint"/],
    [['render', 'X', '--scale', '9'], /1 to 8/], [['render', 'X', '--colour'], /no flag --colour/],
    [['render', 'X', '-o'], /needs a value/], [['render', 'X', '-o', 'a.bmp'], /extension \.bmp/],
    [['render', '-f', '/nonexistent'], /No such file/], [['serve', '--port', 'x'], /--port must be/],
    [['serve', '--cache-size', '1T'], /--cache-size must be/], [['render', 'X', '--kernel', 'sse'], /baseline/],
  ]) {
    const { status, stderr } = fxytd(args);
    assert.equal(status, 2, args.join(' '));
    assert.match(stderr, cause);
  }
  assert.match(fxytd(['serve'], { env: { PORT: '70000' } }).stderr, /^fxytd: PORT must be .*\n$/);
  assert.match(fxytd(['serve'], { env: { FXYTD_THREADS: '0' } }).stderr, /^fxytd: FXYTD_THREADS must be .*\n$/);
});

test('help and version', () => {
  assert.match(String(fxytd(['--version']).stdout), /^fxytd \d+\.\d+\.\d+\n$/);
  assert.match(String(fxytd(['render', '--help']).stdout), /--scale N/);
  assert.match(String(fxytd(['serve', '--help']).stdout), /--port N.*8080/);
});

test('no picture is written to a terminal', () => {
  const { status, stdout } = spawnSync('script', ['-qec', `'${binary}' render X`, '/dev/null']);
  assert.equal(status, 2);
  assert.match(String(stdout), /^fxytd: A picture would garble the terminal/);
});

test('a port in use is one clear line', async (t) => {
  const { status, stderr } = fxytd(['serve', '--port', String((await serverFor(t)).port)]);
  assert.equal(status, 1);
  assert.match(stderr, /^fxytd: Cannot listen on .* in use.*\n$/);
});
