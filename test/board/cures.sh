# Meets each fault of the board as the user pi, follows the cure that htpa prints, and tries again.
start_udev
SPI='htpa flash dump --model 80x64d --select-gpio 25'
I2C='htpa flash dump --model 32x32d --i2c 1'
GPIO=/sys/class/gpio
# A dump to /dev/null shows that the sensor can be reached.
spi() { SENSOR=$SPI_SENSOR step "$1" "${2:-pi}" "$SPI >/dev/null"; }
i2c() { SENSOR=$I2C_SENSOR step "$1" pi "$I2C >/dev/null"; }
# stop NAME SIGNAL: ends a capture once it has written a frame.
stop() {
  SENSOR=$SPI_SENSOR step "$1" pi "htpa capture --model 80x64d --select-gpio 25 --table /w/samples/tables/tn129.csv -o /tmp/$1.csv &
    until [ -s /tmp/$1.partial-\$!.csv ] || ! kill -0 \$!; do sleep 1; done; ls $GPIO; kill -$2 \$!; wait \$!"
}

SENSOR=$I2C_SENSOR step wrong-i2c pi 'htpa flash dump --model 32x32d --i2c 7 >/dev/null'
SENSOR=$SPI_SENSOR step wrong-spi pi "$SPI --spi /dev/spidev1.0 >/dev/null"

i2c stock-i2c; follow stock-i2c; i2c stock-i2c-cured
spi stock-spi; follow stock-spi
spi stock-gpio

chmod 666 $GPIO/export $GPIO/unexport
spi no-rule; follow no-rule; spi no-rule-cured
chmod 200 $GPIO/export $GPIO/unexport

groupadd wires; chgrp wires /dev/i2c-1
i2c other-group; follow other-group; i2c other-group-cured

gpioset -c gpiochip1 25=1 &
until gpioinfo -c gpiochip1 25 | grep -q gpioset; do sleep 1; done
spi held; kill $!; wait $!; spi held-cured

spi root root
stop killed KILL

echo 545 >$GPIO/export
spi exported; follow exported; spi exported-cured

# A board that opens only sysfs to its users.
cat >/etc/udev/rules.d/99-htpa-gpio.rules <<'RULE'
SUBSYSTEM=="gpio", KERNEL=="gpio[0-9]*", ACTION=="add", RUN+="/bb/chmod a+w /sys%p/value /sys%p/direction /sys%p/active_low"
RULE
udevadm control --reload
chmod 600 /dev/gpiochip*; chmod 666 $GPIO/export $GPIO/unexport
stop sysfs TERM
RIG_FAULT=miso-high spi sysfs-failed
