// Programs that cost a lot, and ways to watch a server work.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { query, until } from './server.js';

/** Nearly 1,000 steps of dividing by values that differ in every cell and frame. */
export const heavy = (n) => `/render?${query({ code: `XY*T*N${n}+${'DN2147483647SN1|/^'.repeat(54)}N255&` })}`;
/** 256 frames of noise in true colour: the largest file at scale 1. */
export const noise = (n) => `/render?${query({ code: `XN251*YN1009*+TN7919*+N${n}+N46337%D*N46327%Y+N46309%D*DN255&SN251/DN255&SN241/N255&` })}`;
/** It runs until its time is up. */
export const endless = (n) => `/render?${query({ lang: 'ix', code: `${n} 1+(99999999999999)` })}`;

export async function metric(server, name) {
  return Number(new RegExp(`^fxytd_${name.replace('{', '\\{')} (\\S+)`, 'm').exec((await server.send('/metrics')).text)[1]);
}

export const untilMetric = (server, name, value) => until(async () => await metric(server, name) === value, `${name} is ${value}`);

/** A raw connection that has sent `text`. `reply` resolves to all it got, once it is closed. */
export async function connect(server, text = '') {
  const socket = net.connect(server.port, '127.0.0.1').on('error', () => {});
  let received = '';
  socket.on('data', (piece) => received += piece.toString('latin1'));
  socket.reply = new Promise((resolve) => socket.on('close', () => resolve(received)));
  await once(socket, 'connect');
  socket.write(text);
  return socket;
}

export const get = (target) => `GET ${target} HTTP/1.1\r\nHost: x\r\n\r\n`;

export function statusField(server, field) {
  return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(fs.readFileSync(`/proc/${server.pid}/status`, 'utf8'))[1]);
}
