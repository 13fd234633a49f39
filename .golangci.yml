version: "2"
linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - misspell
    - nolintlint
    - unconvert
    - unparam
    - usetesting
  settings:
    # Imports run one way, down this list: cmd, reports, explore, internal/present, internal/findings,
    # internal/search, semantics, internal/lang, datalog, internal/base. Each rule lists the layers that
    # its own may import, and any other module is allowed. docs/architecture.md says why.
    depguard:
      rules:
        reports:
          list-mode: lax
          files: ["${base-path}/reports/**", "!$test"]
          deny: &upwards [{ pkg: github.com/codacheck/coda/, desc: imports run one way }]
          allow:
            - github.com/codacheck/coda/reports
            - github.com/codacheck/coda/explore
            - github.com/codacheck/coda/internal/present
            - github.com/codacheck/coda/internal/findings
            - github.com/codacheck/coda/internal/search
            - github.com/codacheck/coda/semantics
            - github.com/codacheck/coda/internal/lang
            - github.com/codacheck/coda/datalog
            - github.com/codacheck/coda/internal/base
        explore:
          list-mode: lax
          files: ["${base-path}/explore/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/codacheck/coda/explore
            - github.com/codacheck/coda/internal/present
            - github.com/codacheck/coda/internal/findings
            - github.com/codacheck/coda/internal/search
            - github.com/codacheck/coda/semantics
            - github.com/codacheck/coda/internal/lang
            - github.com/codacheck/coda/datalog
            - github.com/codacheck/coda/internal/base
        present:
          list-mode: lax
          files: ["${base-path}/internal/present/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/codacheck/coda/internal/present
            - github.com/codacheck/coda/internal/findings
            - github.com/codacheck/coda/internal/search
            - github.com/codacheck/coda/semantics
            - github.com/codacheck/coda/internal/lang
            - github.com/codacheck/coda/datalog
            - github.com/codacheck/coda/internal/base
        findings:
          list-mode: lax
          files: ["${base-path}/internal/findings/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/codacheck/coda/internal/findings
            - github.com/codacheck/coda/internal/search
            - github.com/codacheck/coda/semantics
            - github.com/codacheck/coda/internal/lang
            - github.com/codacheck/coda/datalog
            - github.com/codacheck/coda/internal/base
        search:
          list-mode: lax
          files: ["${base-path}/internal/search/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/codacheck/coda/internal/search
            - github.com/codacheck/coda/semantics
            - github.com/codacheck/coda/internal/lang
            - github.com/codacheck/coda/datalog
            - github.com/codacheck/coda/internal/base
        semantics:
          list-mode: lax
          files: ["${base-path}/semantics/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/codacheck/coda/semantics
            - github.com/codacheck/coda/internal/lang
            - github.com/codacheck/coda/datalog
            - github.com/codacheck/coda/internal/base
        lang:
          list-mode: lax
          files: ["${base-path}/internal/lang/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/codacheck/coda/internal/lang
            - github.com/codacheck/coda/datalog
            - github.com/codacheck/coda/internal/base
        datalog:
          list-mode: lax
          files: ["${base-path}/datalog/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/codacheck/coda/datalog
            - github.com/codacheck/coda/internal/base
        base:
          list-mode: lax
          files: ["${base-path}/internal/base/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/codacheck/coda/internal/base
        syntax:
          list-mode: lax
          files: ["${base-path}/internal/lang/syntax/**", "${base-path}/internal/lang/source/**", "!$test"]
          deny: [{ pkg: github.com/codacheck/coda/internal/lang/core, desc: the parser comes before the core }]
        engines:
          list-mode: lax
          files: ["${base-path}/reports/**", "!$test"]
          deny:
            - { pkg: github.com/codacheck/coda/internal/search/explicit, desc: reports do not search }
            - { pkg: github.com/codacheck/coda/internal/search/symbolic, desc: reports do not search }
            - { pkg: github.com/codacheck/coda/internal/search/walk, desc: reports do not search }
            - { pkg: github.com/codacheck/coda/internal/base/bfs, desc: reports do not search }
    errcheck:
      # Reports are built in a buffer, whose one Flush is checked.
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        - (*bufio.Writer).WriteString
        - (*bufio.Writer).WriteByte
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
