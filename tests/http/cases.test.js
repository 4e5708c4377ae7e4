// Every case in tests/cases, over HTTP.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, test } from 'node:test';
import { casesFolder, readCases } from '../support/cases.js';
import { assertPngcheck, crc, decodePng, trimmed } from '../support/pictures.js';
import { assertError, query, startServer } from '../support/server.js';

const server = await startServer();
after(server.stop);

const statusOf = (error) => error.kind === 'bad_parameter' ? 400 : 422;

function checkPicture(reply, expect, lang) {
  assert.equal(reply.status, 200, reply.text.slice(0, 300));
  assert.equal(reply.headers['content-type'], 'image/png');
  assertPngcheck(reply.bytes);
  const decoded = decodePng(reply.bytes);
  const picture = lang === 'floater' ? trimmed(decoded) : decoded;
  assert.deepEqual([picture.width, picture.height], [expect.width, expect.height]);
  if (expect.last) return assert.equal(crc(picture.frames.at(-1)), expect.last);
  assert.deepEqual(picture.frames.map(crc), expect.frames ?? [expect.crc]);
  assert.deepEqual(picture.delays, (expect.delays ?? []).map((delay) => Math.max(delay, 11)));
}

async function checkQuery({ query: raw, expect }) {
  const reply = await server.send(`/run?${raw}`);
  if (expect.error) assertError(reply, statusOf(expect.error), expect.error);
  else assert.equal(reply.json.code, expect.code);
}

async function checkProgram({ lang, code, params, source, program, expect }) {
  const upload = source ?? program;
  const body = upload && fs.readFileSync(path.join(casesFolder, upload));
  const ask = (route) => server.send(`${route}?${query({ lang, ...(program ? {} : { code }), ...params })}`, { body });
  const reply = await ask('/render');
  if (expect.error) return assertError(reply, statusOf(expect.error), expect.error);
  checkPicture(reply, expect, lang);
  const { json } = await ask('/run');
  assert.equal(json.output, expect.output ?? json.output);
  if (source) return;
  const target = json.urls.png.slice(server.url.length);
  const linked = await server.send(`${target}${target.includes('?') ? '&' : '?'}effort=fast`);
  assert.ok(linked.bytes.equals(reply.bytes), 'its link gives the same file');
}

for (const file of fs.readdirSync(casesFolder).filter((name) => name.endsWith('.jsonl'))) {
  for (const item of readCases(file)) {
    test(`${file}: ${item.name}`, () => ('query' in item ? checkQuery : checkProgram)(item));
  }
}
