import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fxytd, query, serverFor, tempFolder } from './server.js';

export const ADMIN = 'the-admin-token';
export const bearer = (token) => ({ Authorization: `Bearer ${token}` });

/** Runs `fxytd gallery` on a data folder. */
export const gallery = (folder, args, input) => fxytd(['gallery', ...args, '--data-dir', folder], { input });
export const exported = (folder) => String(gallery(folder, ['export']).stdout);
export const database = (folder) => path.join(folder, 'gallery.db');
export const sql = (folder, input) => String(execFileSync('sqlite3', [database(folder)], { input }));
/** A line as `fxytd gallery export` writes it. */
export const exportLine = (demo) => JSON.stringify({ fxytd_demo: 1, status: 'public', title: 'A title', lang: 'fxyt', created: 1, updated: 1, ...demo });

/** A server that believes X-Forwarded-For, so that one test can be several visitors. */
export async function galleryFor(t, flags = [], folder = tempFolder(), { env, ...options } = {}) {
  const server = await serverFor(t, ['--data-dir', folder, '--trusted-proxy', '127.0.0.1', ...flags], { ...options, env: { FXYTD_ADMIN_TOKEN: ADMIN, ...env } });
  return Object.assign(server, {
    folder,
    async publish(demo) {
      const reply = await server.sendJson('/api/demos', { title: 'A title', ...demo });
      assert.equal(reply.status, 201, reply.text);
      return reply.json;
    },
    /** An author, who acts from the address of that visitor. */
    async claim(name, visitor = 1) {
      const from = { 'X-Forwarded-For': `192.0.2.${visitor}` };
      const reply = await server.sendJson('/api/authors', { name }, { headers: from });
      assert.equal(reply.status, 201, reply.text);
      const send = (target, value, method) => server.sendJson(target, value,
        { method, headers: { ...from, ...bearer(reply.json.key) } });
      const create = async (target, value) => {
        const created = await send(target, value, 'POST');
        assert.equal(created.status, 201, created.text);
        return created.json;
      };
      return {
        ...reply.json, send,
        publish: (demo) => create('/api/demos', { title: 'A title', ...demo }),
        comment: (id, text) => create(`/api/demos/${id}/comments`, { text }),
      };
    },
    asAdmin: (target, value, method) =>
      server.sendJson(target, value, { method, headers: bearer(ADMIN) }),
    texts: async (id) => (await server.send(`/api/demos/${id}/comments`)).json.comments.map(({ text }) => text),
    act: (visitor, target, value, method = 'POST') => server.sendJson(target, value, { method, headers: { 'X-Forwarded-For': `192.0.2.${visitor}` } }),
    edit: ({ id, edit_token: token }, changes) => server.sendJson(`/api/demos/${id}`, changes, { method: 'PATCH', headers: bearer(token) }),
    judge: (id, verdict, body) => server.sendJson(`/api/moderation/${id}/${verdict}`, body, { method: 'POST', headers: bearer(ADMIN) }),
    titles: async (filter) => (await server.send(`/api/demos?${query(filter)}`)).json.demos.map(({ title }) => title),
  });
}

/** A data folder with a new gallery, and these demos in it. */
export function newGallery(demos = [], folder = tempFolder()) {
  const { status, stderr } = gallery(folder, ['import', '-'], demos.map(exportLine).join('\n'));
  assert.equal(status, 0, stderr);
  return folder;
}

/** Overwrites the first page of the table of demos, which opening the database does not read. */
export function damage(folder) {
  const [page, size] = sql(folder, 'SELECT rootpage FROM sqlite_master WHERE name = \'demos\'; PRAGMA page_size').split('\n').map(Number);
  const bytes = fs.readFileSync(database(folder));
  fs.writeFileSync(database(folder), bytes.fill(0x55, (page - 1) * size, page * size));
}
