// Whether a program draws the same pixels as another.
import { contextOf, make } from './dom.js';
import { openDrawing } from './runner.js';

/** @import {Program} from './api.js' */

/** The server is asked for only so many frames. */
const FRAMES_FROM_SERVER = 4;

/** @param {ImageData | ImageBitmap | null} picture */
function pixelsOf(picture) {
  if (!picture || picture instanceof ImageData) return new Uint32Array(picture?.data.buffer ?? []);
  const { width, height } = picture;
  const context = contextOf(make('canvas', { width, height }));
  context.drawImage(picture, 0, 0);
  return new Uint32Array(context.getImageData(0, 0, width, height).data.buffer);
}

/**
 * Rejects with a Refusal if either fails.
 * @param {Program} program
 * @param {Program} goal
 * @param {AbortSignal} signal
 * @returns {Promise<{frame: number, share: number} | null>} The first frame that differs, with the
 *   share of its pixels that do not. Null if there is none.
 */
export async function firstDifference(program, goal, signal) {
  const drawings
    = await Promise.all([program, goal].map((each) => openDrawing(each, null, signal)));
  const frames = Math.max(...drawings.map(({ facts }) => facts.frames));
  const isHere = drawings.every(({ check }) => check);
  const step = isHere ? 1 : Math.ceil(frames / FRAMES_FROM_SERVER) | 1;
  for (let frame = 0; frame < frames; frame += step) {
    // A still stands for every frame.
    const [own, wanted] = await Promise.all(drawings.map(async (drawing) =>
      pixelsOf(await drawing.frame(Math.min(frame, drawing.facts.frames - 1), signal))));
    let same = 0;
    for (let at = 0; own.length === wanted.length && at < own.length; at++) {
      if (own[at] === wanted[at]) same++;
    }
    if (same < wanted.length) return { frame, share: same / wanted.length };
  }
  return null;
}
