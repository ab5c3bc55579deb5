// What both pages need. Whatever comes from htpa is set as text, and never as markup.
import { HEARTBEAT_MS } from '../messages.js';

/** Long enough for a slow board to judge a unit. */
const SILENCE_MS = 4 * HEARTBEAT_MS;

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function element(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** Leaves what has not changed alone, so that it can be clicked and selected while frames arrive. */
export function fill(id: string, ...children: (Node | string)[]): void {
  const wanted = element('div', ...children);
  if (wanted.innerHTML !== byId(id).innerHTML) byId(id).replaceChildren(...children);
}

export function fillList(id: string, texts: string[]): void {
  fill(id, ...texts.map((text) => element('li', text)));
}

/** Shows each new state for ever. While htpa does not answer, the body has the class "gone". */
export async function follow<State>(show: (state: State) => void, isPaused = (): boolean => false): Promise<never> {
  for (let seen = -1; ;) {
    while (isPaused()) await new Promise(requestAnimationFrame);
    try {
      const response = await fetch(`state?after=${seen}`, { signal: AbortSignal.timeout(SILENCE_MS) });
      const state = (await response.json()) as State & { version: number };
      if (state.version !== seen && !isPaused()) show(state);
      seen = isPaused() ? -1 : state.version;
      document.body.classList.remove('gone');
    } catch {
      document.body.classList.add('gone');
      await new Promise((resolve) => setTimeout(resolve, HEARTBEAT_MS));
    }
  }
}
