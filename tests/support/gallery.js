import assert from 'node:assert/strict';
import { query, serverFor, tempFolder } from './server.js';

export const ADMIN = 'the-admin-token';
export const bearer = (token) => ({ Authorization: `Bearer ${token}` });

/** A server that believes X-Forwarded-For, so that one test can be several visitors. */
export async function galleryFor(t, flags = [], folder = tempFolder()) {
  const server = await serverFor(t, ['--data-dir', folder, '--trusted-proxy', '127.0.0.1', ...flags], { env: { FXYTD_ADMIN_TOKEN: ADMIN } });
  return Object.assign(server, {
    folder,
    async publish(demo) {
      const reply = await server.sendJson('/api/demos', { title: 'A title', ...demo });
      assert.equal(reply.status, 201, reply.text);
      return reply.json;
    },
    act: (visitor, target, value, method = 'POST') => server.sendJson(target, value, { method, headers: { 'X-Forwarded-For': `192.0.2.${visitor}` } }),
    judge: (id, verdict) => server.send(`/api/moderation/${id}/${verdict}`, { method: 'POST', headers: bearer(ADMIN) }),
    titles: async (filter) => (await server.send(`/api/demos?${query(filter)}`)).json.demos.map(({ title }) => title),
  });
}
