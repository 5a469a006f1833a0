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
    # Imports point down. The rules go from the lowest layer up, and each lists what the layer
    # may import of internal/. All may import the mechanisms and config. Tests above the
    # mechanisms may import anything.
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
        base:
          files: ["${config-path}/internal/base/**", "!$test"]
          list-mode: lax
          allow: [&base github.com/cobnut-grid/cobnut/internal/base/]
          deny: &others
            - {pkg: github.com/cobnut-grid/cobnut$, desc: the root is above internal/}
            - {pkg: github.com/cobnut-grid/cobnut/internal/, desc: a layer imports only those that its rule in .golangci.yml allows}
        codec:
          files: ["${config-path}/internal/codec/**", "!$test"]
          list-mode: lax
          allow: [*base, &codec github.com/cobnut-grid/cobnut/internal/codec/]
          deny: *others
        config:
          files: ["${config-path}/config/**", "!$test"]
          list-mode: lax
          allow: [*base, github.com/cobnut-grid/cobnut/internal/codec/conffile]
          deny: *others
        store:
          files: ["${config-path}/internal/store/**", "!$test"]
          list-mode: lax
          allow: [*base, *codec, &store github.com/cobnut-grid/cobnut/internal/store]
          deny: *others
        # A type knows the store, and nothing of threads or members.
        types:
          files: ["${config-path}/internal/types/**", "!$test"]
          list-mode: lax
          allow: [*base, *codec, *store, &types github.com/cobnut-grid/cobnut/internal/types/]
          deny: *others
        # The coordinator is a pure state machine. The engine reads its tables, so it lies below the rest of cluster/.
        coordinator:
          files: ["${config-path}/internal/cluster/coordinator/**", "!$test"]
          list-mode: lax
          allow: [*base]
          deny: *others
        # The store, the engine and the cluster know no type.
        engine:
          files: ["${config-path}/internal/engine/**", "!$test"]
          list-mode: lax
          allow: [*base, *codec, *store, &coordinator github.com/cobnut-grid/cobnut/internal/cluster/coordinator, &engine github.com/cobnut-grid/cobnut/internal/engine/]
          deny: *others
        cluster:
          files: ["${config-path}/internal/cluster/**", "!$test"]
          list-mode: lax
          allow: [*base, *codec, *store, *engine, &cluster github.com/cobnut-grid/cobnut/internal/cluster]
          deny: *others
        services:
          files: ["${config-path}/internal/services/**", "!$test"]
          list-mode: lax
          allow: [*base, *codec, *store, *types, *engine, *cluster, &services github.com/cobnut-grid/cobnut/internal/services/]
          deny: *others
        nearcache:
          files: ["${config-path}/internal/nearcache/**", "!$test"]
          list-mode: lax
          allow: [*base, *codec, *store, *types, *engine, *cluster, *services, &nearcache github.com/cobnut-grid/cobnut/internal/nearcache]
          deny: *others
        server:
          files: ["${config-path}/internal/server/**", "!$test"]
          list-mode: lax
          allow: [*base, *codec, *store, *types, *engine, *cluster, *services, &server github.com/cobnut-grid/cobnut/internal/server]
          deny: *others
        client:
          files: ["${config-path}/internal/client/**", "!$test"]
          list-mode: lax
          allow: [*base, *codec, *store, *types, *engine, *cluster, *services, &client github.com/cobnut-grid/cobnut/internal/client]
          deny: *others
        observe:
          files: ["${config-path}/internal/observe/**", "!$test"]
          list-mode: lax
          allow: [*base, *codec, *store, *types, *engine, *cluster, *services, *nearcache, &observe github.com/cobnut-grid/cobnut/internal/observe/]
          deny: *others
        member:
          files: ["${config-path}/internal/member/**", "!$test"]
          list-mode: lax
          allow: [*base, *codec, *store, *types, *engine, *cluster, *services, *nearcache, *server, *observe, &member github.com/cobnut-grid/cobnut/internal/member]
          deny: *others
        # The tools see a member only from outside.
        tools:
          files: ["${config-path}/internal/tools/**", "!$test"]
          list-mode: lax
          allow: [*base, *codec, &tools github.com/cobnut-grid/cobnut/internal/tools/]
          deny: *others
        internal:
          files: ["${config-path}/internal/**", "!$test", "!**/wiretest/*"]
          deny:
            - {pkg: github.com/cobnut-grid/cobnut$, desc: the root is above internal/}
        testkit:
          files: ["${config-path}/*.go", "${config-path}/cmd/**", "!$test"]
          deny:
            - {pkg: github.com/cobnut-grid/cobnut/internal/testkit/, desc: it is for tests alone}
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
