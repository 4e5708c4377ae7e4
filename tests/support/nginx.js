// Runs a private nginx on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { send, tempFolder, until } from './server.js';

async function freePort() {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** `site(address, folder)` gives what goes in the http block. */
export async function startNginx(site) {
  const [folder, port] = [tempFolder(), await freePort()];
  fs.chmodSync(folder, 0o755);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${folder}/${use};`);
  fs.writeFileSync(path.join(folder, 'nginx.conf'), `daemon off; worker_processes 2; pid ${folder}/pid; events {}
    http { access_log off; ${temporary.join(' ')} ${site(`127.0.0.1:${port}`, folder)} }`);
  const child = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', path.join(folder, 'errors')],
    { stdio: 'inherit', env: { PATH: `${process.env.PATH}:/usr/sbin` } });
  const ended = once(child, 'exit');
  await until(() => send(port, '/healthz').catch(() => child.exitCode !== null), 'nginx listens');
  return { port, url: `http://127.0.0.1:${port}`, stop: () => (child.kill('SIGTERM'), ended) };
}
