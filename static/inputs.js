// What some languages read besides their code: a photo, sliders, and the console.
import { blobOf, button, contextOf, find, input, make, part, toast } from './dom.js';
import { editParam, language, state, update, watch, watchLanguage } from './state.js';

/** A photo of more pixels is shrunk, so that the sliders keep up, unless the user says not. */
const WHOLE_PIXELS = 2048 * 2048;
const PREVIEW_SIDE = 1600;
/** What the server reads as the browser does. */
const SERVER_TYPES = ['image/png', 'image/jpeg', 'image/webp', 'image/gif'];
/** The most that any picture may have. */
const MAX_PIXELS = 4096 * 4096;

const consoleInput = find('console-input', HTMLTextAreaElement);
/** @type {{file: File, bitmap: ImageBitmap} | null} */
let chosen = null;

/** @param {ImageBitmap} bitmap */
const previewShare = ({ width, height }) => width * height <= WHOLE_PIXELS
  ? 1
  : PREVIEW_SIDE / Math.max(width, height);

/**
 * @param {NonNullable<typeof chosen>} original
 * @returns {import('./runner.js').Photo}
 */
function photoOf({ file, bitmap }) {
  const isWhole = input('photo-whole').checked;
  const wholeShare = Math.sqrt(MAX_PIXELS / bitmap.width / bitmap.height);
  const share = Math.min(1, isWhole ? wholeShare : previewShare(bitmap));
  /** @param {number} side The nudge keeps a side of exactly PREVIEW_SIDE from rounding down. */
  const shrunk = (side) => Math.max(1, Math.floor(side * share + 1e-6));
  const [width, height] = [shrunk(bitmap.width), shrunk(bitmap.height)];
  const canvas = make('canvas', { width, height });
  const context = Object.assign(contextOf(canvas), { imageSmoothingQuality: 'high' });
  context.fillStyle = '#fff'; // The server lays transparency on the same.
  context.fillRect(0, 0, width, height);
  context.drawImage(bitmap, 0, 0, width, height);
  /** @type {Promise<Blob> | undefined} A whole file is sent as it is, with any later frames. */
  let upload = share === 1 && SERVER_TYPES.includes(file.type) ? Promise.resolve(file) : undefined;
  return { pixels: context.getImageData(0, 0, width, height), file: () => upload ??= blobOf(canvas, 'image/png') };
}

function usePhoto() {
  editParam('source', '');
  update({ photo: chosen && photoOf(chosen) });
}

/**
 * An <img> reads more than createImageBitmap() does, such as SVG.
 * @param {File} file
 */
async function decodeAsImage(file) {
  const reader = new FileReader();
  await new Promise((resolve) => Object.assign(reader, { onloadend: resolve }).readAsDataURL(file));
  const image = make('img', { src: String(reader.result) });
  await image.decode();
  const canvas = make('canvas', { width: image.naturalWidth, height: image.naturalHeight });
  contextOf(canvas).drawImage(image, 0, 0, canvas.width, canvas.height);
  return createImageBitmap(canvas);
}

/** @param {File | undefined} file */
async function choosePhoto(file) {
  if (!file) return;
  const bitmap = await createImageBitmap(file).catch(() => decodeAsImage(file)).catch(() => null);
  input('photo-file').value = '';
  if (!bitmap) return toast(`This browser cannot read ${file.name} as a picture. Export it as JPEG or PNG.`);
  chosen = { file, bitmap };
  usePhoto();
  const { width = 0, height = 0 } = state.photo?.pixels ?? {};
  if (width < bitmap.width) toast(`The photo was shrunk to ${width} by ${height}.`);
}

const sliders = ['u', 'i', 'o'].map((name) => {
  const slider = make('input', { type: 'range', min: '-255', max: '255', name });
  const figure = make('span', { className: 'figure' });
  slider.addEventListener('input', () => editParam(name, slider.value === '0' ? '' : slider.value));
  figure.setAttribute('aria-hidden', 'true');
  part('sliders').append(make('label', {}, name, slider, figure));
  return { slider, figure };
});

watchLanguage(() => {
  part('source-inputs').hidden = !language().parameters.includes('source');
  part('console').hidden = !language().parameters.includes('input');
});

watch(['program', 'photo'], () => {
  const { program: { params }, photo } = state;
  for (const { slider, figure } of sliders) slider.value = figure.textContent = params[slider.name] ?? '0';
  if (consoleInput.value !== (params.input ?? '')) consoleInput.value = params.input ?? '';
  part('photo-name').textContent = photo ? chosen?.file.name ?? '' : params.source ? 'Filtering an FXYT program' : 'or drop or paste one';
  part('photo-whole-label').hidden = !photo || !chosen || previewShare(chosen.bitmap) >= 1;
  button('photo-clear').hidden = !photo && !params.source;
});

watch(['facts', 'refusal'], () => {
  if (state.facts || state.refusal) find('console-output', HTMLTextAreaElement).value = state.facts?.output ?? '';
  if (state.facts?.output_truncated) toast('The program printed more than is kept.');
});

consoleInput.addEventListener('input', () => editParam('input', consoleInput.value));
input('photo-file').addEventListener('change', () => choosePhoto(input('photo-file').files?.[0]));
input('photo-whole').addEventListener('change', usePhoto);
button('photo-clear').addEventListener('click', () => (chosen = null, usePhoto()));

for (const type of /** @type {const} */ (['dragover', 'dragleave', 'drop'])) {
  addEventListener(type, (event) => {
    if (part('source-inputs').hidden || !event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    part('frame').classList.toggle('dropping', type === 'dragover');
    if (type === 'drop') choosePhoto(event.dataTransfer.files[0]);
  });
}

addEventListener('paste', (event) => {
  const file = [...event.clipboardData?.files ?? []].find(({ type }) => type.startsWith('image/'));
  if (!file || part('source-inputs').hidden) return;
  event.preventDefault();
  choosePhoto(file);
});
