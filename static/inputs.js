// What some languages read besides their code: a photo, sliders, and the console.
import { blobOf, button, contextOf, find, input, make, part, toast } from './dom.js';
import { editParam, language, state, update, watch, watchLanguage } from './state.js';

/** A photo is uploaded with every keystroke, so a large one is shrunk unless the user says not. */
const PREVIEW_SIDE = 1024;

const consoleInput = find('console-input', HTMLTextAreaElement);
/** @type {{file: File, small: Blob} | null} */
let chosen = null;

/** @param {File} file */
async function shrink(file) {
  // What the browser cannot read goes as it is, and the server names the cause.
  const bitmap = await createImageBitmap(file).catch(() => null);
  const share = bitmap ? PREVIEW_SIDE / Math.max(bitmap.width, bitmap.height) : 1;
  if (!bitmap || share >= 1) return file;
  const [width, height] = [bitmap.width, bitmap.height].map((side) => Math.ceil(side * share));
  const canvas = make('canvas', { width, height });
  Object.assign(contextOf(canvas), { imageSmoothingQuality: 'high' }).drawImage(bitmap, 0, 0, width, height);
  return blobOf(canvas, 'image/jpeg');
}

function usePhoto() {
  editParam('source', '');
  update({ photo: chosen && (input('photo-whole').checked ? chosen.file : chosen.small) });
}

/** @param {File | undefined} file */
async function choosePhoto(file) {
  if (!file) return;
  chosen = { file, small: await shrink(file) };
  input('photo-file').value = '';
  usePhoto();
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
  part('photo-name').textContent = photo ? chosen?.file.name ?? '' : params.source ? 'Filtering an FXYT program' : 'or drop one on the picture';
  part('photo-whole-label').hidden = !photo || chosen?.small === chosen?.file;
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
