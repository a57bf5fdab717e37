# The servers that the sandbox, the demo and the tests run. okra installs them into the user's cache.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - etcd=3.4.16
  - kubernetes-server=1.34.3
  - kubernetes-client=1.34.3
  - kubernetes-helm=4.2
  - prometheus=2.34
  - traefik=3.7.1
  - moto=5.1.22
