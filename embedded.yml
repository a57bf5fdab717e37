# The servers of `okrad --embedded`. Users' data outlives them, so a change here must open what the last release stored.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - etcd=3.4.16
  - kubernetes-server=1.34.3
  - openssl=3
