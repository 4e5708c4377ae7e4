// Starts the real program for a test, on loopback and with a data folder of its own.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const binary = path.resolve(root, process.env.FXYTD ?? 'build/fxytd');

const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(FXYTD_|PORT$)/.test(name)));
const folders = [];
const children = new Set();
process.on('exit', () => {
  children.forEach((child) => child.kill('SIGKILL'));
  folders.forEach((folder) => fs.rmSync(folder, { recursive: true, force: true }));
});

export function tempFolder() {
  folders.push(fs.mkdtempSync(path.join(os.tmpdir(), 'fxytd-test-')));
  return folders.at(-1);
}

const environment = (env) => ({ ...cleanEnv, XDG_DATA_HOME: tempFolder(), ...env });

/** Runs a command of the program to its end. */
export function fxytd(args, { input, env, cwd } = {}) {
  const { status, stdout, stderr } = spawnSync(binary, args, {
    input, cwd, env: environment(env),
    maxBuffer: 1 << 28, timeout: 120_000,
  });
  return { status, stdout, stderr: stderr.toString() };
}

/** Sends `target` exactly as written, to a port on loopback or a unix socket's path. */
export function send(port, target, { method, body, headers, signal, agent = false } = {}) {
  return new Promise((resolve, reject) => {
    const where = typeof port === 'string' ? { socketPath: port } : { host: '127.0.0.1', port };
    const options = { ...where, path: target, headers, signal, agent };
    http.request({ ...options, method: method ?? (body === undefined ? 'GET' : 'POST') }, (reply) => {
      const pieces = [];
      reply.on('data', (piece) => pieces.push(piece)).on('error', reject).on('end', () => {
        const bytes = Buffer.concat(pieces);
        resolve({
          status: reply.statusCode, headers: reply.headers, bytes,
          get text() { return bytes.toString(); },
          get json() { return JSON.parse(bytes); },
        });
      });
    }).on('error', reject).end(body);
  });
}

export async function startServer(flags = [], { env, wrapper = [], program = binary, cwd, port = ['--port', '0'] } = {}) {
  const [command, ...args] = [...wrapper, program, 'serve', ...port, ...flags];
  const child = spawn(command, args, { cwd, env: environment(env) });
  children.add(child);
  const closed = once(child, 'close').finally(() => children.delete(child));
  const server = { pid: child.pid, child, stdout: '', stderr: '' };
  child.stderr.on('data', (text) => server.stderr += text);
  child.stdout.on('data', (text) => server.stdout += text);
  await Promise.race([once(child.stdout, 'data'), closed]);
  server.url = /(http|unix):\S+/.exec(server.stdout)?.[0] ?? assert.fail(`no server: ${server.stderr}`);
  server.port = server.url.startsWith('unix:') ? new URL(server.url).pathname : Number(new URL(server.url).port);
  server.send = (target, options) => send(server.port, target, options);
  server.sendJson = (target, value, { method, headers } = {}) => server.send(target, {
    method, body: JSON.stringify(value), headers: { 'Content-Type': 'application/json', ...headers },
  });
  server.kill = () => (child.kill('SIGKILL'), closed);
  // A sanitizer's report shows in the exit status, so every test checks for one.
  server.stop = async () => {
    child.kill('SIGTERM');
    assert.deepEqual(await closed, [0, null], server.stderr);
  };
  return server;
}

const cleanups = new WeakMap();

/** Like t.after(), but the latest first, so that a page closes before its server. */
export function cleanUp(t, action) {
  if (!cleanups.has(t)) {
    cleanups.set(t, []);
    t.after(async () => {
      const failures = [];
      for (const each of cleanups.get(t)) await each().catch((error) => failures.push(error));
      if (failures.length) throw failures[0];
    });
  }
  cleanups.get(t).unshift(action);
}

/** A server that lasts as long as the test `t`. */
export async function serverFor(t, flags, options) {
  const server = await startServer(flags, options);
  cleanUp(t, server.stop);
  return server;
}

/** Ends a test file with the status by which tests/run knows that it cannot run on this machine. */
export function skipFile(reason) {
  console.log(reason);
  process.exit(77);
}

export function needModule() {
  if (!fs.existsSync(path.join(root, 'build/wasm/core.wasm'))) skipFile('This build has no WebAssembly module.');
}

export function query(parameters) {
  return Object.entries(parameters).map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join('&');
}

/** Waits for a state that the server announces in no other way. */
export async function until(condition, what) {
  for (let tries = 0; tries < 3000; tries++) {
    if (await condition()) return;
    await sleep(20);
  }
  assert.fail(`never happened: ${what}`);
}

export function assertError(reply, status, fields) {
  assert.equal(reply.status, status, reply.text.slice(0, 300));
  assert.equal(reply.headers['content-type'], 'application/json');
  const { error } = reply.json;
  assert.ok(error.message);
  for (const [name, wanted] of Object.entries(fields)) {
    if (wanted instanceof RegExp) assert.match(error[name], wanted);
    else assert.deepEqual(error[name], wanted, `${name} in ${reply.text.slice(0, 300)}`);
  }
}
