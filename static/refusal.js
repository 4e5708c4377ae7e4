// An error about a program or a request, whether from the server or from the browser's module.

/**
 * @typedef {{kind: string, message: string, hint?: string, parameter?: string, position?: number,
 *   line?: number, column?: number, x?: number, y?: number, t?: number, stack?: number[]}} Fault
 */

export class Refusal extends Error {
  /**
   * @param {{error: Fault, lang?: string, code?: string}} reply
   * @param {number} retryAfter Seconds, for a temporary error; otherwise 0.
   */
  constructor({ error, lang, code }, retryAfter = 0) {
    super(error.message);
    this.fault = error;
    this.lang = lang;
    this.code = code;
    this.retryAfter = retryAfter;
  }
}
