# The programs that render Applications. okra installs them into the user's cache if one is needed and not on PATH.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - kubernetes-helm=4.2
  - kustomize=5.8.1
  - jsonnet=0.22
