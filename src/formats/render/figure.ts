import { ticks, tickStep } from 'd3-array';
import type { Range } from '../../core/statistics.js';
import { INK, textWidth, type Canvas } from './canvas.js';

export interface Heading {
  title: string;
  subtitle?: string;
  /** Shown in red, and kept as comments in the PNG. */
  alerts?: string[];
}

const ALERT_HEIGHT = 22;

export function headingHeight({ alerts = [] }: Heading): number {
  return 76 + ALERT_HEIGHT * alerts.length;
}

/** Cut short, with an ellipsis, where it is wider than `width`. */
export function fitted(text: string, size: number, width: number): string {
  const characters = [...text];
  let [length, used] = [0, 0];
  while (length < characters.length && (used += textWidth(characters[length], size)) <= width) length++;
  return length < characters.length ? `${characters.slice(0, length).join('')}…` : text;
}

export function drawHeading(canvas: Canvas, left: number, { title, subtitle = '', alerts = [] }: Heading): void {
  const room = canvas.width - left - 30;
  canvas.text(fitted(title, 20, room), left, 34, { size: 20 });
  canvas.text(fitted(subtitle, 14, room), left, 58, { colour: INK.faint });
  alerts.forEach((alert, i) => canvas.text(alert, left, 58 + ALERT_HEIGHT * (i + 1), { colour: INK.alert }));
}

/** Round values inside the range, with their labels. */
export function labelledTicks({ min, max }: Range, about: number): { value: number; label: string }[] {
  const decimals = Math.min(9, Math.max(0, -Math.floor(Math.log10(tickStep(min, max, about)))));
  return ticks(min, max, about).map((value) => ({ value, label: value.toFixed(decimals).replace('-', '−') }));
}
