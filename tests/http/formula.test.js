// Formulas, read by a parser of their own, against the interpreter. And the other way round: infix.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { toPostfix } from '../../static/infix.js';
import { playbackOf } from '../support/module.js';
import { query, serverFor } from '../support/server.js';

const operators = {
  '|': [1, (a, b) => a | b], '^': [2, (a, b) => a ^ b], '&': [3, (a, b) => a & b], '==': [4, (a, b) => Number(a === b)],
  '<': [5, (a, b) => Number(a < b)], '>': [5, (a, b) => Number(a > b)], '+': [6, (a, b) => a + b], '-': [6, (a, b) => a - b],
  '*': [7, (a, b) => a * b], '/': [7, (a, b) => Math.trunc(a / b)], '%': [7, (a, b) => (a % b + Math.abs(b)) % b],
};

/** With C's precedence. */
function evaluate(text, names) {
  const tokens = text.match(/\w+|==|\S/g);
  function operand() {
    const token = tokens.shift();
    if (token === '(') return [choice(), assert.equal(tokens.shift(), ')')][0];
    if (token === '-') return -operand();
    if (token === '!') return Number(!operand());
    if (token === 'clip') return Math.max(0, Math.min(operand(), 255));
    return /\d/.test(token) ? Number(token) : names[token] ?? assert.fail(`${token} in ${text}`);
  }
  function binary(least) {
    let value = operand();
    for (let found; (found = operators[tokens[0]])?.[0] >= least;) {
      tokens.shift();
      value = found[1](value, binary(found[0] + 1));
    }
    return value;
  }
  function choice() {
    const condition = binary(1);
    if (tokens[0] !== '?') return condition;
    const [, chosen, , otherwise] = [tokens.shift(), choice(), tokens.shift(), choice()];
    return condition ? chosen : otherwise;
  }
  const value = choice();
  assert.deepEqual(tokens, []);
  return value + 0; // Not -0.
}

function assign(lines, cell) {
  const names = { ...cell };
  for (const [, name, text] of lines.map((line) => /^(\w+) = (.*)/.exec(line))) names[name] = evaluate(text, names);
  return names;
}

function evaluateChannel(text, cell) {
  const [main, parts] = text.split(' where ');
  return evaluate(main, assign(parts?.split(', ') ?? [], cell));
}

let seed = 17;
const below = (limit) =>
  (seed = Math.imul(seed, 1664525) + 1013904223 >>> 0, Math.floor(seed / 2 ** 32 * limit));
const pick = (list) => list.split(' ')[below(list.split(' ').length)];

function randomCommands(count, nesting) {
  return Array.from({ length: count }, () => {
    if (nesting < 2 && below(8) === 0) return `${pick('XY<[ N3[ DN9>[ XN2%N3*N2-[ N[ YN1&[ XN3%[')}${randomCommands(1 + below(3), nesting + 1)}]`;
    return pick('X+ Y- T* N7/ N5% X^ Y& T| XY-* YN3&/ XN9-% Y= N99< X> D* D+ DN3/- S R ! C 1 0 NN4-+ NS- N2N3*+ PY DF XS- X Y P');
  }).join('');
}

test('a formula gives the interpreter\'s colours', () => {
  let compared = 0;
  for (let n = 0; n < 1500; n++) {
    const code = `${pick('M M MM N9F')}XYT${randomCommands(1 + below(10), 0)}${pick('CRCRC N256%RN256%RN256% CRCRCXY<[PN9')}`;
    const playback = playbackOf({ code });
    const { formula, formula_lines: lines } = playback.open();
    for (let tries = 0; formula && tries < 6; tries++) {
      const cell = { x: below(256), y: below(256), t: below(256) };
      const { colour } = playback.trace(cell);
      if (!colour) continue;
      const { red, green, blue } = assign(lines, cell);
      assert.deepEqual([red, green, blue], colour, code);
      assert.deepEqual(Object.values(formula)
        .map((text) => evaluateChannel(text, cell)), colour, code);
      compared++;
    }
    playback.free();
  }
  assert.ok(compared > 4000, `${compared} cells`);
});

test('/run gives a formula, or null', async (t) => {
  const server = await serverFor(t);
  const formulaOf = async (fields) => (await server.send(`/run?${query(fields)}`)).json.formula;
  assert.deepEqual(await formulaOf({ code: 'XY^T+N256%' }), { red: '0', green: '0', blue: '((x ^ y) + t) % 256' });
  assert.equal((await formulaOf({ code: 'XN128-D*N99/' })).blue, 'a * a / 99 where a = x - 128');
  assert.equal((await formulaOf({ code: 'XYN128>[PN255]' })).blue, 'y > 128 ? 255 : x');
  for (const fields of [{ code: 'NXN9%[N1+]' }, { code: 'XN90[Y+N251%]' }, { code: 'N200[]X'.repeat(3) + 'XY<[M]' }, { lang: 'cfrs', code: 'F' }]) {
    assert.equal(await formulaOf(fields), null, fields.code);
  }
});

test('infix turns into postfix with the same value', () => {
  const random = (depth) => depth === 0 || below(5) === 0
    ? pick('x y t 3 40')
    : pick('A+B A-B A*B A^B A&B A|B A<B A==B (A) A/7 A%9 -(A) clip(A) !(A)').replace(/[AB]/g, () => random(depth - 1));
  const cell = { x: 5, y: 77, t: 3 };
  for (let n = 0; n < 300; n++) {
    const text = `(${random(3)}) % 256`;
    const playback = playbackOf({ code: toPostfix(text) });
    assert.equal(playback.trace(cell).colour[2], evaluate(text, cell), text);
    playback.free();
  }
  assert.deepEqual(['x, 2, y>=9', 'X+', 'XY+', '(x', '', '(x-1)^2+y²^20'].map(toPostfix),
    ['X N2 Y N9 < !', null, null, null, null, 'X N1 - D * Y D * + N20 ^']);
});
