name: cobnut
arch: ${ARCH}
platform: linux
version: ${VERSION}
version_schema: none
section: database
maintainer: The Cobnut authors
license: Apache-2.0
description: |
  In-memory data grid for Hazelcast's clients
  Cobnut keeps partitioned, replicated maps off the heap, and speaks
  Hazelcast's client protocol. It is independent of Hazelcast, Inc.
depends: [adduser]
contents:
  - {src: "${STAGE}/member", dst: /usr/bin/cobnut-member, expand: true}
  - {src: "${STAGE}/cobnut", dst: /usr/bin/cobnut, expand: true}
  - {src: packaging/cobnut.service, dst: /lib/systemd/system/cobnut.service, file_info: {mode: 0644}}
  - {src: packaging/hazelcast.yaml, dst: /etc/cobnut/hazelcast.yaml, type: config|noreplace, file_info: {mode: 0640}}
  - {src: README.md, dst: /usr/share/doc/cobnut/README.md, file_info: {mode: 0644}}
  - {src: docs, dst: /usr/share/doc/cobnut/docs, type: tree}
  - {src: LICENSE, dst: /usr/share/doc/cobnut/copyright, file_info: {mode: 0644}}
scripts:
  postinstall: packaging/postinst
  preremove: packaging/prerm
  postremove: packaging/postrm
