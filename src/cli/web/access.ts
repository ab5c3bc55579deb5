// Who may use a page.
import { timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { hostname } from 'node:os';

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1)$/.test(host);
}

/** Another site can point its own name at this computer, so a request must use one of ours. A tunnel changes the port. */
function namesUs({ headers, socket }: IncomingMessage, listening: string): boolean {
  const [, bracketed, plain] = /^(?:\[(.+)\]|([^:]+))(?::\d+)?$/.exec(headers.host ?? '') ?? [];
  const name = (bracketed ?? plain ?? '').toLowerCase();
  const own = [listening, socket.localAddress?.replace(/^::ffff:/, ''), hostname(), `${hostname()}.local`];
  return isLoopback(name) || (!isLoopback(listening) && own.some((each) => each?.toLowerCase() === name));
}

export function isAllowed(request: IncomingMessage, listening: string, secret: string): boolean {
  const { host, origin = `http://${host}` } = request.headers;
  const [given, wanted] = [request.url?.split(/[/?]/)[1] ?? '', secret].map((text) => Buffer.from(text));
  const hasSecret = given.length === wanted.length && timingSafeEqual(given, wanted);
  return hasSecret && namesUs(request, listening) && origin === `http://${host}`;
}
