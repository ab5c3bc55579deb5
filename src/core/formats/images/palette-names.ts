/** Apart from the colours, so that a command can list them without loading those. */
export const PALETTES = ['inferno', 'magma', 'viridis', 'turbo', 'grey', 'diverging'] as const;
export type PaletteName = (typeof PALETTES)[number];
