/* Reads every value of an exported header, and prints a checksum of each array. It is C and C++, for AVR or a PC. */
#include <stdio.h>
#define HTPA_PROGMEM
#include "cal.h"

#ifdef __AVR__
#include <avr/sleep.h>
/* This is read as a sketch reads its own strings, which works only in the first 64 KB. */
static const char LABEL[] PROGMEM = "sum=";
#define LABEL_AT(i) pgm_read_byte(&LABEL[i])
static void put(char letter) {
  UCSR0B = _BV(TXEN0);
  loop_until_bit_is_set(UCSR0A, UDRE0);
  UDR0 = letter;
}
#else
#define LABEL_AT(i) "sum="[i]
#define put putchar
#endif

static void print(uint32_t sum) {
  for (int i = 0; i < 4; i++) put(LABEL_AT(i));
  for (int shift = 28; shift >= 0; shift -= 4) put("0123456789abcdef"[sum >> shift & 15]);
  put('\n');
}

/* Four times the value keeps the quarters of a table with fractions, and would overflow in 16 bits. */
#define CHECK(rows, columns, value)                                                      \
  {                                                                                      \
    uint32_t sum = 0;                                                                    \
    for (int y = 0; y < rows; y++)                                                       \
      for (int x = 0; x < columns; x++) sum = sum * 31 + (uint32_t)(int32_t)(value * 4); \
    print(sum);                                                                          \
  }

int main(void) {
  CHECK(HTPA_HEIGHT, 1, htpa_read_offset_row(y))
  CHECK(HTPA_OFFSET_ROWS, HTPA_WIDTH, htpa_read_vdd_comp_grad(y, x))
  CHECK(HTPA_OFFSET_ROWS, HTPA_WIDTH, htpa_read_vdd_comp_off(y, x))
  CHECK(HTPA_HEIGHT, HTPA_WIDTH, htpa_read_th_grad(y, x))
  CHECK(HTPA_HEIGHT, HTPA_WIDTH, htpa_read_th_offset(y, x))
  CHECK(HTPA_HEIGHT, HTPA_WIDTH, htpa_read_pij(y, x))
  CHECK(1, 2, htpa_read_dead_pixels(y, x))
  CHECK(HTPA_TABLE_ROWS, 1, htpa_read_table_digits(y))
  CHECK(HTPA_TABLE_COLUMNS, 1, htpa_read_table_ambients(y))
  CHECK(HTPA_TABLE_ROWS, HTPA_TABLE_COLUMNS, htpa_read_table(y, x))
#ifdef __AVR__
  /* The simulator ends when the processor sleeps with interrupts off. */
  sleep_mode();
#endif
  return 0;
}
