// Saving the picture, and copying ways to show it elsewhere.
import { queryOf, render } from './api.js';
import { copy, part, saveFile, toast } from './dom.js';
import { state, watch } from './state.js';

const [downloads, copies] = ['downloads', 'copies'].map((id) => [...part(id).querySelectorAll('button')]);

/** @param {string} kind */
async function download(kind) {
  const { program, photo, time } = state;
  /** @type {Record<string, string>} */
  const extra = kind === 'png' ? { t: String(time) } : { format: kind };
  toast('Saving…');
  saveFile(await render(program, extra, photo), `${program.lang}.${kind === 'gif' ? 'gif' : 'png'}`);
  toast('');
}

/** @param {string} kind */
function snippet(kind) {
  const { facts, frames, program } = state;
  /** @param {string | null | undefined} url */
  const withParams = (url) => [url?.split('?')[0], queryOf(program.params)].filter(Boolean).join('?');
  const [png, gif, share] = [facts?.urls.png, facts?.urls.gif, facts?.urls.share].map(withParams);
  const chat = frames > 1 ? gif : png;
  if (kind === 'markdown') return `[![${program.lang} picture](${chat})](${share})`;
  if (kind === 'html') return `<img src="${png.replaceAll('&', '&amp;')}" alt="${program.lang} picture">`;
  return kind === 'chat' ? chat : share;
}

downloads.forEach((key) => key.addEventListener('click', () => download(key.value).catch(toast)));
copies.forEach((key) => key.addEventListener('click', () => state.facts && copy(snippet(key.value))));

// Not while the server is yet to answer, or the buttons would flicker with each keystroke.
watch(['busy', 'facts'], () => {
  if (state.busy && !state.facts) return;
  downloads.forEach((key) => key.disabled = state.refusal !== null || (key.value === 'apng' && state.frames === 1));
  copies.forEach((key) => key.disabled = !state.facts?.urls.png);
});
watch(['program'], () => toast(''));
