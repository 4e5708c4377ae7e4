// The one player of every page. It shows a drawing's frames on a canvas, each for its own time, and
// rests while nobody can see them. A drawing that comes from the server is played by an <img>.
import { make, prefersStillness } from './dom.js';
import { Refusal } from './refusal.js';

/**
 * @typedef {object} Drawing
 * @property {Pick<import('./api.js').Facts, 'frames' | 'delays' | 'params'>} facts
 * @property {(index: number, signal?: AbortSignal) => Promise<ImageData | ImageBitmap | null>}
 *   frame
 * @property {string} [animation] The address of a moving picture, to play in place of the frames.
 * @property {() => number} [restMs] How long to leave the CPU alone after a frame.
 */

/** As in the APNG. */
const SHORTEST_DELAY_MS = 11;
const RETRY_S = 5;

/** @param {number} time */
const sleepUntil = (time) =>
  new Promise((resolve) => setTimeout(resolve, time - performance.now()));

export class Player {
  /** The frame that is on show, or about to be. */
  time = 0;
  /** How many frames play: all of them, or those before an error. */
  end = 1;
  /** Called after each frame is painted, and when playing ends by itself. */
  onchange = () => {};
  /** @type {(refusal: Refusal) => void} */
  onrefusal = () => {};

  #screen;
  #canvas;
  /** @type {Drawing | null} */
  #drawing = null;
  #playing = !prefersStillness();
  #onScreen = false;
  #painted = -1;
  #playsLeft = Infinity;
  #current = new AbortController();

  /** @param {HTMLElement} screen It is given a canvas, unless it has one. */
  constructor(screen) {
    this.#screen = screen;
    this.#canvas = screen.querySelector('canvas') ?? make('canvas', { ariaHidden: 'true' });
    // A browser rests an <img> by itself.
    const reconsider = () => this.#drawing?.animation || this.#restart();
    /** @type {Promise<void>} Resolves when it is first on screen. */
    this.seen = new Promise((resolve) => new IntersectionObserver((entries) => {
      this.#onScreen = entries[entries.length - 1].isIntersecting;
      if (this.#onScreen) resolve();
      reconsider();
    }).observe(screen));
    document.addEventListener('visibilitychange', reconsider);
  }

  get playing() {
    return this.#playing;
  }

  set playing(playing) {
    if (playing === this.#playing) return;
    this.#playing = playing;
    this.#restart();
  }

  /**
   * Resolves once the frame is painted. If it rejects, the last picture stays.
   * @param {Drawing} drawing
   * @param {number} time
   */
  async show(drawing, time) {
    this.stop();
    const picture = await drawing.frame(time);
    this.#drawing = drawing;
    this.time = time;
    this.end = drawing.facts.frames;
    this.#playsLeft = Number(drawing.facts.params.loop) || Infinity;
    this.#paint(picture, time);
    this.#restart();
  }

  /** Lets go of the drawing, and leaves its last frame on show. */
  stop() {
    this.#drawing = null;
    this.#restart();
  }

  /** @param {number} time */
  seek(time) {
    if (time === this.time) return;
    this.time = time;
    this.#restart();
  }

  /** @param {number} end The first frame that fails, which is not frame 0. */
  endAt(end) {
    this.end = Math.min(end, this.end);
    if (this.time >= this.end) this.time = this.#playing ? 0 : this.end - 1;
    this.#restart();
  }

  /**
   * @param {ImageData | ImageBitmap | null} picture
   * @param {number} index
   */
  #paint(picture, index) {
    this.#painted = index;
    if (!picture) return;
    const canvas = this.#canvas;
    const { width, height } = picture;
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
    }
    if (picture instanceof ImageData) canvas.getContext('2d')?.putImageData(picture, 0, 0);
    else canvas.getContext('2d')?.drawImage(picture, 0, 0);
    if (!canvas.isConnected) this.#screen.append(canvas);
    this.onchange();
  }

  #restart() {
    this.#current.abort();
    this.#current = new AbortController();
    const { signal } = this.#current;
    if (!this.#drawing) return;
    this.#run(this.#drawing, signal).catch((error) => {
      if (error instanceof Refusal) this.onrefusal(error);
      else if (error.name !== 'AbortError') throw error;
    });
  }

  /**
   * @param {Drawing} drawing
   * @param {AbortSignal} signal
   */
  async #run(drawing, signal) {
    const { time } = this;
    const moves = this.#playing && this.end > 1;
    if (moves && drawing.animation) return this.#showAnimation(drawing.animation, signal);
    if (this.#painted !== time) {
      this.#painted = -1;
      const picture = await this.#draw(drawing, time, signal);
      // Even if it has been overtaken, so that scrubbing a slow program shows something.
      if (drawing === this.#drawing) this.#paint(picture, time);
    }
    if (moves && this.#onScreen && !document.hidden) await this.#play(drawing, signal);
  }

  /**
   * @param {Drawing} drawing
   * @param {number} index
   * @param {AbortSignal} signal
   */
  async #draw(drawing, index, signal) {
    try {
      return await drawing.frame(index, signal);
    } catch (error) {
      const fails = error instanceof Refusal && !error.retryAfter;
      if (fails && index > 0 && drawing === this.#drawing) this.endAt(index);
      throw error;
    }
  }

  /**
   * Frames are due by the clock, so that no lateness adds up. One whose time has passed is skipped.
   * @param {Drawing} drawing
   * @param {AbortSignal} signal
   */
  async #play(drawing, signal) {
    /** @param {number} index */
    const delayOf = (index) => Math.max(drawing.facts.delays[index], SHORTEST_DELAY_MS);
    let playsLeft = this.#playsLeft;
    /** @param {number} index */
    const isLast = (index) => index === this.end - 1 && playsLeft === 1;
    let due = performance.now();
    while (!signal.aborted && !isLast(this.time)) {
      const earliest = performance.now() + (drawing.restMs?.() ?? 0);
      let next = this.time;
      do {
        due += delayOf(next);
        next = (next + 1) % this.end;
        if (next === 0) playsLeft--;
      } while (due + delayOf(next) <= earliest && !isLast(next));
      const picture = await this.#draw(drawing, next, signal);
      await sleepUntil(Math.max(due, earliest));
      if (signal.aborted) return;
      this.time = next;
      this.#playsLeft = playsLeft;
      this.#paint(picture, next);
    }
    if (signal.aborted) return;
    this.#playsLeft = Number(drawing.facts.params.loop) + 1; // Playing again first wraps round.
    this.#playing = false;
    this.onchange();
  }

  /**
   * @param {string} src
   * @param {AbortSignal} signal
   */
  #showAnimation(src, signal) {
    const arrived = () => this.#screen.classList.remove('loading');
    const onerror = () => {
      arrived();
      const message = 'The animation could not be loaded.';
      this.onrefusal(new Refusal({ error: { kind: 'connection_lost', message } }, RETRY_S));
    };
    const image = make('img', { className: 'animation', alt: '', src, onload: arrived, onerror });
    this.#screen.classList.add('loading');
    this.#screen.append(image);
    signal.addEventListener('abort', () => {
      image.onload = image.onerror = null;
      image.removeAttribute('src'); // This ends the download.
      image.remove();
      arrived();
    });
  }
}
