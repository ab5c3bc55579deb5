/* The datasheet's calculation for one pixel, from nothing but an exported header.
 * Arguments: x, y, raw word, electrical offset, mean PTAT, mean VDD. Prints dK. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include "cal.h"

static double between(double low, double high, double share) { return low + (high - low) * share; }

int main(int argc, char **argv) {
  if (argc != 7) return 2;
  const int x = atoi(argv[1]), y = atoi(argv[2]), offset_row = htpa_offset_row[y];
  const double ptat = atof(argv[5]), ambient = ptat * HTPA_PTAT_GRADIENT + HTPA_PTAT_OFFSET;
  const double drift = ldexp(HTPA_DRIFTS_WITH_AMBIENT ? ambient : ptat, -HTPA_GRAD_SCALE);
  double digits = atof(argv[3]) - htpa_th_grad[y][x] * drift - htpa_th_offset[y][x] - atof(argv[4]);
  if (HTPA_HAS_VDD_COMPENSATION) {
    const double span = HTPA_PTAT_TH2 - HTPA_PTAT_TH1;
    const double supply = atof(argv[6]) - between(HTPA_VDD_TH1, HTPA_VDD_TH2, (ptat - HTPA_PTAT_TH1) / span);
    const double weight = ldexp(htpa_vdd_comp_grad[offset_row][x] * ptat, -HTPA_VDD_SC_GRAD) + htpa_vdd_comp_off[offset_row][x];
    digits -= ldexp(weight, -HTPA_VDD_SC_OFF) * supply;
  }
  const double pix_c = between(HTPA_PIX_C_MIN, HTPA_PIX_C_MAX, htpa_pij[y][x] / 65535.0);
  digits *= HTPA_PC_SCALE / (pix_c * HTPA_EPSILON / 100 * HTPA_GLOBAL_GAIN / 10000);
  int row = 0, column = 0;
  while (htpa_table_digits[row + 1] < digits) row++;
  while (htpa_table_ambients[column + 1] < ambient) column++;
  const double across = (ambient - htpa_table_ambients[column]) / (htpa_table_ambients[column + 1] - htpa_table_ambients[column]);
  const double down = (digits - htpa_table_digits[row]) / (htpa_table_digits[row + 1] - htpa_table_digits[row]);
  const double above = between(htpa_table[row][column], htpa_table[row][column + 1], across);
  const double below = between(htpa_table[row + 1][column], htpa_table[row + 1][column + 1], across);
  printf("%f\n", between(above, below, down) + HTPA_GLOBAL_OFF);
  return 0;
}
