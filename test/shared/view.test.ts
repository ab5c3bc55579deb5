import { expect, it } from 'vitest';
import { HTPA, run, text, until, words } from '../support/cli.js';
import { rigPrefix, TABLES, UNHARMED, wiring } from '../support/rig.js';

it.each([
  ['q', 0],
  ['C-c', 130],
])('view shows the rig in tmux, and after %s restores the terminal', async (key, status) => {
  const tmux = (...args) => run(['tmux', '-u', '-S', 'tmux.sock', ...args]).stdout;
  const screen = () => tmux('capture-pane', '-p');
  const view = [...rigPrefix('60x40d'), ...HTPA, ...words('view', TABLES, wiring('60x40d'))]
    .map((word) => `'${word}'`)
    .join(' ');
  tmux('new', '-d', '-x', '90', '-y', '30', `echo before; RIG_KEEP=rig ${view}; echo "exit $?"; stty -a; sleep 60`);
  await until(() => /min 4\.8 +max 100\.0 +centre [\d.]+ °C +ambient 25\.8 °C +[\d.]+ fps/.test(screen()));
  expect(screen()).not.toContain('before');
  tmux('send-keys', key);
  await until(() => screen().includes('icanon'));
  expect(screen()).toMatch(new RegExp(`before[^]*exit ${status}[^]* icanon .* echo `));
  expect(JSON.parse(text('rig/report.json'))).toMatchObject(UNHARMED);
  tmux('kill-server');
});
