# Delivers one folder of a private Git repository, within the limits of a project.
# Fill in the values marked "Change", then run: kubectl apply -k examples/application
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - project.yaml
  - repository.yaml
  - application.yaml
