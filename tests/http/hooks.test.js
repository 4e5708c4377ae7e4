// Slash commands, signed with Node's own crypto and vetted by the vendors' packages.
import assert from 'node:assert/strict';
import crypto from 'node:crypto';
import { after, test } from 'node:test';
import bolt from '@slack/bolt';
import { verifyKey } from 'discord-interactions';
import { assertError, fxytd, serverFor, startServer } from '../support/server.js';

const signingSecret = 'a secret longer than the thirty-two bytes that libsodium would like';
const keys = crypto.generateKeyPairSync('ed25519');
const publicKey = keys.publicKey.export({ format: 'der', type: 'spki' }).subarray(-32).toString('hex');
const server = await startServer([], {
  env: { FXYTD_SLACK_SIGNING_SECRET: signingSecret, FXYTD_DISCORD_PUBLIC_KEY: publicKey },
});
after(server.stop);

const now = () => Math.floor(Date.now() / 1000);

function signSlack(body, timestamp = now(), secret = signingSecret) {
  const signature = `v0=${crypto.createHmac('sha256', secret).update(`v0:${timestamp}:${body}`).digest('hex')}`;
  return { body, headers: { 'x-slack-request-timestamp': timestamp, 'x-slack-signature': signature } };
}

function signDiscord(body, timestamp = now(), key = keys.privateKey) {
  const signature = crypto.sign(null, Buffer.from(timestamp + body), key).toString('hex');
  return { body, headers: { 'x-signature-timestamp': String(timestamp), 'x-signature-ed25519': signature } };
}

async function slack(text) {
  const request = signSlack(String(new URLSearchParams({ command: '/fxyt', text })));
  assert.ok(bolt.isValidSlackRequest({ signingSecret, ...request }));
  const { json } = await server.send('/hooks/slack', request);
  assert.equal(json.response_type, json.blocks ? 'in_channel' : 'ephemeral');
  return { text: json.text, picture: json.blocks?.[0].image_url.slice(server.url.length) };
}

async function discord(value, ...more) {
  const request = signDiscord(JSON.stringify({ type: 2, data: { name: 'fxyt', options: [{ name: 'code', type: 3, value }, ...more] } }));
  const { body, headers } = request;
  assert.ok(await verifyKey(body, headers['x-signature-ed25519'], headers['x-signature-timestamp'], publicKey));
  const { type, data } = (await server.send('/hooks/discord', request)).json;
  assert.deepEqual([type, data.allowed_mentions], [4, { parse: [] }]);
  assert.equal(data.flags, data.embeds ? undefined : 64);
  assert.ok(data.content.length <= 2000);
  return { text: data.content, picture: data.embeds?.[0].image.url.slice(server.url.length) };
}

for (const command of [slack, discord]) {
  test(`${command.name}: code, as people type it, gives the channel a picture`, async () => {
    for (const [text, picture] of [
      ['XY^', '/i/fxyt/XYx.png'], ['`XY&`', '/i/fxyt/XYa.png'], ['```\nXT^\n```', '/i/fxyt/fit-excerpt/XTx.gif'],
      ['cfrs [[F]]', '/i/cfrs/B2FE2.png'], ['```cfrs\nFS\n```', '/i/cfrs/fit-excerpt/FS.gif'], ['CFRS[] `FF`', '/i/cfrs/F2.png'],
      ['ix <x >r', '/i/ix/PHggPnI.png'], ['https://susam.net/fxyt.html#XYo', '/i/fxyt/XYo.png'],
      ['<https://susam.net/cfrs.html#F3|a label>', '/i/cfrs/F3.png'],
    ]) {
      assert.equal((await command(text)).picture, picture, text);
      assert.equal((await server.send(picture)).headers['x-error-kind'], undefined);
    }
  });

  test(`${command.name}: errors, W and help go to the sender alone`, async () => {
    for (const [text, wanted] of [['XY/', /divides 0 by zero[^]*XY\/\n {2}\^/], ['XYW', /W output[^]*\(0, 0\)/], ['', /such as `XY\^`/],
      [`ix # ${'long '.repeat(500)}`, /URL would be/]]) {
      const answer = await command(text);
      assert.equal(answer.picture, undefined);
      assert.match(answer.text, wanted);
    }
  });

  test(`${command.name}: a program too slow to check in time is answered all the same`, async () => {
    assert.match((await command('ix 1+(99999999999999)')).picture, /^\/i\/ix\/.*\.png$/);
  });
}

test('Slack: its entities are undone, and nothing echoed can ping or leave the fence', async () => {
  assert.equal((await slack('XY&amp;XY&lt;|')).picture, '/i/fxyt/XYaXYlo.png');
  const { text } = await slack('ix # <!channel> ``` <@U1> .');
  assert.match(text, /^```\n# &lt;!channel&gt; ''' &lt;@U1&gt; \.\n```\n<http[^<>]*>$/);
});

test('Slack: echoed code is marked verbatim, or a plain @here in it would ping', async () => {
  const request = signSlack(String(new URLSearchParams({ text: 'ix # @here @channel .' })));
  const { blocks } = (await server.send('/hooks/slack', request)).json;
  const echoes = blocks.filter((block) => JSON.stringify(block).includes('@here'));
  assert.deepEqual(echoes.map(({ text }) => [text.type, text.verbatim]), [['mrkdwn', true]]);
});

test('Discord: a ping, and a language option', async () => {
  assert.deepEqual((await server.send('/hooks/discord', signDiscord('{"type":1}'))).json, { type: 1 });
  assert.equal((await discord('FF', { name: 'lang', value: 'cfrs' })).picture, '/i/cfrs/F2.png');
});

test('wrong, stale, future, altered and missing signatures are refused', async () => {
  const otherKey = crypto.generateKeyPairSync('ed25519').privateKey;
  for (const [route, sign, body, wrong] of [['slack', signSlack, 'text=X', 'other'], ['discord', signDiscord, '{"type":1}', otherKey]]) {
    const good = sign(body, now() - 200);
    assert.equal((await server.send(`/hooks/${route}`, good)).status, 200);
    const [stamp, signature] = Object.keys(good.headers);
    for (const request of [
      sign(body, now(), wrong), sign(body, now() - 400), sign(body, now() + 400), { ...good, body: `${body} ` }, { body },
      { body, headers: { ...good.headers, [stamp]: now() } }, { body, headers: { ...good.headers, [signature]: 'v0=zz' } },
    ]) {
      assertError(await server.send(`/hooks/${route}`, request), 401, { kind: 'unauthorized' });
    }
  }
  assert.equal((await server.send('/hooks/slack', { body: 'ssl_check=1&text=X' })).text, '');
});

test('without secrets the hooks do not exist, and a bad key stops the start', async (t) => {
  const plain = await serverFor(t);
  assertError(await plain.send('/hooks/slack', signSlack('text=X', now(), '')), 404, { kind: 'not_found' });
  assertError(await plain.send('/hooks/discord', signDiscord('{"type":1}')), 404, { kind: 'not_found' });
  assert.match(fxytd(['serve'], { env: { FXYTD_DISCORD_PUBLIC_KEY: 'abc' } }).stderr, /64 hexadecimal/);
});
