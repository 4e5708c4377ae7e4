// What the browser remembers. It may refuse to, and then the page works without.

/**
 * @param {string} key
 * @returns {any} Undefined if there is nothing.
 */
export function recall(key) {
  try {
    return JSON.parse(localStorage.getItem(`fxytd:${key}`) ?? '');
  } catch {
    return undefined;
  }
}

/**
 * @param {string} prefix
 * @returns {string[]} The keys that start with it.
 */
export function keysWith(prefix) {
  try {
    return Object.keys(localStorage).filter((key) => key.startsWith(`fxytd:${prefix}`))
      .map((key) => key.slice('fxytd:'.length));
  } catch {
    return [];
  }
}

/** @param {string} key */
export function forget(key) {
  if (recall(key) !== undefined) localStorage.removeItem(`fxytd:${key}`);
}

/**
 * @param {string} key
 * @param {unknown} value
 * @returns {boolean} Whether it was kept.
 */
export function remember(key, value) {
  try {
    localStorage.setItem(`fxytd:${key}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
