// The gallery's API and pages.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assemble } from '../support/floater.js';
import { ADMIN, bearer, exported, exportLine, gallery, galleryFor } from '../support/gallery.js';
import { assertError, query, serverFor } from '../support/server.js';

test('publish, read, change and delete', async (t) => {
  const server = await galleryFor(t);
  const { id, edit_token: token } = await server.publish({ title: ' First ', author: 'A', code: 'x t ^', frames: '0-9' });
  const path = `/api/demos/${id}`;
  const change = (value, as = token) => server.sendJson(path, value, { method: 'PATCH', headers: bearer(as) });
  const { json } = await server.send(path);
  assert.deepEqual([json.title, json.code, json.size, json.params, json.edit_token], ['First', 'XT^', 3, { frames: '0-9' }, undefined]);

  assertError(await change({ title: 'Stolen' }, 'wrong'), 401, { kind: 'unauthorized' });
  assertError(await server.send(path, { method: 'DELETE' }), 401, { kind: 'unauthorized' });
  assertError(await change({ code: 'XY/' }), 422, { kind: 'division_by_zero' });
  assertError(await change({ code: 'XYXY^' }), 409, { kind: 'duplicate' });
  const changed = (await change({ code: 'YT^' })).json;
  assert.deepEqual([changed.id, changed.title, changed.author, changed.code, changed.params], [id, 'First', 'A', 'YT^', { frames: '0-9' }]);
  assert.deepEqual((await change({ title: 'Second', params: {} })).json.params, {});
  assert.deepEqual([await server.titles({ q: 'second' }), await server.titles({ q: 'first', author: 'a' })], [['Second'], []]);

  assert.equal((await server.send(path, { method: 'DELETE', headers: bearer(token) })).status, 204);
  assertError(await change({ title: 'Back' }), 404, { kind: 'not_found' });
  assert.notEqual((await server.publish({ code: 'YT^' })).id, id);
});

test('a demo must draw, and a duplicate leads to the first without its token', async (t) => {
  const server = await galleryFor(t);
  assertError(await server.sendJson('/api/demos', { title: 'a', code: 'TN200=[W]', on_error: 'soft', max_bytes: 500 }), 422, { kind: 'halt' });
  const { id } = await server.publish({ code: 'XY&' });
  const { status, json } = await server.sendJson('/api/demos', { title: 'Again', link: 'XYa', scale: 3 });
  assert.deepEqual([status, json.id, json.duplicate, json.edit_token], [200, id, true, undefined]);
});

test('a demo keeps its parameters and its picture', async (t) => {
  const server = await galleryFor(t);
  const code = assemble('input 20 1 plot').toString('base64url');
  for (const demo of [{ lang: 'floater', code, params: { input: '& é' } }, { lang: 'ix', code: 'rand8 >+r\n', params: { seed: 5, u: -3, source: 'XYx' } }]) {
    const { urls } = await server.publish(demo);
    assert.deepEqual((await server.send(urls.png.slice(server.url.length))).bytes, (await server.sendJson('/render', { ...demo, ...demo.params, effort: 'small' })).bytes);
  }
});

test('labels have limits, and what is not text is refused whole', async (t) => {
  const server = await galleryFor(t);
  await server.publish({ title: '😀'.repeat(100), author: 'é'.repeat(60), code: 'X' });
  for (const [labels, parameter] of [[{ title: 'a'.repeat(101) }, 'title'], [{ title: ' ' }, 'title'], [{ title: 5 }, 'title'], [{ title: 'a\nb' }, 'title'],
    [{ title: 'a\u009bb' }, 'title'], [{ title: 'a', author: 'a'.repeat(61) }, 'author'], [{ title: 'a\0b' }, 'body'], [{ title: '\ud800' }, 'body']]) {
    assertError(await server.sendJson('/api/demos', { code: 'Y', ...labels }), 400, { parameter });
  }
  assertError(await server.send('/api/demos', { body: Buffer.from('{"code":"Y","title":"\xe9"}', 'latin1') }), 400, { message: /UTF-8/ });
  for (const bad of ['q=%FF', 'q=a%00', 'cursor=x', 'limit=101', 'sort=best', 'lang=logo']) {
    assertError(await server.send(`/api/demos?${bad}`), 400, { parameter: bad.split('=')[0] });
  }
});

test('a title stays text in pages, the feed, oEmbed and search', async (t) => {
  const server = await galleryFor(t);
  const title = '<b>"東京タワー" & ПРИВЕТ\' OR 1=1 {{id}} %_\uffff';
  const { id } = await server.publish({ title, author: '</bdi><script>', code: 'X' });
  for (const page of [`/d/${id}`, '/gallery', `/gallery?${query({ q: title })}`, '/feed.xml']) {
    const { text } = await server.send(page);
    assert.ok(text.includes('&lt;b&gt;&quot;東京タワー&quot; &amp; ПРИВЕТ&#39; OR 1=1 {{id}} %_\ufffd'), page);
    assert.doesNotMatch(text, /<b>|<script>|\uffff/);
  }
  assert.equal((await server.send(`/oembed?url=${server.url}/d/${id}`)).json.title, title);
  for (const q of ['京', '東京', 'タワー" привет', '%_', '\' or', 'SCRIPT']) assert.deepEqual(await server.titles({ q }), [title], q);
  for (const q of ['京東', '*', 'NEAR(', 'a%z']) assert.deepEqual(await server.titles({ q }), [], q);
});

test('filters, orders and cursors', async (t) => {
  const server = await galleryFor(t);
  const ids = [];
  for (const code of ['XY', 'X', 'XYX', 'Y', 'YX']) ids.push((await server.publish({ title: `kit ${code}`, author: 'Ann', code })).id);
  await server.publish({ title: 'kit F', author: 'Bo', lang: 'cfrs', code: 'F' });
  for (const [visitor, index] of [[1, 2], [2, 2], [1, 0]]) await server.act(visitor, `/api/demos/${ids[index]}/like`);
  for (const [sort, wanted] of Object.entries({ newest: 'YX Y XYX X XY', liked: 'XYX XY YX Y X', shortest: 'X Y XY YX XYX' })) {
    for (const filter of [{ author: 'ann' }, { q: 'kit', lang: 'fxyt' }]) {
      const codes = [];
      for (let cursor = ''; cursor !== null;) {
        const { json } = await server.send(`/api/demos?${query({ ...filter, sort, cursor, limit: 2 })}`);
        codes.push(...json.demos.map(({ code }) => code));
        cursor = json.next;
      }
      assert.equal(codes.join(' '), wanted);
    }
  }
  const first = (await server.send('/gallery?author=Ann&limit=3')).text;
  assert.match((await server.send(/rel="next" href="([^"]+)/.exec(first)[1].replaceAll('&amp;', '&'))).text, />kit X<[^]*>kit XY</);
});

test('one like for each visitor, and none from another site', async (t) => {
  const server = await galleryFor(t);
  const like = async (visitor, method) => (await server.act(visitor, '/api/demos/plasma/like', undefined, method)).json.likes;
  assert.deepEqual([await like(1), await like(1), await like(2), await like(3, 'DELETE'), await like(1, 'DELETE')], [1, 1, 2, 2, 1]);
  assertError(await server.send('/api/demos/plasma/like', { method: 'POST', headers: { 'Sec-Fetch-Site': 'cross-site' } }), 403, { kind: 'forbidden' });
});

test('posting, liking and reporting are limited for each visitor', async (t) => {
  const server = await galleryFor(t);
  for (const [target, limit, body] of [['/api/demos', 60, (n) => ({ title: 'a', code: `N${n}` })], ['/api/demos/tide/report', 30, () => ({})]]) {
    for (let n = 0; n < limit; n++) assert.ok((await server.act(1, target, body(n))).status < 300);
    const refused = await server.act(1, target, body(limit));
    assertError(refused, 429, { kind: 'rate_limited', message: new RegExp(` ${limit} `) });
    assert.ok(refused.headers['retry-after'] > 0 && (await server.act(2, target, body(limit))).status < 300);
  }
  const likes = await Promise.all(Array.from({ length: 330 }, () => server.act(1, '/api/demos/tide/like')));
  assert.deepEqual([...new Set(likes.map(({ status }) => status))].sort(), [200, 429]);
});

async function assertHidden(server, { id, title }, ...morePages) {
  for (const page of [`/d/${id}`, `/api/demos/${id}`, `/oembed?url=${server.url}/d/${id}`]) assertError(await server.send(page), 404, {});
  assertError(await server.act(1, `/api/demos/${id}/like`), 404, {});
  for (const page of ['/gallery', '/feed.xml', '/api/demos', `/api/demos?q=${title}`, ...morePages]) {
    assert.doesNotMatch((await server.send(page)).text, new RegExp(`${id}|${title}`), page);
  }
}

test('a pending or removed demo shows nowhere, not even in a lineage', async (t) => {
  const server = await galleryFor(t, ['--gallery', 'moderated']);
  const demo = await server.publish({ title: 'Unseen', code: 'XY|', parent: 'plasma' });
  const queue = async (status) => (await server.send(`/api/moderation?status=${status}`, { headers: bearer(ADMIN) })).json.demos;
  await assertHidden(server, demo, '/d/plasma');
  assertError(await server.sendJson('/api/demos', { title: 'a', code: 'XY|' }), 409, { kind: 'duplicate' });
  assert.equal((await server.send(`/api/demos/${demo.id}`, { headers: bearer(demo.edit_token) })).json.status, 'pending');
  assert.deepEqual((await queue('pending')).map(({ id }) => id), [demo.id]);

  await server.judge(demo.id, 'approve');
  const child = await server.publish({ title: 'Child', code: 'XY|D', parent: demo.id });
  await server.judge(child.id, 'approve');
  assert.match((await server.send(`/d/${demo.id}`)).text, /A remix of[^]*Plasma[^]*Remixes[^]*Child/);
  await server.act(1, `/api/demos/${demo.id}/report`, { reason: 'Rude' });
  assert.deepEqual((await queue('reported')).map(({ reports }) => reports), [[{ reason: 'Rude' }]]);

  const edit = () => server.sendJson(`/api/demos/${demo.id}`, { author: 'x' }, { method: 'PATCH', headers: bearer(demo.edit_token) });
  assert.equal((await edit()).json.status, 'pending');
  await server.judge(demo.id, 'remove');
  await assertHidden(server, demo, '/d/plasma', `/d/${child.id}`, `/api/demos/${child.id}`);
  assertError(await edit(), 404, {});
  assert.deepEqual(await queue('reported'), []);
});

test('moderation needs the token, and without one set does not exist', async (t) => {
  const [server, closed] = [await galleryFor(t), await serverFor(t, ['--gallery', 'readonly'])];
  for (const headers of [{}, bearer(''), bearer(ADMIN.slice(1)), bearer(`${ADMIN}x`)]) {
    assertError(await server.send('/api/moderation/tide/remove', { method: 'POST', headers }), 401, {});
    assertError(await closed.send('/api/moderation', { headers }), 404, {});
  }
  assertError(await closed.send('/moderation'), 404, {});
  assertError(await server.send('/api/demos/tide', { method: 'DELETE', headers: bearer('') }), 401, {});
  assertError(await closed.sendJson('/api/demos', { title: 'a', code: 'X' }), 403, { message: /read-only/ });
  assert.equal((await closed.send('/d/tide')).status, 200);
});

test('each edit makes a new version, and a verdict on an older one is refused', async (t) => {
  const server = await galleryFor(t, ['--gallery', 'moderated']);
  const demo = await server.publish({ title: 'A', code: 'XY|' });
  const versions = [demo.version];
  for (const changes of [{ title: 'B' }, { title: 'A' }, { title: 'A' }, { code: 'XY&' }]) versions.push((await server.edit(demo, changes)).json.version);
  assert.equal(new Set(versions).size, 5);
  const version = versions.pop();
  for (const stale of [...versions, 7, '']) {
    for (const verdict of ['approve', 'remove']) {
      const reply = await server.judge(demo.id, verdict, { version: stale });
      assertError(reply, 409, { kind: 'stale_version' });
      assert.deepEqual([reply.json.demo.code, reply.json.demo.version, reply.json.demo.status], ['XY&', version, 'pending']);
    }
  }
  assert.equal((await server.judge(demo.id, 'approve', { version })).status, 204);
  await server.act(1, `/api/demos/${demo.id}/like`);
  assert.equal((await server.send(`/api/demos/${demo.id}`)).json.version, version, 'a verdict or a like is no edit');
  assert.equal((await server.judge(demo.id, 'remove', {})).status, 204);
});

test('a removed program does not come back with other timing or another scale', async (t) => {
  const server = await galleryFor(t);
  const [removed, sibling, other] = [await server.publish({ code: 'XT|', frames: '0-9' }), await server.publish({ code: 'XT|', frames: '0-5' }), await server.publish({ code: 'X' })];
  await server.judge(removed.id, 'remove');
  for (const params of [{}, { loop: 2 }, { frames: '0-8' }, { step: 2 }, { interval: 50 }, { t: 3 }, { t: 'poster' }, { frames: '0-9', scale: 2, loop: 1 }]) {
    const again = { title: 'Again', code: 'XT|', params };
    assertError(await server.sendJson('/api/demos', again), 409, { kind: 'duplicate' });
    assertError(await server.edit(other, again), 409, { kind: 'duplicate' });
    assert.equal(String(gallery(server.folder, ['import', '-'], JSON.stringify(again)).stdout), '0 imported, 1 already there, 0 bad\n');
  }
  assert.equal((await server.edit(sibling, { title: 'Renamed' })).status, 200);
  await server.publish({ code: 'YT|', frames: '0-9' });

  const filter = (source, scale) => ({ title: 'Filter', lang: 'ix', code: 'rand8 >+r', params: { source, scale } });
  await server.judge((await server.publish(filter('XYx', 1))).id, 'remove');
  assertError(await server.sendJson('/api/demos', filter('XYx', 2)), 409, {});
  await server.publish(filter('XYa', 1));
});

test('an author is matched whole, in any case and any script', async (t) => {
  const server = await galleryFor(t);
  const many = Array.from({ length: 400 }, (_, n) => exportLine({ id: `n${n}`, title: `many ${n}`, author: 'ЮЛЯ', code: `N${n}P` }));
  gallery(server.folder, ['import', '-'], many.join('\n'));
  await server.publish({ title: 'one', author: 'Émile', code: 'XX' });
  await server.publish({ title: 'two', author: 'ÉMILE', code: 'X' });
  await server.publish({ title: 'émile юля', author: 'Émile Zola', code: 'Y' });
  for (const sort of ['newest', 'liked', 'shortest']) {
    for (const filter of [{}, { lang: 'fxyt' }, { q: 'o' }]) assert.deepEqual(await server.titles({ author: 'émile', sort, ...filter }), ['two', 'one']);
    assert.deepEqual(await server.titles({ author: 'юля', sort, limit: 1 }), [sort === 'shortest' ? 'many 0' : 'many 399']);
  }
});

test('a filtered feed has an id and an address of its own', async (t) => {
  const server = await galleryFor(t);
  for (const [asked, own] of [['', ''], ['?sort=newest&utm=1', ''], ['?lang=cfrs', '?lang=cfrs'], ['?sort=liked&author=%C3%A9%26', '?author=%C3%A9%26&amp;sort=liked']]) {
    const { text } = await server.send(`/feed.xml${asked}`);
    assert.deepEqual([/<id>(.*?)</.exec(text)[1], /rel="self" href="(.*?)"/.exec(text)[1]], Array(2).fill(`${server.url}/feed.xml${own}`));
  }
});

test('an edit that gives no code never undoes one that does', async (t) => {
  const server = await galleryFor(t);
  const { id, edit_token: token } = await server.publish({ title: 'a', code: 'XY*T+N251%' });
  const change = (value) => server.sendJson(`/api/demos/${id}`, value, { method: 'PATCH', headers: bearer(token) });
  const [slow, quick] = await Promise.all([change({ params: { scale: 4 } }), change({ code: 'YY*N7%' })]);
  const { code } = (await server.send(`/api/demos/${id}`)).json;
  assert.equal(code, quick.status === 200 ? 'YY*N7%' : 'XY*T+N251%');
  for (const reply of [slow, quick]) if (reply.status !== 200) assertError(reply, 409, { kind: 'stale_version' });
});

test('a label is one line, by Unicode too', async (t) => {
  const server = await galleryFor(t);
  for (const mark of ['\n', '\u0085', '\u2028', '\u2029']) {
    assertError(await server.sendJson('/api/demos', { title: `a${mark}b`, code: 'Y' }), 400, { message: /one line/ });
  }
});

test('a label must show, and cannot reorder what is around it', async (t) => {
  const server = await galleryFor(t);
  for (const blank of ['\u200b', '\u202e', '\u00a0\u3000', '\u3164', '\u2800', '\ufeff \u200d\ufe0f', '\u{e0041}']) {
    for (const parameter of ['title', 'author']) {
      const demo = { title: 'a', code: 'Y', [parameter]: blank };
      assertError(await server.sendJson('/api/demos', demo), 400, { parameter, message: /invisible/ });
      assert.match(gallery(server.folder, ['import', '-'], JSON.stringify(demo)).stderr, /line 1: .*invisible/);
    }
  }
  const demo = await server.publish({ title: 'a\u202egnp.exe', author: '\u2067b\u2069', code: 'X' });
  assert.deepEqual([demo.title, demo.author], ['agnp.exe', 'b']);
  for (const title of ['👩\u200d👩\u200d👧', '❤\ufe0f', 'می\u200cخواهم', 'שלום!\u200f']) assert.equal((await server.edit(demo, { title })).json.title, title);
});

test('labels that were stored with such characters are kept, and shown harmlessly', async (t) => {
  const server = await galleryFor(t);
  const old = [{ id: 'blank', title: '\u200b', author: '', code: 'X' }, { id: 'turned', title: 'a\u202eb', author: 'c\u202ed', code: 'Y' }];
  assert.equal(gallery(server.folder, ['import', '-'], old.map(exportLine).join('\n')).status, 0);
  for (const { title, author } of old) assert.ok(exported(server.folder).includes(`"title":"${title}","author":"${author}"`));
  for (const page of ['/d/turned', '/gallery', '/feed.xml', `/oembed?url=${server.url}/d/turned`]) {
    const { status, text } = await server.send(page);
    assert.deepEqual([status, text.includes('\u202e')], [200, false], page);
  }
  assert.match(String(gallery(server.folder, ['list']).stdout), /\ta<U\+202E>b\tc<U\+202E>d\n.*\t<U\+200B>\t\n/);
});
