// Turns infix arithmetic into FXYT, by precedence climbing. The precedence is C's. Whoever writes
// ^2 means a square, and not an exclusive or.

/** From the loosest to the tightest. */
const LEVELS = [['|'], ['^'], ['&'], ['==', '=', '!='], ['<', '>', '<=', '>='], ['+', '-'], ['*', '/', '%']];
/** @type {Record<string, string>} */
const SPELLINGS = { '==': '=', '!=': '= !', '<=': '> !', '>=': '< !' };
/** Longer text is no slip of a beginner's, and could nest too deeply. */
const MAX_TOKENS = 200;

/**
 * @param {string} text
 * @returns {string | null} Null unless all of the text is infix, with commas between the colours.
 */
export function toPostfix(text) {
  const tokens = text.toUpperCase().replace(/^\s*BLUE\s*=/, '').match(/CLIP|(?:\^|\*\*)\s*2(?!\d)|N?\d+|[=!<>]=|\S/g) ?? [];
  /** @type {string[]} */
  const commands = [];
  let at = 0;
  /** @param {string} token */
  const takes = (token) => tokens[at] === token && ++at > 0;

  /** @returns {boolean} Whether there was an operand. */
  function operand() {
    const token = tokens[at++] ?? '';
    if (/^([XYT]|N?\d+)$/.test(token)) return commands.push(token.replace(/^(?=\d)/, 'N')) > 0;
    if (token === '(') return expression(0) && takes(')');
    if (token === '-') commands.push('N0');
    const command = { '-': '-', '!': '!', 'CLIP': 'C' }[token];
    return command !== undefined && operand() && commands.push(command) > 0;
  }

  /**
   * @param {number} level
   * @returns {boolean}
   */
  function expression(level) {
    if (level === LEVELS.length) {
      const found = operand();
      for (; /^(²|(\^|\*\*)\s*2)$/.test(tokens[at]); at++) commands.push('D *');
      return found;
    }
    if (!expression(level + 1)) return false;
    while (LEVELS[level].includes(tokens[at])) {
      const operator = tokens[at++];
      if (!expression(level + 1)) return false;
      commands.push(SPELLINGS[operator] ?? operator);
    }
    return true;
  }

  if (tokens.length > MAX_TOKENS) return null;
  do {
    if (!expression(0)) return null;
  } while (takes(','));
  return at === tokens.length ? commands.join(' ') : null;
}

/**
 * @param {string} text
 * @returns {string | null} With an N before each number that seems to lack one, if any does.
 */
export function withMissingNs(text) {
  const mended = text.replace(/(^|[\sXYT])(?=\d)/gi, '$1N');
  return mended === text ? null : mended;
}
