// Plays the programs that a page holds: a demo, the gallery's cards, or the one in an iframe.
// Each is an element with data-program, a query, and data-animation, the server's moving picture.
import { make, prefersStillness } from './dom.js';
import { Engine, Run, Unavailable } from './engine.js';
import { Player } from './player.js';
import { Refusal } from './refusal.js';

/** A card may have this much of a core. A heavier one skips frames. */
const CARD_CPU_SHARE = 0.25;
/** A program whose frame takes longer goes to a worker where it holds up only its like. */
const SLOW_FRAME_MS = 25;

const [engine, slowEngine] = [new Engine(), new Engine()];
const untilThePageGoes = new AbortController().signal;
const toggle = document.getElementById('motion');
let moves = !prefersStillness();

/**
 * @param {Run} run
 * @param {boolean} isCard
 * @returns {Promise<import('./player.js').Drawing>}
 */
async function drawingOf(run, isCard) {
  return {
    facts: await run.open(),
    restMs: () => isCard ? run.costMs / CARD_CPU_SHARE : 0,
    async frame(index, signal) {
      const picture = await run.frame(index, signal);
      if (isCard && index > 0 && run.costMs > SLOW_FRAME_MS) run.moveTo(slowEngine);
      return picture;
    },
  };
}

class Exhibit {
  #screen;
  #card;
  #player;
  #started = false;
  /** A card that needs the server's megabytes moves only while it is pointed at. */
  #waitsForPointer = false;

  /** @param {HTMLElement} screen */
  constructor(screen) {
    this.#screen = screen;
    this.#card = screen.closest('.card a');
    this.#player = new Player(screen);
    this.#player.onrefusal = (refusal) => this.#report(refusal);
    if (!this.#card) {
      this.#player.onchange = () => moves !== this.#player.playing
        && setMoves(this.#player.playing);
    }
  }

  /** With a poster to look at, nothing is drawn until it is to move. */
  async follow() {
    this.#player.playing = moves && !this.#waitsForPointer;
    if (this.#started || (!moves && this.#screen.querySelector('img'))) return;
    this.#started = true;
    if (this.#card) await this.#player.seen;
    try {
      await this.#drawHere();
    } catch (error) {
      if (error instanceof Unavailable) await this.#askServer();
      else if (error instanceof Refusal) this.#report(error);
      else throw error;
    }
    this.#screen.classList.remove('starting');
  }

  async #drawHere() {
    const parameters = Object.fromEntries(new URLSearchParams(this.#screen.dataset.program));
    const run = await Run.start(engine, parameters, untilThePageGoes);
    const drawing = await drawingOf(run, this.#card !== null);
    // The start is often blank, so somebody who wants no motion is shown the end.
    await this.#player.show(drawing, moves ? 0 : drawing.facts.frames - 1);
    const poster = this.#screen.querySelector('img');
    if (poster && !poster.complete) poster.removeAttribute('src'); // It is hidden now.
    if (toggle && !this.#card && drawing.facts.frames === 1) toggle.hidden = true;
  }

  async #askServer() {
    const { animation, poster } = this.#screen.dataset;
    if (poster) {
      const image = make('img', { src: poster, alt: '' }); // An error comes as a card.
      this.#screen.prepend(image);
      await image.decode().catch(() => this.#report(new Error('The picture could not be loaded.')));
    }
    if (this.#card) {
      this.#waitsForPointer = true;
      this.#player.playing = false;
      for (const type of ['pointerenter', 'focus']) this.#card.addEventListener(type, () => this.#player.playing = moves);
      for (const type of ['pointerleave', 'blur']) this.#card.addEventListener(type, () => this.#player.playing = false);
    }
    const facts = { frames: animation ? Infinity : 1, delays: [], params: {} };
    return this.#player.show({ facts, animation, frame: async () => null }, 0);
  }

  /** @param {Error} error */
  #report({ message }) {
    const notice = document.getElementById('refusal');
    if (notice && !this.#card) notice.textContent = message;
  }
}

const exhibits = [...document.querySelectorAll('[data-program]')]
  .map((screen) => new Exhibit(/** @type {HTMLElement} */ (screen)));

/** @param {boolean} wanted */
function setMoves(wanted) {
  moves = wanted;
  if (toggle) toggle.textContent = moves ? 'Pause' : 'Play';
  exhibits.forEach((exhibit) => exhibit.follow());
}

if (toggle && exhibits.length) {
  toggle.hidden = false;
  toggle.addEventListener('click', () => setMoves(!moves));
}
if (exhibits.length && moves) engine.start();
setMoves(moves);
