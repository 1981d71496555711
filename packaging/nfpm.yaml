name: wattline
arch: ${ARCH}
version: ${VERSION}
section: utils
maintainer: The Wattline authors
description: Reads Lovato and IME energy meters over Modbus, and bills from the readings
homepage: https://github.com/wattline/wattline
license: MIT
suggests: [telegraf]
umask: 0o022
rpm:
  buildhost: wattline
contents:
  - {src: dist/stage/wattline, dst: /usr/bin/wattline, file_info: {mode: 0o755}}
  - {src: sample.conf, dst: /etc/wattline/wattline.conf, type: config|noreplace}
  - {src: "examples/*.{conf,toml,csv,json,yaml}", dst: /usr/share/wattline/}
  - {src: dist/THIRD-PARTY-NOTICES.txt, dst: /usr/share/doc/wattline/THIRD-PARTY-NOTICES.txt}
  - {src: LICENSE, dst: /usr/share/doc/wattline/copyright}
  - {src: dist/stage/wattline.bash, dst: /usr/share/bash-completion/completions/wattline}
  - {src: dist/stage/wattline.fish, dst: /usr/share/fish/vendor_completions.d/wattline.fish}
  - {src: dist/stage/wattline.zsh, dst: /usr/share/zsh/vendor-completions/_wattline, packager: deb}
  - {src: dist/stage/wattline.zsh, dst: /usr/share/zsh/site-functions/_wattline, packager: rpm}
