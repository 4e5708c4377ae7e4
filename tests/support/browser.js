// Real Chromium, driven by Playwright.
import assert from 'node:assert/strict';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { findChromium } from './chromium.js';
import { cleanUp, needModule, skipFile } from './server.js';

export const phone = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };

export const withoutWasm = { before: () => delete globalThis.WebAssembly };

export function launch() {
  needModule();
  const executablePath = process.env.CHROMIUM || findChromium(process.env.PATH);
  if (!executablePath) {
    skipFile('No Chromium or Chrome on the path works. Ubuntu\'s Chromium is a snap, which cannot'
      + ' share /tmp with the tests.\nInstall Google Chrome, or set CHROMIUM to a browser\'s program.');
  }
  return chromium.launch({ executablePath, args: ['--disable-quic'] });
}

/**
 * A page for the test `t`, which fails on any console error that `allowed` does not match.
 * `before` runs ahead of its scripts, and its `asked` lists the paths that it has requested.
 */
export async function pageFor(t, browser, url, { allowed = /$^/, before, ...options } = {}) {
  const context = await browser.newContext({
    viewport: { width: 1280, height: 900 }, permissions: ['clipboard-read', 'clipboard-write'], ...options,
  });
  const page = await context.newPage();
  const errors = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('pageerror', (error) => errors.push(error.stack));
  cleanUp(t, async () => {
    await context.close();
    assert.deepEqual(errors.filter((error) => !allowed.test(error)), []);
  });
  if (before) await page.addInitScript(before);
  page.asked = [];
  page.on('request', (request) => page.asked.push(new URL(request.url()).pathname));
  await page.goto(url);
  return page;
}

export async function assertAccessible(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate('axe.run()');
  assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ target }) => target).join(', ')}`), []);
  assert.ok(await page.evaluate('document.documentElement.scrollWidth') <= page.viewportSize().width, 'it fits the width');
}
