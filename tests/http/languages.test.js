// What the cases do not cover of CFRS[], ix and Floater: links, uploads, and each limit's edge.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, test } from 'node:test';
import { assemble } from '../support/floater.js';
import { chunksOf, decodePng, makePng, pixel, pngOfChunks } from '../support/pictures.js';
import { assertError, fxytd, query, root, startServer, tempFolder } from '../support/server.js';

const server = await startServer();
after(server.stop);
const ask = (route, parameters, body) => server.send(`${route}?${query(parameters)}`, { body });
const draw = async (parameters, body) => decodePng((await ask('/render', parameters, body)).bytes);
const photoPath = (name) => path.join(root, 'tests/fuzz/picture', name);
const photo = (name) => fs.readFileSync(photoPath(name));
const dot = makePng(1, 1, () => [9, 9, 9]);

test('every example draws, and its share page opens', async () => {
  const { examples } = (await server.send('/static/examples.json')).json;
  for (const { name, lang, code, params } of examples) {
    const { json } = await server.sendJson('/run', { lang, code, ...params });
    assert.equal((await server.send(json.urls.share.slice(server.url.length))).status, 200, name);
  }
  const count = (lang) => examples.filter((example) => example.lang === lang).length;
  assert.ok(count('fxyt') >= 12 && ['cfrs', 'ix', 'floater'].every((lang) => count(lang) >= 4));
});

test('CFRS[]: links', async () => {
  const { json } = await ask('/run', { link: 'https://susam.net/cfr.html#B3F2E3R' });
  assert.deepEqual([json.lang, json.code, json.link], ['cfrs', '[[[FF]]]R', 'B3F2E3R']);
  assert.equal((await ask('/run', { lang: 'cfrs', link: 'F256' })).json.code.length, 256);
  for (const link of ['F257', 'F99999999999999999999999']) {
    assertError(await ask('/run', { lang: 'cfrs', link }), 422, { kind: 'too_long' });
  }
  assertError(await ask('/run', { link: 'https://susam.net/cfrs.html#3' }), 400, { message: /built-in demos/ });
  assertError(await ask('/run', { lang: 'cfrs', code: 'F ]' }), 422, { position: 2, command: ']' });
});

test('CFRS[]: a time-lapse takes evenly spaced sleeps, and the poster is its end', async () => {
  const nested = (depth, inside) => '['.repeat(depth) + inside + ']'.repeat(depth);
  const lapse = await draw({ lang: 'cfrs', code: nested(12, 'FS'), frames: '0-1' });
  assert.deepEqual(lapse.frames.map((frame) => frame.filter(Boolean).length / 3), [4, 8]);
  const [poster, still] = await Promise.all([
    draw({ lang: 'cfrs', code: nested(20, 'FSRFFC'), t: 'poster' }), draw({ lang: 'cfrs', code: nested(20, 'FRFFC') })]);
  assert.deepEqual(poster.frames, still.frames);
});

test('ix: photos as people have them', async () => {
  const [red, green, blue, white] = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 255]];
  const greys = [76, 150, 29, 255].map((level) => [level, level, level]);
  for (const name of fs.readdirSync(photoPath('')).filter((entry) => entry.includes('.'))) {
    const picture = await draw({ lang: 'ix', code: '' }, photo(name));
    const turned = name.startsWith('turned');
    assert.deepEqual([picture.width, picture.height], turned ? [16, 32] : [32, 16], name);
    const [right, bottom] = [picture.width - 2, picture.height - 2];
    const corners = [[1, 1], [right, 1], [1, bottom], [right, bottom]]
      .flatMap(([x, y]) => pixel(picture, 0, x, y));
    const wanted = turned ? [blue, red, white, green] : name.startsWith('grey') ? greys : [red, green, blue, white];
    assert.ok(wanted.flat().every((level, at) => Math.abs(level - corners[at]) <= 3), `${name}: ${corners}`);
  }
});

test('ix: all eight EXIF orientations', async () => {
  const [header, ...rest] = chunksOf(makePng(3, 2, (x, y) => [1 + x + 3 * y, 0, 0]));
  const wanted = ['123456', '321654', '654321', '456123', '142536', '415263', '635241', '362514'];
  for (const [index, order] of wanted.entries()) {
    const data = Buffer.from(`49492a00 08000000 0100 1201 0300 01000000 0${index + 1}000000 00000000`.replaceAll(' ', ''), 'hex');
    const { frames } = await draw({ lang: 'ix', code: '' }, pngOfChunks([header, { type: 'eXIf', data }, ...rest]));
    assert.equal(frames[0].filter(Boolean).join(''), order);
  }
});

test('ix: a bad or oversized picture is refused with the cause', async () => {
  const sized = (width, height) => {
    const chunks = chunksOf(Buffer.from(dot));
    chunks[0].data.writeUInt32BE(width, 0);
    chunks[0].data.writeUInt32BE(height, 4);
    return pngOfChunks(chunks);
  };
  for (const [body, status, message] of [
    [photo('baseline.jpg').subarray(0, -12), 400, /JPEG.*cut short/],
    [photo('progressive.jpg').subarray(0, 400), 400, /JPEG.*cut short/],
    [dot.subarray(0, -20), 400, /PNG.*cut short/],
    ['GIF89a.......', 400, /GIF cannot be read/],
    [sized(4096, 4096), 400, /PNG cannot be read/],
    [sized(8193, 8192), 413, /8193 by 8192.*64 megapixels/],
    [sized(2 ** 31 - 1, 2 ** 31 - 1), 413, /64 megapixels/],
    [Buffer.concat([dot], (50 << 20) + 1), 413, /50 MiB/],
  ]) {
    assertError(await ask('/render', { lang: 'ix', code: '' }, body), status, { message });
  }
  assert.equal((await draw({ lang: 'ix', code: '' }, Buffer.concat([dot], 50 << 20))).width, 1);
  assertError(await ask('/render', { code: 'X' }, dot), 400, { message: /FXYT takes no picture/ });
});

test('ix: a multipart form, the command line, and a key for each photo', async () => {
  const form = new FormData();
  form.set('lang', 'ix');
  form.set('code', '<u >r');
  form.set('u', '77');
  form.set('source', new Blob([photo('palette.png')]), 'a; "b".png');
  const posted = Buffer.from(await (await fetch(`${server.url}/render`, { method: 'POST', body: form })).arrayBuffer());
  assert.deepEqual(pixel(decodePng(posted), 0, 31, 0), [77, 255, 0]);
  assert.deepEqual(fxytd(['render', '--lang=ix', '<u >r', '--u=77', '--source', photoPath('palette.png')]).stdout, posted);
  assert.equal((await draw({ lang: 'ix', code: '<u >r', u: 77 }, dot)).width, 1);
  assert.equal((await ask('/run', { lang: 'ix', code: '' }, dot)).json.urls.png, null);
});

test('ix: an animated source gives an animation with its delays, or its first error', async () => {
  const animation = await draw({ lang: 'ix', code: '<b >r', source: 'N40FXTsN255a', frames: '3-5' });
  assert.deepEqual([animation.delays, pixel(animation, 2, 10, 0)], [[40, 40, 40], [15, 0, 15]]);
  assertError(await ask('/render', { lang: 'ix', code: '', source: 'TN9gbWc' }), 422, { t: 10, hint: /source/, position: undefined });
  assertError(await ask('/render', { lang: 'ix', code: '', source: 'z' }), 400, { parameter: 'source' });
});

test('ix: in a URL, + is a space unless spaces are %20; the seed picks the noise', async () => {
  assert.equal((await server.send('/run?code=1+2%2B+>r&lang=ix')).json.code, '1 2+ >r');
  assert.equal((await server.send('/run?lang=ix&code=1%202+%20>r')).json.code, '1 2+ >r');
  const [one, again, two] = await Promise.all([1, 1, 2].map((seed) => fxytd(['render', '--lang=ix', 'rand8 >r', `--seed=${seed}`]).stdout));
  assert.ok(one.equals(again) && !one.equals(two));
});

test('ix: limits, at the edge and past it', async () => {
  const run = (code) => server.send(`/render?${query({ lang: 'ix', code })}`, { body: dot });
  assertError(await run('# é\n  <x @'), 422, { kind: 'syntax', line: 2, column: 6, position: 10 });
  assert.equal((await run('dup:65536')).status, 200);
  for (const code of ['dup:65537', '1(99999999999999999999)']) assertError(await run(code), 422, { kind: 'stack_overflow' });
  assert.equal((await run('a'.repeat(16382) + '=1')).status, 200);
  assertError(await run('a'.repeat(16383) + '=1'), 422, { kind: 'too_long' });
  assertError(await run('x=0 y=-1'), 422, { kind: 'step_limit', message: /50000000/ });
});

test('ix: a huge repeat ends at the time limit', async () => {
  assertError(await ask('/render', { lang: 'ix', code: '1+(99999999999999)' }, dot), 422, { kind: 'time_limit', message: /10 s/ });
});

const cat = assemble('input', 'print input dup 1 add positive');

test('Floater: any bytes come back whole', async () => {
  const through = async (raw) => (await server.send(`/run?lang=floater&input=${raw}`, { body: cat })).json;
  const text = await through('%C3%A9%00%22%5C%0A');
  assert.deepEqual([text.output, text.output_encoding], ['é\0"\\\n', 'utf-8']);
  const bytes = await through('%FF%00%80a');
  assert.deepEqual([bytes.output, bytes.output_encoding], ['\xff\0\x80a', 'latin1']);
});

test('Floater: an upload, base64 in code, and a file all run alike', async () => {
  const uploaded = (await ask('/render', { lang: 'floater', input: 'hi' }, cat)).bytes;
  const coded = await ask('/render', { lang: 'floater', input: 'hi', code: cat.toString('base64') });
  assert.deepEqual([coded.bytes, coded.headers['x-cache']], [uploaded, 'HIT']);
  const cwd = tempFolder();
  fs.writeFileSync(path.join(cwd, 'cat.png'), cat);
  assert.equal(String(fxytd(['render', '--lang', 'floater', 'cat.png', '--input', 'hi', '-o', 'out.png'], { cwd }).stdout), 'hi');
  assert.deepEqual(fs.readFileSync(path.join(cwd, 'out.png')), uploaded);
  assertError(await ask('/render', { lang: 'floater' }, Buffer.from('II*\0\b')), 400, { message: /is TIFF/ });
});

test('Floater: limits, at the edge and past it', async () => {
  const run = (program, parameters) => ask('/run', { lang: 'floater', ...parameters }, program);
  assert.equal((await run(assemble('1 4096 4096 plot'))).json.width, 4096);
  assertError(await run(assemble('1 4097 4096 plot')), 413, { message: /\(4097, 4096\)/ });
  assertError(await run(assemble('1', `${'dup '.repeat(40)}dup positive`)), 422, { kind: 'stack_overflow' });
  assert.equal((await run(Buffer.concat([cat], 1 << 20))).status, 200);
  assertError(await run(Buffer.concat([cat], (1 << 20) + 1)), 413, { message: /1048576/ });
  const withInput = (size) => server.sendJson('/run', { lang: 'floater', code: cat.toString('base64url'), input: 'a'.repeat(size) });
  assert.equal((await withInput(65536)).json.output.length, 65536);
  assertError(await withInput(65537), 413, { message: /65536/ });
});

test('Floater: output past its cap is cut and marked, and the run goes on', async () => {
  const printing = (rounds) => assemble(`65 ${rounds}`, `swap ${'dup print '.repeat(16)}swap 1 subtract dup positive`, '9 30 1 plot');
  for (const [rounds, cut] of [[65536, false], [65537, true]]) {
    const { json } = await ask('/run', { lang: 'floater' }, printing(rounds));
    assert.deepEqual([json.output.length, json.output_truncated, json.width], [1 << 20, cut, 30]);
  }
});

test('/trace gives each step, then the colour or the error', async () => {
  const { json } = await server.send('/trace?code=XY+T-&x=3&y=4&t=2');
  assert.deepEqual(json.steps.map(({ position, command, stack }) => `${position}${command}${stack}`),
    ['1X3', '2Y3,4', '3+7', '4T7,2', '5-5']);
  assert.deepEqual(json.colour, [0, 0, 5]);
  const failed = (await server.send('/trace?code=XY/&x=3')).json;
  assert.deepEqual([failed.steps.length, failed.error.kind], [2, 'division_by_zero']);
  assertError(await server.send('/trace?code=X&x=256'), 400, { parameter: 'x' });
  assertError(await server.send('/trace?code=F&lang=cfrs'), 400, { parameter: 'lang' });
});

test('CFRS[]: 2^128 sleeps are a time-lapse too', async () => {
  for (const [depth, inside] of [[127, 'SS'], [126, 'SSSS'], [126, 'SSSF']]) {
    const code = '['.repeat(depth) + inside + ']'.repeat(depth);
    assert.equal((await ask('/run', { lang: 'cfrs', code })).json.frames, 1025);
  }
});
