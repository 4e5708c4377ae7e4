// Reads pictures back with decoders that share no code with the server.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import omggif from 'omggif';
import { PNG } from 'pngjs';
import checksum from 'pngjs/lib/crc.js';

export const crc = (bytes) => (checksum.crc32(bytes) >>> 0).toString(16).padStart(8, '0');

export function chunksOf(file) {
  const chunks = [];
  for (let at = 8; at < file.length; at += 12 + chunks.at(-1).data.length) {
    const data = file.subarray(at + 8, at + 8 + file.readUInt32BE(at));
    chunks.push({ type: file.toString('latin1', at + 4, at + 8), data });
  }
  return chunks;
}

export function pngOfChunks(chunks) {
  return Buffer.concat([Buffer.from('89504e470d0a1a0a', 'hex'), ...chunks.flatMap(({ type, data }) => {
    const typed = Buffer.concat([Buffer.from(type), data]);
    return [Buffer.from(data.length.toString(16).padStart(8, '0'), 'hex'), typed, Buffer.from(crc(typed), 'hex')];
  })]);
}

function paint(canvas, width, { data, width: columns, height: rows }, left, top) {
  for (let y = 0, from = 0; y < rows; y++) {
    for (let x = 0, to = 3 * ((top + y) * width + left); x < columns; x++, from += 4, to += 3) {
      canvas[to] = data[from];
      canvas[to + 1] = data[from + 1];
      canvas[to + 2] = data[from + 2];
    }
  }
}

/** pngjs knows no APNG, so each frame is wrapped as a PNG of its own and painted on a canvas. */
export function decodePng(file) {
  const chunks = chunksOf(file);
  const header = chunks[0].data;
  const [width, height] = [header.readUInt32BE(0), header.readUInt32BE(4)];
  const picture = { width, height, bits: header[8], indexed: header[9] === 3 };
  Object.assign(picture, { frames: [], delays: [], rects: [] });
  const canvas = Buffer.alloc(3 * width * height);
  let rect = [width, height, 0, 0];
  let sequence = 0;
  for (const { type, data } of chunks) {
    if (type === 'acTL') [picture.count, picture.plays] = [data.readUInt32BE(0), data.readUInt32BE(4)];
    if (type === 'fcTL' || type === 'fdAT') assert.equal(data.readUInt32BE(0), sequence++);
    if (type === 'fcTL') {
      rect = [4, 8, 12, 16].map((at) => data.readUInt32BE(at));
      picture.delays.push(Math.round(1000 * data.readUInt16BE(20) / data.readUInt16BE(22)));
      assert.equal(data.readUInt16BE(24), 0, 'no disposal, and no blending');
    }
    if (type !== 'IDAT' && type !== 'fdAT') continue;
    const ownHeader = Buffer.from(header);
    ownHeader.writeUInt32BE(rect[0], 0);
    ownHeader.writeUInt32BE(rect[1], 4);
    paint(canvas, width, PNG.sync.read(pngOfChunks([
      { type: 'IHDR', data: ownHeader },
      ...chunks.filter((chunk) => chunk.type === 'PLTE'),
      { type: 'IDAT', data: data.subarray(type === 'IDAT' ? 0 : 4) },
      { type: 'IEND', data: Buffer.alloc(0) },
    ])), rect[2], rect[3]);
    picture.frames.push(Buffer.from(canvas));
    picture.rects.push(rect);
  }
  assert.equal(picture.frames.length, picture.count ?? 1);
  return picture;
}

export function assertPngcheck(file) {
  const { status, stdout } = spawnSync('pngcheck', ['-q'], { input: file });
  assert.equal(status, 0, String(stdout));
}

export function pixel({ frames, width }, frame, x, y) {
  return [...frames[frame].subarray(3 * (y * width + x), 3 * (y * width + x + 1))];
}

export function decodeGif(file) {
  const reader = new omggif.GifReader(file);
  const { width, height } = reader;
  const data = Buffer.alloc(4 * width * height);
  const picture = { width, height, repeats: reader.loopCount(), frames: [], delays: [] };
  for (let index = 0; index < reader.numFrames(); index++) {
    assert.equal(reader.frameInfo(index).disposal, 1);
    reader.decodeAndBlitFrameRGBA(index, data);
    picture.frames.push(Buffer.alloc(3 * width * height));
    paint(picture.frames[index], width, { data, width, height }, 0, 0);
    picture.delays.push(10 * reader.frameInfo(index).delay);
  }
  return picture;
}

/** A PNG whose pixels are `colourOf(x, y)`, as [red, green, blue]. */
export function makePng(width, height, colourOf) {
  const png = new PNG({ width, height });
  for (let at = 0; at < width * height; at++) {
    png.data.set([...colourOf(at % width, Math.floor(at / width)), 255], 4 * at);
  }
  return PNG.sync.write(png);
}

/** Drops the black columns on the right and the black rows at the bottom of a still. */
export function trimmed({ width, frames: [frame] }) {
  let [right, bottom] = [0, 0];
  frame.forEach((byte, at) => {
    if (!byte) return;
    right = Math.max(right, 1 + Math.floor(at / 3) % width);
    bottom = 1 + Math.floor(at / 3 / width);
  });
  const rowOf = (_, y) => frame.subarray(3 * y * width, 3 * (y * width + right));
  const rows = Array.from({ length: bottom }, rowOf);
  return { width: right, height: bottom, frames: [Buffer.concat(rows)], delays: [] };
}
