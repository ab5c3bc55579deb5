/* The yardstick for the 32x31 module: the barest loop that can read its stream. Prints the share of frames that
   arrive whole. usage: module-loop FRAMES, with the module on /dev/spidev0.0 and #VD on line 24 of /dev/gpiochip0. */
#include <fcntl.h>
#include <linux/gpio.h>
#include <linux/spi/spidev.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>

enum { FRAME_BYTES = 2112, TEMPERATURE_STREAM = 1800, STOP = 1000 };
static int spi;

static uint32_t exchange(unsigned command, unsigned length) {
  uint8_t tx[4] = {command >> 8, command}, rx[4] = {0};
  struct spi_ioc_transfer transfer = {.tx_buf = (uintptr_t)tx, .rx_buf = (uintptr_t)rx, .len = length, .speed_hz = 4000000};
  if (ioctl(spi, SPI_IOC_MESSAGE(1), &transfer) < 0) perror("SPI"), exit(1);
  return (uint32_t)rx[0] << 24 | rx[1] << 16 | rx[2] << 8 | rx[3];
}

int main(int count, char **arguments) {
  if (count != 2) return 2;
  uint8_t mode = SPI_MODE_3;
  struct gpio_v2_line_request ready = {.offsets = {24}, .num_lines = 1, .config.flags = GPIO_V2_LINE_FLAG_INPUT};
  spi = open("/dev/spidev0.0", O_RDWR);
  if (ioctl(spi, SPI_IOC_WR_MODE, &mode) || ioctl(open("/dev/gpiochip0", O_RDWR), GPIO_V2_GET_LINE_IOCTL, &ready))
    return perror("open"), 1;
  exchange(TEMPERATURE_STREAM, 2);
  long whole = 0, sent = 0, since_mark = -1, wanted = atol(arguments[1]);
  while (whole < wanted) {
    struct gpio_v2_line_values level = {.bits = 1, .mask = 1};
    while (level.bits & 1) ioctl(ready.fd, GPIO_V2_LINE_GET_VALUES_IOCTL, &level);
    if (since_mark >= 0) since_mark += 4;
    if (exchange(0, 4) != 0x789ABCDE) continue;
    if (since_mark > 0) sent += (since_mark + FRAME_BYTES - 1) / FRAME_BYTES, whole += since_mark == FRAME_BYTES;
    since_mark = 0;
  }
  exchange(STOP, 2);
  printf("%f\n", (double)whole / sent);
}
