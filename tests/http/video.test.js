// MP4, and the ranges that video players ask for.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { decodePng, makePng } from '../support/pictures.js';
import { assertError, fxytd, query, startServer } from '../support/server.js';
import { decodeWithFfmpeg, psnr } from '../support/video.js';

const server = await startServer();
after(server.stop);

const render = (parameters, options) => server.send(`/render?${query(parameters)}`, options);
const NOISY = 'XY*T+N251%';

for (const [name, parameters] of Object.entries({
  'colours, and delays that vary': { code: 'TN3*N20+FXYT', frames: '0-69', scale: 2 },
  'a palette at an odd scale': { code: 'XT+N2/', step: 50, scale: 3 },
  'CFRS[]': { lang: 'cfrs', code: '[[[[[[FF]]]]RCS]]', scale: 2 },
  'a still in ix': { lang: 'ix', code: '<light 255* dup dup >r >g >b' },
})) {
  test(`an MP4 has the PNG's frames and timing: ${name}`, async () => {
    const [video, png] = [await render({ ...parameters, format: 'mp4' }), decodePng((await render(parameters)).bytes)];
    assert.equal(video.headers['content-type'], 'video/mp4');
    assert.ok(video.bytes.indexOf('moov') < video.bytes.indexOf('mdat'), 'the index comes first');
    const { stream, frames, delays } = decodeWithFfmpeg(video.bytes);
    assert.deepEqual(['codec_name', 'profile', 'color_space', 'color_range', 'color_transfer', 'width', 'height'].map((field) => stream[field]),
      ['h264', 'Main', 'bt709', 'tv', 'iec61966-2-1', png.width, png.height]);
    assert.deepEqual(delays, png.frames.length > 1 ? png.delays : [1000]);
    assert.equal(frames.length, png.frames.length);
    frames.forEach((frame, index) => assert.ok(psnr(frame, png.frames[index]) > 36, `frame ${index}: ${psnr(frame, png.frames[index])} dB`));
  });
}

test('odd and tiny sides are filled out with their edge, and a huge one is refused', async () => {
  for (const [width, height, wanted] of [[1, 1, [16, 16]], [33, 21, [34, 22]]]) {
    const { bytes } = await render({ lang: 'ix', code: '', format: 'mp4' }, { body: makePng(width, height, () => [200, 40, 90]) });
    const { stream, frames: [frame] } = decodeWithFfmpeg(bytes);
    assert.deepEqual([stream.width, stream.height], wanted);
    assert.ok(psnr(frame, frame.map((_, at) => [200, 40, 90][at % 3])) > 38);
  }
  assertError(await render({ code: 'X', format: 'mp4', size: 4096 }), 413, { message: /3072 square/ });
});

test('max_bytes keeps every frame and lowers the quality, on any number of threads', async () => {
  const parameters = { code: NOISY, frames: '0-79', format: 'mp4' };
  const { length } = (await render(parameters)).bytes;
  const { bytes, headers } = await render({ ...parameters, max_bytes: length >> 1 });
  assert.ok(bytes.length <= length / 2 && bytes.length > length / 6);
  assert.deepEqual([decodeWithFfmpeg(bytes).frames.length, headers['x-frames-dropped']], [80, undefined]);
  assert.ok(fxytd(['render', NOISY, '--frames', '0-79', '--format', 'mp4', '--max-bytes', String(length >> 1), '--threads', '1']).stdout.equals(bytes));
  assertError(await render({ ...parameters, max_bytes: 2000 }), 413, { message: /lowest quality/ });
});

test('under /i/ a video has 512 pixels unless it is told otherwise', async () => {
  for (const [target, side] of [['/i/fxyt/step-99/T.mp4', 512], ['/i/fxyt/T.mp4?step=99&scale=1', 256], ['/i/fxyt/size-64/X.mp4', 64]]) {
    assert.equal(decodeWithFfmpeg((await server.send(target)).bytes).stream.width, side, target);
  }
  assert.equal((await server.send('/i/fxyt/Xs.mp4')).headers['x-error-kind'], 'stack_underflow');
});

test('ffmpeg reads an APNG of few colours rightly', async () => {
  for (const parameters of [{ lang: 'cfrs', code: 'FSFSF' }, { code: 'XT=YT=&N255*', frames: '0-20' }, { code: 'XT-N3%XT>*XTN5+<*N90*', frames: '0-20' }]) {
    for (const effort of ['fast', 'small']) {
      const { bytes } = await render({ ...parameters, effort });
      const wanted = decodePng(bytes).frames;
      const same = decodeWithFfmpeg(bytes).frames.map((frame, at) => frame.equals(wanted[at]));
      assert.deepEqual(same, wanted.map(() => true));
    }
  }
});

test('a picture answers Range', async () => {
  const ask = (headers, method) => server.send('/i/fxyt/XYx.mp4', { headers, method });
  const { bytes, headers: { etag, 'accept-ranges': unit } } = await ask();
  const size = bytes.length;
  assert.equal(unit, 'bytes');
  for (const [range, first, last] of [['0-1', 0, 1], ['10-', 10, size - 1], ['-5', size - 5, size - 1], [`3-${'9'.repeat(30)}`, 3, size - 1], [`-${size + 1}`, 0, size - 1]]) {
    const reply = await ask({ 'Range': `bytes=${range}`, 'If-Range': etag });
    assert.deepEqual([reply.status, reply.headers['content-range']], [206, `bytes ${first}-${last}/${size}`]);
    assert.ok(reply.bytes.equals(bytes.subarray(first, last + 1)));
  }
  for (const range of [`${size}-`, '-0']) {
    const reply = await ask({ Range: `bytes=${range}` });
    assertError(reply, 416, { kind: 'range_not_satisfiable' });
    assert.deepEqual([reply.headers['content-range'], reply.headers['cache-control']], [`bytes */${size}`, 'no-store']);
  }
  for (const headers of [{ Range: 'bytes=0-1,5-6' }, { Range: 'bytes=9-2' }, { Range: 'bytes=-' }, { Range: 'lines=0-1' }, { 'Range': 'bytes=0-1', 'If-Range': '"old"' }]) {
    assert.deepEqual((await ask(headers)).bytes, bytes);
  }
  assert.equal((await ask({ Range: 'bytes=0-1' }, 'HEAD')).status, 200);
});

test('the finest noise still gives a video', async () => {
  const { bytes } = await render({ lang: 'ix', code: 'rand8 1& 255* >r rand8 1& 255* >g rand8 1& 255* >b', format: 'mp4' });
  assert.equal(decodeWithFfmpeg(bytes).frames.length, 1);
});
