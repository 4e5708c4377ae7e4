// Authors, descriptions, tags, versions and comments.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bearer, exported, exportLine, gallery, galleryFor, newGallery, sql } from '../support/gallery.js';
import { assertError, query, tempFolder } from '../support/server.js';

const unlimited = ['--rate-limit', '0'];
const titlesOn = (page, id) => [...(page.split(`id="${id}"`)[1] ?? '').split('</ul>')[0].matchAll(/card-title">([^<]*)/g)].map(([, title]) => title);

test('names that differ in case, width or invisible characters are one name', async (t) => {
  const server = await galleryFor(t);
  const { name, key } = await server.claim(' Straße Café ');
  assert.equal(name, 'Straße Café');
  for (const same of ['STRASSE CAFÉ', 'Ｓｔｒａßｅ\u3000Ｃａｆé', 'Stra\u200bße  Cafe\u0301', 'Straße\u00ad Café\u3164\u2800', '\u202eStraße\u00a0Café\ufe0f']) {
    assertError(await server.sendJson('/api/authors', { name: same }), 409, { kind: 'duplicate' });
  }
  await server.claim('Straße Cafe');
  for (const bad of ['', '\u200b', 'a\nb', 7, undefined]) assertError(await server.sendJson('/api/authors', { name: bad }), 400, { parameter: 'name' });
  assert.ok(!sql(server.folder, '.dump').includes(key.slice(4)), 'the key is stored hashed');
});

test('a key publishes, edits and deletes; without one the same name is unclaimed', async (t) => {
  const server = await galleryFor(t);
  const [first, second] = [await server.claim('First'), await server.claim('Second', 2)];
  const own = await first.publish({ title: 'Own', author: 'Second', code: 'X' });
  const fake = await server.publish({ title: 'Fake', author: 'First', code: 'Y' });
  assert.deepEqual([own.author, own.author_id, fake.author, fake.author_id], ['First', first.id, 'First', null]);
  assert.deepEqual(titlesOn((await server.send(`/a/${first.id}`)).text, 'listed'), ['Own']);
  assert.deepEqual(await server.titles({ author: 'first' }), ['Fake', 'Own']);
  assert.match((await server.send(`/d/${fake.id}`)).text, /First<\/bdi> <small>unclaimed/);
  assert.match((await server.send(`/d/${own.id}`)).text, new RegExp(`claimed" href="/a/${first.id}"`));
  assertError(await server.send('/a/nobody'), 404, { kind: 'not_found' });

  for (const [author, { id }] of [[second, own], [first, fake]]) assertError(await author.send(`/api/demos/${id}`, { title: 'No' }, 'PATCH'), 401, {});
  assert.equal((await server.edit(own, { author: 'Second' })).json.author, 'First');
  const { key } = (await first.send('/api/authors/me/key', {})).json;
  assertError(await first.send('/api/demos', { title: 'Old key', code: 'T' }), 401, { message: /replaced/ });
  assert.equal((await server.send('/api/authors/me', { headers: bearer(key) })).json.id, first.id);
  assert.equal((await server.send(`/api/demos/${own.id}`, { method: 'DELETE', headers: bearer(key) })).status, 204);
});

test('an edit token attaches a demo, once; an imported credit cannot be taken', async (t) => {
  const folder = tempFolder();
  gallery(folder, ['import', '-'], '{"name": "Theirs", "credit": "Credited", "code": "XY-C"}');
  const server = await galleryFor(t, [], folder);
  const [first, second, demo] = [await server.claim('First'), await server.claim('Second'), await server.publish({ code: 'X' })];
  const attach = (author, id, token) => author.send(`/api/demos/${id}/author`, { edit_token: token });
  for (const [id, token] of [[demo.id, 'wrong'], [demo.id], ['maze', ''], ['nothing', demo.edit_token]]) assertError(await attach(first, id, token), 401, {});
  assert.equal((await attach(first, demo.id, demo.edit_token)).json.author, 'First');
  assertError(await attach(second, demo.id, demo.edit_token), 403, {});

  for (const name of ['ＣＲＥＤＩＴＥＤ', 'fxytd']) assertError(await server.sendJson('/api/authors', { name }), 409, { message: /imported/ });
  const key = String(gallery(folder, ['claim', 'Credited']).stdout).trim();
  const { id } = (await server.send('/api/authors/me', { headers: bearer(key) })).json;
  assert.deepEqual(await server.titles({ author_id: id }), []);
});

test('attaching is an edit: it can cost a shelf or approval, and counts on the front page', async (t) => {
  const attach = async (author, demo) => (await author.send(`/api/demos/${demo.id}/author`, { edit_token: demo.edit_token })).json;
  for (const [mode, renamed] of [['open', ['public', false]], ['moderated', ['pending', true]]]) {
    const server = await galleryFor(t, ['--gallery', mode]);
    const author = await server.claim('First');
    for (const [name, code, wanted] of [['First', 'X', ['public', true]], ['Other', 'Y', renamed]]) {
      const demo = await server.publish({ author: name, code });
      for (const verdict of ['approve', 'feature']) await server.judge(demo.id, verdict);
      const { status, featured } = await attach(author, demo);
      assert.deepEqual([status, featured], wanted, `${mode} ${name}`);
    }
  }

  const server = await galleryFor(t, unlimited);
  const author = await server.claim('First');
  for (let n = 0; n < 6; n++) await attach(author, (await server.act(10 + n, '/api/demos', { title: `${n}`, code: `N${n}` })).json);
  assert.equal(titlesOn((await server.send('/gallery')).text, 'listed').filter((title) => /^\d$/.test(title)).join(''), '5432');
});

test('a demo keeps its description, tags, layout and earlier programs', async (t) => {
  const server = await galleryFor(t);
  const demo = await server.publish({ code: ' x y ^\n d', description: 'One\r\ntwo', tags: ['#Bit Art', 'ＸＯＲ', 'xor'] });
  assert.deepEqual([demo.code, demo.layout, demo.description, demo.tags], ['XY^D', ' x y ^\n d', 'One\ntwo', ['bit-art', 'xor']]);
  assert.ok((await server.send(`/d/${demo.id}`)).text.includes('\n x y ^\n d</textarea>'));
  for (const filter of [{ tag: 'XOR' }, { q: '#bit' }, { tag: 'xor', sort: 'hot' }, { tag: 'xor', q: 'title' }, { tag: 'xor', sort: 'random' }]) {
    assert.deepEqual(await server.titles(filter), ['A title'], query(filter));
  }
  assert.match((await server.send('/feed.xml?tag=xor')).text, /gallery: #xor<[^]*term="bit-art"[^]*One\ntwo/);

  const versions = async () => (await server.send(`/api/demos/${demo.id}/versions`)).json.versions.map(({ layout }) => layout);
  assert.deepEqual([(await server.edit(demo, { tags: 'a, b' })).json.layout, await versions(), await server.titles({ tag: 'xor' })], [demo.layout, [], []]);
  assert.equal((await server.edit(demo, { link: 'XYa' })).json.layout, 'XY&');
  await server.edit(demo, { code: 'X Y |' });
  assert.deepEqual(await versions(), ['XY&', demo.layout]);
  await server.send(`/api/demos/${demo.id}`, { method: 'DELETE', headers: bearer(demo.edit_token) });
  assert.doesNotMatch(sql(server.folder, '.dump'), /x y \^|One/);
  for (const code of ['', ' ']) assertError(await server.sendJson('/api/demos', { title: 'Empty', code }), 400, { parameter: 'code' });
});

test('comments are paged, and deleted only by their author', async (t) => {
  const server = await galleryFor(t);
  const [first, second] = [await server.claim('First'), await server.claim('Second', 2)];
  const { id } = await first.comment('maze', 'one');
  for (const text of ['two', 'three']) await second.comment('maze', text);
  const page = (await server.send('/api/demos/maze/comments?limit=2')).json;
  const rest = (await server.send(`/api/demos/maze/comments?cursor=${page.next}`)).json;
  assert.deepEqual([[...page.comments, ...rest.comments].map(({ text, author }) => `${author} ${text}`), rest.next], [['First one', 'Second two', 'Second three'], null]);
  assertError(await second.send(`/api/demos/maze/comments/${id}`, undefined, 'DELETE'), 401, {});
  assertError(await first.send(`/api/demos/tide/comments/${id}`, undefined, 'DELETE'), 404, {});
  assert.equal((await first.send(`/api/demos/maze/comments/${id}`, undefined, 'DELETE')).status, 204);
  assert.deepEqual([await server.texts('maze'), (await server.send('/api/demos/maze')).json.comments], [['two', 'three'], 2]);
  for (const text of ['', ' \n', '\u200b', 'a\x1b', 5]) assertError(await first.send('/api/demos/maze/comments', { text }), 400, { parameter: 'text' });
  assertError(await first.send('/api/demos/nothing/comments', { text: 'a' }), 404, {});
});

test('moderated, readonly and --comments off apply to comments', async (t) => {
  const server = await galleryFor(t, ['--gallery', 'moderated']);
  const author = await server.claim('First');
  const [comment, demo] = [await author.comment('maze', 'Waits'), await author.publish({ code: 'X' })];
  assert.deepEqual([comment.status, await server.texts('maze'), (await author.send('/api/demos/maze/comments')).json.comments.length], ['pending', [], 1]);
  assert.doesNotMatch((await server.send('/d/maze')).text, /Waits/);
  assert.deepEqual((await author.send('/api/authors/me')).json.pending.map(({ id, status }) => [id, status]), [[demo.id, 'pending']]);
  await author.send(`/api/demos/${demo.id}`, { code: 'Y' }, 'PATCH');
  for (const { id } of [comment, demo]) await server.judge(id, 'approve');
  assert.deepEqual(await server.texts('maze'), ['Waits']);
  assert.deepEqual((await server.send(`/api/demos/${demo.id}/versions`)).json.versions, [], 'what was never approved stays hidden');
  await server.stop();

  for (const [flags, shown] of [[['--gallery', 'readonly'], ['Waits']], [['--comments', 'off'], []]]) {
    const closed = await galleryFor(t, flags, server.folder);
    assertError(await closed.sendJson('/api/demos/maze/comments', { text: 'a' }, { headers: bearer(author.key) }), 403, { kind: 'forbidden' });
    assert.deepEqual([await closed.texts('maze'), /Waits/.test((await closed.send('/d/maze')).text)], [shown, shown.length > 0]);
    await closed.stop();
  }
});

test('hot weighs likes against age, and random is another page each time', async (t) => {
  const [now, day] = [Math.floor(Date.now() / 1000), 86400];
  const demo = (id, age, likes) => ({ id, title: id, author: 'Aged', code: `N${age}N${likes}`, created: now - age * day, liked_by: Array.from({ length: likes }, (_, n) => n).join(' ') });
  const server = await galleryFor(t, [], newGallery([demo('liked', 3, 5), demo('classic', 90, 200), demo('fresh', 0, 0), demo('stale', 9, 1)]));
  assert.deepEqual(await server.titles({ sort: 'hot', author: 'aged' }), ['liked', 'fresh', 'stale', 'classic']);
  const { demos, next } = (await server.send('/api/demos?sort=hot&author=aged&limit=3')).json;
  assert.deepEqual([demos.length, await server.titles({ sort: 'hot', author: 'aged', cursor: next })], [3, ['classic']]);

  const seen = new Set();
  for (let n = 0; n < 80; n++) seen.add((await server.send('/gallery/random?author=aged')).headers.location);
  assert.equal(seen.size, 4);
  assert.deepEqual((await server.titles({ sort: 'random', limit: 100 })).sort(), (await server.titles({ limit: 100 })).sort());
});

test('no one sender fills the front page, by address or by name', async (t) => {
  const server = await galleryFor(t, unlimited);
  const { key } = await server.claim('Roamer');
  for (let n = 0; n < 30; n++) {
    const { id } = (await server.act(7, '/api/demos', { title: `Advert ${n}`, code: `N${n}` })).json;
    await server.act(7, `/api/demos/${id}/like`);
    await server.sendJson('/api/demos', { title: `Roam ${n}`, code: `XN${n}` }, { headers: { 'X-Forwarded-For': `192.0.2.${100 + n}`, ...bearer(key) } });
  }
  const count = (titles, word) => titles.filter((title) => title.startsWith(word)).length;
  const front = titlesOn((await server.send('/gallery?utm_source=x')).text, 'listed');
  assert.deepEqual([front.length, front[0], count(front, 'Advert'), count(front, 'Roam')], [24, 'Roam 29', 4, 4]);
  assert.equal(count(await server.titles({ sort: 'hot' }), 'Advert'), 4);
  assert.equal(count(await server.titles({}), 'Advert'), 12, 'the API lists them all, as released');
});

test('one sender gets one place on the hot shelf, and three among the tags', async (t) => {
  const server = await galleryFor(t, unlimited);
  for (const [n, visitor] of [2, 3, 7, 7, 7, 7].entries()) {
    const tags = visitor === 7 ? [`buy${n}`, `cheap${n}`] : ['waves'];
    const { id } = (await server.act(visitor, '/api/demos', { title: `By ${visitor}`, code: `N${n}`, tags })).json;
    await server.act(7, `/api/demos/${id}/like`);
  }
  const { text } = await server.send('/gallery');
  assert.deepEqual(titlesOn(text, 'hot'), ['By 7', 'By 3', 'By 2']);
  assert.deepEqual([...new Set(text.match(/(?<=\?tag=)\w+/g))], ['waves', 'buy2', 'buy3', 'buy4']);
});

test('the front page has a sender\'s latest four of those that are on show', async (t) => {
  const server = await galleryFor(t, ['--gallery', 'moderated']);
  const front = async () => titlesOn((await server.send('/gallery')).text, 'listed').filter((title) => /^\d$/.test(title)).join('');
  const demos = [];
  for (let n = 0; n < 6; n++) demos.push(await server.publish({ title: `${n}`, code: `N${n}` }));
  await server.judge(demos[0].id, 'approve');
  assert.equal(await front(), '0');
  for (const { id } of demos) await server.judge(id, 'approve');
  assert.equal(await front(), '5432');
  await server.send(`/api/demos/${demos[4].id}`, { method: 'DELETE', headers: bearer(demos[4].edit_token) });
  assert.equal(await front(), '5321');
});

test('markup, quotes and direction marks stay text in pages, feeds and the terminal', async (t) => {
  const server = await galleryFor(t);
  const nasty = '<b>"\'&\u202e{{id}}';
  const author = await server.claim(nasty);
  const demo = await author.publish({ code: 'X\x1b N1<N9/N>"\'\u202e', description: `${nasty}\n</p>`, tags: [nasty] });
  const filter = await author.publish({ lang: 'ix', code: '# </textarea><b>"\n<r' });
  await author.send(`/api/demos/${filter.id}`, { code: '# </textarea><b>\n<g' }, 'PATCH');
  const comment = await author.comment(demo.id, `${nasty}\nstatus`);
  await server.act(1, `/api/demos/${demo.id}/comments/${comment.id}/report`, { reason: nasty });
  const tag = query({ tag: demo.tags[0] });
  for (const target of ['/gallery', `/gallery?${tag}`, `/a/${author.id}`, `/d/${demo.id}`, `/d/${filter.id}`, `/feed.xml?${tag}`, `/feed.xml?author_id=${author.id}`]) {
    const { text } = await server.send(target);
    assert.ok(text.includes('&lt;b&gt;&quot;&#39;&amp;{{id}}'), target);
    assert.ok(!['<b>', '\u202e', '\x1b'].some((raw) => text.includes(raw)), target);
  }
  await server.judge(comment.id, 'ban');
  for (const args of [['show', demo.id, comment.id], ['comments', 'removed'], ['summary']]) {
    const printed = String(gallery(server.folder, args).stdout);
    assert.ok(printed.includes('<b>"\'&{{id}}') && !/^status/m.test(printed), args[0]);
    assert.ok(!['\u202e', '\x1b'].some((raw) => printed.includes(raw)), args[0]);
  }
});

test('each limit of size, at its edge', async (t) => {
  const server = await galleryFor(t, unlimited);
  const author = await server.claim('界'.repeat(60));
  const demo = await author.publish({ code: 'X' });
  const edit = (changes) => server.edit(demo, changes);
  const tags = (count) => Array.from({ length: count }, (_, n) => `t${n}`);
  for (const [limit, parameter, send] of [
    [60, 'name', (n) => server.sendJson('/api/authors', { name: '名'.repeat(n) })],
    [4000, 'description', (n) => edit({ description: '界'.repeat(n) })],
    [40, 'tags', (n) => edit({ tags: ['界'.repeat(n)] })],
    [10, 'tags', (n) => edit({ tags: tags(n) })],
    [2000, 'text', (n) => author.send('/api/demos/maze/comments', { text: '界'.repeat(n) })],
    [500, 'items', (n) => server.asAdmin('/api/moderation', { verdict: 'remove', items: Array(n).fill({ id: 'nothing' }) })],
  ]) {
    assert.ok((await send(limit)).status < 300, parameter);
    assertError(await send(limit + 1), 400, { parameter, message: new RegExp(`\\b${limit}\\b`) });
  }
  for (const [size, kept] of [[16384, 16384], [16385, 1]]) assert.equal((await edit({ code: 'X'.padEnd(size) })).json.layout.length, kept);
  for (let n = 1; n <= 51; n++) await edit({ code: `N${n}` });
  const { versions } = (await server.send(`/api/demos/${demo.id}/versions`)).json;
  assert.deepEqual([versions.length, versions.at(-1).code], [50, 'N1']);

  gallery(server.folder, ['import', '-'], Array.from({ length: 999 }, (_, n) => JSON.stringify(
    { fxytd_comment: 2, id: `c${n}`, demo_id: 'tide', status: 'public', author: 'a', text: 'b', created: 1 })).join('\n'));
  await author.comment('tide', 'The last');
  assertError(await author.send('/api/demos/tide/comments', { text: 'One more' }), 413, { message: /1000/ });
});

test('each hourly limit, at its edge', async (t) => {
  const server = await galleryFor(t);
  const author = await server.claim('First', 2);
  for (let n = 0; n < 30; n++) await server.claim(`Name ${n}`);
  assertError(await server.act(1, '/api/authors', { name: 'One more' }), 429, { message: /30 names/ });
  for (let n = 0; n < 120; n++) await author.comment('maze', 'a');
  assertError(await author.send('/api/demos/maze/comments', { text: 'a' }), 429, { message: /120 comments/ });
});

test('an export carries everything, and its bans still hold', async (t) => {
  const server = await galleryFor(t);
  const author = await server.claim('First');
  const demo = await author.publish({ code: 'X Y', description: 'Why', tags: ['a'] });
  await author.send(`/api/demos/${demo.id}`, { code: 'Y X' }, 'PATCH');
  const comment = await author.comment('maze', 'On an example');
  await server.act(3, `/api/demos/maze/comments/${comment.id}/report`, { reason: 'Dull' });
  await server.judge(demo.id, 'feature');
  await server.judge((await server.act(9, '/api/demos', { title: 'Advert', code: 'N9' })).json.id, 'ban');

  const lines = exported(server.folder);
  const folder = tempFolder();
  for (const added of [/^[1-9]\d* imported, .* 0 bad/, /^0 imported, .* 0 bad/]) assert.match(String(gallery(folder, ['import', '-'], lines).stdout), added);
  assert.equal(exported(folder), lines);
  const copy = await galleryFor(t, [], folder);
  assert.equal((await copy.send('/api/authors/me', { headers: bearer(author.key) })).json.name, 'First');
  assert.deepEqual([await copy.titles({ sort: 'featured', tag: 'a' }), await copy.texts('maze')], [['A title'], ['On an example']]);
  assertError(await copy.act(9, '/api/demos', { title: 'More', code: 'N8' }), 403, {});

  // Into a gallery that has a key and an author of its own.
  const other = await galleryFor(t);
  const namesake = await other.claim('FIRST');
  await namesake.publish({ code: 'T' });
  assert.match(gallery(other.folder, ['import', '-'], `${lines}${exportLine({ fxytd_demo: 3 })}`).stderr, /line 1: .*another author[^]*newer release/);
  for (const version of ['2', 0]) assert.match(gallery(other.folder, ['import', '-'], exportLine({ fxytd_demo: version })).stderr, /fxytd_demo must be the format's version/);
  assert.equal((await other.send(`/api/demos/${demo.id}`)).json.author_id, null);
  assertError(await other.act(9, '/api/demos', { title: 'More', code: 'N8' }), 403, {});
});
