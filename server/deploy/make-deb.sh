#!/bin/sh
# Packs WORK/root, which `make install` has filled, as a Debian package beside WORK.
# usage: make-deb.sh WORK VERSION
set -eu
cd "$1"
architecture=$(dpkg --print-architecture)
strip root/usr/bin/fxytd
gzip -9n root/usr/share/man/man1/fxytd.1

# dpkg-shlibdeps insists on a source package's control file, but reads nothing from it.
mkdir -p debian root/DEBIAN
: >debian/control
depends=$(dpkg-shlibdeps -O root/usr/bin/fxytd 2>/dev/null | sed 's/^shlibs:Depends=//')
[ -n "$depends" ]

cat >root/DEBIAN/control <<END
Package: fxytd
Version: $2
Architecture: $architecture
Maintainer: The fxytd contributors
Installed-Size: $(du -sk root/usr | cut -f 1)
Depends: $depends
Section: graphics
Priority: optional
Description: render server for tiny drawing languages
 Turns FXYT, CFRS[], ix and Floater programs into PNG, APNG and GIF pictures
 over HTTP, with a playground and a gallery.
END

# The service is not started unasked, but one that runs is restarted or stopped.
cat >root/DEBIAN/postinst <<'END'
#!/bin/sh
if [ -d /run/systemd/system ]; then
    systemctl daemon-reload && systemctl try-restart fxytd || true
fi
END
cat >root/DEBIAN/prerm <<'END'
#!/bin/sh
if [ "$1" = remove ] && [ -d /run/systemd/system ]; then
    systemctl disable --now fxytd || true
fi
END
chmod 755 root/DEBIAN/postinst root/DEBIAN/prerm
find root -type d -exec chmod 755 {} +
dpkg-deb --root-owner-group --build root "../fxytd_$2_$architecture.deb"
