apiVersion: argoproj.io/v1alpha1
kind: AppProject
metadata:
  name: shop
  namespace: argocd # okrad's control namespace
spec:
  sourceRepos:
    - https://git.example.com/shop.git # Change
  destinations:
    - name: web-* # Change: the names of the cluster Secrets
      namespace: web
  clusterResourceWhitelist: # for CreateNamespace
    - group: ''
      kind: Namespace
