// A program's text as tokens, for colouring it and for finding its numbers and brackets.

/** @typedef {{text: string, kind: string, start: number, end: number}} Token */

/** @type {Record<string, RegExp>} Each group is named for its kind. */
const patterns = {
  fxyt: /(?<number>N\d*|\d+)|(?<value>[XYT])|(?<operator>[-+*/%=<>!^&|C])|(?<stack>[DPSR])|(?<bracket>[[\]])|(?<control>[FMW])|(?<space>\s+)|(?<ignored>[^])/giu,
  cfrs: /(?<value>F)|(?<operator>R)|(?<number>C)|(?<control>S)|(?<bracket>[[\]])|(?<space>\s+)|(?<ignored>[^])/giu,
  ix: /(?<ignored>#.*)|(?<control>\$\w+|\?|else\b)|(?<bracket>[{}])|(?<value><[a-z][\w,]*)|(?<stack>>[-+*/%&|^]?[a-z][\w,]*)|(?<word>[a-z]\w*)|(?<number>\d+)|(?<space>\s+)|(?<operator>[^])/gu,
};

/**
 * The tokens cover the whole text. Places count UTF-16 units, as a textarea's do.
 * @param {string} text
 * @param {string} lang
 * @returns {Token[]}
 */
export function tokenize(text, lang) {
  return [...text.matchAll(patterns[lang] ?? /(?<word>[^]+)/g)].map(({ 0: found, index, groups = {} }) => ({
    text: found,
    kind: Object.keys(groups).find((kind) => groups[kind] !== undefined) ?? '',
    start: index,
    end: index + found.length,
  }));
}

/**
 * @param {Token[]} tokens
 * @returns {Map<Token, Token>} Each bracket that has a partner, with it.
 */
export function pairBrackets(tokens) {
  const partners = new Map();
  const open = [];
  for (const token of tokens.filter(({ kind }) => kind === 'bracket')) {
    if ('[{'.includes(token.text)) {
      open.push(token);
    } else if (open.length) {
      const opener = open.pop();
      partners.set(token, opener).set(opener, token);
    }
  }
  return partners;
}

/**
 * The token that ends at the caret or holds it, or else the one that starts there.
 * @param {Token[]} tokens
 * @param {number} caret
 */
export function tokenAt(tokens, caret) {
  return tokens.find(({ start, end }) => start <= caret && caret <= end);
}

/**
 * The commands of a language whose commands are single characters.
 * @param {Token[]} tokens
 */
export function commandsOf(tokens) {
  return tokens.filter(({ kind }) => kind !== 'space' && kind !== 'ignored')
    .map(({ text }) => text.toUpperCase()).join('');
}
