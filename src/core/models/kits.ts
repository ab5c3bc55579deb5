export const FAMILY_NAMES = { set: 'Application Set', esp32: 'ESP32 shield', due: 'DUE shield' };
export type KitFamily = keyof typeof FAMILY_NAMES;
