// The browser's module, run under Node.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { Core, Playback } from '../../static/core.js';
import { crc, decodePng } from './pictures.js';
import { needModule, root } from './server.js';

needModule();

export const MODULE_LANGUAGES = ['fxyt', 'cfrs', 'ix'];

const load = (name) => new Core(new WebAssembly.Module(fs.readFileSync(path.join(root, 'build/wasm', name))));
export const cores = { plain: load('core.wasm'), ix: load('core-ix.wasm') };

export const playbackOf = (parameters, photo = null) => new Playback(parameters.lang === 'ix' ? cores.ix : cores.plain, parameters, photo);

function rgbOf({ data }) {
  const rgb = Buffer.alloc(data.length / 4 * 3);
  for (let from = 0, to = 0; from < data.length; from++) if (from % 4 !== 3) rgb[to++] = data[from];
  return rgb;
}

/** The facts and every frame as RGB, or else the first error. */
export function play(parameters, photo) {
  const playback = playbackOf(parameters, photo);
  try {
    const facts = playback.open();
    if (facts.error) return facts;
    const frames = [];
    for (let index = 0; index < facts.frames; index++) {
      const frame = playback.draw(index);
      if (frame.error) return frame;
      frames.push(rgbOf(frame));
    }
    return { facts, frames };
  } finally {
    playback.free();
  }
}

/** A browser decodes a photo for the module. Here the server does, through the empty filter. */
async function photoOf(file, server) {
  const { width, height, frames: [rgb] } = decodePng((await server.send('/render?lang=ix&code=', { body: fs.readFileSync(file) })).bytes);
  return { width, height, data: Uint8ClampedArray.from({ length: 4 * width * height },
    (_, at) => at % 4 === 3 ? 255 : rgb[3 * (at >> 2) + at % 4]) };
}

/** Checks one line of a case file that lies in `folder`. */
export async function checkCase({ lang, code, params, source, expect }, folder, server) {
  const photo = source && await photoOf(path.join(folder, source), server);
  const { error, facts, frames } = play({ lang, code, ...params }, photo);
  if (expect.error) return assert.deepEqual(error, { ...error, ...expect.error });
  assert.equal(error, undefined);
  assert.deepEqual([facts.width, facts.height], [expect.width, expect.height]);
  if (expect.last) return assert.equal(crc(frames.at(-1)), expect.last);
  assert.deepEqual(frames.map(crc), expect.frames ?? [expect.crc]);
  assert.deepEqual(facts.delays, expect.delays ?? []);
}
