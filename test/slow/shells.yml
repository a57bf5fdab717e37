# The shells in which completion is tested.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - bash=5.2
  - fish=4
  - zsh=5.9
