// What a visitor waits for: Chromium with an empty cache, on a link of 1.6 Mbit/s and 150 ms.
/* global document, CanvasRenderingContext2D, window */
import { once } from 'node:events';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { launch } from '../support/browser.js';
import { startServer } from '../support/server.js';
import { median, percentile, table } from './measure.js';

const BYTES_PER_MS = 1.6e6 / 8 / 1000;
const ROUND_TRIP_MS = 150;
const PACKET_BYTES = 1460;
/** As much as a connection may have waiting at the bottleneck: TCP's first window. */
const WINDOW_PACKETS = 10;
const WATCH_MS = 5000;

/**
 * A proxy that is the slow link. Unlike the browser's own throttling, it holds for workers too, and
 * a new connection costs a round trip. All connections share one queue.
 */
async function slowLink(port) {
  const link = { bytes: 0, requests: 0 };
  let freeAt = 0;
  const proxy = net.createServer(async (client) => {
    const upstream = net.connect(port, '127.0.0.1');
    const connected = performance.now() + ROUND_TRIP_MS;
    client.setNoDelay().on('error', () => {}).on('close', () => upstream.destroy());
    client.on('data', (data) => {
      link.requests++;
      setTimeout(() => upstream.write(data),
        Math.max(0, connected - performance.now()) + ROUND_TRIP_MS);
    });
    try {
      for await (const data of upstream) {
        for (let at = 0; at < data.length
          && !client.destroyed; at += WINDOW_PACKETS * PACKET_BYTES) {
          const piece = data.subarray(at, at + WINDOW_PACKETS * PACKET_BYTES);
          freeAt = Math.max(freeAt, performance.now()) + piece.length / BYTES_PER_MS;
          await sleep(freeAt - performance.now());
          link.bytes += piece.length;
          client.write(piece);
        }
      }
    } catch { /* The browser has dropped the connection. */ }
    client.end();
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  return Object.assign(link, { url: `http://127.0.0.1:${proxy.address().port}`, close: () => proxy.close() });
}

/** Runs in the page: notes when each canvas is painted. */
function notePaints() {
  const { putImageData } = CanvasRenderingContext2D.prototype;
  CanvasRenderingContext2D.prototype.putImageData = function (...args) {
    (this.canvas.paints ??= []).push(performance.now());
    putImageData.apply(this, args);
  };
  window.visible = (selector) => [...document.querySelectorAll(selector)]
    .filter((element) => element.getBoundingClientRect().top < window.innerHeight);
}

/** Opens a page, and waits until each of its visible `screens` has been painted twice. */
async function visit(browser, server, path, screens, measure = () => ({})) {
  const link = await slowLink(server.port);
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  await page.addInitScript(notePaints);
  await page.goto(link.url + path, { waitUntil: 'commit' });
  const moving = await page.waitForFunction((selector) => {
    const times = window.visible(selector).map((screen) => screen.querySelector('canvas')?.paints?.[1]);
    return times.length && times.every(Boolean) && Math.max(...times);
  }, screens, { polling: 100 });
  const seconds = await moving.jsonValue() / 1000;
  for (let before = -1; before !== link.bytes; await sleep(700)) before = link.bytes;
  const row = { 'moves after, s': seconds, 'KB in all': link.bytes / 1000, 'requests': link.requests, ...await measure(page, link) };
  await page.close();
  link.close();
  return row;
}

/** Each key is pressed while the last program is playing. */
async function measureTyping(page, link) {
  const before = link.requests;
  const waits = [];
  await page.focus('#code');
  await page.keyboard.press('End');
  await page.evaluate(() => document.addEventListener('keydown', ({ timeStamp }) => window.pressedAt = timeStamp));
  for (const key of 'CCCCCCCCCC') {
    await page.keyboard.press(key);
    await sleep(300);
    waits.push(await page.evaluate(() => document.querySelector('#picture').paints.find((time) => time > window.pressedAt) - window.pressedAt));
  }
  return { 'key to picture, ms': median(waits), 'worst': percentile(waits, 1), 'requests for keys': link.requests - before };
}

async function measurePlaying(browser, server, page) {
  const session = await browser.newBrowserCDPSession();
  const cpuSeconds = async (type) => (await session.send('SystemInfo.getProcessInfo')).processInfo
    .filter((process) => !type || process.type === type)
    .reduce((sum, { cpuTime }) => sum + cpuTime, 0);
  const [from, all, own] = [await page.evaluate('performance.now()'), await cpuSeconds(), await cpuSeconds('renderer')];
  await sleep(WATCH_MS);
  const shares = [await cpuSeconds('renderer') - own, await cpuSeconds() - all].map((used) => 1000 * used / WATCH_MS);
  const cards = await page.evaluate((start) => window.visible('[data-program]').map((screen) => (
    { program: screen.dataset.program, paints: screen.querySelector('canvas').paints.filter((time) => time > start) })), from);
  let [painted, due] = [0, 0];
  for (const { program, paints } of cards) {
    const { delays } = (await server.send(`/run?${program}`)).json;
    if (new Set(delays).size > 1) continue; // Its count would depend on where it is in its cycle.
    painted += paints.length - 1;
    due += Math.round((paints.at(-1) - paints[0]) / Math.max(delays[0], 11));
  }
  return { 'cards': cards.length, 'frames dropped': `${Math.max(0, due - painted)} of ${due}`, 'page, cores': shares[0], 'with compositing': shares[1] };
}

export async function pages() {
  const [server, browser] = await Promise.all([startServer(['--rate-limit', '0']), launch()]);
  const { urls } = (await server.send('/api/demos/plasma')).json;
  const share = new URL(urls.share).pathname;
  const rows = [];
  for (const [page, path, screens] of [
    ['share page', share, '[data-program]'], ['demo page', '/d/plasma', '[data-program]'],
    ['iframe', '/d/plasma/embed', '[data-program]'], ['iframe, ix', '/d/liquid-glass/embed', '[data-program]'],
  ]) rows.push({ page, ...await visit(browser, server, path, screens) });
  table('A link to Plasma', rows);
  table('The playground', [await visit(browser, server, `/#${share.split('/').at(-1)}`, '#sheet', measureTyping)]);
  table('The gallery', [await visit(browser, server, '/gallery', '[data-program]', (page) => measurePlaying(browser, server, page))]);
  await browser.close();
  await server.stop();
}
