format: jb-book
root: notebooks/index
parts:
  - caption: Read the paper
    chapters:
      - file: notebooks/first_curve
      - file: notebooks/system_model
      - file: notebooks/ttp_lp
      - file: notebooks/mp_ip
      - file: notebooks/heuristic
      - file: book/background
      - file: book/explorer
  - caption: Check the paper
    chapters:
      - file: notebooks/replication
      - file: notebooks/figure3
      - file: notebooks/table1
      - file: notebooks/table2
      - file: book/run_again
  - caption: Beyond the paper
    chapters:
      - file: notebooks/change_the_model
      - file: notebooks/proof
      - file: notebooks/exact_method
      - file: notebooks/merging
      - file: notebooks/race
      - file: book/benchmark
      - file: notebooks/lookahead
      - file: notebooks/utility
      - file: notebooks/batteries
      - file: notebooks/large_fields
      - file: notebooks/resilience
      - file: notebooks/sensitivity
      - file: notebooks/sweeps
  - caption: Reference
    chapters:
      - file: book/installing
      - file: book/paper_map
      - file: book/notation
      - file: book/glossary
      - file: book/api
      - file: book/numerics
      - file: notebooks/performance
      - file: book/citing
      - file: book/bibliography
  - caption: Plan a network
    chapters:
      - file: notebooks/own_network
      - file: notebooks/idle
      - file: notebooks/zones
      - file: notebooks/trust
      - file: book/command_line
      - file: book/file_formats
      - file: book/hardware
      - file: book/limits
