// What depends on the language alone: its tab, summary, examples and reference.
import { open } from './address.js';
import { sitePath } from './api.js';
import { make, makeSwatch, part, prefersStillness } from './dom.js';
import { listDrafts } from './drafts.js';
import { makeThumbnail } from './runner.js';
import { language, state, update, watchLanguage } from './state.js';

/** @import {Example, Program} from './api.js' */

/** What a first visit shows. It is laid out in lines, to be read. */
const FIRST_EXAMPLE = 'night-drive';

/** @type {(example: Example) => Program} */
const programOf = ({ lang, code, params = {} }) => ({ lang, code, params });

/** @param {Parameters<typeof open>} what */
function show(...what) {
  open(...what);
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
  const program = programOf(example);
  const onclick = () => show({ ...program });
  return make('li', {}, make('button', { type: 'button', onclick }, makeThumbnail(program), example.title));
}

/**
 * @param {Example[]} examples
 * @returns {Program} What a first visit shows.
 */
export function fillLanguagePanel(examples) {
  /** @param {string} lang */
  const examplesOf = (lang) => examples.filter((example) => example.lang === lang);
  /** @param {string} lang */
  const firstOf = (lang) => {
    const own = examplesOf(lang);
    const example = own.find(({ name }) => name === FIRST_EXAMPLE) ?? own.at(0);
    return example ? programOf(example) : { lang, code: '', params: {} };
  };
  const tabs = state.languages.map(({ name, title }) => {
    const onchange = () => {
      // A change of language ends a remix or an edit, even on the way back.
      const draft = listDrafts().find(({ program }) => program.lang === name);
      show(draft?.program ?? firstOf(name), draft?.id);
    };
    const tab = make('input', { type: 'radio', name: 'lang', value: name, className: 'unseen', onchange });
    part('languages').append(make('label', {}, tab, title));
    return tab;
  });

  watchLanguage(() => {
    const { name, title, author, summary } = language();
    tabs.forEach((tab) => tab.checked = tab.value === name);
    part('summary').textContent = `${summary} ${title} is by ${author}.`;
    part('manual').setAttribute('href', sitePath(`/docs/${name}`));
    part('manual').textContent = `The manual of ${title}`;
    part('examples').replaceChildren(...examplesOf(name).map(makeExample));
    part('reference').replaceChildren(...makeReference());
  });
  return firstOf(state.languages[0].name);
}
