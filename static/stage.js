// The canvas: the current frame, the cell under the pointer, and the marked cell.
import { button, contextOf, find, hexOf, part, pixelUnder, placeMarker } from './dom.js';
import { Player } from './player.js';
import { language, state, update, watch } from './state.js';

const canvas = find('picture', HTMLCanvasElement);
const context = contextOf(canvas);
const [sheet, marker, swatch] = ['sheet', 'marker', 'swatch'].map(part);

export const player = new Player(sheet);

/** @type {{x: number, y: number} | null} */
let pointed = null;

/**
 * Between pixels and cells, either way. A language that has cells counts y upward.
 * @param {{x: number, y: number}} place
 */
const flip = ({ x, y }) => ({ x, y: language().traces ? canvas.height - 1 - y : y });

function showReadout() {
  const pixel = pointed ?? (state.cell && flip(state.cell));
  swatch.hidden = !pixel;
  if (!pixel) {
    const text = language().traces ? 'Pick a cell to trace it' : `${canvas.width} × ${canvas.height}`;
    if (part('readout').textContent !== text) part('readout').textContent = text;
    return;
  }
  const rgb = [...context.getImageData(pixel.x, pixel.y, 1, 1).data.slice(0, 3)];
  const { x, y } = flip(pixel);
  const first = language().code_is_picture ? 1 : 0;
  swatch.style.background = hexOf(rgb);
  part('readout').textContent = `x ${x + first}  y ${y + first} · rgb ${rgb.join(' ')}`;
}

let shape = '';

player.onchange = () => {
  const { width, height } = canvas;
  if (shape !== `${width} ${height}`) {
    shape = `${width} ${height}`;
    sheet.style.setProperty('--aspect', String(width / height));
    sheet.classList.toggle('shrunk', width > sheet.clientWidth * devicePixelRatio);
  }
  update({ time: player.time });
  showReadout();
};

function showMarker() {
  const { x, y, kind } = state.refusal?.fault ?? {};
  const cell = state.cell ?? (x === undefined || y === undefined ? null : { x, y });
  sheet.classList.toggle('dimmed', kind !== undefined && kind !== 'halt' && !state.facts);
  marker.classList.toggle('failed', !state.cell && kind !== 'halt');
  marker.hidden = !cell || !language().traces;
  if (cell) placeMarker(marker, canvas, flip(cell));
  showReadout();
}

/** @param {PointerEvent} event */
function point(event) {
  pointed = event.type === 'pointerleave' && event.pointerType !== 'touch' ? null : pixelUnder(canvas, event);
  showReadout();
}

for (const type of /** @type {const} */ (['pointermove', 'pointerdown', 'pointerleave'])) {
  canvas.addEventListener(type, point);
}
// A click's own place is rounded, so it may be in another cell than the one that was pointed at.
canvas.addEventListener('click', (event) => {
  if (!language().traces || document.fullscreenElement) return;
  const cell = flip(pointed ?? pixelUnder(canvas, event));
  pointed = null;
  update({ cell, playing: false });
});

// An iPhone has no full screen for a canvas, so there it fills the window.
button('fill').addEventListener('click', () => {
  if (document.fullscreenElement) document.exitFullscreen();
  else if (document.fullscreenEnabled) part('frame').requestFullscreen();
  else button('fill').ariaPressed = String(part('frame').classList.toggle('filled'));
});
document.addEventListener('fullscreenchange', () => {
  button('fill').ariaPressed = String(part('frame').classList.toggle('filled', document.fullscreenElement !== null));
});

watch(['time'], () => player.seek(state.time));
watch(['playing'], () => player.playing = state.playing);
watch(['refusal', 'cell', 'program'], showMarker);
watch(['busy'], () => part('frame').setAttribute('aria-busy', String(state.busy)));
