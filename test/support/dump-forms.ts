const hex = (value, digits = 2) => value.toString(16).padStart(digits, '0');
const ascii = (row) => row.map((byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '.')).join('');

function lines(bytes, format, width = 16) {
  return Array.from({ length: Math.ceil(bytes.length / width) }, (_, i) =>
    format([...bytes.subarray(width * i, width * (i + 1))], width * i),
  );
}

function hexdump(bytes) {
  const rows = lines(
    bytes,
    (row) =>
      `${row
        .map((byte) => hex(byte))
        .join(' ')
        .replace(/^(.{23}) /, '$1  ')
        .padEnd(48)}  |${ascii(row)}|`,
  );
  const squeezed = rows.flatMap((row, i) =>
    row !== rows[i - 1] ? `${hex(16 * i, 8)}  ${row}` : row !== rows[i - 2] ? '*' : [],
  );
  return [...squeezed, hex(bytes.length, 8), ''].join('\n');
}

const ansi = (row) =>
  row.map((byte) => (byte < 32 || (byte > 126 && byte < 160) ? '.' : String.fromCharCode(byte))).join('');
const spaced = (row) => row.map((byte) => hex(byte).toUpperCase()).join(' ');
const inHalves = (row, gap = '  ') => spaced(row).replace(/^(.{23}) /, `$1${gap}`);
const counting = (length) => Array.from({ length }, (_, i) => i);
const digits = counting(16).map((i) => hex(i, 1).toUpperCase());

function editor(heading, format, width = 16) {
  return (bytes) => [...heading, ...lines(bytes, format, width), ''].join('\r\n');
}

function hxd(width) {
  const row = (cells, at) => `${hex(at, 8).toUpperCase()}  ${spaced(cells).padEnd(3 * width)} ${ansi(cells)}`;
  return editor([`Offset(h) ${spaced(counting(width))}`, ''], row, width);
}

/** What the DUE prints of a word memory: words without padding, and addresses that count words. */
export function dueWords(bytes) {
  const rows = lines(
    bytes,
    (row, at) => {
      const words = counting(16).map((i) => hex(row[2 * i] + 256 * row[2 * i + 1], 1).toUpperCase());
      return `HEADER\t0x${hex(at / 2, 1).toUpperCase()}\t|\t${words.join('\t')}`;
    },
    32,
  );
  return ['', '---PRINT EEPROM (HEX)---', `EEPROM 8x8\t\t0x0${digits.join('\t0x0')}`, '- - - -', ...rows, ''].join(
    '\n',
  );
}

/** The ways in which people keep a memory as text. */
export const DUMP_FORMS = {
  'decimal, one a line': (bytes) => bytes.join('\r\n'),
  'a column under a name': (bytes) => ['"value",', ...Array.from(bytes, (byte) => `"${byte}",`)].join('\r\n'),
  'a column that pandas named 0': (bytes) => `0\n${bytes.join('\n')}\n`,
  "a column beside pandas' index": (bytes) => [',0', ...Array.from(bytes, (byte, i) => `${i},${byte}`)].join('\n'),
  'a column beside a count from 1': (bytes) => Array.from(bytes, (byte, i) => `${i + 1};${byte}`).join('\n'),
  'a column beside hex addresses': (bytes) =>
    ['Address\tByte', ...Array.from(bytes, (byte, i) => `0x${hex(i, 4)}\t0x${hex(byte)}`)].join('\n'),
  'hexdump -C with time stamps': (bytes) => hexdump(bytes).replace(/^/gm, '09:00:00.123 -> '),
  'decimal with commas': (bytes) => bytes.join(', '),
  'bare hex under a banner': (bytes) =>
    `EEPROM dump of sensor 12\n=====\n${lines(bytes, (row) => row.map((byte) => hex(byte).toUpperCase()).join(' ')).join('\n')}\ndone\n`,
  xxd: (bytes) =>
    lines(
      bytes,
      (row, at) =>
        `${hex(at, 8)}: ${row
          .map((byte) => hex(byte))
          .join('')
          .replace(/..../g, '$& ')
          .padEnd(40)} ${ascii(row)}`,
    ).join('\n'),
  'xxd -p': (bytes) => lines(bytes, (row) => row.map((byte) => hex(byte)).join(''), 30).join('\n'),
  'hexdump -C': hexdump,
  HxD: hxd(16),
  'HxD, 8 wide': hxd(8),
  'HxD, 24 wide': hxd(24),
  'HxD, 32 wide': hxd(32),
  'HxD with decimal offsets': editor(
    [
      `Offset(d) ${counting(16)
        .map((i) => String(i).padStart(2, '0'))
        .join(' ')}  Decoded text`,
    ],
    (row, at) => `${String(at).padStart(8, '0')}  ${spaced(row)}  ${ansi(row)}`,
  ),
  'HxD in groups of two': editor(
    ['Offset(h) 00   02   04   06   08   0A   0C   0E'],
    (row, at) => `${hex(at, 8)}  ${spaced(row).replace(/(..) (..)/g, '$1$2')}  ${ansi(row)}`,
  ),
  UltraEdit: editor([], (row, at) => `${hex(at, 8)}h: ${spaced(row)} ; ${ansi(row)}`),
  '010 Editor': editor([`       ${digits.join('  ')}  ${digits.join('')}`], (row, at) =>
    `${hex(at >> 16, 1)}:${hex(at, 4)}h: ${spaced(row)}  ${ansi(row)} `.replace(/^0:(?=[0-3])/, ''),
  ),
  WinHex: editor(
    [`Offset      ${digits.join('  ')}`, ''],
    (row, at) => `${hex(at, 8)}   ${inHalves(row)}   ${ansi(row)}`,
  ),
  'Notepad++': editor(
    [`Address\t${digits.join('\t')}\tDump`],
    (row, at) => `${hex(at, 8)}\t${spaced(row).replaceAll(' ', '\t')}\t${ascii(row)}`,
  ),
  "PowerShell's Format-Hex": editor(
    ['   Label: C:\\dump.bcc', '   Offset Bytes   Ascii', `   ${spaced(counting(16))}`, '   ------ ----- -----'],
    (row, at) => `${hex(at, 16)} ${spaced(row)} ${ascii(row)}`,
  ),
  'Total Commander': editor([], (row, at) => `${hex(at, 8)}: ${inHalves(row, '|')} | ${ansi(row)}`),
  'a C array': (bytes) =>
    `const uint8_t dump[] = {\n${lines(bytes, (row) => row.map((byte) => `0x${hex(byte)},`).join(' ')).join('\n')}\n};\n`,
  'a serial log': (bytes) =>
    [
      '---PRINT EEPROM (HEX)---',
      `EEPROM\t\t${Array.from({ length: 16 }, (_, i) => `0x${hex(i)}`).join('\t')}`,
      ...lines(
        bytes,
        (row, at) =>
          `${at < 0x80 ? 'HEADER' : 'PixC'}\t0x${hex(at, 1).toUpperCase()}\t|\t${row.map((byte) => `0x${hex(byte).toUpperCase()}`).join('\t')}\t`,
      ),
      'done (m... back to menu)',
    ].join('\r\n'),
};
