// Bans, the front shelf, bulk verdicts and undo, by the API and on the command line.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bearer, exported, gallery, galleryFor, sql } from '../support/gallery.js';
import { assertError } from '../support/server.js';

const DAY_S = 86400;

/** The two ways to moderate must come to the same. */
const moderators = {
  'the API': (server) => ({
    async judge(verdict, ...ids) {
      assert.deepEqual((await server.asAdmin('/api/moderation', { verdict, items: ids.map((id) => ({ id })) })).json.refused, []);
    },
    async undo() {
      const [{ action }] = (await server.asAdmin('/api/moderation/summary')).json.actions;
      return (await server.asAdmin(`/api/moderation/actions/${action}/undo`, {})).json.changes;
    },
  }),
  'the command line': ({ folder }) => ({
    judge: (...args) => assert.equal(gallery(folder, args).status, 0),
    undo: () => parseInt(gallery(folder, ['undo']).stdout),
  }),
};

for (const [way, moderatorOf] of Object.entries(moderators)) {
  test(`by ${way}: a ban removes what a sender posted and refuses more, until it is undone`, async (t) => {
    const server = await galleryFor(t);
    const { judge, undo } = moderatorOf(server);
    const [spammer, bystander] = [await server.claim('Spammer', 7), await server.claim('Bystander', 8)];
    const elsewhere = (target, value) => server.sendJson(target, value, { headers: { 'X-Forwarded-For': '192.0.2.99', ...bearer(spammer.key) } });
    const advert = await spammer.publish({ title: 'Advert', code: 'N1' });
    await server.act(7, '/api/demos', { title: 'Advert', code: 'N2' });
    await elsewhere('/api/demos', { title: 'Advert', code: 'N3' });
    await spammer.comment('maze', 'Buy');
    await bystander.comment('maze', 'Fine');
    await bystander.publish({ title: 'Not an advert', code: 'N4' });
    await server.act(8, `/api/demos/${advert.id}/report`, { reason: 'Spam' });
    const before = exported(server.folder);

    await judge('ban', advert.id);
    assert.deepEqual([await server.titles({ q: 'advert' }), await server.texts('maze')], [['Not an advert'], ['Fine']]);
    for (const reply of [
      await server.act(7, '/api/demos', { title: 'More', code: 'N5' }), await server.act(7, '/api/authors', { name: 'Other' }),
      await server.act(7, '/api/demos/maze/like'), await elsewhere('/api/demos/maze/comments', { text: 'Buy' }),
    ]) assertError(reply, 403, { message: /banned/ });
    assert.deepEqual([(await server.send(`/a/${spammer.id}`)).status, (await spammer.send(`/api/demos/${advert.id}`)).json.status], [404, 'removed']);
    assert.equal(await undo(), 4);
    assert.equal(exported(server.folder), before);

    await judge('ban', advert.id);
    await judge('unban', advert.id);
    assert.equal(await undo(), 1);
    assert.deepEqual([await server.titles({ q: 'advert' }), (await server.act(7, '/api/demos/maze/like')).status], [['Not an advert'], 403]);
    await judge('unban', advert.id);
    await spammer.comment('maze', 'Sorry');
    assertError(await spammer.send(`/api/demos/${advert.id}`, { title: 'Back' }, 'PATCH'), 403, { message: /removed/ });
  });

  test(`by ${way}: several are featured or removed at once, and undo spares what has changed since`, async (t) => {
    const server = await galleryFor(t);
    const { judge, undo } = moderatorOf(server);
    await judge('feature', 'tide', 'maze', 'rain');
    await judge('unfeature', 'maze');
    assert.deepEqual(await server.titles({ sort: 'featured' }), ['Rain', 'Tide']);
    assert.match((await server.send('/gallery')).text, /id="featured"[^]*?Rain[^]*?Tide[^]*id="listed"/);
    assert.equal(await undo(), 1);
    assert.deepEqual(await server.titles({ sort: 'featured' }), ['Rain', 'Maze', 'Tide']);

    const demo = await server.publish({ title: 'Mine', code: 'X' });
    await judge('remove', 'tide', demo.id);
    await server.asAdmin(`/api/demos/${demo.id}`, { title: 'Changed' }, 'PATCH');
    assert.equal(await undo(), 1);
    assert.deepEqual([(await server.send('/d/tide')).status, (await server.send(`/d/${demo.id}`)).status], [200, 404]);
  });
}

test('a moderator reaches every demo and comment, with counts and reasons', async (t) => {
  const server = await galleryFor(t);
  const author = await server.claim('First');
  const [demo, comment] = [await author.publish({ code: 'X' }), await author.comment('maze', 'Rude')];
  await author.comment('tide', 'Kind');
  for (const visitor of [2, 2, 3]) await server.act(visitor, `/api/demos/maze/comments/${comment.id}/report`, { reason: `By ${visitor}` });
  const queue = async (status) => (await server.asAdmin(`/api/moderation/comments?status=${status}`)).json.comments;
  assert.deepEqual((await queue('public')).map(({ text, demo_title: title, reports }) => [text, title, reports.length]), [['Kind', 'Tide', 0], ['Rude', 'Maze', 2]]);
  assert.equal((await queue('reported')).length, 1);
  assert.deepEqual((await server.asAdmin('/api/moderation/summary')).json.comments, { pending: 0, reported: 1, public: 2, removed: 0 });
  assert.match(String(gallery(server.folder, ['summary']).stdout), /^comments\tpending 0\treported 1\tpublic 2/m);
  assert.match(String(gallery(server.folder, ['show', comment.id]).stdout), /created \d{4}-[^]*report {2}By 2[^]*Rude/);

  const items = [{ id: comment.id }, { id: demo.id, version: 'old' }, { id: 'nothing' }];
  const { changes, refused } = (await server.asAdmin('/api/moderation', { verdict: 'remove', items })).json;
  assert.deepEqual([changes, refused.map(({ error }) => error.kind), (await queue('removed')).length], [1, ['stale_version', 'not_found'], 1]);
  for (const verdict of ['ban', 'feature']) assertError(await server.judge(demo.id, verdict, { version: 'old' }), 409, { kind: 'stale_version' });
  assertError(await server.asAdmin('/api/moderation/actions/0/undo', {}), 404, {});
});

test('a ban on an import removes it alone, since it has no sender', async (t) => {
  const server = await galleryFor(t);
  assert.equal((await server.judge('maze', 'ban')).status, 204);
  assert.deepEqual((await server.asAdmin('/api/moderation?status=removed')).json.demos.map(({ id }) => id), ['maze']);
  assert.equal((await server.asAdmin('/api/moderation', { verdict: 'ban', items: [{ id: 'tide' }] })).json.unknown_senders, 1);
  assert.match(String(gallery(server.folder, ['ban', 'rain']).stdout), /1 removed; .* nobody is banned/);
  await server.publish({ code: 'X' });
});

test('senders are keyed hashes for 30 days, and a ban on an address lasts 90', async (t) => {
  const [server, other] = [await galleryFor(t), await galleryFor(t)];
  const post = (on, visitor, code) => on.act(visitor, '/api/demos', { title: 'a', code });
  const senders = ({ folder }) => sql(folder, 'SELECT sender FROM demos WHERE sender != \'\' UNION ALL SELECT sender FROM comments WHERE sender != \'\'').split('\n').filter(Boolean);
  const { id } = (await post(server, 7, 'X')).json;
  await (await server.claim('First', 7)).comment('maze', 'a');
  await post(other, 7, 'X');
  assert.notEqual(senders(server)[0], senders(other)[0]);
  assert.doesNotMatch(sql(server.folder, '.dump'), /192\.0\.2/);
  await server.judge(id, 'ban');

  const age = (seconds) => sql(server.folder, ['demos', 'comments', 'bans', 'actions'].map((table) => `UPDATE ${table} SET created = strftime('%s') - ${seconds};`).join('')
    + 'UPDATE demos SET updated = created WHERE updated > 0');
  for (const [days, hashes, status] of [[29.9, 2, 403], [30, 0, 403], [89.9, 0, 403],
    [90, 0, 201]]) {
    age(Math.round(days * DAY_S));
    await server.act(1, '/api/demos/maze/like');
    assert.deepEqual([senders(server).length, (await post(server, 7, 'Y')).status], [hashes, status], `${days} days`);
  }
  assert.equal(sql(server.folder, 'SELECT count(*) FROM bans; SELECT count(*) FROM changes'), '0\n0\n');
});

test('an edit or a deletion does not slip past a moderator', async (t) => {
  const server = await galleryFor(t);
  const [old, author] = [await server.publish({ code: 'X' }), await server.claim('First', 8)];
  const editFrom = (visitor, { id, edit_token: token }, changes) => server.sendJson(`/api/demos/${id}`, changes,
    { method: 'PATCH', headers: { 'X-Forwarded-For': `192.0.2.${visitor}`, ...bearer(token) } });
  for (const [changes, stays] of [[{ description: 'How' }, true], [{ title: 'Advert' }, false], [{ author: 'Advert' }, false], [{ code: 'Y' }, false]]) {
    await server.judge(old.id, 'feature');
    assert.equal((await server.edit(old, changes)).json.featured, stays);
  }

  sql(server.folder, 'UPDATE demos SET sender = \'\', created = 1');
  await editFrom(7, old, { title: 'Buy' });
  await server.judge(old.id, 'ban');
  assertError(await server.act(7, '/api/demos', { title: 'More', code: 'N1' }), 403, { message: /banned/ });

  const [demo, comment] = [await author.publish({ code: 'N2' }), await author.comment('maze', 'Buy')];
  await server.judge(comment.id, 'remove');
  assertError(await author.send(`/api/demos/maze/comments/${comment.id}`, undefined, 'DELETE'), 403, { message: /removed/ });
  await server.judge(comment.id, 'ban');
  await server.judge(demo.id, 'approve');
  assertError(await editFrom(9, demo, { title: 'Buy' }), 403, { message: /banned/ });
});
