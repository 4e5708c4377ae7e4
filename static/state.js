// The playground's state. Modules change it through update(), and watch the parts that they show.
import { prefersStillness } from './dom.js';

/** @import {Facts, Language, Program, Tables} from './api.js' */
/** @import {Refusal} from './refusal.js' */

/** @typedef {{kind: 'remix' | 'edit', id: string, lang: string, title?: string}} Origin */

export const state = {
  /** @type {Language[]} */
  languages: [],
  /** @type {Tables['formats']} */
  formats: [],
  /** @type {Tables['parameters']} */
  parameters: [],
  /** @type {Program} Its code is the text exactly as typed. */
  program: { lang: '', code: '', params: {} },
  /** @type {Program | null} What was last opened. Any other program is an edit of it. */
  loaded: null,
  /** Names the last edit, if the next of the same name is to be undone with it. */
  gesture: '',
  /** The id of the draft that holds the program, if one does. */
  draft: '',
  /** @type {Origin | null} The demo that publishing will remix or replace. */
  origin: null,
  /** @type {number | null} Its place in the text, once the user has put it somewhere. */
  caret: null,
  /** @type {import('./runner.js').Photo | null} */
  photo: null,
  /** @type {Facts | null} Of the present program, once they are known. */
  facts: null,
  /** @type {Refusal | null} */
  refusal: null,
  /** Whether the present program has yet to be drawn or refused. */
  busy: true,
  /** How many can be played: those before any error. */
  frames: 1,
  time: 0,
  playing: !prefersStillness(),
  /** @type {{x: number, y: number} | null} The cell being traced. */
  cell: null,
  /** @type {{code: string, position: number} | null} The command that the trace is at. */
  step: null,
};

/** @typedef {typeof state} State */

/** @type {{keys: (keyof State)[], react: () => void}[]} */
const watchers = [];

/**
 * A module that arrives after the first program catches up at once.
 * @param {(keyof State)[]} keys
 * @param {() => void} react
 */
export function watch(keys, react) {
  watchers.push({ keys, react });
  if (state.loaded) react();
}

/** @param {Partial<State>} changes */
export function update(changes) {
  const keys = /** @type {(keyof State)[]} */ (Object.keys(changes));
  const changed = keys.filter((key) => state[key] !== changes[key]);
  Object.assign(state, changes);
  for (const watcher of watchers) {
    if (watcher.keys.some((key) => changed.includes(key))) watcher.react();
  }
}

export function language() {
  return state.languages.find(({ name }) => name === state.program.lang) ?? state.languages[0];
}

/** @param {...string} roles */
export function parametersWithRole(...roles) {
  return state.parameters.filter(({ role }) => roles.includes(role)).map(({ name }) => name);
}

/** @param {() => void} react Called with the first program, and when the language changes. */
export function watchLanguage(react) {
  let shown = '';
  watch(['program', 'refusal'], () => {
    if (shown === state.program.lang) return;
    shown = state.program.lang;
    react();
  });
}

/**
 * @param {string} code
 * @param {string} [gesture]
 */
export function editCode(code, gesture = '') {
  update({ program: { ...state.program, code }, gesture });
}

/**
 * @param {string} name
 * @param {string} value Empty to remove the parameter.
 */
export function editParam(name, value) {
  const params = { ...state.program.params, [name]: value };
  if (!value) delete params[name];
  update({ program: { ...state.program, params }, gesture: name });
}

/**
 * @param {Program} program Another program altogether, as against an edit.
 * @param {string} [draft]
 * @param {Origin | null} [origin]
 */
export function load(program, draft = '', origin = null) {
  const keepsPhoto = program.lang === state.program.lang && !program.params.source;
  const photo = keepsPhoto ? state.photo : null;
  update({ program, loaded: program, draft, origin, photo, gesture: '', time: 0, cell: null, caret: null });
}
