# Adds the rest of a cluster's life to alb-canary or gateway-canary: each cluster gets its applications from Git, takes
# no traffic until they are healthy, and runs the cron work only once the old clusters have stopped.
# 1. Push the contents of repository/ to a Git repository, and fill in the values marked "Change".
# 2. In each EKS cluster, apply workload-cluster/rbac.yaml.
# 3. List this folder under `components` in a kustomization that has one of those examples under `resources`.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
# okrad's control namespace, which all of this must be in. So must gateway-canary's HTTPRoute and Services.
namespace: argocd
resources:
  - application-set.yaml
patches:
  - patch: |
      apiVersion: okra.mumo.co/v1alpha1
      kind: Cell
      metadata:
        name: web
      spec:
        applications:
          selector:
            matchLabels:
              role: web
        handover: {}
