// Saving the picture, and copying ways to show it elsewhere.
import { queryOf, render } from './api.js';
import { copy, make, part, saveFile, toast } from './dom.js';
import { state, watch } from './state.js';

/** @param {string} id */
const buttonsIn = (id) => [...part(id).querySelectorAll('button')];

/** @param {string} kind */
async function download(kind) {
  const { program, photo, time } = state;
  /** @type {Record<string, string>} */
  const extra = kind === 'png' ? { t: String(time) } : { format: kind };
  toast('Saving…');
  saveFile(await render(program, extra, await photo?.file() ?? null), `${program.lang}.${kind === 'apng' ? 'png' : kind}`);
  toast('');
}

/** @param {string} kind */
function snippet(kind) {
  const { facts, frames, program } = state;
  /** @param {string | null | undefined} url */
  const withParams = (url) => [url?.split('?')[0], queryOf(program.params)].filter(Boolean).join('?');
  const [png, gif, share, embed]
    = [facts?.urls.png, facts?.urls.gif, facts?.urls.share, facts?.urls.embed].map(withParams);
  const chat = frames > 1 ? gif : png;
  if (kind === 'markdown') return `[![${program.lang} picture](${chat})](${share})`;
  if (kind === 'html') return `<img src="${png.replaceAll('&', '&amp;')}" alt="${program.lang} picture">`;
  if (kind === 'iframe') return `<iframe src="${embed.replaceAll('&', '&amp;')}" width="512" height="512" title="A picture drawn by a program" loading="lazy" frameborder="0"></iframe>`;
  return kind === 'chat' ? chat : share;
}

// PNG has two buttons: one for the frame on show, and one for the animation.
watch(['formats'], () => {
  const kinds = state.formats.flatMap(({ name }) => name === 'png' ? ['png', 'apng'] : [name]);
  part('downloads').append(...kinds.map((kind) => make('button', {
    type: 'button', value: kind, onclick: () => download(kind).catch(toast),
  }, kind.toUpperCase())));
});
buttonsIn('copies').forEach((key) => key.addEventListener('click', () => state.facts && copy(snippet(key.value))));

// Not while the program is yet to be drawn, or the buttons would flicker with each keystroke.
watch(['busy', 'facts', 'refusal'], () => {
  if (state.busy && !state.facts) return;
  buttonsIn('downloads').forEach((key) => key.disabled = state.refusal !== null || (key.value === 'apng' && state.frames === 1));
  buttonsIn('copies').forEach((key) => key.disabled = state.refusal !== null || !state.facts?.urls.png);
});
watch(['program'], () => toast(''));
