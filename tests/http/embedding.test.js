// GIF, size budgets, error cards, share pages and oEmbed.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { decodeGif, decodePng, pixel } from '../support/pictures.js';
import { assertError, fxytd, query, serverFor, startServer } from '../support/server.js';

const server = await startServer();
after(server.stop);
const render = (parameters) => server.send(`/render?${query(parameters)}`);
const both = async (parameters) => [
  decodeGif((await render({ ...parameters, format: 'gif' })).bytes), decodePng((await render(parameters)).bytes)];
const sum = (values) => values.reduce((total, value) => total + value, 0);

for (const [name, parameters] of Object.entries({
  'a still': { code: 'XY^' },
  'one colour': { code: 'N7' },
  'all 256 indices, changing little': { code: 'XY^XT=N99*^', step: 9 },
  'a scaled moving shape': { code: 'XT-D*YD*+N900<N200*', step: 16, scale: 3 },
  'colours that differ from frame to frame': { code: 'TXN128&', step: 5 },
  'a colour in one frame alone': { code: 'TN1=YN9>', frames: '0-39' },
  'a still in which no pair of pixels repeats': { code: 'XYN2*N1+*N256%' },
  'frames in which no pair of pixels repeats': { code: 'XYN2*N1+*T+N256%', step: 50 },
  'CFRS[]': { lang: 'cfrs', code: '[[[C[[[[FFF]]RS]]R]]]' },
  'ix': { lang: 'ix', code: '192 >&r,g,b' },
})) {
  test(`a GIF has the APNG's pixels: ${name}`, async () => {
    const [gif, png] = await both(parameters);
    assert.deepEqual([gif.width, gif.frames.length], [png.width, png.frames.length]);
    gif.frames.forEach((frame, index) => assert.ok(frame.equals(png.frames[index]), `frame ${index}`));
  });
}

test('rich frames are close and do not flicker, and a plain one among them is exact', async () => {
  const [gif, png] = await both({ code: 'TN5=!DX*SY*XN128<T*', frames: '0-9' });
  assert.ok(gif.frames[5].equals(png.frames[5]));
  for (const index of [0, 4, 6, 9]) {
    const errors = gif.frames[index].map((level, at) => Math.abs(level - png.frames[index][at]));
    assert.ok(sum(errors) / errors.length < 4);
    assert.deepEqual(pixel(gif, index, 200, 77), pixel(gif, 0, 200, 77));
  }
});

test('one rich frame among plain ones gets a palette of its own', async () => {
  const [gif, png] = await both({ code: 'TN1=DX*SY*', frames: '0-99' });
  assert.ok(gif.frames[2].equals(png.frames[2]));
  assert.ok(gif.frames[1].every((level, at) => Math.abs(level - png.frames[1][at]) < 20));
});

test('GIF delays keep the duration, and plays are counted as GIF counts them', async () => {
  const gif = async (parameters) => decodeGif((await render({ format: 'gif', frames: '0-2', ...parameters })).bytes);
  assert.deepEqual((await gif({ code: 'N33FT' })).delays, [30, 40, 30]);
  assert.deepEqual((await gif({ code: 'N1FT' })).delays, [20, 20, 20]);
  assert.deepEqual(await Promise.all([0, 1, 3].map(async (loop) => (await gif({ code: 'T', loop })).repeats)), [0, null, 2]);
});

test('a GIF does not depend on the number of threads', async () => {
  const [one, five] = ['1', '5'].map((threads) => fxytd(['render', 'XT^YT+N255&XY*N255&', '--format=gif', '--step=4', '--threads', threads]).stdout);
  assert.ok(one.length > 0 && one.equals(five));
});

test('a chat GIF fills 2,000,000 bytes, keeps its duration, and says what it dropped', async () => {
  const { bytes, headers } = await server.send('/i/fxyt/XYpTsN251r.gif');
  const { delays } = decodeGif(bytes);
  assert.ok(bytes.length <= 2000000 && bytes.length > 1880000, String(bytes.length));
  assert.equal(sum(delays), 25600);
  assert.ok(Math.max(...delays) - Math.min(...delays) <= 100);
  assert.deepEqual([headers['content-type'], headers['x-frames-dropped']], ['image/gif', `${256 - delays.length} of 256`]);
  assert.equal((await server.send('/i/fxyt/XYpTsN251r.gif?max_bytes=0')).headers['x-frames-dropped'], undefined);
});

test('max_bytes at the edge: all frames, fewer, and not even one', async () => {
  const code = 'XY^T+N255&';
  const { bytes } = await render({ code });
  assert.deepEqual((await render({ code, max_bytes: bytes.length })).bytes, bytes);
  const thinned = decodePng((await render({ code, max_bytes: bytes.length - 1 })).bytes);
  assert.ok(thinned.frames.length < 256 && thinned.frames.length > 230);
  assert.equal(sum(thinned.delays), 25600);
  assertError(await render({ code, max_bytes: 100 }), 413, { kind: 'too_large', message: /max_bytes of 100/ });
});

test('a thinned CFRS[] drawing still ends on the finished picture', async () => {
  const parameters = { lang: 'cfrs', code: '[[[C[[[[[[FFF]]]RS]]]R]]]' };
  const thinned = decodePng((await render({ ...parameters, max_bytes: 4000 })).bytes);
  assert.deepEqual(thinned.frames.at(-1), decodePng((await render({ ...parameters, t: 'poster' })).bytes).frames[0]);
  assert.deepEqual([thinned.delays.at(-1), sum(thinned.delays)], [2000, 64 * 20 + 2000]);
});

test('errors become red cards, in the format asked for', async () => {
  const cards = new Set();
  for (const [target, kind, decode] of [
    ['/i/fxyt/XYq.png', 'division_by_zero', decodePng], ['/i/fxyt/XYW.gif', 'halt', decodeGif],
    ['/i/logo/X.png', 'bad_parameter', decodePng], ['/render?lang=ix&code=%E2%98%83&on_error=image', 'syntax', decodePng],
  ]) {
    const { status, headers, bytes } = await server.send(target);
    assert.deepEqual([status, headers['x-error-kind'], pixel(decode(bytes), 0, 0, 0)], [200, kind, [204, 0, 0]]);
    assert.ok(decode(bytes).frames[0].includes(255), 'it has writing on it');
    cards.add(headers.etag);
  }
  assert.equal(cards.size, 4);
  assertError(await server.send('/i/fxyt/XYq.png?on_error=json'), 422, { kind: 'division_by_zero' });
  assertError(await server.send('/render?code=XY/&on_error=soft'), 200, { kind: 'division_by_zero' });
});

const meta = (page, name) => new RegExp(`"${name}" content="([^"]*)"`).exec(page)[1].replaceAll('&amp;', '&');

test('a share page unfurls to a poster of the stated size, and has an oEmbed', async () => {
  const { text } = await server.send('/s/fxyt/XYxTpN255q');
  const poster = decodePng((await server.send(meta(text, 'og:image').slice(server.url.length))).bytes);
  assert.deepEqual([poster.frames.length, String(poster.width)], [1, meta(text, 'og:image:width')]);
  assert.ok(poster.frames[0].some((level) => level > 100));
  assert.equal(meta(text, 'twitter:card'), 'summary_large_image');
  assert.match(text, /href="\/#fxyt\/XYxTpN255q"/);
  const { json } = await server.send(/\/oembed\?[^"]+/.exec(text)[0]);
  assert.deepEqual([json.type, json.url, json.width], ['photo', meta(text, 'og:image'), 512]);
  assert.equal((await server.send(`/oembed?maxwidth=300&${query({ url: meta(text, 'og:url') })}`)).json.width, 256);
  assertError(await server.send('/oembed?url=https://a.example/else'), 404, { kind: 'not_found' });
});

test('code stays text on a share page', async () => {
  const link = Buffer.from('# "><script>alert(1)</script> {{url}}').toString('base64url');
  const { text, headers } = await server.send(`/s/ix/${link}`);
  assert.doesNotMatch(text, /<script>alert/);
  assert.match(text, /&quot;&gt;&lt;script&gt;alert\(1\)&lt;\/script&gt; \{\{url\}\}/);
  assert.match(headers['content-security-policy'], /default-src 'none'; script-src 'self';/);
});

test('a Host header is checked, reaches no cache, and yields to --public-url', async (t) => {
  const urlWith = async (Host, other = server) => {
    const { text, headers } = await other.send('/s/fxyt/XYx', { headers: { Host } });
    assert.equal(headers['cache-control'], 'no-store');
    return meta(text, 'og:url');
  };
  assert.equal(await urlWith('first.example:81'), 'http://first.example:81/s/fxyt/XYx');
  assert.equal(await urlWith('[::1]'), 'http://[::1]/s/fxyt/XYx');
  assert.equal(await urlWith('a.example/"><b>'), `${server.url}/s/fxyt/XYx`);
  assert.equal(await urlWith('first.example', await serverFor(t, ['--public-url', 'https://ours.example/'])), 'https://ours.example/s/fxyt/XYx');
});

test('a budget also brings an animation under the limit on pixels', async () => {
  const { headers } = await render({ lang: 'cfrs', code: '[[[[[[[[[[S]]]]]]]]]]', scale: 8, max_bytes: 2000000 });
  assert.equal(headers['x-frames-dropped'], '763 of 1025');
});
