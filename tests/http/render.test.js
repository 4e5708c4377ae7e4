// Routes, parameters, bodies and errors.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { decodePng, pixel } from '../support/pictures.js';
import { assertError, query, serverFor, startServer } from '../support/server.js';

const server = await startServer();
after(server.stop);
const picture = async (raw) => decodePng((await server.send(`/render?${raw}`)).bytes);
const post = (type, body, target = '/run') => server.send(target, { body, headers: { 'Content-Type': type } });

test('a picture carries its headers, and HEAD has the same without a body', async () => {
  const got = await server.send('/render?code=XY^N2/');
  assert.equal(got.headers['content-length'], String(got.bytes.length));
  assert.match(got.headers['cache-control'], /^public, max-age=\d{7,}/);
  assert.match(got.headers['server-timing'], /^render;dur=\d+\.\d+$/);
  assert.equal(got.headers['access-control-allow-origin'], '*');
  const head = await server.send('/render?code=XY^N2/', { method: 'HEAD' });
  assert.deepEqual([head.bytes.length, head.headers.etag, head.headers['content-length']],
    [0, got.headers.etag, got.headers['content-length']]);
});

test('step adds up the delays, and interval replaces them', async () => {
  const stepped = await picture('code=TN20%2BFT&frames=0-9&step=4&loop=3');
  assert.deepEqual(stepped.delays, [20 + 21 + 22 + 23, 24 + 25 + 26 + 27, 28 + 29]);
  assert.deepEqual(stepped.frames.map((_, frame) => pixel(stepped, frame, 0, 0)[2]), [0, 4, 8]);
  assert.equal(stepped.plays, 3);
  assert.deepEqual((await picture('code=T&frames=254-&interval=40')).delays, [40, 40]);
  assert.deepEqual((await picture('code=N2000000FT&frames=0-1')).delays, [2000000, 2000000]);
});

test('a frame that is not kept cannot fail', async () => {
  assert.equal((await picture('code=TN2%25[W]T&step=2')).frames.length, 128);
});

test('a still ignores t, frames and step, and says so', async () => {
  const { json } = await server.send('/run?code=X%20Y^?&t=999&frames=300-400&step=2&utm_source=x');
  assert.deepEqual([json.frames, json.code, json.link], [1, 'XY^', 'XYx']);
  assert.deepEqual(json.ignored, { characters: '?', parameters: ['utm_source', 't', 'frames', 'step'] });
});

test('a poster is not the black first frame', async () => {
  const poster = await picture('code=XY^T*N255/TN99>*&t=poster');
  assert.equal(poster.frames.length, 1);
  assert.ok(poster.frames[0].some((byte) => byte > 99));
});

test('a program may come as text, a form, JSON or a multipart form', async () => {
  const multipart = '--b\r\nContent-Disposition: form-data; name="code"\r\n\r\nXY+C\r\n--b--\r\n';
  for (const [type, body] of [
    ['text/plain', 'X Y + C\r\n'],
    ['text/plain', Buffer.from('\ufeffXY+C', 'utf16le')],
    ['application/x-www-form-urlencoded', 'XY+C'],
    ['application/x-www-form-urlencoded', 'scale=1&code=XY%2BC'],
    ['application/json; charset=utf-8', '{"code": "XY+C", "scale": 1, "t": null}'],
    ['application/x-www-form-urlencoded', '{"code": "XY+C"}'],
    ['multipart/form-data; boundary="b"', multipart],
  ]) {
    const { json } = await post(type, body);
    assert.deepEqual([json.code, json.ignored.characters], ['XY+C', ''], `${type} ${body}`);
  }
});

test('broken bodies are refused with the cause', async () => {
  for (const [body, message] of [
    ['{"code": "X"', /malformed/], ['{"code": "X"} {}', /malformed/], ['[]', /an object/],
    ['{"code": "X\\u0000Y"}', /u0000/], ['{"code": "X\\uZZZZ"}', /malformed \\u/],
    [Buffer.from('{"code": "\xff"}', 'latin1'), /UTF-8/], ['{"code": ["X"]}', /string or a number/],
    [`{"a": ${'['.repeat(5000)}`, /malformed/], [`{"a": [${'1,'.repeat(20000)}1]}`, /10000 values/],
  ]) {
    assertError(await post('application/json', body), 400, { kind: 'bad_parameter', message });
  }
  assertError(await post('multipart/form-data; boundary=b', '--b\r\n\r\n\r\nX'), 400, { message: /cut short/ });
});

test('links to our own pages are understood', async () => {
  for (const link of ['http://a.example/#XYx', 'https://a.example/s/fxyt/XYx', 'https://a.example/i/fxyt/XYx.png?scale=2',
    'https://a.example/render?code=XY^&scale=3', 'susam.net/fxyt.html#XYx']) {
    const { json } = await server.send(`/run?${query({ link })}`);
    assert.deepEqual([json.code, json.width], ['XY^', 256], link);
  }
});

test('a failing guess is explained in the hint', async () => {
  assertError(await server.send('/render?code=X+Y'), 422, { hint: /bare \+ was read as the command/ });
  assertError(await server.send('/render?code=XN9%50+'), 422, { hint: /read as an escape/ });
  assertError(await server.send('/render?code=X1%2B'), 422, { hint: /starts with N/, stack: [1], command: '+' });
});

test('unknown routes and methods get JSON errors', async () => {
  assertError(await server.send('/nowhere'), 404, { kind: 'not_found' });
  assertError(await server.send('/i/fxyt/XYx.bmp'), 404, { kind: 'not_found' });
  const wrong = await server.send('/render?code=X', { method: 'PUT' });
  assertError(wrong, 405, { kind: 'method_not_allowed' });
  assert.equal(wrong.headers.allow, 'GET, HEAD, POST, OPTIONS');
  const preflight = await server.send('/render', { method: 'OPTIONS' });
  assert.match(preflight.headers['access-control-allow-headers'], /Content-Type/);
});

test('stray bytes in a parameter come back as valid text', async () => {
  assertError(await server.send('/render?code=X&scale=%FF%00%22'), 400, { message: /\ufffd/ });
});

test('a URL of thousands of ampersands is answered, up to the limit and past it', async () => {
  const padded = (size) => '/run?code=X&scale=1'.padEnd(size, '&a');
  assert.equal((await server.send(padded(32768))).json.code, 'X');
  assertError(await server.send(padded(32769)), 413, { kind: 'too_large', message: /32768/ });
});

test('a body past the limit is refused, announced or not', async () => {
  for (const headers of [{}, { 'Transfer-Encoding': 'chunked' }]) {
    assertError(await server.send('/render', { body: Buffer.alloc(51 << 20), headers }), 413, { message: /50 MiB/ });
  }
});

test('every kernel and thread count gives the same file and the same first error', async (t) => {
  const targets = ['code=XY*T%2BN256%25', 'code=XT^YT^XY^&step=5', 'code=XT>YT>TN200=',
    'code=XY*N999>TN77>%26[W]', 'code=XN250=YN9=%26XN3=YN200=%26|[P]'];
  const answers = (other) => Promise.all(targets.map(async (raw) => (await other.send(`/render?${raw}`)).bytes));
  const wanted = await answers(server);
  for (const flags of [['--threads', '1'], ['--threads', '7'], ['--kernel', 'baseline']]) {
    assert.deepEqual(await answers(await serverFor(t, flags)), wanted, flags.join(' '));
  }
  assert.match(String(wanted[3]), /\(4, 250, 78\) -> \[\]/);
});

test('code in a body is taken as it is, and escaped code gets no hint about guesses', async () => {
  assert.equal((await post('text/plain', 'XYd')).json.code, 'XYD');
  for (const code of ['# a — b', 'www.+ >r']) assert.equal((await server.sendJson('/run', { lang: 'ix', code })).json.code, code);
  assert.equal((await server.send('/run?lang=ix&code=r%3D0%0Bg%3D0%0Cb%3D0%0D')).json.code, 'r=0\vg=0\fb=0\r');
  for (const raw of ['code=X%5D', 'lang=cfrs&code=F+%5D', 'lang=ix&code=r%3D0%20%40']) {
    assertError(await server.send(`/render?${raw}`), 422, { hint: undefined });
  }
  assert.equal((await post('application/json', '{', '/render?on_error=image')).headers['x-error-kind'], 'bad_parameter');
});

test('a poster is one of the frames kept', async () => {
  const poster = await picture('code=TN2%25[W]T&step=2&frames=10-21&t=poster');
  assert.ok([10, 12, 14, 16, 18, 20].includes(pixel(poster, 0, 0, 0)[2]));
  assert.match((await server.send('/s/fxyt/TN2rbWcT?step=2')).text, /og:image" content="[^"]*t=poster&amp;step=2/);
});
