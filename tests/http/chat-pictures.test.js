// Excerpts, sizes, GIF's quality, and the addresses that are handed out.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { bearer, galleryFor } from '../support/gallery.js';
import { decodeGif, decodePng, makePng } from '../support/pictures.js';
import { assertError, query, serverFor, startServer } from '../support/server.js';
import { psnr } from '../support/video.js';

const server = await startServer(['--rate-limit', '0']);
after(server.stop);

const render = (parameters, options) => server.send(`/render?${query(parameters)}`, options);
const pngFrames = async (parameters) => decodePng((await render(parameters)).bytes).frames;
const follow = (url, from = server) => from.send(url.slice(from.url.length));
const keptOf = ({ headers }) => headers['x-frames'].split('-').map(Number);

function sameFrames(got, wanted) {
  assert.deepEqual(got.map((frame, at) => frame.equals(wanted[at])), wanted.map(() => true));
}

test('an excerpt of a repeating animation is one exact cycle', async () => {
  const code = 'N30FXY*TN10%N25*+N250%';
  const reply = await follow((await server.sendJson('/run', { code })).json.urls.chat);
  const { frames, delays } = decodeGif(reply.bytes);
  assert.deepEqual([keptOf(reply), new Set(delays)], [[0, 9], new Set([30])]);
  sameFrames(frames, await pngFrames({ code, frames: '0-9' }));
});

test('any other is a run of neighbours at their own rate, which skips what is blank', async () => {
  const code = 'N40FXY*T+N251%TN150>*';
  for (const [format, budget, decode, least] of [['gif', 600_000, decodeGif, 30], ['png', 200_000, decodePng, 999]]) {
    const reply = await render({ code, format, max_bytes: budget, fit: 'excerpt' });
    const [first, last] = keptOf(reply);
    const { frames, delays } = decode(reply.bytes);
    assert.ok(reply.bytes.length <= budget && first > 140 && frames.length > 3, reply.headers['x-frames']);
    assert.deepEqual([frames.length, new Set(delays)], [last - first + 1, new Set([40])]);
    const exact = await pngFrames({ code, frames: `${first}-${last}` });
    frames.forEach((frame, index) => assert.ok(psnr(frame, exact[index]) > least));
  }
});

test('an excerpt is cut where it loops well', async () => {
  // The bands come round every 16 frames. A corner that counts the frames keeps them from
  // repeating.
  const reply = await render({ code: 'XY*N61%XTN16*+N256%+N2/XY+N9<T*S', format: 'gif', max_bytes: 1_500_000, fit: 'excerpt', frames: '0-199' });
  const [first, last] = keptOf(reply);
  assert.ok(last - first < 199);
  assert.equal((last - first + 1) % 16, 0, reply.headers['x-frames']);
});

test('an excerpt of a CFRS[] drawing ends on the finished picture', async () => {
  const program = { lang: 'cfrs', code: '[[[[[[[[[[[[[FF]]]]RFRRRFC]]]FRS]]]]]]' };
  const whole = await render({ ...program, format: 'gif' });
  const reply = await render({ ...program, format: 'gif', fit: 'excerpt', max_bytes: whole.bytes.length >> 1 });
  const [excerpt, all] = [reply, whole].map(({ bytes }) => decodeGif(bytes));
  assert.ok(keptOf(reply)[0] > 0 && excerpt.frames.at(-1).equals(all.frames.at(-1)));
  assert.deepEqual(excerpt.delays.slice(-2), [20, 2000]);
});

test('a cycle is found with a step, and a lossy GIF keeps still what stands still', async () => {
  assert.deepEqual(keptOf(await render({ code: 'XT+N30%N8*', step: 3, format: 'gif', fit: 'excerpt', max_bytes: 2e6 })), [0, 27]);
  const { frames } = decodeGif((await render({ code: 'XN64>XN192<&!T*XY*+N255&', format: 'gif', fit: 'excerpt', max_bytes: 3e5 })).bytes);
  const band = (frame) => Buffer.from(frame.filter((_, at) => at % 768 > 200 && at % 768 < 570));
  assert.ok(frames.length > 3
    && frames.slice(2).every((frame) => band(frame).equals(band(frames[1]))));
  assert.match((await server.send('/run?code=T&scale=8')).json.urls.chat, /scale-2/);
});

test('a GIF merges equal colours', async () => {
  assert.ok((await render({ code: 'XY^T+N255&DN128>N255*SN64<N255*', format: 'gif' })).bytes.length < 400_000);
});

test('a rich GIF does not band, and what stands still in it does not flicker', async () => {
  for (const code of ['XYT', 'XYXN128<T*']) {
    const { frames } = decodeGif((await render({ code, step: 16, format: 'gif' })).bytes);
    const exact = await pngFrames({ code, step: 16 });
    frames.forEach((frame, index) => assert.ok(psnr(frame, exact[index]) > 34.5, `${code}, frame ${index}: ${psnr(frame, exact[index])} dB`));
    if (code === 'XYT') continue;
    const rightHalf = (frame) => Buffer.from(frame.filter((_, at) => at % 768 >= 384));
    assert.ok(frames.every((frame) => rightHalf(frame).equals(rightHalf(frames[0]))));
  }
});

test('size enlarges crisply and shrinks by averaging', async () => {
  const sized = async (size, ...picture) => decodePng((await render({ lang: 'ix', code: '', size }, { body: makePng(...picture) })).bytes);
  const grown = await sized(20, 3, 2, (x, y) => [x, y, 0]);
  assert.deepEqual([grown.width, grown.height], [20, 13]);
  assert.equal([...grown.frames[0].subarray(0, 60).filter((_, at) => at % 3 === 0)].join(''), '00000001111112222222');
  // Three columns become two, so each takes half of the middle one.
  const { height, frames: [shrunk] }
    = await sized(16, 24, 3, (x, y) => [[0, 90, 240][x % 3], 60 * y, 255]);
  assert.deepEqual([height, ...shrunk.subarray(0, 6), ...shrunk.subarray(-3)],
    [2, 30, 20, 255, 190, 20, 255, 190, 100, 255]);
  const [emoji] = decodeGif((await server.send('/i/fxyt/size-128/t-3/XYxN1aN200pTs.gif')).bytes).frames;
  assert.deepEqual([emoji.length, new Set(emoji)], [3 * 128 * 128, new Set([0, 103])]);
  sameFrames(await pngFrames({ code: 'XY^', size: 768 }), await pngFrames({ code: 'XY^', scale: 3 }));
  assert.equal((await server.send('/run?code=X&size=4096')).json.width, 4096);
  for (const bad of [{ size: 15 }, { size: 4097 }, { size: 64, scale: 1 }]) assertError(await render({ code: 'X', ...bad }), 400, { parameter: 'size' });
});

test('effort=small has the same pixels in fewer bytes, and is the default under /i/', async () => {
  const [fast, small] = [await server.send('/render?link=XYpTsN251r&step=4'), await server.send('/i/fxyt/step-4/XYpTsN251r.png')];
  sameFrames(decodePng(small.bytes).frames, decodePng(fast.bytes).frames);
  assert.ok(small.bytes.length < 0.95 * fast.bytes.length);
  assert.equal((await server.send('/render?link=XYpTsN251r&step=4&effort=small')).headers.etag, small.headers.etag);
  assertError(await render({ code: 'X', effort: 'huge' }), 400, { message: /fast or small/ });
});

test('parameters may be path segments, and urls.chat needs no query', async () => {
  const { examples } = (await server.send('/static/examples.json')).json;
  const shout = examples.find(({ name }) => name === 'shout').code;
  for (const parameters of [{ code: 'XT^', frames: '10-12', loop: 2 }, { lang: 'ix', code: '<u >+r', u: -5, source: 'XYx' }, { lang: 'floater', code: shout, input: 'a/b %2F?\n-é#' }]) {
    const { urls } = (await server.sendJson('/run', parameters)).json;
    assert.doesNotMatch(urls.chat, /[?#]/);
    const reply = await follow(urls.chat);
    assert.deepEqual([reply.status, reply.headers['x-error-kind']], [200, undefined], urls.chat);
    const again = (await server.sendJson('/run', { link: urls.chat })).json;
    assert.deepEqual([again.code, again.params.source, again.params.input],
      [parameters.code, parameters.source, parameters.input]);
    const [, , lang, ...segments] = new URL(urls.chat).pathname.split('/');
    const options = segments.slice(0, -1).map((segment) => segment.replace('-', '=').replaceAll('%2525', '%25'));
    assert.equal((await server.send(`/i/${lang}/${segments.at(-1)}?${options.join('&')}`)).headers['x-cache'], 'HIT');
  }
  assert.equal((await server.send('/i/fxyt/size/X.png')).headers['x-error-kind'], 'bad_parameter');
  assert.equal((await server.sendJson('/run', { lang: 'ix', code: `#${'a'.repeat(2000)}` })).json.urls.chat, null);
});

test('a demo has short addresses, which follow its edits', async (t) => {
  const gallery = await galleryFor(t);
  const demo = await gallery.publish({ title: 'Long', lang: 'ix', code: `#${'a'.repeat(4000)}\n9 >r`, params: { source: 'TN4r', scale: 2, frames: '0-19' } });
  const page = (await gallery.send(`/d/${demo.id}`)).text;
  const tag = (name) => new RegExp(`"${name}" content="(.*?)"`).exec(page)[1].replaceAll('&amp;', '&');
  assert.equal(decodePng((await follow(tag('og:image'), gallery)).bytes).width, Number(tag('og:image:width')));
  assert.deepEqual([tag('og:video'), tag('og:video:width'), tag('og:type')], [`${gallery.url}/d/${demo.id}.mp4`, '512', 'video.other']);
  assert.ok([...page.matchAll(/readonly value="(.*?)"/g)].every(([, snippet]) => snippet.length < 300));
  assert.deepEqual(keptOf(await follow(demo.urls.chat, gallery)), [0, 3]);

  const target = `/d/${demo.id}.png?t=0&size=16&code=X&u=1`;
  const before = await gallery.send(target);
  assert.deepEqual([before.headers['cache-control'], decodePng(before.bytes).frames[0][0]], ['public, no-cache', 9]);
  await gallery.edit(demo, { code: '7 >r' });
  assert.equal(decodePng((await gallery.send(target, { headers: { 'If-None-Match': before.headers.etag } })).bytes).frames[0][0], 7);
  await gallery.send(`/api/demos/${demo.id}`, { method: 'DELETE', headers: bearer(demo.edit_token) });
  for (const gone of [target, '/d/tide.bmp']) assertError(await gallery.send(gone), 404, { kind: 'not_found' });
});

test('the address for an <img> is within the 5 MiB that GitHub takes', async () => {
  const { urls } = (await server.send('/api/demos/moire')).json;
  assert.ok((await server.send('/d/moire')).text.includes(urls.img.replaceAll('&', '&amp;')));
  const { status, bytes } = await follow(urls.img);
  assert.ok(status === 200 && bytes.length < 5 << 20);
});

test('oEmbed obeys maxwidth, and the front pages unfurl', async () => {
  const describe = (link, more = '') => server.send(`/oembed?url=${server.url}${link}${more}`);
  for (const link of ['/s/fxyt/XTx', '/d/tide']) {
    const { width, height, url } = (await describe(link, '&maxwidth=100')).json;
    assert.deepEqual([width, height, decodePng((await follow(url)).bytes).width], [100, 100, 100]);
  }
  assertError(await describe('/d/tide', '&format=xml'), 501, { kind: 'not_implemented' });
  assertError(await describe('/s/fxyt/Xs'), 404, { hint: /needs 2 values/ });
  for (const path of ['/', '/gallery']) {
    const [, url] = /"og:image" content="(.*?)"/.exec((await server.send(path)).text);
    assert.equal(decodePng((await follow(url.replaceAll('&amp;', '&'))).bytes).width, 512);
  }
});

test('Mattermost gets an attachment, for its token alone', async (t) => {
  const post = (to, fields, headers) => to.send('/hooks/mattermost', { body: String(new URLSearchParams(fields)), headers });
  assert.equal((await post(server, { token: '', text: 'X' })).status, 404);
  const hooked = await serverFor(t, [], { env: { FXYTD_MATTERMOST_TOKEN: 'right' } });
  for (const fields of [{}, { token: 'wrong' }, { token: 'righ' }]) assertError(await post(hooked, { ...fields, text: 'X' }, { Authorization: 'Token no' }), 401, {});
  const { json } = await post(hooked, { token: 'right', command: '/fxyt', text: 'XT&' });
  assert.deepEqual([json.response_type, json.attachments[0].image_url], ['in_channel', `${hooked.url}/i/fxyt/fit-excerpt/XTa.gif`]);
  const failed = (await post(hooked, { command: '/ix', text: '@channel' }, { Authorization: 'Token right' })).json;
  assert.deepEqual([failed.response_type, failed.attachments], ['ephemeral', undefined]);
});
