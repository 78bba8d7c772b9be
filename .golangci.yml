version: "2"

run:
  tests: true
  build-tags: [example]
  allow-parallel-runners: true

formatters:
  enable: [gofmt]

linters:
  default: standard
  enable: [copyloopvar, depguard, errorlint, forbidigo, gocognit, gocritic, lll, nolintlint, revive, unconvert, unparam]
  settings:
    forbidigo:
      forbid:
        - pattern: ^(fmt\.Print(f|ln)?|print(ln)?|os\.Exit|log\.(Print|Fatal).*)$
          msg: libraries neither print nor exit
    # A function past this is too much to read at one go.
    gocognit:
      min-complexity: 30
    lll:
      line-length: 120
    nolintlint:
      require-explanation: true
      require-specific: true
    # The arrows of docs/internals/architecture.md:
    #
    #   cmd/selfit → selfit → workload, ranges, plugins, postgres → model, prove → oracles → core
    depguard:
      rules:
        core:
          files: ["${base-path}/core/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/selfit-dev/selfit/internal/base/
          deny:
            - {pkg: encoding/, desc: core knows no file format}
        base:
          files:
            - "${base-path}/internal/base/**"
            - "!$test"
          list-mode: lax
          allow:
            - github.com/selfit-dev/selfit/internal/base/
          deny:
            - {pkg: github.com/selfit-dev/selfit, desc: internal/base lies below core}
        geometry:
          files:
            - "${base-path}/internal/geometry/**"
            - "${base-path}/oracles/**"
            - "${base-path}/conformance/**"
            - "!$test"
          list-mode: lax
          allow:
            - github.com/selfit-dev/selfit/core
            - github.com/selfit-dev/selfit/internal/base/
            - github.com/selfit-dev/selfit/internal/geometry/
          deny:
            - {pkg: github.com/selfit-dev/selfit, desc: this package may import only core}
        reading:
          files:
            - "${base-path}/internal/reading/**"
            - "${base-path}/internal/pgsql/**"
            - "${base-path}/workload/*.go"
            - "!$test"
          list-mode: lax
          allow:
            - github.com/selfit-dev/selfit/core
            - github.com/selfit-dev/selfit/internal/base/
            - github.com/selfit-dev/selfit/internal/geometry/
            - github.com/selfit-dev/selfit/internal/reading/
            - github.com/selfit-dev/selfit/internal/pgsql
          deny:
            - {pkg: github.com/selfit-dev/selfit, desc: readers may import only core}
        parser:
          files:
            - "${base-path}/internal/pgsql/*.go"
            - "${base-path}/internal/reading/**"
            - "${base-path}/postgres/catalog/**"
            - "${base-path}/workload/*.go"
            - "!$test"
          deny:
            - {pkg: github.com/sqlc-dev/oliphant, desc: reading a file must not pay for the start of the parser}
            - {pkg: github.com/selfit-dev/selfit/internal/pgsql/syntax, desc: it starts the parser}
        model:
          files:
            - "${base-path}/model/**"
            - "!$test"
          list-mode: lax
          allow:
            - github.com/selfit-dev/selfit/core
            - github.com/selfit-dev/selfit/internal/base/
            - github.com/selfit-dev/selfit/internal/geometry/
            - github.com/selfit-dev/selfit/internal/reading/
            - github.com/selfit-dev/selfit/model/internal/
          deny:
            - {pkg: github.com/selfit-dev/selfit, desc: model may import only core}
        prove:
          files:
            - "${base-path}/prove/**"
            - "!$test"
          list-mode: lax
          allow:
            - github.com/selfit-dev/selfit/core
            - github.com/selfit-dev/selfit/internal/base/
            - github.com/selfit-dev/selfit/internal/geometry/
            - github.com/selfit-dev/selfit/prove/internal/
          deny:
            - {pkg: github.com/selfit-dev/selfit, desc: prove may import only core}
        families:
          files:
            - "${base-path}/ranges/**"
            - "!$test"
          list-mode: lax
          allow:
            - github.com/selfit-dev/selfit/core
            - github.com/selfit-dev/selfit/oracles
            - github.com/selfit-dev/selfit/internal/base/
            - github.com/selfit-dev/selfit/internal/geometry/
            - github.com/selfit-dev/selfit/internal/reading/
            - github.com/selfit-dev/selfit/internal/pgsql
            - github.com/selfit-dev/selfit/internal/testaid/optimum
            - github.com/selfit-dev/selfit/ranges/internal/
          deny:
            - {pkg: github.com/selfit-dev/selfit, desc: a family may import only core and oracles}
        plugins:
          files:
            - "${base-path}/plugins/**"
            - "!$test"
          list-mode: lax
          allow:
            - github.com/selfit-dev/selfit/core
            - github.com/selfit-dev/selfit/oracles
            - github.com/selfit-dev/selfit/plugins
            - github.com/selfit-dev/selfit/internal/base/
            - github.com/selfit-dev/selfit/internal/geometry/
          deny:
            - {pkg: github.com/selfit-dev/selfit, desc: plugins may import only core and oracles}
        postgres:
          files:
            - "${base-path}/postgres/**"
            - "!$test"
          list-mode: lax
          allow:
            - github.com/selfit-dev/selfit/core
            - github.com/selfit-dev/selfit/model
            - github.com/selfit-dev/selfit/postgres
            - github.com/selfit-dev/selfit/ranges/sql
            - github.com/selfit-dev/selfit/workload$
            - github.com/selfit-dev/selfit/internal/base/
            - github.com/selfit-dev/selfit/internal/geometry/
            - github.com/selfit-dev/selfit/internal/reading/
            - github.com/selfit-dev/selfit/internal/pgsql
          deny:
            - {pkg: github.com/selfit-dev/selfit, desc: postgres lies below the root package}
        root:
          files:
            - "${base-path}/*.go"
            - "${base-path}/internal/root/**"
            - "!$test"
          deny:
            - {pkg: github.com/selfit-dev/selfit/cmd, desc: the command is the library's client}
            - {pkg: github.com/spf13/, desc: the library knows no flags}
        internal-root:
          files:
            - "$all"
            - "!${base-path}/*.go"
            - "!${base-path}/internal/root/**"
          deny:
            - {pkg: github.com/selfit-dev/selfit/internal/root/, desc: only the root package imports internal/root}
        below-root:
          files:
            - "$all"
            - "!${base-path}/cmd/**"
            - "!${base-path}/examples/**"
            - "!$test"
          deny:
            - {pkg: github.com/selfit-dev/selfit$, desc: nothing below the root package imports it}
        command:
          files:
            - "${base-path}/cmd/selfit/*.go"
            - "!$test"
          list-mode: lax
          allow:
            - github.com/selfit-dev/selfit/internal/base/atomicfile
            - github.com/selfit-dev/selfit/internal/base/words
          deny:
            - {pkg: github.com/selfit-dev/selfit/internal/, desc: the command uses only what any Go program can}
  exclusions:
    generated: strict
    presets: [std-error-handling]
    rules:
      - path: (^cmd/|main\.go$|_test\.go$)
        linters: [forbidigo]
      # A table of cases reads best with one case a line.
      - path: _test\.go$
        linters: [gocognit, lll]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
