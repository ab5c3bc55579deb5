export function hex(value: number, digits = 4): string {
  return `0x${value.toString(16).toUpperCase().padStart(digits, '0')}`;
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

/** A short quotation of a user's text, safe to print on a terminal. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}

export function round(value: number, decimals: number): number {
  return Number(value.toFixed(decimals)) + 0;
}

/** A UTC time that is fit for a file name, such as 20260131T120000Z. */
export function timestamp(time = new Date()): string {
  return time.toISOString().replace(/[-:]|\.\d+/g, '');
}

export function sensorTitle(model: string | null | undefined, deviceId: number | null | undefined): string {
  return `${model ?? 'HTPA'}${typeof deviceId === 'number' ? `, sensor ${deviceId}` : ''}`;
}

export function filesText(files: string[]): string {
  return files.length > 6
    ? `${files.slice(0, 4).join(', ')} … ${files[files.length - 1]} (${files.length} files)`
    : files.join(', ');
}

export function speedText(hz: number): string {
  return hz >= 1e6 ? `${hz / 1e6} MHz` : `${hz / 1e3} kHz`;
}

export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}
