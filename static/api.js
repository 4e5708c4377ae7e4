// The one module that talks to the server.
import { Refusal } from './refusal.js';

/** @import {Fault} from './refusal.js' */

/**
 * @typedef {{lang: string, code: string, params: Record<string, string>}} Program
 * @typedef {{group: string, command: string, meaning: string, colour?: number[]}} CommandHelp
 * @typedef {{name: string, title: string, author: string, summary: string, commands: string,
 *   max_code: number, code_is_picture: boolean, traces: boolean, parameters: string[],
 *   reference: CommandHelp[]}} Language
 * @typedef {{languages: Language[], formats: {name: string}[],
 *   parameters: {name: string, role: string}[]}} Tables
 * @typedef {{name: string, title: string, lang: string, code: string,
 *   params?: Record<string, string>}} Example
 * @typedef {{png: string | null, gif: string | null, share: string | null,
 *   embed: string | null, chat: string | null, img: string | null}} Urls
 * @typedef {Program & {link: string, width: number, height: number, frames: number, size: number,
 *   delays: number[], urls: Urls, formula_lines: string[],
 *   warnings: string[], output?: string, output_truncated?: boolean}} Facts
 * @typedef {{position: number, command: string, stack: number[]}} Step
 * @typedef {{code: string, steps: Step[], colour?: number[], error?: Fault}} Trace
 * @typedef {{id: string, status: string, author: string, author_id: string | null, created: string,
 *   reports?: {reason: string}[]}} Post
 * @typedef {Program & Post & {version: string, title: string, description: string, tags: string[],
 *   layout: string, featured: boolean, likes: number, urls: Urls, duplicate?: boolean,
 *   edit_token?: string}} Demo
 * @typedef {Post & {text: string, demo: string, demo_title: string}} Comment
 * @typedef {{demos: Record<string, number>, comments: Record<string, number>,
 *   actions: {action: number, verdict: string, created: string, changes: number,
 *   post: string}[],
 *   bans: {id: string, created: string, author: string, post: string}[]}} Summary
 */

/** @param {string} path A path of the API, such as /gallery. The server may be under a sub-path. */
export const sitePath = (path) => document.documentElement.dataset.base + path;

/** @param {string} message */
const unreachable = (message) => new Refusal({ error: { kind: 'connection_lost', message } }, 2);

/**
 * Resolves to parsed JSON, a Blob, or null for no content. Rejects with a Refusal or an abort.
 * @param {string} path
 * @param {RequestInit} init
 * @returns {Promise<any>}
 */
async function ask(path, init = {}) {
  let response, body;
  try {
    response = await fetch(sitePath(path), init);
    const isJson = response.headers.get('Content-Type') === 'application/json';
    body = response.status === 204 ? null : await (isJson ? response.json() : response.blob());
  } catch (error) {
    throw init.signal?.aborted ? error : unreachable('The server cannot be reached.');
  }
  init.signal?.throwIfAborted();
  if (body?.error && !body.steps) throw new Refusal(body, Number(response.headers.get('Retry-After')));
  if (!response.ok) throw unreachable(`The server answered with status ${response.status}.`);
  return body;
}

/**
 * @param {string} method
 * @param {unknown} [value]
 * @param {string} [token]
 * @returns {RequestInit}
 */
function withJson(method, value, token) {
  const headers = { 'Content-Type': 'application/json', ...token && { Authorization: `Bearer ${token}` } };
  return { method, headers, body: JSON.stringify(value) };
}

/**
 * A half-typed program is no network error, so errors are asked for softly.
 * @param {string} route
 * @param {Record<string, string>} fields
 * @param {Blob | null} photo
 * @param {AbortSignal} [signal]
 */
function post(route, fields, photo, signal) {
  if (!photo) return ask(`${route}?on_error=soft`, { ...withJson('POST', fields), signal });
  const body = new FormData();
  Object.entries(fields).forEach(([name, value]) => body.set(name, value));
  body.set('source', photo);
  return ask(`${route}?on_error=soft`, { method: 'POST', body, signal });
}

/** @param {Program} program */
export const fieldsOf = ({ lang, code, params }) => ({ ...params, lang, code });

/**
 * @param {Program} program
 * @param {Record<string, string>} extra
 * @param {Blob | null} photo
 * @param {AbortSignal} [signal]
 * @returns {Promise<Blob>}
 */
export function render(program, extra, photo, signal) {
  return post('/render', { ...fieldsOf(program), ...extra }, photo, signal);
}

/** @type {(program: Program, photo: Blob | null, signal: AbortSignal) => Promise<Facts>} */
export const describe = (program, photo, signal) => post('/run', fieldsOf(program), photo, signal);

/** @type {(link: string) => Promise<Facts>} */
export const follow = (link) => post('/run', { link, t: '0' }, null);

/** @param {Record<string, string | number>} fields */
export function queryOf(fields) {
  return Object.entries(fields).map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join('&');
}

/**
 * @param {Program} program
 * @param {{x: number, y: number, t: number}} cell
 * @param {AbortSignal} signal
 * @returns {Promise<Trace>}
 */
export function trace({ lang, code }, cell, signal) {
  return ask(`/trace?${queryOf({ on_error: 'soft', lang, ...cell, code })}`, { signal });
}

/** @param {Program} program */
export const posterUrl = (program) => sitePath(`/render?${queryOf({ t: 'poster', ...fieldsOf(program), scale: 1 })}`);

/** @param {string} id */
const demoPath = (id) => `/api/demos/${encodeURIComponent(id)}`;

/** @type {(id: string, token?: string) => Promise<Demo>} */
export const getDemo = (id, token) => ask(demoPath(id), withJson('GET', undefined, token));
/** @type {(demo: object, key?: string) => Promise<Demo>} */
export const publishDemo = (demo, key) => ask('/api/demos', withJson('POST', demo, key));
/** @type {(id: string, demo: object, token: string) => Promise<Demo>} */
export const changeDemo = (id, demo, token) => ask(demoPath(id), withJson('PATCH', demo, token));
/** @type {(id: string, token: string) => Promise<null>} */
export const deleteDemo = (id, token) => ask(demoPath(id), withJson('DELETE', undefined, token));
/** @type {(id: string, likes: boolean) => Promise<{likes: number, liked: boolean}>} */
export const likeDemo = (id, likes) => ask(`${demoPath(id)}/like`, withJson(likes ? 'POST' : 'DELETE'));
/** @type {(id: string, token: string, key: string) => Promise<Demo>} */
export const attachDemo = (id, token, key) => ask(`${demoPath(id)}/author`, withJson('POST', { edit_token: token }, key));

/**
 * @param {string} id
 * @param {string} comment Empty to report the demo itself.
 * @param {string} reason
 * @returns {Promise<null>}
 */
export function report(id, comment, reason) {
  return ask(`${demoPath(id)}${comment && `/comments/${comment}`}/report`, withJson('POST', { reason }));
}

/**
 * @type {(id: string, cursor: string, key?: string) =>
 *   Promise<{comments: Comment[], next: string | null}>}
 */
export const getComments = (id, cursor, key) => ask(`${demoPath(id)}/comments?${queryOf({ cursor, limit: 100 })}`, withJson('GET', undefined, key));
/** @type {(id: string, text: string, key: string) => Promise<Comment>} */
export const postComment = (id, text, key) => ask(`${demoPath(id)}/comments`, withJson('POST', { text }, key));
/** @type {(id: string, comment: string, key: string) => Promise<null>} */
export const deleteComment = (id, comment, key) => ask(`${demoPath(id)}/comments/${comment}`, withJson('DELETE', undefined, key));

/** @type {(name: string) => Promise<import('./identity.js').Identity>} */
export const claimName = (name) => ask('/api/authors', withJson('POST', { name }));
/** @type {(key: string) => Promise<{id: string, name: string, pending: Demo[]}>} */
export const getMe = (key) => ask('/api/authors/me', withJson('GET', undefined, key));
/** @type {(key: string) => Promise<import('./identity.js').Identity>} */
export const replaceKey = (key) => ask('/api/authors/me/key', withJson('POST', undefined, key));

/**
 * @param {string} kind Demos or comments.
 * @param {Record<string, string>} filters
 * @param {string} token
 * @returns {Promise<{demos?: Demo[], comments?: Comment[], next: string | null}>}
 */
export function getQueue(kind, filters, token) {
  return ask(`/api/moderation${kind === 'comments' ? '/comments' : ''}?${queryOf(filters)}`, withJson('GET', undefined, token));
}

/** @type {(token: string) => Promise<Summary>} */
export const getSummary = (token) => ask('/api/moderation/summary', withJson('GET', undefined, token));

/**
 * @param {string} verdict
 * @param {{id: string, version?: string}[]} items
 * @param {string} token
 * @returns {Promise<{action: number | null, changes: number, unknown_senders: number,
 *   refused: {id: string, error: Fault}[]}>}
 */
export function judge(verdict, items, token) {
  return ask('/api/moderation', withJson('POST', { verdict, items }, token));
}

/** @type {(action: number, token: string) => Promise<{changes: number}>} */
export const undoAction = (action, token) => ask(`/api/moderation/actions/${action}/undo`, withJson('POST', undefined, token));
