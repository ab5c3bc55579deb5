/* The yardstick: the datasheet's steps for a 160x120d in plain integer C, with a division wherever it has one.
   usage: engine MEMORY TABLE FRAMES.bds OUT
   TABLE is int32: rows, columns, first digits, digit step, first ambient, ambient step, then the cells.
   Prints the seconds spent on all frames, reading aside, and writes the last frame to OUT as int32 dK. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { WIDTH = 160, HEIGHT = 120, PIXELS = WIDTH * HEIGHT, BLOCK = 800, PTATS = 24 };
enum { FRAME_WORDS = PIXELS + 2 * BLOCK + 2 + PTATS + 2 };

static int16_t th_grad[PIXELS], th_offset[PIXELS], vdd_grad[2 * BLOCK], vdd_off[2 * BLOCK];
static int32_t pix_c[PIXELS], out[PIXELS];
static const uint8_t *memory;
static const int32_t *table;

static void *slurp(const char *path, size_t *size) {
  FILE *in = fopen(path, "rb");
  if (!in) perror(path), exit(1);
  fseek(in, 0, SEEK_END);
  *size = ftell(in);
  rewind(in);
  void *bytes = malloc(*size);
  if (fread(bytes, 1, *size, in) != *size) exit(1);
  fclose(in);
  return bytes;
}

static int u16(int address) { return memory[address] | memory[address + 1] << 8; }

static float f32(int address) {
  float value;
  memcpy(&value, memory + address, 4);
  return value;
}

static int mirrored(int index, int rows) {
  int row = index / WIDTH;
  return row < rows / 2 ? index : (rows - 1 - (row - rows / 2)) * WIDTH + index % WIDTH;
}

static void load_calibration(void) {
  for (int i = 0; i < 2 * BLOCK; i++) {
    vdd_grad[mirrored(i, 10)] = u16(0x2100 + 2 * i);
    vdd_off[mirrored(i, 10)] = u16(0x2D80 + 2 * i);
  }
  for (int i = 0; i < PIXELS; i++) {
    int at = mirrored(i, HEIGHT);
    th_grad[at] = u16(0x3A00 + 2 * i);
    th_offset[at] = u16(0xD000 + 2 * i);
    pix_c[at] = (u16(0x16600 + 2 * i) * (double)(f32(4) - f32(0)) / 65535 + f32(0)) * memory[0x0D] / 100 * u16(0x55) / 10000;
  }
}

static void mask_dead_pixels(void) {
  static const int dx[] = {0, 1, 1, 1, 0, -1, -1, -1}, dy[] = {-1, -1, 0, 1, 1, 1, 0, -1};
  for (int i = 0; i < memory[0x7F]; i++) {
    int at = mirrored(u16(0x80 + 2 * i), HEIGHT), down = at < PIXELS / 2 ? 1 : -1, sum = 0, used = 0;
    for (int bit = 0; bit < 8; bit++)
      if (memory[0x140 + i] >> bit & 1) sum += out[at + down * dy[bit] * WIDTH + dx[bit]], used++;
    out[at] = sum / used;
  }
}

static void convert(const uint16_t *frame) {
  const uint16_t *offsets = frame + PIXELS;
  const int32_t *cells = table + 6;
  int rows = table[0], columns = table[1], first_digits = table[2], digit_step = table[3], ambient_step = table[5];
  int ptat = 0, vdd = offsets[2 * BLOCK], global_off = (int8_t)memory[0x54];
  for (int i = 0; i < PTATS; i++) ptat += offsets[2 * BLOCK + 2 + i];
  ptat /= PTATS;
  int ambient = ptat * f32(0x34) + f32(0x38) - table[4];
  int column = ambient / ambient_step, along = ambient % ambient_step;
  int64_t grad_scale = 1LL << memory[0x08], vdd_sc_grad = 1LL << memory[0x4E], vdd_sc_off = 1LL << memory[0x4F];
  int deviation = vdd - u16(0x26) - (u16(0x28) - u16(0x26)) * (ptat - u16(0x3C)) / (u16(0x3E) - u16(0x3C));

  for (int i = 0; i < PIXELS; i++) {
    int slot = i % BLOCK + (i < PIXELS / 2 ? 0 : BLOCK);
    int64_t v = frame[i] - (int64_t)th_grad[i] * ptat / grad_scale - th_offset[i];
    v -= offsets[slot];
    v -= ((int64_t)vdd_grad[slot] * ptat / vdd_sc_grad + vdd_off[slot]) * deviation / vdd_sc_off;
    int digits = v * 100000000 / pix_c[i] - first_digits;
    int row = digits / digit_step;
    if (digits < 0 || row >= rows - 1) {
      out[i] = 0;
      continue;
    }
    const int32_t *cell = cells + row * columns + column;
    int low = cell[0] + (cell[1] - cell[0]) * along / ambient_step;
    int high = cell[columns] + (cell[columns + 1] - cell[columns]) * along / ambient_step;
    out[i] = low + (high - low) * (digits - row * digit_step) / digit_step + global_off;
  }
  mask_dead_pixels();
}

int main(int argc, char **argv) {
  if (argc != 5) return 2;
  size_t size;
  memory = slurp(argv[1], &size);
  table = slurp(argv[2], &size);
  char *file = slurp(argv[3], &size), *start = (char *)memchr(file, '\n', size) + 1;
  size_t bytes = size - (start - file);
  const uint16_t *frames = memmove(file, start, bytes);
  load_calibration();

  struct timespec before, after;
  clock_gettime(CLOCK_MONOTONIC, &before);
  for (size_t i = 0; i < bytes / 2 / FRAME_WORDS; i++) convert(frames + i * FRAME_WORDS);
  clock_gettime(CLOCK_MONOTONIC, &after);
  printf("%f\n", after.tv_sec - before.tv_sec + (after.tv_nsec - before.tv_nsec) * 1e-9);

  FILE *last = fopen(argv[4], "wb");
  return !last || fwrite(out, sizeof out, 1, last) != 1 || fclose(last);
}
