packages:
  - packages/*
  - examples

# No package needs its install script.
allowBuilds:
  "@parcel/watcher": false
  "@swc/core": false
  esbuild: false
  unrs-resolver: false
