// The editor for a program that is a picture. Its code is the PNG file in base64url.
import { render } from './api.js';
import { button, contextOf, find, hexOf, input, make, makeSwatch, part, pixelUnder, placeMarker, saveFile } from './dom.js';
import { editCode, language, state, update, watch, watchLanguage } from './state.js';

const canvas = find('pixels', HTMLCanvasElement);
const context = contextOf(canvas);
const [sheet, scroller] = ['pixel-sheet', 'pixel-window'].map(part);
const [widthField, heightField] = ['pixel-width', 'pixel-height'].map(input);

/** @type {string | null} The code that the canvas shows. */
let shown = null;
let ink = '#000';
let cursor = { x: 0, y: 0 };
/** Each press of the pointer or of a key is one stroke, to be undone as a whole. */
let [strokes, commits] = [0, 0];

/** @param {Uint8Array} bytes */
function toCode(bytes) {
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  return base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

/** @param {string} code */
function fileOf(code) {
  const bytes = atob(code.replaceAll('-', '+').replaceAll('_', '/'));
  return new Blob([Uint8Array.from(bytes, (byte) => byte.charCodeAt(0))], { type: 'image/png' });
}

/**
 * A browser loses the colour of a transparent pixel, which is an instruction like any other. The
 * empty filter copies a picture without its alpha.
 * @param {string} code
 */
async function pictureOf(code) {
  const file = fileOf(code);
  const opaque = await render({ lang: 'ix', code: '', params: {} }, { background: 'none' }, file).catch(() => file);
  return createImageBitmap(opaque, { colorSpaceConversion: 'none' });
}

/**
 * @param {number} width
 * @param {number} height
 * @param {ImageBitmap | null} picture
 */
function reset(width, height, picture) {
  Object.assign(canvas, { width, height });
  context.fillRect(0, 0, width, height);
  if (picture) context.drawImage(picture, 0, 0);
  sheet.inert = false;
  widthField.valueAsNumber = width;
  heightField.valueAsNumber = height;
  sheet.style.setProperty('--columns', String(width));
  sheet.style.setProperty('--zoom', `${Math.max(width, height) > 500 ? 6 : 22}px`);
  moveCursor(cursor);
  showError();
}

async function commit() {
  const [mine, before] = [++commits, state.program.code];
  const picture = context.getImageData(0, 0, canvas.width, canvas.height);
  const { encodePng } = await import('./png.js');
  const code = toCode(await encodePng(picture));
  if (mine !== commits || before !== state.program.code || code === before) return;
  shown = code;
  editCode(code, `stroke ${strokes}`);
}

function showError() {
  const { line, column } = state.refusal?.fault ?? {};
  const marker = part('pixel-error');
  marker.hidden = !line || !column || !language().code_is_picture;
  if (!line || !column || marker.hidden) return;
  placeMarker(marker, canvas, { x: column - 1, y: line - 1 });
  scroller.scrollTo(marker.offsetLeft - scroller.clientWidth / 2,
    marker.offsetTop - scroller.clientHeight / 2);
}

/** @param {{x: number, y: number}} pixel */
function moveCursor({ x, y }) {
  cursor = {
    x: Math.max(0, Math.min(x, canvas.width - 1)),
    y: Math.max(0, Math.min(y, canvas.height - 1)),
  };
  placeMarker(part('pixel-cursor'), canvas, cursor);
}

function paint() {
  if (sheet.inert) return;
  context.fillStyle = ink;
  context.fillRect(cursor.x, cursor.y, 1, 1);
  commit();
}

watchLanguage(() => {
  const { code_is_picture: isPicture, reference } = language();
  part('pixel-editor').hidden = part('pixel-size').hidden = !isPicture;
  part('inks').querySelectorAll('label').forEach((label) => label.remove());
  reference.forEach(({ group, meaning, colour }, index) => {
    if (!colour) return;
    const onchange = () => {
      ink = hexOf(colour);
      part('ink-meaning').textContent = `${group}: ${meaning}`;
    };
    const choice = make('input', { type: 'radio', name: 'ink', className: 'unseen', checked: index === 1, onchange });
    part('inks').append(make('label', {}, choice, makeSwatch(colour), group));
    if (choice.checked) onchange();
  });
});

watch(['program'], async () => {
  const { code } = state.program;
  if (!language().code_is_picture) return;
  part('pixel-size').textContent = `${Math.floor(code.length * 3 / 4)} bytes`;
  if (code === shown) return;
  shown = code;
  sheet.inert = true; // Until it shows this program, and not the one before.
  // A blank sheet stands in for a bad file; the preview says what is wrong with it.
  const picture = await pictureOf(code).catch(() => null);
  if (code === shown) reset(picture?.width ?? 12, picture?.height ?? 16, picture);
});

watch(['refusal'], showError);

// A finger scrolls, and paints by tapping; a mouse or a pen also paints by dragging.
canvas.addEventListener('pointerdown', () => strokes++);
canvas.addEventListener('click', (event) => (moveCursor(pixelUnder(canvas, event)), paint()));
canvas.addEventListener('pointermove', (event) => {
  if (event.pointerType === 'touch' || event.buttons !== 1) return;
  moveCursor(pixelUnder(canvas, event));
  paint();
});

scroller.addEventListener('keydown', (event) => {
  const [dx, dy] = {
    ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1],
  }[event.key] ?? [0, 0];
  if (!dx && !dy && event.key !== ' ' && event.key !== 'Enter') return;
  event.preventDefault();
  moveCursor({ x: cursor.x + dx, y: cursor.y + dy });
  part('pixel-cursor').scrollIntoView({ block: 'nearest', inline: 'nearest' });
  strokes++;
  if (!dx && !dy) paint();
});

for (const field of [widthField, heightField]) {
  field.addEventListener('change', async () => {
    if (!field.value || !field.reportValidity()) return;
    reset(widthField.valueAsNumber, heightField.valueAsNumber, await createImageBitmap(canvas));
    strokes++;
    commit();
  });
}

input('program-file').addEventListener('change', async () => {
  const bytes = await input('program-file').files?.[0]?.arrayBuffer();
  input('program-file').value = '';
  if (!bytes) return;
  update({ draft: '' }); // The program before it stays a draft of its own.
  editCode(toCode(new Uint8Array(bytes)));
});
button('pixel-save').addEventListener('click', () => saveFile(fileOf(state.program.code), 'program.png'));
button('pixel-clear').addEventListener('click', () => editCode(''));
