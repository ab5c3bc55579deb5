import type { StationState } from '../messages.js';
import { LiveImage } from './image.js';
import { byId, element, fill, fillList, follow } from './page.js';

const SIGNS = { PASS: '✓', FAIL: '✗', ERROR: '⚠' };
const [field, image] = [byId<HTMLInputElement>('serial'), new LiveImage()];
let shown: StationState | undefined;
/** The turn in which the text in the field was begun, or -1 if no question was open. */
let begunIn: number | undefined;

const openTurn = (): number =>
  shown && shown.phase !== 'testing' && !document.body.classList.contains('gone') ? shown.turn : -1;

function reportLink(report: string | undefined): Node | string {
  return report ? Object.assign(element('a', 'Report'), { href: report, target: '_blank' }) : '';
}

function show(state: StationState): void {
  const { phase, prompt, serial = '', picture, verdict, units, shift } = state;
  if (shown?.phase !== 'testing' && phase !== 'ready' && phase !== shown?.phase) fill('notice');
  shown = state;
  byId('verdict').className = verdict?.mixUps.length ? 'ERROR' : (verdict?.outcome ?? phase);
  const waiting = { ready: 'READY', prompt: 'WAITING', testing: 'TESTING' }[phase];
  fill('outcome', verdict ? `${SIGNS[verdict.outcome]} ${verdict.outcome}` : waiting);
  fill('unit', serial);
  fillList('mix-ups', verdict?.mixUps ?? []);
  fill('prompt', prompt);
  fill('go', phase === 'prompt' ? 'Continue' : 'Start');
  fillList('reasons', verdict?.reasons ?? []);
  fillList('warnings', verdict?.warnings ?? []);
  fillList('alerts', verdict?.alerts ?? picture?.alerts ?? []);
  fill('report', reportLink(verdict?.report));
  if (picture) image.show(picture);
  else image.clear();
  const row = (...cells: (Node | string)[]): Node => element('tr', ...cells.map((cell) => element('td', cell)));
  fill(
    'units',
    ...units.map((unit) => row(`${SIGNS[unit.outcome]} ${unit.outcome}`, unit.serial, reportLink(unit.report))),
  );
  fill('shift', ...shift.map((fact) => row(...fact)));
}

async function send(): Promise<void> {
  const [body, turn] = [field.value, begunIn ?? openTurn()];
  [field.value, begunIn] = ['', undefined];
  const reason = await fetch(`scan?turn=${turn}`, { method: 'POST', body }).then(
    (response) => response.text(),
    () => 'the station is gone',
  );
  fill('notice', reason && body.trim() && `Ignored "${body}": ${reason}.`);
}

field.addEventListener('input', () => (begunIn = field.value.trim() === '' ? undefined : (begunIn ?? openTurn())));
// A scanner types wherever the focus is. The field loses it on a click, and while it is hidden.
const takeFocus = (): void => field.focus({ preventScroll: true });
field.addEventListener('blur', () => setTimeout(takeFocus));
new ResizeObserver(takeFocus).observe(field);
byId('form').addEventListener('submit', (event) => {
  event.preventDefault();
  void send();
});
void follow(show);
