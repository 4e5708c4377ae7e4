// The Share dialog: saving the picture, and copying ways to show it elsewhere.
import { render } from './api.js';
import { button, copy, find, make, part, saveFile, toast } from './dom.js';
import { urlsOf } from './runner.js';
import { parametersWithRole, state, watch } from './state.js';

/** The least that players show well. A video's colour is at half its size. */
const VIDEO_SIZE = 512;

const sizeField = find('export-size', HTMLSelectElement);
/** @type {import('./api.js').Urls | null} Known before a click: Safari copies only at once. */
let urls = null;
let current = new AbortController();

/** @param {string} id */
const buttonsIn = (id) => [...part(id).querySelectorAll('button')];

/** @param {string} kind */
async function download(kind) {
  const { program: { lang, code, params: { ...params } }, photo, time, frames, facts } = state;
  const isSmall = facts && Math.max(facts.width, facts.height) < VIDEO_SIZE;
  const enlarges = kind === 'mp4' && isSmall && !params.scale && !params.size;
  const size = sizeField.value || (enlarges ? String(VIDEO_SIZE) : '');
  if (size) delete params.scale;
  if (kind !== 'png') delete params.t;
  /** @type {Record<string, string>} */
  const extra = { ...kind === 'png' ? { t: String(time) } : { format: kind }, ...size && { size } };
  const name = kind === 'png' && frames > 1 ? `${lang}-frame-${time}` : kind === 'apng' ? `${lang}-animation` : lang;
  toast('Saving…');
  const file = await render({ lang, code, params }, extra, await photo?.file() ?? null);
  saveFile(file, `${name}.${kind === 'apng' ? 'png' : kind}`);
  toast('');
}

/**
 * @param {string} kind
 * @returns {string | null} Null if the program is too long for it.
 */
function snippet(kind) {
  if (!urls || state.refusal) return null;
  const { chat, share, img, embed } = urls;
  const about = `${state.program.lang} picture`;
  return {
    share,
    chat,
    markdown: chat && `[![${about}](${chat})](${share})`,
    html: img && `<img src="${img.replaceAll('&', '&amp;')}" alt="${about}">`,
    iframe: embed && `<iframe src="${embed.replaceAll('&', '&amp;')}" width="512" height="512" title="A picture drawn by a program" loading="lazy" frameborder="0"></iframe>`,
  }[kind] ?? null;
}

/** The picture is drawn whole, so its own addresses lack any range of frames or scale. */
async function findUrls() {
  const { facts, program, photo } = state;
  current.abort();
  current = new AbortController();
  const isShaped = parametersWithRole('timing', 'picture').some((name) => name in program.params);
  urls = facts?.urls ?? null;
  if (facts && isShaped && !photo) urls = await urlsOf(program, current.signal).catch(() => urls);
  buttonsIn('copies').forEach((key) => key.disabled = !snippet(key.value));
}

// PNG has two buttons: one for the frame on show, and one for the animation.
watch(['formats'], () => {
  const kinds = state.formats.flatMap(({ name }) => name === 'png' ? ['png', 'apng'] : [name]);
  sizeField.before(...kinds.map((kind) => make('button', {
    type: 'button', value: kind, onclick: () => download(kind).catch(toast),
  }, kind.toUpperCase())));
});
buttonsIn('copies').forEach((key) => key.addEventListener('click', () => state.facts && copy(snippet(key.value) ?? '')));

// Not while the program is yet to be drawn, or the buttons would flicker with each keystroke.
watch(['busy', 'facts', 'refusal'], () => {
  if (state.busy && !state.facts) return;
  buttonsIn('downloads').forEach((key) => key.disabled = state.refusal !== null || (key.value === 'apng' && state.frames === 1));
  findUrls();
});
watch(['loaded'], () => toast(''));

button('share').addEventListener('click', () => {
  find('share-dialog', HTMLDialogElement).showModal();
  toast('');
});
