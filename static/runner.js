// Where the playground's programs run: in the browser if it can, and otherwise on the server.
import { describe, fieldsOf, follow, posterUrl, queryOf, render, sitePath, trace } from './api.js';
import { make, sharpenIfTiny } from './dom.js';
import { Engine, Run, Unavailable } from './engine.js';
import { Refusal } from './refusal.js';

/** @import {Facts, Program, Trace} from './api.js' */

/**
 * @typedef {{pixels: ImageData, file: () => Promise<Blob>}} Photo
 * @typedef {object} Checks What only the browser's own drawings can tell.
 * @property {(index: number) => Promise<null>} [check]
 * @property {() => Refusal | null} [stop]
 * @typedef {import('./player.js').Drawing & Checks & {facts: Facts}} Drawing
 */

/** The server is not asked about what is typed over within this time. */
const PAUSE_BEFORE_REQUEST_MS = 20;

const engine = new Engine({ keepsSpare: true });
/** For links, traces and thumbnails: quick work, which must not wait for a slow frame. */
const sideEngine = new Engine();

/**
 * @param {number} ms
 * @param {AbortSignal} signal
 */
export async function pause(ms, signal) {
  await new Promise((resolve) => setTimeout(resolve, ms));
  signal.throwIfAborted();
}

/**
 * @template T
 * @param {() => Promise<T>} here
 * @param {() => Promise<T>} onServer
 */
const hereOrOnServer = (here, onServer) => here()
  .catch((error) => error instanceof Unavailable ? onServer() : Promise.reject(error));

/**
 * Runs one task on a program, and frees it.
 * @template T
 * @param {Record<string, string>} parameters
 * @param {(run: Run) => Promise<T>} task
 */
async function once(parameters, task) {
  const done = new AbortController();
  try {
    return await task(await Run.start(sideEngine, parameters, done.signal));
  } finally {
    done.abort();
  }
}

/**
 * @param {Program} program
 * @param {Photo | null} photo
 * @param {AbortSignal} signal Ends the drawing.
 * @returns {Promise<Drawing>}
 */
export function openDrawing(program, photo, signal) {
  return hereOrOnServer(/** @returns {Promise<Drawing>} */ async () => {
    const fields = { ...fieldsOf(program), on_error: 'partial' };
    const run = await Run.start(engine, fields, signal, photo?.pixels);
    const [frame, check] = [run.frame.bind(run), run.check.bind(run)];
    return { facts: await run.open(), frame, check, stop: () => run.stop };
  }, async () => {
    await pause(PAUSE_BEFORE_REQUEST_MS, signal);
    const file = await photo?.file() ?? null;
    const facts = await describe(program, file, signal);
    return {
      facts,
      animation: sitePath(`/render?${queryOf({ ...program.params, lang: facts.lang, link: facts.link })}`),
      async frame(index, overtaken = signal) {
        const picture
          = await createImageBitmap(await render(program, { t: String(index) }, file, overtaken));
        signal.throwIfAborted();
        return picture;
      },
    };
  });
}

/**
 * A program's addresses, with all of its parameters.
 * @param {Program} program
 * @param {AbortSignal} signal
 */
export async function urlsOf(program, signal) {
  const { urls } = await hereOrOnServer(() => once(fieldsOf(program), (run) => run.open()),
    () => describe(program, null, signal));
  signal.throwIfAborted();
  return urls;
}

/**
 * The program that a whole link holds, whether or not it runs.
 * @param {string} link
 * @returns {Promise<{lang: string, code: string, params?: Record<string, string>}>}
 */
export async function readLink(link) {
  engine.start(); // It will be drawn next.
  try {
    if (/\/d\/[^/]+(\/embed)?$/.test(link)) return await follow(link); // Only the server has a demo.
    return await hereOrOnServer(() => once({ link }, (run) => run.read()),
      () => follow(link));
  } catch (error) {
    if (!(error instanceof Refusal) || error.code === undefined || !error.lang) throw error;
    return { lang: error.lang, code: error.code };
  }
}

/**
 * @param {Program} program
 * @param {{x: number, y: number, t: number}} cell
 * @param {AbortSignal} signal
 * @returns {Promise<Trace>}
 */
export async function traceCell(program, cell, signal) {
  const { lang, code } = program;
  const traced = await hereOrOnServer(() => once({ lang, code }, (run) => run.trace(cell, signal)),
    () => trace(program, cell, signal));
  signal.throwIfAborted();
  return traced;
}

/**
 * The stack where the start of an FXYT program ends. Rejects with Unavailable without the module.
 * @param {string} code
 * @param {number} t
 */
export async function viewStack(code, t) {
  return (await once({ lang: 'fxyt', code }, (run) => run.stack(t))).slots;
}

/**
 * @param {Program} program
 * @returns {Promise<HTMLElement>}
 */
function drawPoster(program) {
  return hereOrOnServer(/** @returns {Promise<HTMLElement>} */ async () => {
    const picture = await once({ ...fieldsOf(program), t: 'poster' }, (run) => run.frame(0));
    const canvas = make('canvas', { width: picture.width, height: picture.height });
    canvas.getContext('2d')?.putImageData(picture, 0, 0);
    return canvas;
  }, async () => sharpenIfTiny(make('img', { src: posterUrl(program), alt: '' })));
}

/**
 * A program's poster, drawn once it is near the screen. One that fails is marked as broken.
 * @param {Program} program
 */
export function makeThumbnail(program) {
  const thumbnail = make('span', { className: 'screen' });
  const observer = new IntersectionObserver((entries) => {
    if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
    observer.disconnect();
    drawPoster(program).then((poster) => thumbnail.append(poster),
      (error) => error instanceof Refusal ? thumbnail.classList.add('broken') : Promise.reject(error));
  }, { rootMargin: '200px' });
  observer.observe(thumbnail);
  return thumbnail;
}
