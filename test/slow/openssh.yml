# The SSH server and client with which Git over SSH is tested.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - openssh=10
