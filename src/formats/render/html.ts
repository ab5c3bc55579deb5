// What every page is made of.
import { warningsIn, type Finding } from '../../core/findings.js';

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #1b1f24; background: #fff; max-width: 900px; margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.6em; } h2 { font-size: 1.15em; margin-top: 1.8em; }
h1 span { color: #fff; border-radius: 6px; padding: .1em .5em; margin-right: .3em; print-color-adjust: exact; }
h1 .pass { background: #1a7f37; } h1 .fail { background: #c4171d; } h1 .error { background: #9a6700; }
h3 { font-size: 1em; margin: 1.5em 0 0; break-after: avoid; } h1, h3, li, p { overflow-wrap: anywhere; }
.reasons { border-left: 4px solid #c4171d; background: #fff1f0; padding: .5em .8em .5em 1.8em; }
.alert { border: 2px solid #c4171d; color: #c4171d; font-weight: 600; padding: .5em .8em; }
table { border-collapse: collapse; width: 100%; }
th, td { text-align: left; vertical-align: top; padding: .3em .7em .3em 0; border-bottom: 1px solid #d9dde2; }
td { overflow-wrap: anywhere; } td.pass { color: #1a7f37; font-weight: 600; } td.fail { color: #c4171d; font-weight: 600; }
td:last-child { min-width: 5em; } small, td.info, td.skipped { color: #59636e; }
img { max-width: 100%; display: block; margin: 1em 0; break-inside: avoid; }`;

/** Markup that is known to be safe. Everything else that goes through `markup` is escaped. */
export class Markup {
  constructor(readonly text: string) {}
}

type Content = Markup | string | number | null | undefined | false | Content[];

function render(content: Content): string {
  if (Array.isArray(content)) return content.map(render).join('');
  if (content instanceof Markup) return content.text;
  const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };
  return content === false ? '' : String(content ?? '').replace(/[&<>"']/g, (character) => entities[character]);
}

export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.map((part, i) => part + render(contents[i])).join(''));
}

export function picture(png: Buffer, description: string): Markup {
  return markup`<img alt="${description}" src="data:image/png;base64,${png.toString('base64')}">\n`;
}

/** Facts without a value are left out. */
export function factTable(facts: [string, string | null][]): Markup {
  const rows = facts.map(([name, value]) => value && markup`<tr><th>${name}</th><td>${value}</td></tr>\n`);
  return markup`<table>${rows}</table>`;
}

export function warningList(findings: Finding[]): Markup | false {
  const warnings = warningsIn(findings);
  return (
    warnings.length > 0 &&
    markup`<h2>Warnings</h2><ul>${warnings.map(({ message }) => markup`<li>${message}</li>`)}</ul>`
  );
}

/** One page that needs no other file and runs no script. */
export function page(title: string, body: Markup): string {
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title><style>${new Markup(STYLE)}</style></head><body>
${body}</body></html>
`.text;
}
