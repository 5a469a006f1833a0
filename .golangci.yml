version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - gocritic
    - intrange
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    # Imports point one way: commands, the root, internal/ and config, the mechanisms.
    depguard:
      rules:
        mechanisms:
          files:
            - "${config-path}/ring/*.go"
            - "${config-path}/affinity/*.go"
            - "${config-path}/partition/*.go"
            - "${config-path}/opthread/*.go"
            - "${config-path}/nativemem/*.go"
            - "${config-path}/netio/*.go"
          deny:
            - {pkg: github.com/cobnut-grid/cobnut$, desc: a mechanism is usable alone}
            - {pkg: github.com/cobnut-grid/cobnut/config, desc: a mechanism is usable alone}
            - {pkg: github.com/cobnut-grid/cobnut/internal, desc: a mechanism is usable alone}
        internal:
          files: ["${config-path}/internal/**", "!$test", "!**/wiretest/*"]
          deny:
            - {pkg: github.com/cobnut-grid/cobnut$, desc: the root is above internal/}
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    generated: disable
    rules:
      # A fault.Kind reads as a class of failure, and is a sentinel only in passing.
      - path: internal/codec/fault/
        linters: [errname]
    presets:
      - std-error-handling

formatters:
  enable:
    - gofumpt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - github.com/cobnut-grid/cobnut

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
