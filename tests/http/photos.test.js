// The pictures that people bring.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, test } from 'node:test';
import omggif from 'omggif';
import { PNG } from 'pngjs';
import { assemble } from '../support/floater.js';
import { chunksOf, decodeGif, decodePng, makePng, pngOfChunks } from '../support/pictures.js';
import { assertError, fxytd, query, root, serverFor, startServer, tempFolder } from '../support/server.js';

const server = await startServer(['--rate-limit', '0']);
after(server.stop);

/** The small ones are also the fuzzer's seeds. */
const pathOf = (name) => ['fixtures/pictures', 'fuzz/picture/more'].map((folder) => path.join(root, 'tests', folder, name)).find(fs.existsSync);
const file = (name) => typeof name === 'string' ? fs.readFileSync(pathOf(name)) : name;
const send = (name, more = {}, route = '/render', to = server) => to.send(`${route}?${query({ lang: 'ix', code: '', ...more })}`, { body: file(name) });

async function copy(name, more) {
  const reply = await send(name, more);
  assert.equal(reply.status, 200, reply.text.slice(0, 300));
  const picture = decodePng(reply.bytes);
  const at = (x, y, frame = 0) =>
    [...picture.frames[frame].subarray(3 * (y * picture.width + x)).subarray(0, 3)];
  return { ...picture, at, middle: at(picture.width >> 1, picture.height >> 1), warning: reply.headers['x-warning'] };
}

const assertNear = (got, wanted) => assert.ok(got.every((level, at) => Math.abs(level - wanted[at]) <= 3), `${got} for ${wanted}`);
const [RED, GREEN, BLUE, WHITE] = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 255]];

test('WebP and GIF are read, with nothing to warn of', async () => {
  for (const name of ['small.webp', 'small.gif']) {
    const { at, width, height, warning } = await copy(name);
    const [corner, rest] = [at(0, 0), at(width - 1, height - 1)];
    assert.deepEqual([corner, rest[0], rest[2] > 150, warning],
      [[220, 40, 40], 40, true, undefined]);
    assertError(await server.send('/render', { body: file(name) }), 400, { message: /lang=ix/ });
    assertError(await send(file(name).subarray(0, -9)), 400, { kind: 'bad_image', message: /cut short/ });
  }
});

test('other kinds are named, with what to do', async () => {
  for (const [name, bytes] of [['HEIC', file('small.heic')], ['AVIF', '\0\0\0\x1cftypavif'], ['BMP', 'BM6\0\0\0\0\0\0\0'], ['TIFF', 'MM\0*\0'], ['TIFF', 'II*\0\b'],
    ['SVG', '<?xml version="1.0"?>\n<svg xmlns="a"/>']]) {
    assertError(await send(Buffer.from(bytes)), 400, { kind: 'bad_image', message: new RegExp(`is ${name};`), hint: /Export it/ });
    assertError(await server.send('/render', { body: Buffer.from(bytes) }), 400, { parameter: 'lang' });
  }
});

test('an animated source gives an animated result, with its own delays', async () => {
  for (const [name, delays] of [['anim.png', [200, 200, 200]], ['moving.webp', [30, 200, 70]]]) {
    const picture = await copy(name);
    assert.deepEqual([picture.delays, [0, 1, 2].map((frame) => picture.at(0, 0, frame))],
      [delays, [RED, GREEN, BLUE]]);
    assert.deepEqual((await copy(name, { t: 2, source_size: 16 })).at(0, 0), BLUE);
  }
});

test('our own APNG and GIF, with their partial frames, come back the same', async () => {
  for (const [format, decode] of [['png', decodePng], ['gif', decodeGif]]) {
    const { bytes } = await server.send(`/render?${query({ code: 'N30FXT-D*YD*+N900<N200*X*N255/', step: 40, format })}`);
    const [wanted, got] = [decode(bytes), await copy(bytes)];
    assert.deepEqual([got.delays, got.frames.every((frame, at) => frame.equals(wanted.frames[at]))],
      [wanted.delays, true]);
  }
});

test('a GIF\'s frames are disposed of as it says, and may stick out', async () => {
  const bytes = Buffer.alloc(2000);
  const gif = new omggif.GifWriter(bytes, 4, 1, { palette: [0xff0000, 0x00ff00, 0x0000ff, 0] });
  gif.addFrame(0, 0, 3, 1, [0, 0, 0], { delay: 0 });
  gif.addFrame(0, 0, 2, 1, [1, 3], { disposal: 3, transparent: 3, delay: 5 });
  gif.addFrame(1, 0, 1, 1, [2], { disposal: 2, delay: 5 });
  gif.addFrame(3, 0, 1, 1, [1], { delay: 5 });
  const whole = bytes.subarray(0, gif.end());
  const { at, delays } = await copy(whole);
  assert.deepEqual([0, 1, 2, 3].map((frame) => [0, 1, 2, 3].map((x) => at(x, 0, frame))),
    [[RED, RED, RED, WHITE], [GREEN, RED, RED, WHITE], [RED, BLUE, RED, WHITE],
      [RED, WHITE, RED, GREEN]]);
  assert.deepEqual(delays, [100, 50, 50, 50]);
  whole.writeUInt16LE(2, 6); // The screen's width.
  assert.deepEqual((await copy(whole)).at(1, 0, 2), BLUE);
});

test('transparency is laid on the background', async () => {
  const logo = await copy('black-logo-transparent.png');
  assert.deepEqual([logo.at(0, 0), logo.middle], [WHITE, [0, 0, 0]]);
  assert.match(logo.warning, /transparent.*ffffff/);
  const cutout = await copy('cutout.png', { background: '102030' });
  assert.deepEqual([cutout.at(0, 0), cutout.middle[1] < 50], [[16, 32, 48], true]);
  assert.ok((await copy('cutout.png', { background: 'none' })).at(0, 0)[1] > 100, 'the stored green');
  // What is erased must not tint the edge when the picture shrinks.
  const small = await copy('alpha.webp', { source_size: 16, background: '000000' });
  assert.ok(small.frames[0].every((level, at) => at % 3 !== 1 || level < 60));
  const half = new PNG({ width: 1, height: 1 });
  half.data.set([0, 0, 0, 128]);
  assert.deepEqual((await copy(PNG.sync.write(half))).middle, [127, 127, 127]);
  assertError(await send('cutout.png', { background: 'pink' }), 400, { parameter: 'background' });
});

test('colour profiles are converted for ix, and sRGB is left exactly', async () => {
  for (const name of ['adobe-rgb-green.png', 'adobe.jpg', 'adobe.webp']) {
    const { middle, warning } = await copy(name);
    assertNear(middle.map((level, at) => at === 1 ? level : Math.max(level - 12, 0)), [0, 200, 0]);
    assert.match(warning, /sRGB/);
  }
  assert.deepEqual((await copy('adobe-rgb-green.png')).middle, [0, 200, 1]);
  const plain = await copy('srgb.png');
  assert.deepEqual([plain.middle, plain.warning], [[112, 199, 47], undefined]);
  assert.match((await copy('bad-profile.jpg')).warning, /cannot be used/);
  const [header, ...rest] = chunksOf(makePng(1, 1, () => [55, 55, 55]));
  assertNear((await copy(pngOfChunks([header, { type: 'gAMA', data: Buffer.from('000186a0', 'hex') }, ...rest]))).middle, [128, 128, 128]);
  assert.deepEqual(decodePng((await server.send('/render?lang=floater', { body: file('adobe-rgb-green.png') })).bytes).frames[0].subarray(-3), Buffer.from([112, 199, 47]));
});

test('a large photo is shrunk as it is decoded, and says so', async (t) => {
  const small = await serverFor(t, ['--memory-limit', '96M', '--cache-size', '0']);
  const { json } = await send('photo-24mp.jpg', { source_size: 600 }, '/run', small);
  assert.deepEqual([Math.max(json.width, json.height), json.warnings], [600, []]);
  const whole = (await send('photo-24mp.jpg', {}, '/run')).json;
  assert.equal(Math.max(whole.width, whole.height), 4096);
  assert.match(whole.warnings[0], /shrunk from/);
  const huge = Buffer.from(file('photo-24mp.jpg'));
  huge.writeUInt32BE(20000 * 0x10001,
    huge.findIndex((byte, at) => byte === 0xff && (huge[at + 1] & 0xfd) === 0xc0) + 5);
  assertError(await send(huge), 413, { message: /20000 by 20000.*200 megapixels/ });
  const padded = Buffer.concat([huge.subarray(0, 2), Buffer.alloc(4 * 2001, 'ffe20002', 'hex'), huge.subarray(2)]);
  assertError(await send(padded), 400, { message: /2000 segments/ });
  assert.equal((await server.send('/run?lang=ix&code=&source_size=100')).json.width, 100);
  assert.deepEqual((await copy(makePng(32, 2, (x) => [x % 2 * 200, 0, 0]),
    { source_size: 16 })).middle, [100, 0, 0]);
});

test('with max_bytes a still is shrunk to fit, and says so even from the disk', async (t) => {
  const flags = ['--data-dir', tempFolder()];
  for (const cache of ['MISS', 'HIT']) {
    const own = await startServer(flags);
    t.after(own.kill);
    const { bytes, headers } = await own.send(`/render?${query({ lang: 'ix', code: 'rand8 >r', max_bytes: 100_000 })}`);
    assert.ok(bytes.length <= 100_000 && bytes.length > 70_000);
    assert.deepEqual([headers['x-cache'], headers['x-warning']], [cache, `The result was shrunk from 512 by 512 to ${Array(2).fill(decodePng(bytes).width).join(' by ')}, to fit max_bytes.`]);
    await own.stop();
  }
  assertError(await server.send('/render?code=XY^&max_bytes=50'), 413, { message: /16 by 16/ });
});

test('Floater runs a JPEG or a GIF, and notices an enlarged program', async () => {
  const run = async (name) => (await server.send('/run?lang=floater', { body: file(name) })).json;
  for (const name of ['floater-hi.jpg', 'floater-hi.gif']) {
    const { output, warnings } = await run(name);
    assert.deepEqual([output, warnings], ['Hi!', []]);
  }
  assert.match((await run('floater-hi-x8.png')).warnings[0], /enlarged 8 times/);
  assert.deepEqual((await run(assemble('2 2 add print'))).warnings, []);
  assert.match(fxytd(['render', '--lang', 'floater', '-f', pathOf('floater-hi-x8.png')]).stderr, /warning: .*enlarged/);
});

test('on_error=partial gives what was drawn before the error', async () => {
  const late = await server.send(`/render?${query({ code: 'N200N6T-/', on_error: 'partial' })}`);
  assert.deepEqual([decodePng(late.bytes).frames.length, late.headers['x-error-kind']], [6, 'division_by_zero']);
  assertError(await server.send(`/render?${query({ code: 'N200N6T-/' })}`), 422, { t: 6 });
  assert.equal((await server.send(`/render?${query({ code: 'N200N6T-/', on_error: 'partial', t: 'poster' })}`)).status, 200);
  assertError(await server.send(`/render?${query({ code: 'XT/', on_error: 'partial' })}`), 422, { t: 0 });
  assert.equal((await server.send('/render?code=T&on_error=partial')).headers['x-error-kind'], undefined);
  const endless = await send(makePng(2, 2, () => [9, 9, 9]), { code: 'x=0', on_error: 'partial' });
  assert.deepEqual([endless.headers['x-error-kind'], [...decodePng(endless.bytes).frames[0].subarray(-3)]], ['step_limit', [0, 0, 0]]);
  assert.ok(decodePng(endless.bytes).frames[0].includes(9));
});
