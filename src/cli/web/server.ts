// Serves one page. A browser asks for the next state once it has shown the last, so a slow one skips states.
import { randomBytes } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { isIPv6, type AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import { text } from 'node:stream/consumers';
import { htpaError, messageOf } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { RunFiles } from '../../formats/io/run-files.js';
import { isAllowed, isLoopback } from './access.js';
import { HEARTBEAT_MS } from './messages.js';
import type { WebOptions } from './options.js';

const DEFAULT_PORT = 4872;
const MOST_BODY_BYTES = 2048;
const MOST_CONNECTIONS = 64;
const TYPES = {
  html: 'text/html',
  js: 'text/javascript',
  css: 'text/css',
  json: 'application/json',
  txt: 'text/plain',
};
/** A report has its style and its pictures inside it. */
const POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; frame-ancestors 'none'";
const HEADERS = {
  'Content-Security-Policy': POLICY,
  'Cache-Control': 'no-store',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

export interface Reply {
  type: keyof typeof TYPES;
  body: string | Uint8Array;
  status?: number;
}

/** By method and name, such as "POST scan". No part of a request ever becomes a path. */
type Routes = Record<string, ((query: URLSearchParams, body: string) => Reply | undefined) | undefined>;

const refusal = (status: number, body: string): Reply => ({ type: 'txt', status, body });

export function fileReply(path: string, type: Reply['type']): Reply {
  return { type, body: new RunFiles().glance(path, (reader) => reader.takeRest('a page')) };
}

function asset(name: string, type: Reply['type']): () => Reply {
  const reply = fileReply(createRequire(import.meta.url).resolve(`#web/${name}.${type}`), type);
  return () => reply;
}

export class PageServer<State> {
  private readonly secret = randomBytes(16).toString('hex');
  private readonly events = new EventEmitter().setMaxListeners(0);
  private readonly routes: Routes;
  private version = 0;
  private host = '';
  private readonly server = createServer({ requestTimeout: 10_000 }, (request, response) => {
    this.answer(request, response).then(
      (reply) => reply && this.send(response, reply),
      (error) => this.send(response, refusal(500, messageOf(error))),
    );
  });

  constructor(
    page: 'station' | 'view',
    private state: State,
    routes: Routes = {},
  ) {
    const [html, script, style] = [asset(page, 'html'), asset(page, 'js'), asset('style', 'css')];
    this.routes = { 'GET ': html, 'GET page.js': script, 'GET style.css': style, ...routes };
    this.server.maxConnections = MOST_CONNECTIONS;
  }

  /** Returns the address for a browser. */
  async listen({ port = DEFAULT_PORT, host = '127.0.0.1' }: WebOptions, warn?: Warn): Promise<string> {
    this.host = host;
    await once(this.server.listen(port, host), 'listening').catch((cause) => {
      const message = `The page cannot be served: ${messageOf(cause)}.`;
      throw htpaError('cannot-listen', message, 'Give another --port or --host. --port 0 takes a free port.');
    });
    if (!isLoopback(host))
      warn?.(
        'not-encrypted',
        'The page is not encrypted, so others on the network can read its secret. An SSH tunnel is safer.',
      );
    const name = ['0.0.0.0', '::'].includes(host) ? hostname() : isIPv6(host) ? `[${host}]` : host;
    return `http://${name}:${(this.server.address() as AddressInfo).port}/${this.secret}/`;
  }

  update(changes: Partial<State>): void {
    this.state = { ...this.state, ...changes };
    this.version++;
    // Changes that belong together, as a verdict and the next question do, reach the page as one.
    setImmediate(() => this.events.emit('change'));
  }

  /** Resolves once a browser has the newest state and waits for the next, or on the abort. */
  async watched(signal?: AbortSignal): Promise<void> {
    if (this.events.listenerCount('change') === 0)
      await once(this.events, 'waiting', { signal }).catch(() => undefined);
  }

  close(): void {
    this.server.close();
    this.server.closeAllConnections();
  }

  private async answer(request: IncomingMessage, response: ServerResponse): Promise<Reply | undefined> {
    const { method, headers, url = '' } = request;
    if (!isAllowed(request, this.host, this.secret)) return refusal(403, 'Open the whole address that htpa printed.');
    if (headers['transfer-encoding'] ?? Number(headers['content-length']) > MOST_BODY_BYTES)
      return refusal(413, `A request must give its length, of at most ${MOST_BODY_BYTES} bytes.`);
    const [path, search] = url.slice(`/${this.secret}`.length).split('?');
    if (path === '') return void response.writeHead(307, { Location: `/${this.secret}/` }).end();
    const [route, query] = [`${method} ${path.slice(1)}`, new URLSearchParams(search)];
    if (route === 'GET state') return this.sendNextState(query.get('after'), response);
    return this.routes[route]?.(query, await text(request)) ?? refusal(404, 'There is no such page.');
  }

  /** Without news it answers all the same, so that the page can tell a quiet htpa from one that is gone. */
  private sendNextState(seen: string | null, response: ServerResponse): undefined {
    const stopWaiting = (): void => {
      clearTimeout(heartbeat);
      this.events.off('change', send);
    };
    const send = (): void => {
      stopWaiting();
      this.send(response, { type: 'json', body: JSON.stringify({ ...this.state, version: this.version }) });
    };
    const heartbeat = setTimeout(send, HEARTBEAT_MS);
    if (seen !== String(this.version)) return void send();
    response.on('close', stopWaiting);
    this.events.on('change', send).emit('waiting');
  }

  private send(response: ServerResponse, { type, body, status = 200 }: Reply): void {
    // What is left of a refused request is never read.
    const ending = status === 200 ? {} : { Connection: 'close' };
    response.writeHead(status, { ...HEADERS, ...ending, 'Content-Type': `${TYPES[type]}; charset=utf-8` }).end(body);
  }
}
