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
 * @typedef {Program & {id: string, status: string, version: string, title: string, author: string,
 *   urls: Urls, duplicate?: boolean, edit_token?: string, reports?: {reason: string}[]}} Demo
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
/** @type {(demo: object) => Promise<Demo>} */
export const publishDemo = (demo) => ask('/api/demos', withJson('POST', demo));
/** @type {(id: string, demo: object, token: string) => Promise<Demo>} */
export const changeDemo = (id, demo, token) => ask(demoPath(id), withJson('PATCH', demo, token));
/** @type {(id: string, token: string) => Promise<null>} */
export const deleteDemo = (id, token) => ask(demoPath(id), withJson('DELETE', undefined, token));
/** @type {(id: string, likes: boolean) => Promise<{likes: number, liked: boolean}>} */
export const likeDemo = (id, likes) => ask(`${demoPath(id)}/like`, withJson(likes ? 'POST' : 'DELETE'));
/** @type {(id: string, reason: string) => Promise<null>} */
export const reportDemo = (id, reason) => ask(`${demoPath(id)}/report`, withJson('POST', { reason }));

/**
 * @param {string} status
 * @param {string} cursor
 * @param {string} token
 * @returns {Promise<{demos: Demo[], next: string | null}>}
 */
export function getQueue(status, cursor, token) {
  return ask(`/api/moderation?${queryOf({ status, cursor })}`, withJson('GET', undefined, token));
}

/**
 * If the demo has been edited since, the Refusal has it as it is now.
 * @type {(demo: Demo, verdict: string, token: string) => Promise<null>}
 */
export const judgeDemo = ({ id, version }, verdict, token) => ask(`/api/moderation/${id}/${verdict}`, withJson('POST', { version }, token));
