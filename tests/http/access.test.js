// Who may use each route: with no token, a wrong one or another demo's, and from another site.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ADMIN, bearer, galleryFor } from '../support/gallery.js';
import { assertError, serverFor, tempFolder } from '../support/server.js';

const EVIL = 'http://evil.example';
const program = { code: 'XY^' };
let published = 0;
const newDemo = () => ({ title: 'New', code: `N${++published}N256%` });

// `status` is what a stranger gets, and `granted` what the holder of `token` gets. An `open` route
// may be read by any site's page; one that `changes` the gallery refuses such pages altogether.
const routes = {
  'GET /render': { target: '/render?code=XY^', open: true },
  'POST /render': { body: () => program, open: true },
  'GET /i/{lang}/{file}': { target: '/i/fxyt/XYx.png', open: true },
  'GET /i/{lang}/{options}/{file}': { target: '/i/fxyt/size-16/XYx.png', open: true },
  'GET /run': { target: '/run?code=XY^', open: true },
  'POST /run': { body: () => program, open: true },
  'GET /trace': { target: '/trace?code=XY^&x=1&y=1', open: true },
  'GET /s/{lang}/{link}': { target: '/s/fxyt/XYx', open: true },
  'GET /e/{lang}/{link}': { target: '/e/fxyt/XYx', open: true },
  'GET /oembed': { target: '/oembed?url={url}/d/{id}', open: true },
  'GET /': { open: true },
  'GET /learn': { open: true },
  'GET /docs': { open: true },
  'GET /docs/{page}': { target: '/docs/api', open: true },
  'GET /docs/images/{file}': { target: '/docs/images/maze.png', open: true },
  'GET /static/{file}': { target: '/static/api.js', open: true },
  'GET /static/{version}/{file}': { target: '/static/0/api.js', open: true },
  'GET /api/languages': { open: true },
  'GET /openapi.json': { open: true },
  'GET /robots.txt': { open: true },
  'GET /gallery': { open: true },
  'GET /d/{id}': { open: true },
  'GET /d/{id}/embed': { open: true },
  'GET /d/{id}.{extension}': { target: '/d/{id}.png', open: true },
  'GET /feed.xml': { open: true },
  'GET /api/demos': { open: true },
  'POST /api/demos': { body: newDemo, status: 201, changes: true },
  'GET /api/demos/{id}': { open: true },
  'PATCH /api/demos/{id}': { body: () => ({ title: 'Changed' }), status: 401, token: 'author', granted: 200, changes: true },
  'DELETE /api/demos/{id}': { status: 401, token: 'author', granted: 204, changes: true },
  'POST /api/demos/{id}/like': { changes: true },
  'DELETE /api/demos/{id}/like': { changes: true },
  'POST /api/demos/{id}/report': { status: 204, changes: true },
  'GET /gallery/random': { status: 302, open: true },
  'GET /a/{id}': { target: '/a/{author}', open: true },
  'GET /account': { open: true },
  'GET /api/demos/{id}/versions': { open: true },
  'POST /api/demos/{id}/author': { body: ({ edit_token: token }) => ({ edit_token: token }), status: 401, token: 'key', granted: 200, changes: true },
  'GET /api/demos/{id}/comments': { open: true },
  'POST /api/demos/{id}/comments': { body: () => ({ text: 'a' }), status: 401, token: 'key', granted: 201, changes: true },
  'DELETE /api/demos/{id}/comments/{comment}': { status: 401, token: 'own key', granted: 204, changes: true },
  'POST /api/demos/{id}/comments/{comment}/report': { status: 204, changes: true },
  'POST /api/authors': { body: () => ({ name: `Name ${++published}` }), status: 201, changes: true },
  'GET /api/authors/me': { status: 401, token: 'key', granted: 200 },
  'POST /api/authors/me/key': { status: 401, token: 'key', granted: 200, changes: true },
  'GET /moderation': {},
  'POST /api/moderation': { body: ({ id }) => ({ verdict: 'ban', items: [{ id: `no-${id}` }] }), status: 401, token: 'admin', granted: 200, changes: true },
  'GET /api/moderation/comments': { status: 401, token: 'admin', granted: 200 },
  'GET /api/moderation/summary': { status: 401, token: 'admin', granted: 200 },
  'POST /api/moderation/actions/{action}/undo': { target: '/api/moderation/actions/1/undo', status: 401, token: 'admin', granted: 200, changes: true },
  'GET /api/moderation': { status: 401, token: 'admin', granted: 200 },
  'POST /api/moderation/{id}/{verdict}': { target: '/api/moderation/{id}/remove', status: 401, token: 'admin', granted: 204, changes: true },
  'GET /metrics': { open: true },
  'GET /healthz': { open: true },
  'POST /hooks/slack': { body: () => ({}), status: 401 },
  'POST /hooks/mattermost': { body: () => ({}), status: 401 },
  'POST /hooks/discord': { body: () => ({ type: 1 }), status: 401 },
};

test('every route, for each kind of caller', async (t) => {
  const env = { FXYTD_SLACK_SIGNING_SECRET: 'secret', FXYTD_MATTERMOST_TOKEN: 'token', FXYTD_DISCORD_PUBLIC_KEY: 'ab'.repeat(32) };
  const server = await galleryFor(t, ['--rate-limit', '0'], tempFolder(), { env });
  const documented = Object.entries((await server.send('/openapi.json')).json.paths)
    .flatMap(([pattern, methods]) => Object.keys(methods).map((method) => `${method.toUpperCase()} ${pattern}`));
  assert.deepEqual(documented.sort(), Object.keys(routes).sort(), 'each route has a row');
  const [another, anotherAuthor] = [await server.publish(newDemo()), await server.claim('Another')];
  await server.judge('tide', 'feature');

  for (const [visitor, [name, route]] of Object.entries(routes).entries()) {
    await t.test(name, async () => {
      const { status = 200, open = false, changes = false } = route;
      const [method, pattern] = name.split(' ');
      const demo = await server.publish(newDemo());
      const author = await server.claim(name);
      const comment = await author.comment(demo.id, 'a');
      const target = (route.target ?? pattern).replace('{id}', demo.id).replace('{url}', server.url)
        .replace('{author}', author.id).replace('{comment}', comment.id);
      const ask = (headers) => server.sendJson(target, route.body?.(demo), { method, headers: { 'X-Forwarded-For': `192.0.2.${visitor}`, ...headers } });
      const rightful = bearer({ 'author': demo.edit_token, 'key': author.key, 'own key': author.key }[route.token] ?? ADMIN);

      const strangers = { 'none': {}, 'wrong': bearer('wrong'), 'another demo\'s': bearer(another.edit_token) };
      if (route.token !== 'author') strangers['the demo\'s'] = bearer(demo.edit_token);
      if (route.token !== 'key') strangers['another author\'s'] = bearer(anotherAuthor.key);
      for (const [token, headers] of Object.entries(strangers)) assert.equal((await ask(headers)).status, status, `token: ${token}`);

      const foreign = await ask({ Origin: EVIL });
      assert.deepEqual([foreign.status, foreign.headers['access-control-allow-origin']], [changes ? 403 : status, open ? '*' : undefined]);
      assert.equal(foreign.headers['access-control-allow-credentials'], undefined);
      if (changes) assertError(await ask({ Origin: EVIL, ...rightful }), 403, { kind: 'forbidden' });

      const { headers } = await server.send(target, { method: 'OPTIONS', headers: { 'Origin': EVIL, 'Access-Control-Request-Method': method } });
      const allowed = headers['access-control-allow-origin'] === '*' && headers['access-control-allow-methods'].split(', ').includes(method);
      assert.equal(allowed, open, 'the preflight');
      assert.doesNotMatch(headers['access-control-allow-headers'] ?? '', changes ? /\*|authorization|content-type/i : /\*|authorization/i);

      assert.equal((await server.send(`/api/demos/${demo.id}`)).json.version, demo.version, 'no stranger changed the demo');
      const own = await ask({ Origin: server.url, ...rightful });
      assert.equal(own.status, route.granted ?? status);
    });
  }
});

test('a change is from our own page if its Origin is the Host or the public URL\'s', async (t) => {
  const [bare, known] = [await galleryFor(t), await galleryFor(t, ['--public-url', 'https://Pictures.example:443/fxyt'])];
  for (const [server, headers, status] of [
    [bare, { Host: 'a.example', Origin: 'http://a.example' }, 200],
    [bare, { Host: 'a.example', Origin: 'https://a.example' }, 200],
    [bare, { Host: 'A.example:443', Origin: 'https://a.example' }, 200],
    [bare, { Host: '[::1]:81', Origin: 'http://[::1]:81' }, 200],
    [bare, { 'Origin': 'https://a.example', 'Sec-Fetch-Site': 'same-origin' }, 200],
    [bare, { 'Host': 'a.example', 'Origin': 'https://b.a.example', 'Sec-Fetch-Site': 'same-site' }, 403],
    [bare, { Host: 'a.example', Origin: 'http://a.example:81' }, 403],
    [bare, { Host: 'a.example', Origin: 'http://a.example.evil.example' }, 403],
    [bare, { Origin: 'null' }, 403],
    [bare, { Host: 'null', Origin: 'null' }, 403],
    [bare, { Origin: 'http://' }, 403],
    [bare, { 'Sec-Fetch-Site': 'cross-site' }, 403],
    [known, { Origin: 'https://pictures.example' }, 200],
    [known, { Origin: known.url }, 200],
    [known, { Origin: 'http://pictures.example' }, 403],
    [known, { Origin: 'https://pictures.example:8443' }, 403],
  ]) {
    assert.equal((await server.send('/api/demos/tide/like', { method: 'POST', headers })).status, status, JSON.stringify(headers));
  }
});

test('a body for the gallery has at most 256 KiB', async (t) => {
  const server = await galleryFor(t);
  const padded = (size) => JSON.stringify(newDemo()).padEnd(size);
  assert.equal((await server.send('/api/demos', { body: padded(256 << 10) })).status, 201);
  for (const [name, { target, changes }] of Object.entries(routes)) {
    if (!changes) continue;
    const [method, pattern] = name.split(' ');
    const body = padded((256 << 10) + 1);
    const reply = await server.send((target ?? pattern).replace('{id}', 'tide'), { method, body, headers: { ...bearer(ADMIN), 'Content-Length': body.length } });
    assertError(reply, 413, { kind: 'too_large', message: /262144/ });
  }
});

test('after 30 wrong tokens the admin\'s looks like another wrong one, and an author\'s still works', async (t) => {
  const server = await galleryFor(t, ['--gallery', 'moderated', '--rate-limit', '0']);
  const demo = await server.publish(newDemo());
  const ask = (visitor, [method, target], token) => server.sendJson(target, method === 'POST' || method === 'PATCH' ? newDemo() : undefined,
    { method, headers: { 'X-Forwarded-For': `192.0.2.${visitor}`, ...bearer(token) } });
  const [read, edit, queue] = [['GET', `/api/demos/${demo.id}`], ['PATCH', `/api/demos/${demo.id}`], ['GET', '/api/moderation']];
  const revealing = [read, edit, queue, ['DELETE', '/api/demos/tide'], ['GET', '/api/demos/nothing'], ['POST', '/api/moderation/tide/remove']];
  const [publish, ...open] = [['POST', '/api/demos'], ['POST', '/api/demos/tide/like'], ['POST', '/api/demos/tide/report'], ['GET', '/api/demos/tide']];
  for (const [visitor, route] of [...revealing, publish, ...open].entries()) {
    const guesses = await Promise.all(Array.from({ length: 30 }, (_, n) => ask(visitor, route, `guess-${n}`)));
    assert.ok(guesses.every(({ status }) => status !== 429), route.join(' '));
    for (const each of revealing) {
      const [wrong, right] = [await ask(visitor, each, 'wrong'), await ask(visitor, each, ADMIN)];
      assertError(wrong, 429, { kind: 'rate_limited', message: /30 wrong tokens/ });
      assert.deepEqual([right.status, right.text], [429, wrong.text]);
      assert.ok(right.headers['retry-after'] > 0);
    }
    for (const each of open) assert.ok((await ask(visitor, each, 'a gateway\'s token')).status < 300, 'what needs no token still works');
    assert.equal((await ask(visitor, publish, ADMIN)).json.status, 'pending', 'the admin is anonymous');
    for (const each of [read, edit]) {
      assert.equal((await ask(visitor, each, demo.edit_token)).status, 200);
    }
    assert.equal((await ask(visitor, queue, 'wrong')).status, 429, 'an author\'s token buys no guesses');
  }
  for (let n = 0; n < 40; n++) {
    assert.deepEqual([(await ask(100, read, demo.edit_token)).status, (await ask(100, queue, ADMIN)).status], [200, 200], 'right tokens cost nothing');
  }
});

test('a read-only gallery limits wrong tokens too', async (t) => {
  const server = await serverFor(t, ['--gallery', 'readonly'], { env: { FXYTD_ADMIN_TOKEN: ADMIN } });
  const like = async (token) => (await server.send('/api/demos/tide/like', { method: 'POST', headers: bearer(token) })).status;
  assert.equal(await like(ADMIN), 200);
  for (let n = 0; n < 30; n++) assert.equal(await like('wrong'), 403);
  assert.deepEqual([await like('wrong'), await like(ADMIN)], [429, 429]);
});
