packages:
  - packages/*
  - examples

# No package needs its install script.
allowBuilds:
  "@parcel/watcher": false
  "@photostructure/sqlite": false
  "@swc/core": false
  esbuild: false
  unrs-resolver: false
