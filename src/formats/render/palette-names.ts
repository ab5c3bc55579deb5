// Apart from the colours, which only a picture needs to load.
export const PALETTES = ['inferno', 'magma', 'viridis', 'turbo', 'grey', 'diverging'] as const;
export type PaletteName = (typeof PALETTES)[number];
