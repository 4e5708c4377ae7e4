// A textarea with coloured tokens, matched brackets and one marked command. The textarea's own text
// is transparent. A mirror behind it has the same text in colour, and gives it its height.
import { make } from './dom.js';
import { pairBrackets, tokenAt, tokenize } from './tokens.js';

/**
 * @import {Token} from './tokens.js'
 * @typedef {{start: number, end: number, className: string}} Mark
 */

export class CodeEditor {
  lang = '';
  /** @type {Token[]} */
  tokens = [];
  /** @type {Mark | null} */
  mark = null;
  /** @type {(text: string, gesture: string) => void} Edits of one gesture are undone together. */
  onedit = () => {};
  /** Called when the user moves the caret or the text. */
  oncaret = () => {};

  /**
   * @param {HTMLTextAreaElement} field
   * @param {HTMLElement} mirror
   */
  constructor(field, mirror) {
    this.field = field;
    this.mirror = mirror;
    field.parentElement?.classList.add('coloured');
    field.addEventListener('input', (event) => {
      const { inputType = '', data = '' } = /** @type {InputEvent} */ (event);
      const isKey = /^deleteContent|Composition/.test(inputType) || data?.length === 1;
      this.#edited(isKey ? inputType : '');
    });
    let caret = -1;
    const follow = () => {
      if (document.activeElement !== field || field.selectionEnd === caret) return;
      caret = field.selectionEnd;
      this.paint();
      this.oncaret();
    };
    document.addEventListener('selectionchange', follow);
    for (const type of ['keyup', 'click']) field.addEventListener(type, follow);
    field.addEventListener('blur', () => (caret = -1, this.paint()));
  }

  /**
   * Shows other text, with the caret after the part that has changed.
   * @param {string} text
   * @param {string} lang
   */
  show(text, lang) {
    const old = this.field.value;
    this.lang = lang;
    if (old !== text) {
      let [same, tail] = [0, 0];
      while (same < text.length && old[same] === text[same]) same++;
      while (same + tail < Math.min(old.length, text.length)
        && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
      this.field.value = text;
      this.field.setSelectionRange(text.length - tail, text.length - tail);
    }
    this.paint();
  }

  /**
   * Makes an edit as the user would.
   * @param {string} text
   * @param {number} start
   * @param {number} end
   * @param {string} [gesture]
   */
  replace(text, start, end, gesture = '') {
    this.field.setRangeText(text, start, end, 'end');
    this.#edited(gesture);
  }

  /** @param {string} gesture */
  #edited(gesture) {
    this.paint();
    this.onedit(this.field.value, gesture);
    this.oncaret();
  }

  /** The mirror gets one element for each token, in order. */
  paint() {
    const { field, mark } = this;
    this.tokens = tokenize(field.value, this.lang);
    const partners = pairBrackets(this.tokens);
    const brackets = this.tokens.filter(({ kind }) => kind === 'bracket');
    const near = document.activeElement === field && tokenAt(brackets, field.selectionEnd);
    this.mirror.replaceChildren(...this.tokens.map((token) => {
      const isMarked = mark && token.start < mark.end && token.end > mark.start;
      const element = make(isMarked ? 'mark' : 'span', { className: token.kind }, token.text);
      if (isMarked) element.classList.add(mark.className);
      if (token.kind === 'bracket' && !partners.has(token)) element.classList.add('unmatched');
      else if (near && (token === near || token === partners.get(near))) element.classList.add('matched');
      return element;
    }), '\u200b');
  }

  /**
   * The token under a pointer.
   * @param {MouseEvent} event
   */
  tokenUnder({ clientX: x, clientY: y }) {
    return this.tokens.find((_, index) => [...this.mirror.children[index].getClientRects()]
      .some(({ left, right, top, bottom }) => x >= left && x < right && y >= top && y < bottom));
  }
}

/**
 * Where a command of the code as it was understood lies in the text as typed.
 * @param {string} text
 * @param {string} understood
 * @param {number} position From 1.
 * @param {boolean} wasCleaned Whether the language drops characters.
 */
export function placeOf(text, understood, position, wasCleaned) {
  for (let index = 0, matched = 0; wasCleaned && index < text.length; index++) {
    if (text[index].toUpperCase() === understood[matched] && ++matched === position) return index;
  }
  return [...text].slice(0, position - 1).join('').length;
}
