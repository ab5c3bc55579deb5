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
