// Real Chromium, driven by Playwright.
import assert from 'node:assert/strict';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { findChromium } from './chromium.js';
import { cleanUp } from './server.js';

export const phone = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };

/** The exit status by which a test file tells tests/run that it cannot run on this machine. */
const SKIPPED = 77;

export function launch() {
  const executablePath = process.env.CHROMIUM || findChromium(process.env.PATH);
  if (!executablePath) {
    console.log('No Chromium or Chrome on the path works. Ubuntu\'s Chromium is a snap, which cannot'
      + ' share /tmp with the tests.\nInstall Google Chrome, or set CHROMIUM to a browser\'s program.');
    process.exit(SKIPPED);
  }
  return chromium.launch({ executablePath, args: ['--disable-quic'] });
}

/** A page for the test `t`, which fails on any console error that `allowed` does not match. */
export async function pageFor(t, browser, url, { allowed = /$^/, ...options } = {}) {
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
  await page.goto(url);
  return page;
}

export async function assertAccessible(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate('axe.run()');
  assert.deepEqual(violations.filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(({ id, nodes }) => `${id}: ${nodes.map(({ target }) => target).join(', ')}`), []);
  assert.ok(await page.evaluate('document.documentElement.scrollWidth') <= page.viewportSize().width, 'it fits the width');
}
