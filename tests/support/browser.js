// Real Chromium, driven by Playwright.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { cleanUp } from './server.js';

export const phone = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };

export function launch() {
  const executablePath = process.env.CHROMIUM ?? process.env.PATH.split(path.delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => path.join(folder, name)))
    .find((file) => fs.existsSync(file));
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
