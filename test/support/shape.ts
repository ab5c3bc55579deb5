/** Every key of a JSON value with its type, such as `findings[].code: string`. */
export function shapeOf(value, path = '') {
  if (Array.isArray(value))
    return [...new Set([`${path}: array`, ...value.flatMap((item) => shapeOf(item, `${path}[]`))])];
  if (value === null || typeof value !== 'object') return [`${path}: ${value === null ? 'null' : typeof value}`];
  return Object.entries(value).flatMap(([key, item]) => shapeOf(item, path ? `${path}.${key}` : key));
}
