# What the scripts of the tests use inside the board. Each step leaves NAME.out, NAME.status and NAME.lines.

# step NAME USER COMMAND: runs it in a fresh login, with the sensor that $SENSOR describes.
step() {
  sensord $SENSOR su "$2" -c "$3" >"$1.out" 2>&1
  echo $? >"$1.status"
  ls /sys/class/gpio | sed -n '/^gpio[0-9]/p' >"$1.lines"
}

# follow NAME: runs the commands in the cure that a step printed, as pi would with sudo.
follow() {
  grep '^  ' "$1.out" | USER=pi sh -e -c 'sudo() { "$@"; }; . /proc/self/fd/0' && udevadm settle
}

start_udev() {
  export PATH=$PATH:/usr/sbin
  mkdir -p /run /etc/udev/rules.d
  printf 'root:x:0:\npi:x:1000:\n' >/etc/group
  /usr/lib/systemd/systemd-udevd --daemon
}

chmod 777 /job
