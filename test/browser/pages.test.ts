// The pages in a real browser. SCREENSHOTS names a folder to keep pictures of them in.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { PNG } from 'pngjs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { SIM } from '../support/cli.js';
import { writeGrid } from '../support/operations.js';
import { serving } from '../support/web.js';

const SCREENS = { laptop: { width: 1280, height: 720 }, phone: { width: 390, height: 844 } };
const executablePath = process.env.PATH.split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
  .find((path) => existsSync(path));
let browser;

beforeAll(async () => {
  if (!executablePath) throw new Error('These tests need Chromium on the PATH.');
  browser = await chromium.launch({
    executablePath,
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
});
afterAll(() => browser?.close());

async function open(address, screen) {
  const page = await (await browser.newContext({ viewport: SCREENS[screen] })).newPage();
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('dialog', (dialog) => faults.push(dialog.message()));
  page.on('request', (request) => request.url().startsWith(address) || faults.push(request.url()));
  onTestFinished(() =>
    page
      .context()
      .close()
      .then(() => expect(faults).toEqual([])),
  );
  await page.goto(address);
  const sees = (id, pattern) => expect.poll(() => page.innerText(id), { timeout: 60_000 }).toMatch(pattern);
  async function look(name) {
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(SCREENS[screen].width);
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${screen}.png`) });
  }
  const scan = (serial) => page.keyboard.type(`${serial}\n`);
  return { page, sees, look, scan };
}

describe.each(Object.keys(SCREENS))('on a %s', (screen) => {
  const plate = { name: 'plate', x: 41, y: 8, width: 10, height: 7, expectC: 50, toleranceK: 1 };

  it('the station takes a unit through its steps, and shows no old PASS once it is gone', async () => {
    const steps = [{ name: 'aim', prompt: 'Turn the sensor to the <b>plate</b>.', regions: [plate] }];
    writeFileSync('l.json', JSON.stringify({ frames: 60, steps }));
    const { address, child } = await serving('station --sim --model 60x40d --limits l.json');
    const { page, sees, look, scan } = await open(address, screen);
    await sees('#outcome', /READY/);
    await page.click('h2');
    await expect.poll(() => page.evaluate('document.activeElement.id')).toBe('serial');
    const serial = '<img src=x onerror=alert(1)>';
    await scan(serial);
    await sees('#prompt', /the <b>plate<\/b>. Then press Enter/);
    await sees('#highest', /°C/);
    await scan('B-1');
    await sees('#notice', /Ignored "B-1"/);
    await look('station-prompt');
    await page.click('#go');
    await sees('#outcome', /TESTING/);
    await page.keyboard.type('B-');
    await sees('#outcome', /✓ PASS/);
    expect(await page.innerText('#unit')).toBe(serial);
    await scan('2');
    await sees('#notice', /Ignored "B-2"/);
    await sees('#outcome', /READY/);
    const box = await page.locator('#outcome').boundingBox();
    expect([box.height > 60, box.y + box.height < SCREENS[screen].height]).toEqual([true, true]);

    const [report] = await Promise.all([page.waitForEvent('popup'), page.click('#units a')]);
    expect(await report.innerText('h1')).toContain(`serial ${serial}`);
    await expect.poll(() => report.evaluate('document.images[0].naturalWidth')).toBeGreaterThan(100);
    await report.close();

    await scan('A-0042');
    await sees('#outcome', /WAITING/);
    await scan('');
    await sees('#shift', /100.0 % \(2 of 2\)/);
    await look('station-pass');
    child.kill('SIGSTOP');
    await expect.poll(() => page.innerText('body'), { timeout: 20_000 }).not.toMatch(/PASS/);
    expect(await page.innerText('body')).toMatch(/The station is gone/);
    await look('station-gone');
    child.kill('SIGCONT');
    await expect.poll(() => page.evaluate('document.activeElement.id'), { timeout: 20_000 }).toBe('serial');
  });

  it('the station says why a unit failed, and why a serial is refused', async () => {
    writeFileSync('l.json', JSON.stringify({ frames: 8, regions: [plate] }));
    const { address } = await serving('station', SIM, '--sim-fault gain:-10 --limits l.json --serial-pattern A-\\d+');
    const { sees, look, scan } = await open(address, screen);
    await sees('#outcome', /READY/);
    await scan('A-1');
    await sees('#outcome', /✗ FAIL/);
    await sees('#reasons', /plate: mean is 47.\d+ °C; the limit is 49 to 51 °C/);
    await look('station-fail');
    await scan('Q');
    await sees('#outcome', /⚠ ERROR/);
    await sees('#units', /ERROR\s+Q\s+✗ FAIL\s+A-1\s+Report/);
    await look('station-error');
  });

  it('the station shows no green PASS for a sensor that was left in the socket', async () => {
    writeFileSync('l.json', '{"frames":8}');
    const { address } = await serving('station', SIM, '--sim-seed 1 --limits l.json');
    const { page, sees, look, scan } = await open(address, screen);
    await sees('#outcome', /READY/);
    await scan('A');
    await sees('#units', /PASS/);
    await scan('B');
    await sees('#verdict', /PASS[^]*tested as "A"/);
    expect(await page.getAttribute('#verdict', 'class')).not.toBe('PASS');
    await look('station-mix-up');
  });

  it('the view of a file gives the value under the pointer and the figures of a region', async () => {
    const rows = Array.from({ length: 8 }, (_, y) => Array.from({ length: 8 }, (_, x) => 20 + x + 10 * y));
    writeGrid('a.csv', [rows]);
    const { address } = await serving('view a.csv --input-unit C --model 8x8d --flip horizontal');
    const { page, sees } = await open(address, screen);
    await sees('figcaption', /20.00 °C[^]*97.00 °C/);
    const { x, y, width } = await page.locator('#image').boundingBox();
    const moveTo = (column, row) => page.mouse.move(x + ((column + 0.5) * width) / 8, y + ((row + 0.5) * width) / 8);
    await moveTo(1, 2);
    await sees('#spot', /Pixel 1,2: 46.00 °C/);
    await page.mouse.down();
    await moveTo(3, 3);
    await page.mouse.up();
    await sees('#region', /Region 1,2,3,2: mean 50.00 °C, from 44.00 °C to 56.00 °C/);
  });

  it('the view of a sensor runs, pauses, and gives a snapshot', async () => {
    const { address, child } = await serving('view --sim --sim-fault blur:4');
    const { page, sees, look } = await open(address, screen);
    await sees('#focus', /edge [34]\.\d+ px, best [34]/);
    await sees('#trend', /last [3-9]\d pictures/);
    await sees('#alerts', /SIMULATED/);
    await look('view');
    await page.click('#pause');
    const paused = await page.innerText('#frame');
    await setTimeout(500);
    expect(await page.innerText('#frame')).toBe(paused);
    const [download] = await Promise.all([page.waitForEvent('download'), page.click('#snapshot')]);
    const snapshot = join(process.env.SCREENSHOTS ?? '.', 'snapshot.png');
    await download.saveAs(snapshot);
    expect(PNG.sync.read(readFileSync(snapshot)).width).toBeGreaterThan(720);
    await page.click('#pause');
    await expect.poll(() => page.innerText('#frame')).not.toBe(paused);
    child.kill();
    await sees('body', /OFFLINE/);
  });
});
