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
