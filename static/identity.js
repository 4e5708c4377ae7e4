// The author whose key this browser keeps.
import { claimName } from './api.js';
import { forget, recall, remember } from './storage.js';

/** @typedef {{id: string, name: string, key: string}} Identity */

/** @returns {Identity | undefined} */
export const me = () => recall('identity');

export const forgetMe = () => forget('identity');

/**
 * Throws if the browser will not keep it, with the key in the message so that it is not lost.
 * @param {Identity} author
 */
export function become({ id, name, key }) {
  if (!remember('identity', { id, name, key })) throw new Error(`This browser cannot keep your key, so save it: ${key}`);
}

/** @param {string} name */
export const claim = async (name) => become(await claimName(name));

/**
 * @param {string} id A demo's.
 * @returns {string | undefined} What this browser has that may let it change that demo.
 */
export const tokenFor = (id) => recall(`token:${id}`) ?? me()?.key;
