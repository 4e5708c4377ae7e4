// What depends on the language alone: its tab, summary, first lessons, examples and reference.
import { open } from './address.js';
import { make, makeSwatch, part, prefersStillness } from './dom.js';
import { makeThumbnail } from './runner.js';
import { language, state, update, watchLanguage } from './state.js';
import { recall } from './storage.js';

/** @import {Example, Program} from './api.js' */

/** @type {Record<string, [string, string][]>} */
const lessons = {
  fxyt: [
    ['X', 'One value is blue: here, the column.'],
    ['YXN128', 'Three are red, green and blue.'],
    ['XY^D', 'Operators follow their values. D copies.'],
    ['XY^T+N256%D', 'T is time. N256% keeps it in range.'],
  ],
  cfrs: [
    ['[[[[[FF]]]]]', 'Each pair of brackets doubles.'],
    ['[[[[[[[FF]]]]RCS]]]', 'Turn, change colour, and pause.'],
  ],
};

/** @type {(example: Example) => Program} */
const programOf = ({ lang, code, params = {} }) => ({ lang, code, params });

/** @param {Program} program */
function show(program) {
  open(program);
  update({ playing: !prefersStillness() });
  if (part('frame').getBoundingClientRect().top < 0) scrollTo({ top: 0, behavior: prefersStillness() ? 'instant' : 'smooth' });
}

function makeReference() {
  const { reference } = language();
  const colours = reference.some(({ colour }) => colour);
  const groups = colours ? ['By colour and area'] : [...new Set(reference.map(({ group }) => group))];
  return groups.map((name) => make('section', {}, make('h3', {}, name), make('dl', {},
    ...reference.filter(({ group }) => colours || group === name).flatMap((row) => [
      make('dt', {}, ...row.colour ? [makeSwatch(row.colour), row.group] : [row.command]),
      make('dd', {}, row.meaning),
    ]))));
}

/** @param {Example} example */
function makeExample(example) {
  const thumbnail = make('span', { className: 'screen' });
  const observer = new IntersectionObserver(async (entries) => {
    if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
    observer.disconnect();
    thumbnail.append(await makeThumbnail(programOf(example)));
  }, { rootMargin: '200px' });
  observer.observe(thumbnail);
  const onclick = () => show(programOf(example));
  return make('li', {}, make('button', { type: 'button', onclick }, thumbnail, example.title));
}

/**
 * @param {Example[]} examples
 * @returns {Program} What a first visit shows.
 */
export function fillLanguagePanel(examples) {
  /** @param {string} lang */
  const examplesOf = (lang) => examples.filter((example) => example.lang === lang);
  /** @param {string} lang */
  const firstOf = (lang) => lang === 'fxyt' ? { lang, code: 'XYXY^', params: {} } : programOf(examplesOf(lang)[0]);
  const tabs = state.languages.map(({ name, title }) => {
    const onchange = () => show(recall(`draft:${name}`) ?? firstOf(name));
    const tab = make('input', { type: 'radio', name: 'lang', value: name, className: 'unseen', onchange });
    part('languages').append(make('label', {}, tab, title));
    return tab;
  });

  watchLanguage(() => {
    const { name, title, author, summary } = language();
    tabs.forEach((tab) => tab.checked = tab.value === name);
    part('summary').textContent = `${summary} ${title} is by ${author}.`;
    part('lessons').replaceChildren(...(lessons[name] ?? []).map(([code, lesson]) => make('li', {},
      make('button', { type: 'button', onclick: () => show({ lang: name, code, params: {} }) }, make('code', {}, code), lesson))));
    part('lessons').hidden = !lessons[name];
    part('examples').replaceChildren(...examplesOf(name).map(makeExample));
    part('reference').replaceChildren(...makeReference());
  });
  return firstOf(state.languages[0].name);
}
