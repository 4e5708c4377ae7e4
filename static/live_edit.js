// Draws a program that is being edited on its demo's page, in the place of the demo's own picture.
import { make, part } from './dom.js';
import { Player } from './player.js';
import { Refusal } from './refusal.js';
import { openDrawing } from './runner.js';

const screen = make('div', { className: 'screen', role: 'img', ariaLabel: 'What your edit draws' });
const player = new Player(screen);
let current = new AbortController();

const toggle = part('motion');
toggle.addEventListener('click', () => player.playing = toggle.textContent === 'Pause');

/**
 * @param {import('./api.js').Program} program
 * @returns {Promise<Refusal | null | undefined>} Undefined if a later edit has overtaken it.
 */
export async function drawEdit(program) {
  current.abort();
  const { signal } = current = new AbortController();
  player.stop();
  try {
    const drawing = await openDrawing(program, null, signal);
    await player.show(drawing, Math.min(player.time, drawing.facts.frames - 1));
    // The demo's own player rests once it is off the page.
    if (!screen.isConnected) document.querySelector('.showcase .screen')?.replaceWith(screen);
    return null;
  } catch (error) {
    if (signal.aborted) return undefined;
    if (error instanceof Refusal) return error;
    throw error;
  }
}
