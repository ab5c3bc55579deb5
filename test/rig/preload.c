// Stands in for the kernel's SPI, I2C and GPIO drivers, under LD_PRELOAD. It decodes each call with the kernel's own
// headers and passes it to the test, as a line of JSON. The answer is a line with a result or -errno, and data in hex.

// Each of these would rename functions that are defined here.
#undef _FILE_OFFSET_BITS
#undef _TIME_BITS
#undef _FORTIFY_SOURCE
#define _GNU_SOURCE

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <linux/spi/spidev.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { SOCKET_FD = 3, MOST_FDS = 1024, MOST_BYTES = 4096 };

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define HEX(bytes, length) to_hex((char[2 * MOST_BYTES + 1]){0}, bytes, length)
#define ON_BOARD(path) on_board((char[PATH_MAX]){0}, path)

// What each descriptor of ours stands for: a path, or "line/N".
static char *files[MOST_FDS];

static const char *file_of(int fd) { return fd >= 0 && fd < MOST_FDS ? files[fd] : NULL; }

static int starts_with(const char *text, const char *start) { return strncmp(text, start, strlen(start)) == 0; }

static char *to_hex(char *text, const void *bytes, size_t length) {
  for (size_t i = 0; i < length && i < MOST_BYTES; i++) sprintf(text + 2 * i, "%02x", ((const uint8_t *)bytes)[i]);
  return text;
}

// The format is that of a JSON array's items. Up to `room` bytes of the answer go to `data`.
__attribute__((format(printf, 3, 4))) static int ask(void *data, size_t room, const char *format, ...) {
  static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
  static FILE *questions, *answers;
  static char answer[2 * MOST_BYTES + 32];
  pthread_mutex_lock(&turn);
  if (!questions) questions = fdopen(SOCKET_FD, "w"), answers = fdopen(SOCKET_FD, "r");
  va_list values;
  va_start(values, format);
  fputs("[", questions), vfprintf(questions, format, values), fputs("]\n", questions), fflush(questions);
  va_end(values);
  // The test has gone.
  if (!fgets(answer, sizeof answer, answers)) _exit(99);
  char *hex;
  int result = strtol(answer, &hex, 10);
  for (size_t i = 0; i < room && hex[1 + 2 * i] != '\n'; i++)
    ((uint8_t *)data)[i] = strtol((char[]){hex[1 + 2 * i], hex[2 + 2 * i], 0}, NULL, 16);
  pthread_mutex_unlock(&turn);
  if (result >= 0) return result;
  errno = -result;
  return -1;
}

static int refuse(const char *what, unsigned value) { return ask(NULL, 0, "\"refuse\",\"%s 0x%x\"", what, value); }

// Files

// The test keeps the board's nodes and sysfs entries in a folder, as plain files.
static const char *on_board(char *moved, const char *path) {
  static const char *const STARTS[] = {"/dev/spidev",     "/dev/i2c-",          "/dev/gpiochip",
                                       "/sys/class/gpio", "/sys/class/i2c-dev", "/sys/bus/i2c"};
  if (!path) return path;
  int is_ours = strcmp(path, "/dev") == 0;
  for (size_t i = 0; i < sizeof STARTS / sizeof *STARTS; i++) is_ours |= starts_with(path, STARTS[i]);
  if (!is_ours) return path;
  snprintf(moved, PATH_MAX, "%s%s", getenv("RIG_FOLDER"), path);
  return moved;
}

static int remember(int fd, const char *file) {
  if (fd >= MOST_FDS) abort();
  if (fd >= 0) files[fd] = strdup(file);
  return fd;
}

static void forget(int fd) {
  if (!file_of(fd)) return;
  ask(NULL, 0, "\"close\",\"%s\"", files[fd]);
  free(files[fd]);
  files[fd] = NULL;
}

int open64(const char *path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  int mode = va_arg(rest, int);
  va_end(rest);
  const char *moved = ON_BOARD(path);
  if (moved == path) return REAL(open64)(path, flags, mode);
  return remember(REAL(open64)(moved, flags & ~O_CREAT), path);
}

int open(const char *path, int flags, ...) __attribute__((alias("open64")));

int close(int fd) { return forget(fd), REAL(close)(fd); }

int access(const char *path, int mode) { return REAL(access)(ON_BOARD(path), mode); }

int scandir64(const char *path, struct dirent64 ***list, int (*keep)(const struct dirent64 *),
              int (*compare)(const struct dirent64 **, const struct dirent64 **)) {
  return REAL(scandir64)(ON_BOARD(path), list, keep, compare);
}

// Node makes statx and close this way.
long syscall(long number, ...) {
  long a[6];
  char moved[PATH_MAX];
  va_list rest;
  va_start(rest, number);
  for (int i = 0; i < 6; i++) a[i] = va_arg(rest, long);
  va_end(rest);
  if (number == SYS_statx) a[1] = (long)on_board(moved, (const char *)a[1]);
  if (number == SYS_close) forget(a[0]);
  return REAL(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
}

static ssize_t write_file(int fd, const void *bytes, size_t length) {
  return ask(NULL, 0, "\"write\",\"%s\",\"%s\"", files[fd], HEX(bytes, length));
}

ssize_t write(int fd, const void *bytes, size_t length) {
  return file_of(fd) ? write_file(fd, bytes, length) : REAL(write)(fd, bytes, length);
}

ssize_t pwrite64(int fd, const void *bytes, size_t length, off64_t at) {
  return file_of(fd) ? write_file(fd, bytes, length) : REAL(pwrite64)(fd, bytes, length, at);
}

ssize_t pread64(int fd, void *bytes, size_t length, off64_t at) {
  return file_of(fd) ? ask(bytes, length, "\"read\",\"%s\"", files[fd]) : REAL(pread64)(fd, bytes, length, at);
}

// SPI

static int spi_transfer(const struct spi_ioc_transfer *t) {
  if (t->len > MOST_BYTES) return refuse("an SPI message of the length", t->len);
  if (t->delay_usecs || t->bits_per_word || t->cs_change || t->tx_nbits || t->rx_nbits)
    return refuse("stray fields in an SPI message of the length", t->len);
  return ask((void *)(uintptr_t)t->rx_buf, t->len, "\"spiTransfer\",\"%s\",%u",
             HEX((void *)(uintptr_t)t->tx_buf, t->len), t->speed_hz);
}

static int spi_ioctl(unsigned request, void *argument) {
  switch (request) {
    case SPI_IOC_RD_MODE: return ask(argument, 1, "\"spiMode\"");
    case SPI_IOC_WR_MODE: return ask(NULL, 0, "\"spiSet\",{\"mode\":%u}", *(uint8_t *)argument);
    case SPI_IOC_WR_BITS_PER_WORD: return ask(NULL, 0, "\"spiSet\",{\"bits\":%u}", *(uint8_t *)argument);
    case SPI_IOC_MESSAGE(1): return spi_transfer(argument);
    default: return refuse("the SPI ioctl", request);
  }
}

// I2C

// The adapter is of the simplest kind: it takes a write, or a write and then a read at the same address.
static int i2c_transfer(const struct i2c_rdwr_ioctl_data *call) {
  if (call->nmsgs < 1 || call->nmsgs > 2) return refuse("an I2C message count of", call->nmsgs);
  const struct i2c_msg *tx = call->msgs, none = {.addr = tx->addr, .flags = I2C_M_RD};
  const struct i2c_msg *rx = call->nmsgs == 2 ? tx + 1 : &none;
  if (tx->flags != 0) return refuse("an I2C write with the flags", tx->flags);
  if (rx->flags != I2C_M_RD) return refuse("an I2C read with the flags", rx->flags);
  if (rx->addr != tx->addr) return refuse("an I2C read at the other address", rx->addr);
  if (tx->len > MOST_BYTES || rx->len > MOST_BYTES) return refuse("too long an I2C message to", tx->addr);
  int result = ask(rx->buf, rx->len, "\"i2cTransfer\",%u,\"%s\",%u", tx->addr, HEX(tx->buf, tx->len), rx->len);
  return result < 0 ? result : (int)call->nmsgs;
}

static int i2c_ioctl(unsigned request, void *argument) {
  switch (request) {
    case I2C_FUNCS: return *(unsigned long *)argument = I2C_FUNC_I2C, 0;
    case I2C_SLAVE: return ask(NULL, 0, "\"i2cClaim\",%lu", (unsigned long)argument);
    case I2C_RDWR: return i2c_transfer(argument);
    default: return refuse("the I2C ioctl", request);
  }
}

// GPIO

static int chip_info(struct gpiochip_info *info) {
  memset(info, 0, sizeof *info);
  info->lines = ask(info->label, sizeof info->label - 1, "\"chipInfo\"");
  return 0;
}

static int line_info(struct gpio_v2_line_info *info) {
  *info = (struct gpio_v2_line_info){.offset = info->offset};
  return ask(info->consumer, sizeof info->consumer - 1, "\"lineHolder\",%u", info->offset);
}

static int request_line(struct gpio_v2_line_request *request) {
  const struct gpio_v2_line_config *config = &request->config;
  const uint64_t flags = config->flags, way = flags & (GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_OUTPUT);
  const uint64_t bias = flags & ~way;
  const char *direction = way == GPIO_V2_LINE_FLAG_INPUT ? "in" : way == GPIO_V2_LINE_FLAG_OUTPUT ? "out" : NULL;
  const char *pull = bias == GPIO_V2_LINE_FLAG_BIAS_PULL_UP     ? "up"
                     : bias == GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN ? "down"
                     : bias == 0                                ? "none"
                                                                : NULL;
  static const uint32_t ZEROS[sizeof request->padding / sizeof(uint32_t)];
  if (!direction || !pull) return refuse("a line request with the flags", flags);
  if (request->num_lines != 1) return refuse("a line count of", request->num_lines);
  if (config->num_attrs > 1) return refuse("an attribute count of", config->num_attrs);
  if (memcmp(request->padding, ZEROS, sizeof ZEROS) || memcmp(config->padding, ZEROS, sizeof config->padding))
    return refuse("data in the padding of a request for line", request->offsets[0]);
  int level = 0;
  if (config->num_attrs == 1) {
    const struct gpio_v2_line_config_attribute *each = config->attrs;
    if (each->attr.id != GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES) return refuse("the line attribute", each->attr.id);
    level = each->attr.values & each->mask & 1;
  }
  if (ask(NULL, 0, "\"lineRequest\",%u,{\"holder\":\"%.31s\",\"direction\":\"%s\",\"pull\":\"%s\",\"level\":%d}",
          request->offsets[0], request->consumer, direction, pull, level) < 0)
    return -1;
  char file[32];
  sprintf(file, "line/%u", request->offsets[0]);
  request->fd = remember(REAL(open64)("/dev/null", O_RDONLY | O_CLOEXEC), file);
  return 0;
}

static int chip_ioctl(unsigned request, void *argument) {
  switch (request) {
    case GPIO_GET_CHIPINFO_IOCTL: return chip_info(argument);
    case GPIO_V2_GET_LINEINFO_IOCTL: return line_info(argument);
    case GPIO_V2_GET_LINE_IOCTL: return request_line(argument);
    default: return refuse("the GPIO chip ioctl", request);
  }
}

static int line_ioctl(int line, unsigned request, struct gpio_v2_line_values *values) {
  if (request != GPIO_V2_LINE_GET_VALUES_IOCTL && request != GPIO_V2_LINE_SET_VALUES_IOCTL)
    return refuse("the GPIO line ioctl", request);
  if (!(values->mask & 1)) return refuse("line values with the mask", values->mask);
  if (request == GPIO_V2_LINE_SET_VALUES_IOCTL) return ask(NULL, 0, "\"lineSet\",%d,%d", line, (int)(values->bits & 1));
  int level = ask(NULL, 0, "\"lineGet\",%d", line);
  return level < 0 ? level : (values->bits = level, 0);
}

// Like the kernel, the functions above look at only 32 bits of a request.
int ioctl(int fd, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  const char *file = file_of(fd);
  if (file && starts_with(file, "/dev/spidev")) return spi_ioctl(request, argument);
  if (file && starts_with(file, "/dev/i2c-")) return i2c_ioctl(request, argument);
  if (file && starts_with(file, "/dev/gpiochip")) return chip_ioctl(request, argument);
  if (file && starts_with(file, "line/")) return line_ioctl(atoi(strchr(file, '/') + 1), request, argument);
  return REAL(ioctl)(fd, request, argument);
}

// A 32-bit system with 64-bit times builds its addons against this name.
int __ioctl_time64(int fd, unsigned long request, ...) __attribute__((alias("ioctl"), nothrow, leaf));
