// What the PNG encoder chooses, and that no choice changes a pixel.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { assertPngcheck, decodePng } from '../support/pictures.js';
import { query, startServer } from '../support/server.js';

const server = await startServer();
after(server.stop);

/** Renders, and compares every pixel with `colourOf(x, y, t)`. */
async function check(code, parameters, colourOf) {
  const { bytes } = await server.send(`/render?${query({ code, ...parameters })}`);
  assertPngcheck(bytes);
  const picture = decodePng(bytes);
  const { scale = 1, step = 1 } = parameters;
  picture.frames.forEach((frame, index) => {
    const wanted = Buffer.alloc(frame.length);
    for (let at = 0; at < wanted.length / 3; at++) {
      const [x, row] = [at % picture.width, at / picture.width].map((n) => Math.floor(n / scale));
      wanted.set(colourOf(x, 255 - row, index * step), 3 * at);
    }
    assert.ok(frame.equals(wanted), `frame ${index}`);
  });
  return picture;
}

for (const [colours, bits] of [[2, 1], [3, 2], [4, 2], [5, 4], [16, 4], [17, 8]]) {
  test(`${colours} colours take ${bits} bits, in a moving rectangle at an odd scale`, async () => {
    const picture = await check(`XY+N${colours}%XT-N3>*XT-N14<*YT-N9<*`, { frames: '0-2', scale: 3 },
      (x, y, t) => [0, 0, x - t > 3 && x - t < 14 && y - t < 9 ? (x + y) % colours : 0]);
    assert.deepEqual([picture.indexed, picture.bits], [true, bits]);
    assert.ok((bits < 8 || picture.rects[1][0] <= 33) && picture.rects[1][1] <= 30);
  });
}

test('few colours are indexed even when no single value decides them', async () => {
  const picture = await check('XN99>N200*YN99>N100*TN2%', { frames: '0-3', scale: 2 },
    (x, y, t) => [200 * (x > 99), 100 * (y > 99), t % 2]);
  assert.deepEqual([picture.indexed, picture.bits], [true, 4]);
});

test('a colour that only one unsampled frame has joins the palette', async () => {
  const picture = await check('TN1=XN7=&YN99>', { frames: '0-39' }, (x, y, t) => [0, t === 1 && x === 7, y > 99]);
  assert.deepEqual([picture.indexed, picture.bits], [true, 2]);
});

test('a late 257th colour turns the whole animation to true colour', async () => {
  const picture = await check('TN9=YN0=&XN0=&X', { frames: '0-9' }, (x, y, t) => [0, t === 9 && !x && !y, x]);
  assert.equal(picture.indexed, false);
});

test('true colour survives scaling', async () => {
  assert.equal((await check('XYXY^', { scale: 5 }, (x, y) => [x, y, x ^ y])).indexed, false);
});

test('a frame that repeats the one before is a single pixel', async () => {
  const picture = await check('TPXY^', { step: 100 }, (x, y) => [0, 0, x ^ y]);
  assert.deepEqual(picture.rects.slice(1), [[1, 1, 0, 0], [1, 1, 0, 0]]);
});

test('frames that recur are each in their place', async () => {
  await check('XY&TN3%N60*+N255&', { frames: '0-23' }, (x, y, t) => [0, 0, ((x & y) + t % 3 * 60) & 255]);
});
