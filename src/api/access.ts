import { createHmac } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { TLSSocket } from 'node:tls';
import type { HttpConfig } from '../config/http.js';
import type { Right, Session } from '../messages/session.js';
import { addressOf } from '../runtime/address.js';
import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import { digest, sameSecret } from '../runtime/same-secret.js';
import { HttpError } from './route.js';

const SIGN_IN_LASTS_S = 30 * 24 * 3600;
const MOST_GUESSES_A_MINUTE = 20;
const MOST_GUESSERS = 1000;
const LONGEST_USER_NAME = 64;

interface Token {
  right: Right;
  secret: string;
}

/** Who may do what: by bearer token, by the cookie of a browser sign-in, or as an anonymous visitor. */
export class Access {
  private readonly tokens: Token[];
  /** Browsers share cookies between the ports of a host, where other gateways may run. */
  private readonly cookieName: string;
  /** This minute's wrong secrets, by kind and address. Only different ones count, so one old token locks nobody out. */
  private readonly guesses = new Map<string, Set<string>>();
  private guessesSinceS = 0;

  constructor(
    private readonly config: HttpConfig,
    private readonly gateway: string,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    this.tokens = [
      ...(config.token ? [{ right: 'operate' as const, secret: config.token }] : []),
      ...(config.readToken ? [{ right: 'read' as const, secret: config.readToken }] : []),
    ];
    this.cookieName = `shaftwatch-${digest(gateway).toString('hex', 0, 4)}`;
  }

  session(request: IncomingMessage): Session {
    const bearer = /^bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
    return this.sessionOf(bearer && this.tokens.length > 0 ? this.match(bearer, request) : this.signedInWith(request));
  }

  demand(needed: 'read' | 'operate', request: IncomingMessage): void {
    const { right, signedIn, canSignIn } = this.session(request);
    if (right === 'operate' || right === needed) return;
    if (!canSignIn) throw new HttpError(403, 'This gateway is read-only; set http.token to allow changes');
    if (signedIn) throw new HttpError(403, "This needs the operator's token; the read token cannot change anything");
    throw new HttpError(401, 'Sign in, or send a token as "Authorization: Bearer TOKEN"');
  }

  signIn(secret: string, request: IncomingMessage): { session: Session; cookie: string } {
    const token = this.match(secret, request);
    return { session: this.sessionOf(token), cookie: this.cookieFor(token, request) };
  }

  /** A screen that stays open stays signed in. */
  renewedCookie(request: IncomingMessage): string | undefined {
    const token = this.signedInWith(request);
    return token && this.cookieFor(token, request);
  }

  signOut(request: IncomingMessage): { session: Session; cookie: string } {
    return { session: this.sessionOf(undefined), cookie: this.cookie('', 0, request) };
  }

  private sessionOf(token: Token | undefined): Session {
    const right = token?.right ?? this.config.anonymous;
    return { gateway: this.gateway, right, signedIn: token !== undefined, canSignIn: this.tokens.length > 0 };
  }

  private match(secret: string, request: IncomingMessage): Token {
    const outcome = this.check('token', secret, request, (token) => token.secret);
    if (outcome === 'shut out') throw new HttpError(429, 'Too many wrong tokens came from this address; wait a minute');
    if (outcome === 'wrong') throw new HttpError(401, 'The token is wrong');
    return outcome;
  }

  /** A cookie can be made from a guessed token, so it is limited and logged alike. The log counts repeated lines. */
  private check(
    kind: 'token' | 'sign-in cookie',
    given: string,
    request: IncomingMessage,
    expected: (token: Token) => string,
  ): Token | 'wrong' | 'shut out' {
    if (this.clock.monotonicS() - this.guessesSinceS >= 60) {
      this.guesses.clear();
      this.guessesSinceS = this.clock.monotonicS();
    }
    const address = addressOf(request.socket);
    const guessed = this.guesses.get(`${kind} ${address}`) ?? new Set();
    if (guessed.size >= MOST_GUESSES_A_MINUTE) {
      this.log.warn({ address }, `Too many wrong ${kind}s came from ${address}, which is shut out for up to a minute`);
      return 'shut out';
    }
    const token = this.tokens.find((candidate) => sameSecret(expected(candidate), given));
    if (token) return token;
    if (this.guesses.size < MOST_GUESSERS) this.guesses.set(`${kind} ${address}`, guessed);
    guessed.add(digest(given).toString('base64'));
    this.log.warn({ address }, `A wrong ${kind} came from ${address}`);
    return 'wrong';
  }

  /** A cookie holds its expiry time, signed with the token. So it outlasts a restart, and ends when the token changes. */
  private seal({ secret }: Token, expiresS: number): string {
    return `${expiresS}.${createHmac('sha256', secret).update(`${expiresS} ${this.gateway}`).digest('base64url')}`;
  }

  private cookieFor(token: Token, request: IncomingMessage): string {
    const expiresS = Math.round(this.clock.wallMs() / 1000) + SIGN_IN_LASTS_S;
    return this.cookie(this.seal(token, expiresS), SIGN_IN_LASTS_S, request);
  }

  private cookie(value: string, lastsS: number, request: IncomingMessage): string {
    const secure = request.socket instanceof TLSSocket || request.headers.origin?.startsWith('https:');
    return `${this.cookieName}=${value}; Path=/; Max-Age=${lastsS}; HttpOnly; SameSite=Strict${secure ? '; Secure' : ''}`;
  }

  private signedInWith(request: IncomingMessage): Token | undefined {
    const pair = request.headers.cookie?.split(/; */).find((text) => text.startsWith(`${this.cookieName}=`));
    const value = pair?.slice(this.cookieName.length + 1) ?? '';
    const expiresS = Number.parseInt(value, 10);
    if (this.tokens.length === 0 || !(expiresS * 1000 > this.clock.wallMs())) return undefined;
    const outcome = this.check('sign-in cookie', value, request, (token) => this.seal(token, expiresS));
    return typeof outcome === 'string' ? undefined : outcome;
  }
}

/** Who asks, for the journal. A certificate proves its name; any other name is a claim, so the address goes with it. */
export function userOf({ socket, headers }: IncomingMessage): string {
  const certified = socket instanceof TLSSocket && socket.authorized && socket.getPeerCertificate().subject?.CN;
  if (certified) return String(certified);
  const address = addressOf(socket);
  const claimed = readHeaderText(String(headers['shaftwatch-user'] ?? '')).replace(/\p{Cc}/gu, ' ');
  return `${[...claimed.trim()].slice(0, LONGEST_USER_NAME).join('') || 'operator'} (${address})`;
}

/** Browsers can only send a name percent-encoded; curl sends UTF-8, which Node reads as Latin-1. */
function readHeaderText(value: string): string {
  const text = Buffer.from(value, 'latin1').toString();
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
