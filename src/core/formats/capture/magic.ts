const MAGIC = Buffer.from('\x89MCAP0\r\n', 'latin1');

/** Forgives one wrong byte, so that damage there is reported as damage. */
export function hasCaptureMagic(head: Uint8Array): boolean {
  const seen = head.subarray(0, MAGIC.length);
  return (
    seen.length > 0 && seen.filter((byte, i) => byte !== MAGIC[i]).length <= (seen.length === MAGIC.length ? 1 : 0)
  );
}
