// The browser's module gives the server's pixels, facts and errors.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { casesFolder, readCases } from '../support/cases.js';
import { checkCase, cores, MODULE_LANGUAGES, play, playbackOf } from '../support/module.js';
import { decodePng } from '../support/pictures.js';
import { query, startServer } from '../support/server.js';

const server = await startServer();
after(server.stop);

for (const lang of MODULE_LANGUAGES) {
  for (const item of readCases(`${lang}.jsonl`)) test(`${lang}: ${item.name}`, () => checkCase(item, casesFolder, server));
}

test('its facts and errors are those of /run, word for word', async () => {
  for (const parameters of [
    { code: 'x y ^ é' }, { code: 'N20FXT^', frames: '3-40', step: '7', loop: '2' }, { code: 'X+' }, { code: 'XYW' }, { code: 'XTN9-/' },
    { code: 'X\u2013Y' }, { code: 'X', t: 'soon' }, { code: 'T', t: '256' }, { lang: 'logo', code: '' }, { lang: 'cfrs', code: 'FSFS' },
    { link: 'https://susam.net/cfrs.html#B3FE3' }, { link: 'https://a.example/' }, { link: 'https://a.example/e/fxyt/XTx' },
    { lang: 'ix', code: '<r >g', u: '3', source: 'XTx', frames: '0-3' }, { lang: 'ix', code: '<r "' },
  ]) {
    const { facts, ...failure } = play(parameters);
    const { text } = await server.sendJson('/run', parameters);
    assert.deepEqual(facts ?? failure, JSON.parse(text.replaceAll(server.url, '')));
  }
});

test('its traces are those of /trace', async () => {
  for (const code of ['XY^T+', 'N3[XP]Y', 'XN5-YS/']) {
    const playback = playbackOf({ code });
    assert.deepEqual(playback.trace({ x: 5, y: 6, t: 7 }), (await server.send(`/trace?${query({ x: 5, y: 6, t: 7, code })}`)).json);
    playback.free();
  }
});

test('every example has the server\'s poster', async () => {
  const { examples } = (await server.send('/static/examples.json')).json;
  for (const { name, lang, code,
    params } of examples.filter((example) => MODULE_LANGUAGES.includes(example.lang))) {
    const parameters = { lang, code, ...params, t: 'poster' };
    assert.ok(play(parameters).frames[0].equals(decodePng((await server.sendJson('/render', parameters)).bytes).frames[0]), name);
  }
});

test('it gives back its memory', () => {
  const round = () => [{ code: 'XY*T+N251%', frames: '0-3' }, { code: 'X/' }, { lang: 'cfrs', code: '[[FS]]' }].forEach((parameters) => play(parameters));
  round();
  const { byteLength } = cores.plain.exports.memory.buffer;
  for (let count = 0; count < 40; count++) round();
  assert.equal(cores.plain.exports.memory.buffer.byteLength, byteLength);
});
